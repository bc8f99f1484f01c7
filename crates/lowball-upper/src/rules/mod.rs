//! Proves a ratio for a rule file, for all real sizes and inputs of any length. `docs/upper-bounds.md` has the argument.
//!
//! `find` proposes an invariant or a counterexample. Only `check` turns an invariant into a [`Theorem`].

mod certificate;
mod check;
mod find;
mod statement;

pub use certificate::Theorem;
pub(crate) use check::fixed;
pub(crate) use find::improve_on;
pub(crate) use find::simplex::weights;
pub use find::{Counterexample, Verdict, prove};
pub use statement::Statement;
