//! One input played against one algorithm, in exact arithmetic. Every reported ratio comes from here.

use lowball_exact::{Ratio, Real};
use lowball_model::{Board, BrokenPromise, Finish, InputError, Item, Limits, Model, Reply};
use lowball_offline::{OfflineError, optimum_within};

use crate::{Decision, Player, StoredAlgorithm, Turn};

/// An input that keeps every promise, with the algorithm's replies and an offline schedule. It shows that the
/// algorithm's competitive ratio is at least `ratio`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Play {
    /// The problem.
    pub model: Model,
    /// The algorithm.
    pub algorithm: StoredAlgorithm,
    /// The items in order.
    pub steps: Vec<Step>,
    /// The algorithm's schedule once it has emptied its buffer and rearranged.
    pub finish: Finish,
    /// The offline machine of each item, from 0.
    pub offline: Vec<usize>,
    /// The value of the algorithm's schedule.
    pub online_value: Real,
    /// The value of the offline schedule. A promised optimum takes its place in the ratio.
    pub offline_value: Real,
    /// The adversary's payoff.
    pub ratio: Ratio,
}

/// An item and what became of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The item.
    pub item: Item,
    /// The algorithm's reply.
    pub reply: Reply,
    /// The item that left the buffer for it.
    pub released: Option<Item>,
    /// The loads afterwards.
    pub loads: Vec<Real>,
    /// See [`Player::explain`]. It holds the user's text.
    pub reason: String,
}

/// Asks the player unless the item waits, and refuses an illegal reply.
pub(crate) fn legal_decision(model: &Model, player: &mut dyn Player, turn: Turn) -> Result<Decision, InputError> {
    if turn.waiting.len() < model.buffer() {
        return Ok(Decision::new(Reply::Wait, turn.state.to_vec()));
    }
    let decision = player.decide(turn)?;
    let placed = if let Reply::Swap { held, .. } = decision.reply { turn.waiting.get(held) } else { Some(turn.item) };
    let fault = match (placed, decision.reply.machine().map(|index| (index + 1, model.machines().get(index)))) {
        (Some(item), Some((_, Some(machine)))) if machine.takes(item) => return Ok(decision),
        (Some(item), Some((number, Some(machine)))) => {
            format!("machine {number} has grade {}, so it does not take {item}", machine.grade)
        }
        (Some(_), Some((number, None))) => format!("there is no machine {number}, only {}", model.machines().len()),
        (Some(_), None) => "there is no room to wait".to_owned(),
        (None, _) => format!("it takes an item that is not in the buffer, which holds {}", turn.waiting.len()),
    };
    Err(InputError::new(format!("illegal move: {fault}")))
}

/// Adds the input that led to an algorithm's fault.
pub(crate) fn on_input(error: InputError, items: &[Item]) -> InputError {
    error.about(format!("at the last item of {}", items.iter().map(Item::to_string).collect::<Vec<_>>().join(", ")))
}

pub(crate) fn check_promises(model: &Model, items: &[Item]) -> Result<(), BrokenPromise> {
    for (index, item) in items.iter().enumerate() {
        model.check_item(item, items[..index].last())?;
    }
    model.check_stop(items)
}

pub(crate) fn offline_score(model: &Model, items: &[Item], offline: &[usize]) -> Real {
    let mut loads = vec![Real::ZERO; model.machines().len()];
    items.iter().zip(offline).for_each(|(item, machine)| loads[*machine] += &item.size);
    model.score(&loads)
}

fn as_input_error(error: OfflineError) -> InputError {
    match error {
        OfflineError::Input(error) => error,
        limit => InputError::new(limit.to_string()),
    }
}

impl Play {
    /// Plays the items against an optimal offline schedule. Refuses items that break a promise.
    pub fn new(model: &Model, player: &mut dyn Player, items: &[Item]) -> Result<Self, InputError> {
        Self::within(model, player, items, &Limits::default()).map_err(as_input_error)
    }

    /// Like [`Play::new`], but tells a limit from bad input. A fault of the algorithm is [`OfflineError::Input`].
    pub fn within(
        model: &Model,
        player: &mut dyn Player,
        items: &[Item],
        limits: &Limits,
    ) -> Result<Self, OfflineError> {
        let broken = |promise: BrokenPromise| InputError::new(format!("the items break a promise: {promise}"));
        check_promises(model, items).map_err(broken)?;
        let best = optimum_within(model, items, limits)?;
        model.check_optimum(&best.score).map_err(broken)?;
        Self::replay(model, player, items, best.assignment, limits)
    }

    /// The items must keep the promises, and the offline schedule must be legal.
    pub(crate) fn against(
        model: &Model,
        player: &mut dyn Player,
        items: &[Item],
        offline: Vec<usize>,
    ) -> Result<Self, InputError> {
        Self::replay(model, player, items, offline, &Limits::default()).map_err(as_input_error)
    }

    fn replay(
        model: &Model,
        player: &mut dyn Player,
        items: &[Item],
        offline: Vec<usize>,
        limits: &Limits,
    ) -> Result<Self, OfflineError> {
        let (mut board, mut state, mut steps) = (Board::new(model), player.initial_state(), Vec::new());
        for (index, item) in items.iter().enumerate() {
            let turn = Turn { item, loads: board.loads(), waiting: board.waiting(), state: &state };
            let decision = legal_decision(model, player, turn);
            // A limit also cuts short the wait for a program's answer, which is then no fault of the program.
            limits.check()?;
            let decision = decision.map_err(|error| on_input(error, &items[..=index]))?;
            let reply = decision.reply;
            let released = if let Reply::Swap { held, .. } = reply { board.waiting().get(held).cloned() } else { None };
            board = board.after(item, reply);
            let reason = if reply == Reply::Wait { String::new() } else { player.explain(&decision) };
            steps.push(Step { item: item.clone(), reply, released, loads: board.loads().to_vec(), reason });
            state = decision.state;
        }
        let (finish, offline_score) = (
            model.finish_within(board.loads(), board.machines(), board.waiting(), limits)??,
            offline_score(model, items, &offline),
        );
        Ok(Self {
            model: model.clone(),
            algorithm: player.stored(),
            steps,
            online_value: model.value_of_score(&finish.score)?,
            offline_value: model.value_of_score(&offline_score)?,
            ratio: model.ratio(&finish.score, &offline_score)?,
            finish,
            offline,
        })
    }

    /// The same play against another legal offline schedule.
    pub(crate) fn with_offline(self, offline: Vec<usize>) -> Result<Self, InputError> {
        let score = offline_score(&self.model, &self.items(), &offline);
        let (offline_value, ratio) =
            (self.model.value_of_score(&score)?, self.model.ratio(&self.finish.score, &score)?);
        Ok(Self { offline, offline_value, ratio, ..self })
    }

    /// The items in order.
    pub fn items(&self) -> Vec<Item> {
        self.steps.iter().map(|step| step.item.clone()).collect()
    }
}
