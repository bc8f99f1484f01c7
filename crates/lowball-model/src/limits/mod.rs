//! What may cut a computation short.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Assumed where the system does not say how much memory is free.
const FALLBACK_MEMORY: usize = 4 << 30;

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
    cancelled: Arc<AtomicBool>,
}

impl Limits {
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

    /// The time left, if there is a deadline.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// The bytes allowed. The default is three quarters of what the machine and the control group have free.
    pub fn memory(&self) -> usize {
        static FREE: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
        self.memory.unwrap_or_else(|| *FREE.get_or_init(|| free_memory().map_or(FALLBACK_MEMORY, |free| free / 4 * 3)))
    }

    /// Asks every computation that shares these limits to end.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// An error once the time is up or the computation is cancelled. Memory is for the caller to count.
    pub fn check(&self) -> Result<(), Stop> {
        if self.cancelled.load(Ordering::Relaxed) {
            return Err(Stop::Cancelled);
        }
        if self.time_left().is_some_and(|left| left.is_zero()) { Err(Stop::Time) } else { Ok(()) }
    }
}

fn free_memory() -> Option<usize> {
    free_memory_in(&|path| std::fs::read_to_string(path).ok())
}

/// The least of the available memory and the limits of this process's control groups and their ancestors.
fn free_memory_in(read: &dyn Fn(&str) -> Option<String>) -> Option<usize> {
    let available = read("/proc/meminfo").and_then(|info| {
        let kibibytes = info.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
        kibibytes.trim().trim_end_matches("kB").trim().parse::<usize>().ok()?.checked_mul(1024)
    });
    let groups = read("/proc/self/cgroup").unwrap_or_default();
    let limits = groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => Some(("/sys/fs/cgroup", group, "memory.max")),
        [_, "memory", group] => Some(("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes")),
        _ => None,
    });
    let limits = limits.flat_map(|(mount, group, file)| {
        std::path::Path::new(group).ancestors().filter_map(move |folder| {
            read(&format!("{mount}{}/{file}", folder.to_str()?.trim_end_matches('/')))?.trim().parse::<usize>().ok()
        })
    });
    limits.chain(available).min()
}

#[cfg(test)]
mod tests {
    use super::free_memory_in;

    #[test]
    fn the_tightest_control_group_bounds_the_memory() {
        let read = |path: &str| {
            let text = match path {
                "/proc/meminfo" => "MemTotal: 900 kB\nMemAvailable:   800 kB\n",
                "/proc/self/cgroup" => "0::/slurm/job/step\n",
                "/sys/fs/cgroup/slurm/job/step/memory.max" => "max\n",
                "/sys/fs/cgroup/slurm/job/memory.max" => "5000\n",
                _ => return None,
            };
            Some(text.to_owned())
        };
        assert_eq!(free_memory_in(&read), Some(5000));
        assert_eq!(free_memory_in(&|path| read(path).filter(|_| path == "/proc/meminfo")), Some(800 * 1024));
    }
}
