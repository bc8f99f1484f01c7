//! A search without a grid: finer and finer grids, each asked only to beat the best so far.

use lowball_model::{InputError, Model};

use crate::fault::Fault;
use crate::grid::MAX_STEPS;
use crate::{Grid, Options, Outcome, coarsest_grid, run};

/// Every multiple of `coarsest` up to 24 times it, and then ever sparser ones with many divisors.
fn rungs(coarsest: u32) -> impl Iterator<Item = u32> {
    let next = |multiple: &u32| Some(multiple + if *multiple < 24 { 1 } else { 6 * (1 + multiple / 60) });
    std::iter::successors(Some(1), next)
        .map(move |multiple| multiple * coarsest)
        .take_while(|steps| i64::from(*steps) <= MAX_STEPS)
}

pub(crate) fn climb(model: &Model, options: &Options) -> Result<Outcome, InputError> {
    let timed = Options { limits: options.limits.clone().with_time(options.effort), ..options.clone() };
    let mut best: Option<Outcome> = None;
    let (mut solved, mut positions, mut refusal) = (Vec::new(), 0, None);
    let mut settled = false;
    for steps in rungs(coarsest_grid(model)?) {
        let ratio = best.as_ref().and_then(|best| best.proof.as_ref()).map(|proof| proof.ratio());
        // The effort never leaves the user without any answer.
        let allowed = if best.is_some() { &timed } else { options };
        let grid = Grid::new(model, steps, options.max_total.as_ref());
        let outcome = match grid.map_err(Fault::Grid).and_then(|grid| run::on_grid(model, grid, allowed, ratio)) {
            Ok(outcome) => outcome,
            Err(Fault::Bug(error)) => return Err(error),
            Err(Fault::Grid(error)) if timed.limits.check().is_err() && best.is_none() => {
                return Err(refusal.unwrap_or(error));
            }
            Err(Fault::Grid(_)) if timed.limits.check().is_err() => break,
            Err(Fault::Grid(error)) => {
                refusal.get_or_insert(error);
                continue;
            }
        };
        positions += outcome.positions;
        let stop = outcome.stop;
        solved.extend(stop.is_none().then_some(steps));
        settled =
            outcome.proof.as_ref().is_some_and(|proof| options.target.is_some() || proof.ratio().finite().is_none());
        if outcome.proof.is_some() || best.as_ref().is_none_or(|best| best.proof.is_none() && stop.is_none()) {
            best = Some(outcome);
        }
        // Running out of effort or memory on a finer grid is how this search normally ends.
        if let Some(best) = best.as_mut().filter(|_| stop.is_some() && !solved.is_empty()) {
            best.stop = options.limits.check().err();
        }
        if settled || stop.is_some() || timed.limits.check().is_err() {
            break;
        }
    }
    match best {
        Some(best) => {
            let stop = best.stop.or(options.limits.check().err().filter(|_| !settled));
            Ok(Outcome { grids_solved: solved, positions, stop, ..best })
        }
        None => Err(refusal.unwrap_or_else(|| InputError::new("no grid fits the promises"))),
    }
}
