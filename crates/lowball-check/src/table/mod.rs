//! Upper bounds for two machines, by a game that is rounded against the algorithm. `docs/upper-soundness.md` has the
//! argument. The rounded rules are public, and hidden from the docs, so that a solver can play the same game.

mod certificate;
mod check;
#[doc(hidden)]
pub mod game;
mod player;
mod stop;

pub use certificate::Table;
