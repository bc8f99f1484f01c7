//! Exact algebra in one unknown, the ratio.

mod elimination;
mod fraction;
mod guess;

pub use elimination::{Elimination, Row, substitute};
pub use fraction::Fraction;
pub use guess::{algebraic_near, simple_near};
