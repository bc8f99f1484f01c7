//! One input played against one algorithm, in exact arithmetic. Every reported ratio comes from here.

use lowball_exact::{Ratio, Real};
use lowball_model::{Board, Finish, InputError, Item, Limits, Model, Reply, Stop};

use crate::algorithm::{Decision, Player, StoredAlgorithm, Turn};

/// An input that keeps every promise, with the algorithm's replies and an offline schedule. It shows that the
/// algorithm's competitive ratio is at least `ratio`.
#[derive(Clone, Debug)]
pub struct Replay {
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
pub fn legal_decision(model: &Model, player: &mut dyn Player, turn: Turn) -> Result<Decision, InputError> {
    let legal = model.replies(turn.waiting.iter().map(|held| held.grade), turn.item.grade);
    if legal == [Reply::Wait] {
        return Ok(Decision::new(Reply::Wait, turn.state.to_vec()));
    }
    let decision = player.decide(turn)?;
    if legal.contains(&decision.reply) {
        return Ok(decision);
    }
    let placed = if let Reply::Swap { held, .. } = decision.reply { turn.waiting.get(held) } else { Some(turn.item) };
    let fault = match (placed, decision.reply.machine().map(|index| (index + 1, model.machines().get(index)))) {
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
pub fn on_input(error: InputError, items: &[Item]) -> InputError {
    error.about(format!("at the last item of {}", items.iter().map(Item::to_string).collect::<Vec<_>>().join(", ")))
}

pub(super) fn offline_score<'a>(model: &Model, items: impl IntoIterator<Item = &'a Item>, offline: &[usize]) -> Real {
    let mut loads = vec![Real::ZERO; model.machines().len()];
    items.into_iter().zip(offline).for_each(|(item, machine)| loads[*machine] += &item.size);
    model.score(&loads)
}

impl Replay {
    /// Plays the items, unless a limit comes first. They must keep the promises, and the offline schedule must be legal.
    pub fn new(
        model: &Model,
        player: &mut dyn Player,
        items: &[Item],
        offline: Vec<usize>,
        limits: &Limits,
    ) -> Result<Result<Self, InputError>, Stop> {
        let (mut board, mut state, mut steps) = (Board::new(model), player.initial_state(), Vec::new());
        for (index, item) in items.iter().enumerate() {
            let turn = Turn { item, loads: board.loads(), waiting: board.waiting(), state: &state };
            let decision = legal_decision(model, player, turn);
            // A limit also cuts short the wait for a program's answer, which is then no fault of the program.
            limits.check()?;
            let decision = match decision {
                Ok(decision) => decision,
                Err(error) => return Ok(Err(on_input(error, &items[..=index]))),
            };
            let reply = decision.reply;
            let released = if let Reply::Swap { held, .. } = reply { board.waiting().get(held).cloned() } else { None };
            board = board.after(item, reply);
            let reason = if reply == Reply::Wait { String::new() } else { player.explain(&decision) };
            steps.push(Step { item: item.clone(), reply, released, loads: board.loads().to_vec(), reason });
            state = decision.state;
        }
        let finish = model.finish_within(board.loads(), board.machines(), board.waiting(), limits)?;
        Ok(finish.and_then(|finish| Self::scored(model.clone(), player.stored(), steps, finish, offline)))
    }

    /// The same play against another legal offline schedule.
    pub fn with_offline(self, offline: Vec<usize>) -> Result<Self, InputError> {
        Self::scored(self.model, self.algorithm, self.steps, self.finish, offline)
    }

    fn scored(
        model: Model,
        algorithm: StoredAlgorithm,
        steps: Vec<Step>,
        finish: Finish,
        offline: Vec<usize>,
    ) -> Result<Self, InputError> {
        let score = offline_score(&model, steps.iter().map(|step| &step.item), &offline);
        let (online_value, offline_value) = (model.value_of_score(&finish.score)?, model.value_of_score(&score)?);
        let ratio = model.ratio(&finish.score, &score)?;
        Ok(Self { model, algorithm, steps, finish, offline, online_value, offline_value, ratio })
    }
}
