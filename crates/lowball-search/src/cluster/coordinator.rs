//! Keeps the members, and this process too, busy with the subgames that the top of the tree needs most.

use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::message::{self, CANCEL, GIVE_BACK, Report, Status};
use super::relay::Relay;
use super::{PATIENCE, Subgame, Team};
use crate::Stop;
use crate::solver::{Frontier, Halt, Pause, Solver, State, Thinning, UNLIMITED, Verdict, Worker};

/// The most levels at which a survey looks past the first open move.
const MAX_FORKS: usize = 32;
/// A survey lists more than the team can take, so that a task is cancelled only once it has fallen well behind.
const SPARE_SUBGAMES: usize = 16;
/// While some process has nothing to do, a slice is this much shorter.
const HURRY: u32 = 16;
/// In a long search, a slice grows to be this much longer.
const LEISURE: u32 = 8;

struct Task {
    state: State,
    chain: Duration,
    started: Instant,
    slice: Duration,
    cancelled: bool,
}

pub(crate) struct Coordinator<'a> {
    team: &'a Team,
    relay: Mutex<Relay<'a>>,
    /// One for each member, and last this process's own.
    tasks: Vec<Option<Task>>,
    frontier: Frontier,
    /// For each subgame waiting for a process, the chain of work that led to it.
    chains: FxHashMap<State, Duration>,
    last_chain: Duration,
    /// When the work on the current threshold began.
    started: Instant,
}

impl<'a> Coordinator<'a> {
    pub fn new(team: &'a Team) -> Self {
        let tasks = (0..=team.outboxes.len()).map(|_| None).collect();
        let (frontier, chains, last_chain) = Default::default();
        Self { team, relay: Relay::new(team).into(), tasks, frontier, chains, last_chain, started: Instant::now() }
    }

    /// Tells the members what a checkpoint held, so that they do not have to find it again.
    pub fn brief(&mut self, solver: &Solver) -> Result<(), Stop> {
        self.relay.get_mut().brief(solver)
    }

    /// Like [`Solver::solve`] from the start, with the members' help.
    pub fn solve(&mut self, solver: &mut Solver, pause: Pause) -> Result<Option<Verdict>, Stop> {
        solver.journal = Some(Default::default());
        let result = self.lead(solver, pause);
        self.relay.get_mut().publish(solver);
        solver.journal = None;
        result
    }

    fn lead(&mut self, solver: &mut Solver, pause: Pause) -> Result<Option<Verdict>, Stop> {
        let start = solver.start()?;
        let mut thinning = Thinning::default();
        loop {
            match self.survey(solver, &start) {
                Ok(verdict) => {
                    // The next threshold has other hard subgames. With none wanted, every task is cancelled.
                    (self.frontier, self.started) = (Frontier::default(), Instant::now());
                    self.assign(solver);
                    return Ok(Some(verdict));
                }
                Err(Halt::Limit(Stop::Memory)) if solver.options.limits.check().is_ok() => {
                    thinning.make_room(solver)?;
                    continue;
                }
                Err(Halt::Limit(stop)) => return Err(stop),
                Err(_) => self.assign(solver),
            }
            loop {
                let idle = self.tasks.last().is_some_and(Option::is_none);
                let finished = self.work(solver, pause)?;
                let reported = self.listen(solver, if idle { PATIENCE } else { Duration::ZERO })?;
                solver.options.limits.check()?;
                if pause(solver) {
                    return Ok(None);
                }
                if finished || reported {
                    break;
                }
            }
        }
    }

    /// Lists first the subgames whose plays part soonest. Close relatives would learn the same lessons at once.
    fn survey(&mut self, solver: &Solver, start: &State) -> Result<Verdict, Halt> {
        self.frontier.begin(2 * self.tasks.len() + SPARE_SUBGAMES);
        for forks in 1..=self.frontier.top_size().clamp(1, MAX_FORKS) {
            self.frontier.forks = forks as i32;
            let mut worker = Worker::alone(solver);
            worker.frontier = Some(&mut self.frontier);
            match worker.solve(solver.node_for(&start.position), &start.set, UNLIMITED) {
                Err(Halt::Waiting) => {}
                settled_or_enough => return settled_or_enough,
            }
        }
        Err(Halt::Waiting)
    }

