//! What the processes of a team tell each other: lessons, results in the relaxed game, and where they are busy.
//!
//! A piece of news is the threshold that its author played for, and a list of records.

use std::io;
use std::sync::atomic::Ordering;

use parking_lot::Mutex;

use super::wire::{Decode, Encode, Record};
use super::{Solver, Thinning, Verdict};
use crate::game::Position;

/// The records that have not been sent yet. Even the cheapest are worth it: leaving out those that took under four
/// positions makes a team expand a quarter more, or worse.
#[derive(Default)]
pub(crate) struct Journal(Mutex<Vec<u8>>);

impl Journal {
    pub fn add_lesson(&self, position: &Position, verdict: &Verdict) {
        self.0.lock().put_lesson(position, verdict).expect("a list takes any bytes");
    }

    pub(super) fn add_claim(&self, position: &Position, claimed: bool) {
        self.0.lock().put_claim(position, claimed).expect("a list takes any bytes");
    }

    pub(super) fn add_safety(&self, position: &Position, safe: bool) {
        self.0.lock().put_safety(position, safe).expect("a list takes any bytes");
    }
}

impl Solver<'_> {
    /// Empties the journal onto the end of a message. Returns whether there was anything in it.
    pub fn tell(&self, message: &mut Vec<u8>) -> io::Result<bool> {
        let mut records = self.journal.as_ref().map_or_else(Vec::new, |journal| std::mem::take(&mut journal.0.lock()));
        let any = !records.is_empty();
        self.write_news(&mut records, message).map(|()| any)
    }

    /// Moves records that hold for the current threshold to the end of a message.
    pub fn write_news(&self, records: &mut Vec<u8>, message: &mut Vec<u8>) -> io::Result<()> {
        message.put_threshold(self.threshold)?;
        message.append(records);
        message.end_lessons()
    }

    /// Adds news to the table, also while threads search it. News that has failed to fit can be heard again.
    pub fn hear(&self, mut news: &[u8]) -> io::Result<()> {
        let theirs = news.get_threshold()?;
        // What the adversary cannot do for one threshold, it cannot do for a harder one.
        let failures_hold = theirs <= self.threshold;
        while let Some((position, record)) = news.get_record(self)? {
            match record {
                Record::Safety(true) | Record::Lesson(Verdict::Lost(_)) if !failures_hold => {}
                Record::Safety(false) if theirs != self.threshold => {}
                Record::Safety(safe) => self.store_safety(&position, safe),
                Record::Claim(claimed) => self.node(self.node_for(&position)).claimed.store(claimed, Ordering::Relaxed),
                Record::Lesson(verdict) => {
                    let node = self.node(self.node_for(&position));
                    self.learn_if_new(node, &verdict);
                    if node.visitors.load(Ordering::Relaxed) > 0 {
                        self.overtakings.fetch_add(1, Ordering::Relaxed);
                    }
                }
            }
        }
        Ok(())
    }

    /// Like [`Self::hear`], but thins the table if that is needed.
    pub fn hear_making_room(&mut self, news: &[u8]) -> io::Result<()> {
        self.keep_within_memory()?;
        self.hear(news).or_else(|_| {
            Thinning::default().make_room(self)?;
            self.hear(news)
        })
    }
}
