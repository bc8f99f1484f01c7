//! The coordinator's part in spreading news: it takes in each member's and passes it on to the others.

use std::io;
use std::time::{Duration, Instant};

use super::message::{NEWS, Report, Status};
use super::{EXCHANGE_INTERVAL, PATIENCE, Team};
use crate::Stop;
use crate::solver::Solver;
use crate::solver::wire::Encode;

/// The most bytes of news that wait for one member. It misses what comes beyond that.
pub(super) const MAX_UNHEARD: u64 = 2 << 20;
/// The bytes in one piece of a table that is sent whole.
const PIECE: usize = 64 << 10;

pub(super) struct Relay<'a> {
    team: &'a Team,
    /// For each member, the bytes of news that it was sent and has not yet reported as heard.
    unheard: Vec<u64>,
    /// A message that could not be dealt with during a search: it ends a task, or it needs room in the table.
    held: Option<(usize, Vec<u8>)>,
    next_exchange: Instant,
}

impl<'a> Relay<'a> {
    pub fn new(team: &'a Team) -> Self {
        Self { team, unheard: vec![0; team.outboxes.len()], held: None, next_exchange: Instant::now() }
    }

    /// Sends and takes in news during a search, if it is time to. Returns whether a message is held back.
    pub fn exchange(&mut self, solver: &Solver, now: Instant) -> bool {
        if self.held.is_none() && now > self.next_exchange {
            self.publish(solver);
            // Only a few messages from each, so that a large team cannot keep the search from its limits.
            let team = self.team;
            for (member, message) in team.inbox.lock().try_iter().take(4 * self.unheard.len()) {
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

    /// Sends the whole table, as fast as the slowest member takes it in. No member may have a task.
    pub fn brief(&mut self, solver: &Solver) -> Result<(), Stop> {
        let mut records = Vec::new();
        solver.try_each_lesson(|position, verdict| {
            records.put_lesson(position, verdict).expect("a list takes any bytes");
            if records.len() < PIECE { Ok(()) } else { self.send_to_all(solver, &mut records) }
        })?;
        if records.is_empty() { Ok(()) } else { self.send_to_all(solver, &mut records) }
    }

    fn send_to_all(&mut self, solver: &Solver, records: &mut Vec<u8>) -> Result<(), Stop> {
        while self.unheard.iter().any(|bytes| *bytes >= MAX_UNHEARD) {
            solver.options.limits.check()?;
            if let Some((member, message)) = self.receive(PATIENCE)? {
                Report::read(&message).iter().for_each(|(report, _)| self.note_heard(member, report));
            }
        }
        let mut news = Vec::new();
        solver.write_news(records, &mut news).expect("a list takes any bytes");
        self.send(&news, None);
        Ok(())
    }

    /// The next message, if one comes in time.
    pub fn receive(&mut self, patience: Duration) -> Result<Option<(usize, Vec<u8>)>, Stop> {
        match self.held.take().map_or_else(|| self.team.inbox.lock().recv_timeout(patience), Ok) {
            Ok(message) => Ok(Some(message)),
            Err(std::sync::mpsc::RecvTimeoutError::Disconnected) if !self.unheard.is_empty() => Err(Stop::Cancelled),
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
        self.note_heard(author, report);
        self.send(news, Some(author));
    }

    fn note_heard(&mut self, member: usize, report: &Report) {
        self.unheard.get_mut(member).into_iter().for_each(|bytes| *bytes = bytes.saturating_sub(report.heard));
    }

    fn send(&mut self, news: &[u8], author: Option<usize>) {
        for (member, (unheard, outbox)) in self.unheard.iter_mut().zip(&self.team.outboxes).enumerate() {
            if Some(member) != author && *unheard < MAX_UNHEARD && outbox.send([&[NEWS], news].concat()).is_ok() {
                *unheard += news.len() as u64;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use lowball_model::ModelSpec;

    use super::*;
    use crate::game::Game;
    use crate::meter::Meter;
    use crate::{Grid, Options};

    #[test]
    fn a_briefed_member_knows_a_table_larger_than_its_inbox() {
        let model = ModelSpec::from_flags("--objective makespan --machines 4 --optimum 1").unwrap().model().unwrap();
        let (options, meter) = (Options::default(), Meter::new(1 << 30));
        let game = Game::new(&model, Grid::new(&model, 44, None).unwrap(), options.techniques).unwrap();
        let threshold = game.threshold(&"60/44".parse().unwrap(), false).unwrap();
        let [mut leader, mut member] =
            [(); 2].map(|()| Solver::new(&game, &meter, &options, threshold, false).unwrap());
        let start = leader.start().unwrap();
        leader.solve(&start, &|_| false).unwrap();
        let size = |solver: &Solver| {
            let mut bytes = Vec::new();
            solver.try_each_lesson(|position, verdict| bytes.put_lesson(position, verdict)).unwrap();
            bytes.len() as u64
        };
        let ((outbox, inbox), (replies, reports)) = (channel(), channel());
        std::thread::scope(|scope| {
            scope.spawn(|| super::super::serve(&mut member, inbox, &|reply| drop(replies.send((0, reply)))));
            Relay::new(&Team::new(vec![outbox], reports, Duration::ZERO)).brief(&leader).unwrap();
        });
        assert!(size(&leader) > MAX_UNHEARD + PIECE as u64, "{}", size(&leader));
        assert_eq!(size(&member), size(&leader));
        assert!(member.solve(&start, &|_| false).unwrap().is_some());
        assert_eq!(member.expanded(), 0);
    }
}
