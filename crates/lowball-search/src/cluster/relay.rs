//! The coordinator's part in spreading news: it takes in each member's and passes it on to the others.

use std::io;
use std::time::{Duration, Instant};

use super::message::{NEWS, Report, Status};
use super::{EXCHANGE_INTERVAL, Team};
use crate::Stop;
use crate::solver::Solver;

/// The most bytes of news that wait for one member. It misses what comes beyond that.
const MAX_UNHEARD: u64 = 2 << 20;

pub(super) struct Relay<'a> {
    team: &'a Team,
    /// For each member, the bytes of news that it was sent and that it has taken in.
    traffic: Vec<(u64, u64)>,
    /// A message that could not be dealt with during a search: it ends a task, or it needs room in the table.
    held: Option<(usize, Vec<u8>)>,
    next_exchange: Instant,
}

impl<'a> Relay<'a> {
    pub fn new(team: &'a Team) -> Self {
        Self { team, traffic: vec![(0, 0); team.outboxes.len()], held: None, next_exchange: Instant::now() }
    }

    /// Sends and takes in news during a search, if it is time to. Returns whether a message is held back.
    pub fn exchange(&mut self, solver: &Solver, now: Instant) -> bool {
        if self.held.is_none() && now > self.next_exchange {
            self.publish(solver);
            // Only a few messages from each, so that a large team cannot keep the search from its limits.
            let team = self.team;
            for (member, message) in team.inbox.lock().try_iter().take(4 * self.traffic.len()) {
                match Report::read(&message) {
                    Ok((report, news)) if report.status == Status::Working && solver.hear(news).is_ok() => {
                        self.pass_on(solver, member, &report, news);
                    }
                    _ => {
                        self.held = Some((member, message));
                        break;
                    }
                }
            }
            self.next_exchange = Instant::now() + EXCHANGE_INTERVAL;
        }
        self.held.is_some()
    }

    /// Sends the coordinator's own news.
    pub fn publish(&mut self, solver: &Solver) {
        let mut news = Vec::new();
        if solver.tell(&mut news).unwrap_or(false) {
            self.send(&news, None);
        }
    }

    /// The next message, if one comes in time.
    pub fn receive(&mut self, patience: Duration) -> Result<Option<(usize, Vec<u8>)>, Stop> {
        match self.held.take().map_or_else(|| self.team.inbox.lock().recv_timeout(patience), Ok) {
            Ok(message) => Ok(Some(message)),
            Err(std::sync::mpsc::RecvTimeoutError::Disconnected) if !self.traffic.is_empty() => Err(Stop::Cancelled),
            Err(_) => Ok(None),
        }
    }

    /// Takes in a message between searches.
    pub fn take_in(&mut self, solver: &mut Solver, member: usize, message: &[u8]) -> io::Result<()> {
        let (report, news) = Report::read(message)?;
        solver.hear_making_room(news).map(|()| self.pass_on(solver, member, &report, news))
    }

    fn pass_on(&mut self, solver: &Solver, author: usize, report: &Report, news: &[u8]) {
        solver.count_expanded(report.expanded);
        self.traffic.get_mut(author).into_iter().for_each(|(_, heard)| *heard = report.heard);
        self.send(news, Some(author));
    }

    fn send(&mut self, news: &[u8], author: Option<usize>) {
        for (member, ((sent, heard), outbox)) in self.traffic.iter_mut().zip(&self.team.outboxes).enumerate() {
            if Some(member) != author && *sent < *heard + MAX_UNHEARD {
                *sent += news.len() as u64;
                drop(outbox.send([&[NEWS], news].concat()));
            }
        }
    }
}
