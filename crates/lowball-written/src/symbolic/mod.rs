//! Numbers and conditions that depend on unknowns: the parameters, and how the algorithm splits each stream.

mod condition;
mod constants;
mod lower;

mod term;

pub(crate) use condition::Condition;
pub(crate) use constants::Constants;
pub(crate) use lower::Lowering;
pub(crate) use term::{Atom, Term};
