//! One thread of the search: its limits, and how it shares the work with the others.
//!
//! Every thread starts at the same state and leaves for later a move that another is busy with (Weill's ABDADA).

use std::sync::atomic::Ordering;

use super::{Depth, Frontier, Node, NodeId, Pause, Solver, State, Verdict};
use crate::Stop;
use crate::bits::Bits;

/// The limits are looked at once in this many steps.
const STEPS_PER_CHECK: u64 = 32;
/// Comparing this many ways to finish counts as one more step.
const FINISHES_PER_STEP: u64 = 4096;

/// Why a worker left a state without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Limit(Stop),
    /// Another thread has the answer, a pause was asked for, or the worker's allowance is spent.
    Dismissed,
    /// Another thread has settled the state at this level of the worker's path.
    Overtaken(usize),
    /// The state waits for work that is being done elsewhere.
    Waiting,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Limit(stop)
    }
}

pub(crate) struct Worker<'a> {
    pub solver: &'a Solver<'a>,
    pub(super) index: usize,
    /// Whether other threads, or news from other processes, may settle a state while the worker is below it.
    pub(super) in_company: bool,
    pause: Pause<'a>,
    pub frontier: Option<&'a mut Frontier>,
    /// In company, the states from the start down to the current one.
    path: Vec<(&'a Node, Bits, Depth)>,
    /// How many of those the other processes have been told of, and how many were there at the last look.
    claimed: usize,
    lasting: usize,
    overtakings_seen: u64,
    steps: u64,
    steps_per_tick: u64,
    expanded: u64,
    reported: u64,
    /// Roughly the words of sets that the worker has handled: a measure of time that is the same on every run.
    pub work: u64,
    /// The worker is dismissed after this much work.
    pub allowance: u64,
}

impl<'a> Worker<'a> {
    pub fn alone(solver: &'a Solver<'a>) -> Self {
        let mut worker = Self::in_team(solver, 0, 1, &|_| false);
        worker.in_company = false;
        worker
    }

    pub(super) fn in_team(solver: &'a Solver<'a>, index: usize, threads: usize, pause: Pause<'a>) -> Self {
        Self {
            solver,
            index,
            in_company: threads > 1 || solver.journal.is_some(),
            pause,
            frontier: None,
            path: Vec::new(),
            claimed: 0,
            lasting: 0,
            overtakings_seen: 0,
            steps: 0,
            steps_per_tick: STEPS_PER_CHECK.min(1 + solver.game.finishes() / FINISHES_PER_STEP),
            expanded: 0,
            reported: 0,
            work: 0,
            allowance: u64::MAX,
        }
    }

    #[inline]
    pub fn tick(&mut self) -> Result<(), Halt> {
        self.spend(self.steps_per_tick)
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: u64) -> Result<(), Halt> {
        self.steps += steps;
        if self.steps < STEPS_PER_CHECK {
            return Ok(());
        }
        self.steps = 0;
        self.look_up()
    }

    fn look_up(&mut self) -> Result<(), Halt> {
        let solver = self.solver;
        self.report();
        solver.options.limits.check()?;
        solver.meter.has_room(0)?;
        if self.work > self.allowance || solver.finished.load(Ordering::Relaxed) || (self.pause)(solver) {
            return Err(Halt::Dismissed);
        }
        self.claim_path();
        let overtakings = solver.overtakings.load(Ordering::Relaxed);
        if std::mem::replace(&mut self.overtakings_seen, overtakings) == overtakings {
            return Ok(());
        }
        let settled = self.path.iter().position(|(node, set, depth)| self.recall(node, set, *depth).is_some());
        settled.map_or(Ok(()), |level| Err(Halt::Overtaken(level)))
    }

    /// Tells the other processes of the states that have stayed on the path since the last look.
    fn claim_path(&mut self) {
        if let Some(journal) = &self.solver.journal {
            let lasting = &self.path[self.claimed..self.lasting];
            lasting.iter().for_each(|(node, ..)| journal.add_claim(&node.position, true));
            (self.claimed, self.lasting) = (self.lasting, self.path.len());
        }
    }

    fn report(&mut self) {
        if self.expanded > self.reported {
            self.solver.count_expanded(self.expanded - std::mem::replace(&mut self.reported, self.expanded));
        }
    }

    /// Whether the adversary wins with at most `depth` more items, when the offline vectors in `set` are reachable.
    pub fn solve(&mut self, id: NodeId, set: &[u64], depth: Depth) -> Result<Verdict, Halt> {
        let node = self.solver.node(id);
        loop {
            if let Some(verdict) = self.recall(node, set, depth) {
                return Ok(verdict);
            }
            self.defer_to_other_process(node, set)?;
            self.tick()?;
            let level = self.path.len();
            self.expanded += 1;
            let (explored, shared) = self.as_visitor(node, set, depth);
            match explored {
                Ok(verdict) => {
                    self.record(node, &verdict, shared);
                    return Ok(verdict);
                }
                Err(Halt::Overtaken(settled)) if settled == level => {}
                Err(halt) => return Err(halt),
            }
        }
    }

    #[inline]
    pub(super) fn recall(&self, node: &Node, set: &[u64], depth: Depth) -> Option<Verdict> {
        let lessons = node.lessons.read();
        let lost = lessons.loss(set, depth).map(Verdict::Lost);
        lost.or_else(|| lessons.win(set, depth, self.solver.threshold).cloned().map(Verdict::Won))
    }

    /// Explores a state, and says whether another thread was still at its node afterwards.
    fn as_visitor(&mut self, node: &'a Node, set: &[u64], depth: Depth) -> (Result<Verdict, Halt>, bool) {
        if !self.in_company {
            self.frontier.iter_mut().for_each(|frontier| frontier.forks -= 1);
            let explored = self.explore(node, set, depth);
            self.frontier.iter_mut().for_each(|frontier| frontier.forks += 1);
            return (explored, false);
        }
        node.visitors.fetch_add(1, Ordering::Relaxed);
        self.path.push((node, Bits::from_slice(set), depth));
        let explored = self.explore(node, set, depth);
        self.path.pop();
        self.lasting = self.lasting.min(self.path.len());
        if self.claimed > self.lasting {
            self.claimed = self.lasting;
            self.solver.journal.iter().for_each(|journal| journal.add_claim(&node.position, false));
        }
        (explored, node.visitors.fetch_sub(1, Ordering::Relaxed) > 1)
    }

    fn record(&self, node: &Node, verdict: &Verdict, shared: bool) {
        let solver = self.solver;
        // A win must reach the journal before any that builds on it.
        if let Some(journal) = &solver.journal {
            journal.add_lesson(&node.position, verdict);
        }
        solver.learn(node, verdict);
        if shared {
            solver.overtakings.fetch_add(1, Ordering::Relaxed);
        }
    }

    fn defer_to_other_process(&mut self, node: &Node, set: &[u64]) -> Result<(), Halt> {
        let Some(frontier) = &mut self.frontier else { return Ok(()) };
        frontier.enter(State { position: node.position.clone(), set: Bits::from_slice(set) })
    }
}

impl Drop for Worker<'_> {
    fn drop(&mut self) {
        self.report();
        self.solver.work.fetch_add(self.work, Ordering::Relaxed);
    }
}
