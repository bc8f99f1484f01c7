//! Shrinks a large certificate by ending every play as early as possible.
//!
//! The search keeps the first win that it finds in a state, however deep, and a certificate grows steeply with depth.
//! Taking the shallowest win in each state makes the large ones of bin stretching up to ten times smaller.

use std::time::Instant;

use super::extract::{Choose, stored_strategy};
use crate::game::Position;
use crate::solver::{Solver, Verdict};

/// The positions that may be expanded: this many for each in the table, and for each state of the strategy.
const PER_POSITION: u64 = 2;
const PER_STATE: u64 = 4;

/// Like [`stored_strategy`] for the solver's threshold, but first looks for a shallower win, within an allowance.
pub(crate) fn flattest_strategy<'a>(solver: &'a Solver) -> impl Choose + 'a {
    let threshold = solver.threshold();
    let mut stored = stored_strategy(solver, threshold.payoff);
    let mut allowance = solver.expanded() + PER_POSITION * solver.table_size() as u64;
    // The other half of the time is for writing down what is known by then.
    let deadline = solver.options.limits.time_left().map(|left| Instant::now() + left / 2);
    move |position: &Position, set: &[u64], sent| {
        allowance += PER_STATE;
        let spent = |solver: &Solver| solver.expanded() > allowance || deadline.is_some_and(|end| Instant::now() > end);
        let mut depth = solver.known_win(position, set, threshold).map_or(0, |win| win.depth);
        while depth > 1
            && !spent(solver)
            && let Ok(Verdict::Won(shallower)) = solver.attempt(position, set, depth - 1, &spent)
        {
            depth = shallower.depth;
        }
        stored(position, set, sent)
    }
}
