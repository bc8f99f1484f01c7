//! The moves of a written adversary, as a tree.

mod lines;
mod parse;
mod rename;

use lowball_exact::Expr;
use lowball_model::Grade;
use lowball_model::input::Place;

pub(crate) use parse::parse;
pub(crate) use rename::set_apart;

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

/// A name whose value the play so far decides.
#[derive(Clone, Copy)]
pub(crate) enum BuiltIn {
    /// The load of a machine, which counts from 1.
    Load(usize),
    /// The total sent, of one grade or of all.
    Sent(Option<Grade>),
}

pub(crate) fn built_in(name: &str) -> Option<BuiltIn> {
    match (name.strip_prefix("sent"), name.strip_prefix('l')) {
        (Some(""), _) => Some(BuiltIn::Sent(None)),
        (Some(grade), _) => grade.parse().ok().map(|grade| BuiltIn::Sent(Some(grade))),
        (None, machine) => machine?.parse().ok().map(BuiltIn::Load),
    }
}

pub(crate) fn is_built_in(name: &str) -> bool {
    built_in(name).is_some()
}
