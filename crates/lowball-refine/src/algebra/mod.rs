//! Exact algebra in one unknown, the ratio.

mod elimination;
mod fraction;
mod guess;

pub(crate) use elimination::{Elimination, Row, substitute};
pub(crate) use fraction::Fraction;
pub(crate) use guess::{algebraic_near, simple_near};
