//! The messages between the coordinator and a member. Both run the same program, so the layout needs no version.

use std::io;
use std::time::Duration;

use crate::game::Threshold;
use crate::solver::wire::{Decode, Encode, invalid};
use crate::solver::{Solver, State};

/// The first byte of a message to a member.
pub(super) const TASK: u8 = 1;
pub(super) const CANCEL: u8 = 2;
pub(super) const NEWS: u8 = 3;
/// Ends the slice of the task at once.
pub(super) const GIVE_BACK: u8 = 4;

pub(super) fn task(threshold: Threshold, slice: Duration, state: &State) -> io::Result<Vec<u8>> {
    let mut message = vec![TASK];
    message.put_threshold(threshold)?;
    message.put(slice.as_micros() as u64)?;
    message.put_state(&state.position, &state.set).map(|()| message)
}

/// Reads what follows [`TASK`], and sets the solver's threshold.
pub(super) fn read_task(mut task: &[u8], solver: &mut Solver) -> io::Result<(Duration, State)> {
    solver.set_threshold(task.get_threshold()?);
    Ok((Duration::from_micros(task.number()?), task.get_state(solver)?))
}

/// How a member's task stands. Every status but the first ends it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Working,
    Solved,
    TooHard,
    Cancelled,
    OutOfMemory,
}

/// The start of a message to the coordinator. The member's news follows it.
pub(super) struct Report {
    pub status: Status,
    /// The bytes of news that the member has taken in since the last report.
    pub heard: u64,
    /// Since the task began.
    pub time: Duration,
    /// The positions expanded since the last report.
    pub expanded: u64,
}

impl Report {
    pub fn with_news(&self, solver: &Solver) -> io::Result<Vec<u8>> {
        let mut message = vec![self.status as u8];
        [self.heard, self.time.as_micros() as u64, self.expanded].into_iter().try_for_each(|word| message.put(word))?;
        solver.tell(&mut message).map(|_| message)
    }

    /// Also returns the news.
    pub fn read(mut message: &[u8]) -> io::Result<(Self, &[u8])> {
        let statuses = [Status::Working, Status::Solved, Status::TooHard, Status::Cancelled, Status::OutOfMemory];
        let [status] = message.array()?;
        let status = *statuses.get(usize::from(status)).ok_or_else(|| invalid("a report has an unknown kind"))?;
        let (heard, time, expanded) = (message.number()?, Duration::from_micros(message.number()?), message.number()?);
        Ok((Self { status, heard, time, expanded }, message))
    }
}
