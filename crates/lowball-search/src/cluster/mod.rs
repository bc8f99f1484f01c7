//! One search on many processes.
//!
//! The coordinator keeps the top of the game tree and hands the subgames below it to members and to itself. Each works
//! on one for a slice of time. If that does not settle it, the subgame joins the top and its own are handed out.
//! Meanwhile every process sends what it learns to the coordinator, which passes it on. So the coordinator's table is
//! the whole search: it is what a checkpoint saves, and the certificate is made from it.

mod coordinator;
mod member;
mod message;
mod relay;

use std::sync::mpsc::{Receiver, Sender};
use std::time::Duration;

use parking_lot::Mutex;

pub(crate) use self::coordinator::Coordinator;
pub(crate) use self::member::serve;

/// How long the coordinator waits for a message before it looks at the limits again.
const PATIENCE: Duration = Duration::from_millis(50);
/// How often a busy process sends its news and takes in that of the others.
const EXCHANGE_INTERVAL: Duration = Duration::from_millis(2);

/// The coordinator's ends of the channels to the members of a search. Whatever carries the messages must keep the
/// order of those between two ends.
#[derive(Debug)]
pub struct Team {
    outboxes: Vec<Sender<Vec<u8>>>,
    inbox: Mutex<Receiver<(usize, Vec<u8>)>>,
    slice: Duration,
    subgames: Mutex<Vec<Subgame>>,
}

/// What was spent on one task.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Subgame {
    /// The time of the process that worked on it.
    pub time: Duration,
    /// The length of the longest chain of tasks that ends with this one, each handed out only because of the last.
    pub chain: Duration,
    /// Whether its result was no longer needed.
    pub cancelled: bool,
}

impl Team {
    /// A team with one outbox per member. The inbox gives each reply with the member's index. A member that has not
    /// settled a subgame within `slice` gives it back to be split; in a long search it gets up to eight times that.
    pub fn new(outboxes: Vec<Sender<Vec<u8>>>, inbox: Receiver<(usize, Vec<u8>)>, slice: Duration) -> Self {
        Self { outboxes, inbox: inbox.into(), slice, subgames: Mutex::default() }
    }

    /// The tasks that have ended so far.
    pub fn subgames(&self) -> Vec<Subgame> {
        self.subgames.lock().clone()
    }
}
