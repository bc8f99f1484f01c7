//! The worst input on a grid for one algorithm.
//!
//! The algorithm is deterministic, so the adversary may as well choose each item's offline machine when it sends the
//! item: the greatest payoff over all inputs and offline schedules is the greatest over all inputs against their
//! optimum. A position is then only the algorithm's state and one vector of offline loads, and a breadth-first search
//! over those finds the worst input with the fewest items.

mod offline;
mod online;
mod promises;
mod scores;
mod search;

use std::time::Duration;

use lowball_check::attack::Replay;
use lowball_exact::Real;
use lowball_model::{InputError, Model};
use lowball_offline::optimum_within;
use lowball_search::{Grid, Limits, Stop, coarsest_grid};

use self::search::{Found, Halt, Search};
use crate::{Decision, Play, Player, StoredAlgorithm, Turn};

/// The time that the optimum of the worst input gets once a limit has passed.
const GRACE: Duration = Duration::from_millis(300);

/// The end of an [`attack`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The worst input found, and among those a shortest. It is `None` if the attack met no input that keeps the promises.
    pub worst: Option<Play>,
    /// Why the attack ended early. With `None` no input on the grid is worse.
    pub stop: Option<Stop>,
    /// The positions visited.
    pub positions: usize,
}

/// A grid that fits the promises and that an attack covers in moments.
pub fn default_grid(model: &Model) -> Result<u32, InputError> {
    let coarsest = coarsest_grid(model)?;
    let count = model.machines().len() as u32;
    let wanted = match (model.rearrange() + model.buffer().saturating_sub(1), count) {
        (0, ..=3) => 12,
        (0, 4 | 5) => count,
        (_, ..=2) => 6,
        (0, 6) | (_, 3) => 3,
        _ => 2,
    };
    let common = (1..=wanted).map(|factor| coarsest * factor).find(|grid| grid % wanted == 0 && *grid <= 3 * wanted);
    Ok(common.unwrap_or(wanted.next_multiple_of(coarsest)))
}

/// Finds the input on the grid with the greatest ratio. A fault of the algorithm is an error that names the input.
pub fn attack(model: &Model, player: &mut dyn Player, grid: &Grid, limits: &Limits) -> Result<Outcome, InputError> {
    let mut search = Search::new(model, player, grid, limits)?;
    // A limit also cuts short the wait for a program's answer, which is then no fault of the program.
    let excuse = |error: InputError| limits.check().err().ok_or(error);
    let mut stop = match search.run() {
        Ok(()) => None,
        Err(Halt::Stopped(stop)) => Some(stop),
        Err(Halt::Fault(error)) => Some(excuse(error)?),
    };
    let positions = search.positions();
    let Some(found) = search.into_worst()? else { return Ok(Outcome { worst: None, stop, positions }) };
    let mut play = match replay(model, player, &found) {
        Ok(play) => play,
        Err(error) => {
            stop = Some(excuse(error)?);
            replay(model, &mut Recording { player, decisions: found.decisions.iter() }, &found)?
        }
    };
    // A search that was cut short may not have reached the best offline schedule.
    if stop.is_some()
        && let Ok(best) = optimum_within(model, &found.items, &limits.clone().with_grace(GRACE))
    {
        play = play.with_offline(best.assignment)?;
    }
    Ok(Outcome { worst: Some(play.into()), stop, positions })
}

/// Plays the input afresh, which also shows up an algorithm with hidden state.
fn replay(model: &Model, player: &mut dyn Player, found: &Found) -> Result<Replay, InputError> {
    let play = Replay::new(model, player, &found.items, found.offline.clone(), &Limits::default())
        .expect("no limit was set")?;
    if play.ratio != model.ratio_of_score_ratio(&found.score_ratio)? {
        return Err(InputError::new("the algorithm gave different answers to the same request")
            .with_help("an answer may depend only on its request; keep anything else in `state`"));
    }
    Ok(play)
}

/// Repeats the decisions of a program that there is no time left to ask again.
struct Recording<'a> {
    player: &'a dyn Player,
    decisions: std::slice::Iter<'a, Decision>,
}

impl Player for Recording<'_> {
    fn initial_state(&self) -> Vec<Real> {
        self.player.initial_state()
    }

    fn decide(&mut self, _: Turn) -> Result<Decision, InputError> {
        Ok(self.decisions.next().expect("every turn of the input was recorded").clone())
    }

    fn explain(&self, decision: &Decision) -> String {
        self.player.explain(decision)
    }

    fn stored(&self) -> StoredAlgorithm {
        self.player.stored()
    }
}
