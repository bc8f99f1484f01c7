//! The text of a proof, and the moves that it stands for.

mod lines;
mod moves;
mod parse;
mod rename;

pub(crate) use moves::{Action, Amount, Block, Label, Step};
pub(crate) use parse::parse;
pub(crate) use rename::set_apart;
