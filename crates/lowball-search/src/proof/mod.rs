//! From a solved game to a certificate, and to a short one.

mod extract;
mod flatten;
mod shorten;

use std::time::{Duration, Instant};

use lowball_model::InputError;
use lowball_proof::Certificate;

use self::extract::{Budget, extract, stored_strategy};
use self::flatten::flattest_strategy;
use self::shorten::short_certificate;
use crate::Stop;
use crate::game::Threshold;
use crate::solver::{Solver, Thinning, Win};

/// The work that the search for a short proof gets, beyond a share of what the value took.
const SHORTENING_WORK: u64 = 400_000;
/// The nodes that are written even after a limit has passed, which takes a second or two with their check.
const GRACE_NODES: usize = 200_000;
/// From this many nodes, flattening a strategy takes about as long as writing and checking it whole.
const LARGE_NODES: usize = 100_000;
const FIRST_RESERVE: Duration = Duration::from_millis(500);

/// Writes down wins. A certificate can be far larger than the table behind it, so one for an earlier win is kept in
/// reserve against a limit that leaves no room for the last.
pub(crate) struct Scribe {
    started: Instant,
    next_reserve: Duration,
    reserve: Option<Certificate>,
}

impl Scribe {
    pub fn new() -> Self {
        Self { started: Instant::now(), next_reserve: Duration::ZERO, reserve: None }
    }

    pub fn keep_in_reserve(&mut self, solver: &Solver, win: &Win) -> Result<(), InputError> {
        let (ratio, strategy) = (solver.game.ratio(win.payoff)?, stored_strategy(solver, win.payoff));
        self.reserve =
            extract(solver, win.payoff, ratio, strategy, Budget::Nodes(GRACE_NODES / 10)).ok().or(self.reserve.take());
        Ok(())
    }

    /// Keeps a win at doubling times, which keeps the share of that in the search small.
    pub fn consider(&mut self, solver: &Solver, win: &Win) -> Result<(), InputError> {
        if self.started.elapsed() < self.next_reserve {
            return Ok(());
        }
        self.next_reserve = FIRST_RESERVE.max(2 * self.started.elapsed());
        self.keep_in_reserve(solver, win)
    }

    pub fn into_reserve(self) -> Option<Certificate> {
        self.reserve
    }

    /// The certificate of the win, or else the reserve, and then `stop` says why.
    pub fn write_down(
        self,
        solver: &mut Solver,
        win: &Win,
        stop: &mut Option<Stop>,
    ) -> Result<Option<Certificate>, InputError> {
        let ratio = solver.game.ratio(win.payoff)?;
        let follow = |solver: &Solver, budget| {
            extract(solver, win.payoff, ratio.clone(), stored_strategy(solver, win.payoff), budget)
        };
        let whole = Budget::LimitsAfter(GRACE_NODES);
        free_half(solver);
        if stop.is_none() && solver.options.shorten {
            let allowance = SHORTENING_WORK + solver.work() / if solver.options.target.is_some() { 8 } else { 2 };
            solver.set_threshold(Threshold::at_least(win.payoff));
            if let Some(short) = short_certificate(solver, &ratio, win.depth, allowance) {
                return Ok(Some(short));
            }
            free_half(solver);
            let flattened = || extract(solver, win.payoff, ratio.clone(), flattest_strategy(solver), whole);
            match follow(solver, Budget::Nodes(LARGE_NODES)).or_else(|_| flattened()) {
                // Flattening may have filled the table. The wins that it found stay.
                Err(Stop::Memory) => Thinning::drop_all_but_wins(solver),
                written => return Ok(self.or_reserve(written, stop)),
            }
        }
        Ok(self.or_reserve(follow(solver, whole), stop))
    }

    fn or_reserve(self, written: Result<Certificate, Stop>, stop: &mut Option<Stop>) -> Option<Certificate> {
        written.inspect_err(|limit| *stop = stop.or(Some(*limit))).ok().or(self.reserve)
    }
}

/// Leaves at least half of the memory to the certificate, if the wins allow that.
fn free_half(solver: &mut Solver) {
    if solver.meter.used() > solver.meter.limit() / 2 {
        Thinning::drop_all_but_wins(solver);
    }
}
