//! The moves of a written adversary, as a tree.

use lowball_exact::Expr;
use lowball_model::Grade;
use lowball_model::input::Place;

pub(crate) type Block = Vec<Step>;

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub action: Action,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    Send(Amount, Vec<(Vec<Label>, Block)>),
    Batch(Amount),
    Sand(Amount),
    /// Each threshold is reached once its expression is no longer negative.
    Stream(Option<Grade>, Vec<(Expr, Block)>),
    /// The first block whose condition holds is played.
    If(Vec<(Expr, Block)>),
    Let(String, Expr),
    Repeat(Expr, Block),
    Stop,
}

/// The size of an item, or the total of several, and their grade.
#[derive(Clone, Debug)]
pub(crate) struct Amount {
    pub size: Expr,
    pub grade: Option<Grade>,
}

/// The replies that a case is for. Machines count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    Machine(usize),
    Wait,
    Otherwise,
}