    /// Cancels the tasks that are no longer wanted, and gives the idle processes the most urgent ones.
    fn assign(&mut self, solver: &Solver) {
        self.relay.get_mut().publish(solver);
        let wanted = std::mem::take(&mut self.frontier.wanted);
        self.chains =
            wanted.iter().map(|state| (state.clone(), *self.chains.get(state).unwrap_or(&self.last_chain))).collect();
        let mut open = self.chains.clone();
        for index in 0..self.tasks.len() {
            if self.tasks[index].as_ref().is_some_and(|task| !task.cancelled && open.remove(&task.state).is_none()) {
                self.cancel(index);
            }
        }
        // This process comes first, so that an easy search needs no message.
        let idle: Vec<usize> = (0..self.tasks.len()).rev().filter(|index| self.tasks[*index].is_none()).collect();
        let slice = if open.len() < idle.len() { self.hurry() } else { self.full_slice() };
        for (index, state) in idle.into_iter().zip(wanted.into_iter().filter(|state| open.contains_key(state))) {
            if let Some(outbox) = self.team.outboxes.get(index) {
                // A member that has gone shows as a closed inbox.
                drop(message::task(solver.threshold(), slice, &state).map(|message| outbox.send(message)));
            }
            self.tasks[index] =
                Some(Task { chain: open[&state], state, started: Instant::now(), slice, cancelled: false });
        }
    }

    /// Ends the long slices, so that an idle process soon gets a part of those subgames. Returns the short slice.
    fn hurry(&mut self) -> Duration {
        let short = self.team.slice / HURRY;
        for (index, task) in self.tasks.iter_mut().enumerate() {
            if let Some(task) = task.as_mut().filter(|task| task.slice > short) {
                task.slice = short;
                self.team.outboxes.get(index).inspect(|outbox| drop(outbox.send(vec![GIVE_BACK])));
            }
        }
        short
    }

    /// Long slices need fewer surveys and messages. They stay a small share of the time so far, because a subgame
    /// that is split late has had only one process for long.
    fn full_slice(&self) -> Duration {
        let share = self.started.elapsed() / (4 * self.tasks.len() as u32);
        share.clamp(self.team.slice, self.team.slice.saturating_mul(LEISURE))
    }

    fn cancel(&mut self, index: usize) {
        let Some(task) = self.tasks[index].as_mut() else { return };
        task.cancelled = true;
        let time = task.started.elapsed();
        match self.team.outboxes.get(index) {
            Some(outbox) => drop(outbox.send(vec![CANCEL])),
            None => self.end(index, Status::Cancelled, time),
        }
    }

    /// Works on this process's task until it ends, which it returns, or something else needs attention.
    fn work(&mut self, solver: &mut Solver, pause: Pause) -> Result<bool, Stop> {
        let own = self.tasks.len() - 1;
        let Some(task) = &self.tasks[own] else { return Ok(false) };
        let (started, deadline, relay) = (task.started, task.started + task.slice, &self.relay);
        let pause = |solver: &Solver| {
            let now = Instant::now();
            now > deadline || pause(solver) || relay.try_lock().is_some_and(|mut relay| relay.exchange(solver, now))
        };
        match solver.solve(&task.state, &pause)? {
            Some(_) => self.end(own, Status::Solved, started.elapsed()),
            None if Instant::now() > deadline => self.end(own, Status::TooHard, started.elapsed()),
            None => return Ok(false),
        }
        Ok(true)
    }

    /// Takes in the messages that have come, or waits for one. Returns whether a task has ended.
    fn listen(&mut self, solver: &mut Solver, mut patience: Duration) -> Result<bool, Stop> {
        let mut ended = false;
        for _ in 0..4 * self.tasks.len() {
            let Some((member, message)) = self.relay.get_mut().receive(std::mem::take(&mut patience))? else { break };
            ended |= self.take_in(solver, member, &message)?;
        }
        Ok(ended)
    }

    fn take_in(&mut self, solver: &mut Solver, member: usize, message: &[u8]) -> Result<bool, Stop> {
        let ended = self.note_report(member, message);
        self.relay.get_mut().take_in(solver, member, message).map_err(|_| Stop::Memory)?;
        if ended == Some(Status::OutOfMemory) { Err(Stop::Memory) } else { Ok(ended.is_some()) }
    }

    /// The status with which a message ends its member's task, if it does.
    fn note_report(&mut self, member: usize, message: &[u8]) -> Option<Status> {
        let (report, _) = Report::read(message).ok().filter(|(report, _)| report.status != Status::Working)?;
        self.end(member, report.status, report.time);
        Some(report.status)
    }

    fn end(&mut self, index: usize, status: Status, time: Duration) {
        let Some(task) = self.tasks.get_mut(index).and_then(Option::take) else { return };
        let cancelled = task.cancelled || status == Status::Cancelled;
        self.last_chain = task.chain + time;
        self.team.subgames.lock().push(Subgame { time, chain: self.last_chain, cancelled });
        if status == Status::TooHard && !cancelled {
            self.frontier.split(task.state);
        }
    }
}

impl Drop for Coordinator<'_> {
    /// Waits for every task to end, so that no report reaches a later search and no member is left sending.
    fn drop(&mut self) {
        (0..self.tasks.len()).for_each(|index| self.cancel(index));
        let deadline = Instant::now() + 100 * PATIENCE;
        while self.tasks.iter().any(Option::is_some)
            && let Ok(Some((member, message))) =
                self.relay.get_mut().receive(deadline.saturating_duration_since(Instant::now()))
        {
            self.note_report(member, &message);
        }
    }
}
