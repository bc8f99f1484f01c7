//! What may cut a computation short.

mod exit;
mod free_memory;

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

pub use self::exit::ExitGuard;
use self::free_memory::free_memory;

/// Assumed where the system does not say how much memory is free.
const FALLBACK_MEMORY: usize = 4 << 30;
/// Assumed where it says that next to nothing is.
const LEAST_MEMORY: usize = 16 << 20;
/// The stack of the thread that [`Limits::wait_for`] starts.
const WORK_STACK_BYTES: usize = 16 << 20;

/// Why a computation ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    Time,
    /// The memory limit was reached.
    Memory,
    /// [`Limits::cancel`] was called, as it is on Ctrl-C.
    Cancelled,
}

impl Stop {
    /// The stable name in JSON output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Time => "time-limit",
            Self::Memory => "memory-limit",
            Self::Cancelled => "interrupt",
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "the time limit",
            Self::Memory => "the memory limit",
            Self::Cancelled => "an interrupt",
        })
    }
}

impl From<Stop> for std::io::Error {
    fn from(stop: Stop) -> Self {
        Self::new(std::io::ErrorKind::OutOfMemory, format!("{stop} was reached"))
    }
}

/// Limits on time and memory. Clones share one cancellation.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    deadline: Option<Instant>,
    memory: Option<usize>,
    /// Until then the limits count as not reached.
    grace: Option<Instant>,
    shared: Arc<Shared>,
}

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    out_of_memory: AtomicBool,
    parent: Option<Arc<Shared>>,
}

impl Shared {
    fn is_set(&self, flag: fn(&Self) -> &AtomicBool) -> bool {
        flag(self).load(Ordering::Relaxed) || self.parent.as_ref().is_some_and(|parent| parent.is_set(flag))
    }
}

impl Limits {
    /// How long code that waits for something else may go without a [`Limits::check`].
    pub const POLL: Duration = Duration::from_millis(20);

    /// Ends after this much time from now, or at the earlier deadline already set.
    pub fn with_time(mut self, time: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(time)).min();
        self
    }

    /// Allows this many bytes.
    pub fn with_memory(mut self, bytes: usize) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// The limits of each of this many computations that run side by side and share the memory.
    pub fn shared_by(&self, computations: usize) -> Self {
        self.clone().with_memory(self.memory() / computations)
    }

    /// Goes on for this long from now whatever happens. It is the time to write down the best result.
    pub fn with_grace(mut self, time: Duration) -> Self {
        self.grace = Instant::now().checked_add(time);
        self
    }

    /// Limits that end when these do, and that can also be cancelled by themselves.
    pub fn child(&self) -> Self {
        Self { shared: Arc::new(Shared { parent: Some(self.shared.clone()), ..Shared::default() }), ..self.clone() }
    }

    /// The time left, if there is a deadline.
    pub fn time_left(&self) -> Option<Duration> {
        let deadline = self.deadline?;
        Some(deadline.max(self.grace.unwrap_or(deadline)).saturating_duration_since(Instant::now()))
    }

    /// The bytes allowed. The default is three quarters of what the process could still get when it first asked.
    pub fn memory(&self) -> usize {
        static FREE: OnceLock<usize> = OnceLock::new();
        self.memory.unwrap_or_else(|| {
            *FREE.get_or_init(|| free_memory().map_or(FALLBACK_MEMORY, |free| LEAST_MEMORY.max(free / 4 * 3)))
        })
    }

    /// Asks every computation that shares these limits to end.
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Ordering::Relaxed);
    }

    /// Like [`Limits::cancel`], for one who sees that the process as a whole is past its memory.
    pub fn cancel_for_memory(&self) {
        self.shared.out_of_memory.store(true, Ordering::Relaxed);
    }

    /// An error once the time is up or the computation is cancelled. Its own memory is for the caller to count.
    pub fn check(&self) -> Result<(), Stop> {
        let stop = if self.shared.is_set(|shared| &shared.cancelled) {
            Stop::Cancelled
        } else if self.shared.is_set(|shared| &shared.out_of_memory) {
            Stop::Memory
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Stop::Time
        } else {
            return Ok(());
        };
        if self.grace.is_some_and(|grace| Instant::now() < grace) { Ok(()) } else { Err(stop) }
    }

    /// Runs work that cannot look at the limits, such as an LP solver, on a thread of its own. At a limit this
    /// returns, and the thread is left to end by itself.
    pub fn wait_for<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Stop> {
        self.check()?;
        let (running, ended) = channel::<()>();
        let thread = std::thread::Builder::new().stack_size(WORK_STACK_BYTES).spawn(move || {
            let _running = running;
            work()
        });
        let thread = thread.map_err(|_| Stop::Memory)?;
        while ended.recv_timeout(Self::POLL) == Err(RecvTimeoutError::Timeout) {
            self.check()?;
        }
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grace_outlasts_every_kind_of_stop() {
        let limits = Limits::default().with_time(Duration::ZERO);
        let late = limits.clone().with_grace(Duration::from_secs(3600));
        assert_eq!(limits.check(), Err(Stop::Time));
        late.cancel_for_memory();
        assert_eq!(limits.check(), Err(Stop::Memory));
        late.cancel();
        assert_eq!((limits.check(), late.check()), (Err(Stop::Cancelled), Ok(())));
        assert_eq!(late.with_grace(Duration::ZERO).check(), Err(Stop::Cancelled));
    }

    #[test]
    fn blocked_work_is_left_behind() {
        let (limits, (_never, blocked)) = (Limits::default(), channel::<()>());
        assert_eq!(limits.wait_for(|| 7), Ok(7));
        let shared = limits.clone();
        let work = move || {
            shared.cancel();
            blocked.recv()
        };
        assert_eq!(limits.wait_for(work), Err(Stop::Cancelled));
    }
}
