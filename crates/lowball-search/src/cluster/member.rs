//! Solves the subgames that a coordinator sends, and trades news with it meanwhile.

use std::io;
use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::Instant;

use parking_lot::Mutex;

use super::EXCHANGE_INTERVAL;
use super::message::{GIVE_BACK, NEWS, Report, Status, TASK, read_task};
use super::relay::MAX_UNHEARD;
use crate::Stop;
use crate::solver::Solver;
use crate::solver::wire::Decode;

/// A member's end of its channels.
struct Line<'a> {
    inbox: Receiver<Vec<u8>>,
    reply: &'a (dyn Fn(Vec<u8>) + Sync),
    /// The bytes of news since the last report.
    heard: u64,
    /// The solver's count of positions at the last report.
    expanded: u64,
    task_started: Instant,
    next_exchange: Instant,
    /// The status with which the coordinator wants the task to end.
    ending: Option<Status>,
}

/// Ends each task with one last report, until the inbox is closed.
pub(crate) fn serve(solver: &mut Solver, inbox: Receiver<Vec<u8>>, reply: &(dyn Fn(Vec<u8>) + Sync)) {
    solver.journal = Some(Default::default());
    let now = Instant::now();
    let line = Line { inbox, reply, heard: 0, expanded: 0, task_started: now, next_exchange: now, ending: None };
    let mut line = Mutex::new(line);
    while let Ok(message) = line.get_mut().inbox.recv() {
        match message.split_first() {
            Some((&TASK, task)) => {
                (line.get_mut().task_started, line.get_mut().ending) = (Instant::now(), None);
                let status = work(solver, task, &line).unwrap_or(Status::OutOfMemory);
                line.get_mut().report(solver, status);
            }
            Some((&NEWS, news)) => {
                line.get_mut().heard += news.len() as u64;
                let theirs = (&*news).get_threshold().ok().filter(|theirs| *theirs > solver.threshold());
                theirs.into_iter().for_each(|theirs| solver.set_threshold(theirs));
                // A member that misses news only has to find those things itself.
                drop(solver.hear_making_room(news));
                if line.get_mut().heard > MAX_UNHEARD / 4 {
                    line.get_mut().report(solver, Status::Working);
                }
            }
            // An order to end that crossed the last report.
            _ => {}
        }
    }
}

fn work(solver: &mut Solver, task: &[u8], line: &Mutex<Line>) -> io::Result<Status> {
    let (slice, state) = read_task(task, solver)?;
    let deadline = Instant::now() + slice;
    let pause = |solver: &Solver| {
        let now = Instant::now();
        now > deadline || line.try_lock().is_some_and(|mut line| line.exchange(solver, now))
    };
    Ok(match solver.solve(&state, &pause) {
        Ok(Some(verdict)) => {
            // The coordinator may have dropped a lesson that this member still had in its table.
            solver.journal.iter().for_each(|journal| journal.add_lesson(&state.position, &verdict));
            Status::Solved
        }
        Ok(None) => line.lock().ending.unwrap_or(Status::TooHard),
        Err(Stop::Memory) => Status::OutOfMemory,
        Err(_) => Status::Cancelled,
    })
}

impl Line<'_> {
    /// Sends and takes in news if it is time to. Returns whether the task must end.
    fn exchange(&mut self, solver: &Solver, now: Instant) -> bool {
        if self.ending.is_none() && now > self.next_exchange {
            self.report(solver, Status::Working);
            while self.ending.is_none() {
                match self.inbox.try_recv().as_deref() {
                    Ok([NEWS, news @ ..]) => {
                        self.heard += news.len() as u64;
                        drop(solver.hear(news));
                    }
                    Err(TryRecvError::Empty) => break,
                    Ok([GIVE_BACK]) => self.ending = Some(Status::TooHard),
                    _ => self.ending = Some(Status::Cancelled),
                }
            }
            self.next_exchange = Instant::now() + EXCHANGE_INTERVAL;
        }
        self.ending.is_some()
    }

    fn report(&mut self, solver: &Solver, status: Status) {
        let expanded = solver.expanded() - std::mem::replace(&mut self.expanded, solver.expanded());
        let report =
            Report { status, heard: std::mem::take(&mut self.heard), time: self.task_started.elapsed(), expanded };
        report.with_news(solver).into_iter().for_each(self.reply);
    }
}
