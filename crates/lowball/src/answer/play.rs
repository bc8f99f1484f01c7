//! A play, step by step.

use lowball_algorithm::{Play, Step};
use lowball_exact::{Bindings, Real};
use lowball_model::input::printable;
use lowball_model::{Grade, Item, Model, Reply};
use lowball_report::headed;
use lowball_written::values_text;
use serde::Serialize;

use super::bound::Bound;
use super::lists::listed;

/// An input and what an algorithm does with it.
#[derive(Clone, Debug, Serialize)]
pub struct Trace {
    /// The play.
    #[serde(skip)]
    pub play: Play,
    #[serde(flatten)]
    bound: Bound,
    items: Vec<Traced>,
    online_value: Real,
    offline_value: Real,
    algorithm: String,
    built_in: bool,
    pub(crate) parameters: Bindings,
    model: Model,
}

#[derive(Clone, Debug, Serialize)]
struct Traced {
    #[serde(flatten)]
    placed: Placed,
    released: Option<Sent>,
    loads: Vec<Real>,
    offline: usize,
    reason: String,
}

/// An item and its machine, counted from 1.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Placed {
    #[serde(flatten)]
    item: Sent,
    machine: Option<usize>,
}

#[derive(Clone, Debug, Serialize)]
struct Sent {
    size: Real,
    grade: Grade,
}

impl Placed {
    pub fn new(item: &Item, reply: Reply) -> Self {
        let Item { size, grade } = item.clone();
        Self { item: Sent { size, grade }, machine: reply.machine().map(|machine| machine + 1) }
    }
}

impl Trace {
    pub(crate) fn new(play: Play) -> Self {
        let traced = |(step, offline): (&Step, &usize)| Traced {
            placed: Placed::new(&step.item, step.reply),
            released: step.released.clone().map(|Item { size, grade }| Sent { size, grade }),
            loads: step.loads.clone(),
            offline: offline + 1,
            reason: step.reason.clone(),
        };
        let items = play.steps.iter().zip(&play.offline).map(traced).collect();
        let Play { ratio, online_value, offline_value, algorithm, model, .. } = play.clone();
        let (bound, built_in, parameters) = (Bound::lower(&ratio), algorithm.is_built_in(), algorithm.parameters);
        Self { play, bound, items, online_value, offline_value, algorithm: algorithm.name, built_in, parameters, model }
    }
}

fn destination(step: &Step) -> String {
    match (step.reply.machine(), &step.released) {
        (Some(machine), None) => format!("machine {}", machine + 1),
        (Some(machine), Some(released)) => format!("buffer, and {released} to machine {}", machine + 1),
        (None, _) => "buffer".to_owned(),
    }
}

fn offline_loads(play: &Play) -> Vec<Real> {
    let on = |machine| play.steps.iter().zip(&play.offline).filter(move |(_, place)| **place == machine);
    (0..play.model.machines().len()).map(|machine| on(machine).map(|(step, _)| &step.item.size).sum()).collect()
}

/// The model, the items and a table of the steps.
pub(crate) fn play_text(play: &Play) -> String {
    let row = |(index, step): (usize, &Step)| {
        let (number, offline) = (format!("{}.", index + 1), format!("machine {}", play.offline[index] + 1));
        [number, step.item.to_string(), destination(step), listed(&step.loads), offline, step.reason.clone()]
    };
    let mut text = String::new();
    if !play.algorithm.parameters.is_empty() {
        text += &format!("Parameters: {}\n", printable(&values_text(&play.algorithm.parameters)));
    }
    text += &format!("Model: {}\nItems: {}\n\n", play.model, listed(play.items()));
    text += &headed(["", "item", "goes to", "loads", "offline", ""], play.steps.iter().enumerate().map(row));
    if play.steps.last().is_some_and(|last| last.loads != play.finish.loads) {
        text += &format!("After the stop the algorithm reaches the loads {}.\n", listed(&play.finish.loads));
    }
    let promised = play.model.promises().optimum.as_ref().map_or(String::new(), |x| format!(", promised as {x}"));
    let (online, offline) = (&play.online_value, &play.offline_value);
    text + &format!("ALG = {online}. OPT = {offline} with the loads {}{promised}.\n", listed(offline_loads(play)))
}
