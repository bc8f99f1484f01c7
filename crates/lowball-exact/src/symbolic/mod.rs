//! The one symbolic evaluator. [`Lowering`] turns an expression into a [`Term`] or a [`Condition`] in some unknowns,
//! and a [`Space`] cuts a region into cells on which those are affine or settled.

mod condition;
mod constants;
mod lower;
mod signs;
mod space;
mod term;

pub use condition::Condition;
pub use constants::Constants;
pub use lower::{Lowering, Undefined};
pub use signs::critical_points;
pub use space::{Cases, Space};
pub use term::{Atom, Term};
