//! Keeps a forced exit away from work that must not be cut in half.

use std::sync::{PoisonError, RwLock, RwLockReadGuard};

static EXIT: RwLock<()> = RwLock::new(());

/// While one exists, the command line does not force the process to end. Hold one while writing a file.
#[derive(Debug)]
#[must_use = "it guards only until it is dropped"]
pub struct ExitGuard {
    _lock: RwLockReadGuard<'static, ()>,
}

impl ExitGuard {
    /// Puts off a forced exit. It blocks if one is already under way.
    pub fn hold() -> Self {
        Self { _lock: EXIT.read().unwrap_or_else(PoisonError::into_inner) }
    }

    /// Calls `run` unless a guard exists, and lets no new one be made meanwhile.
    pub fn unless_held<T>(run: impl FnOnce() -> T) -> Option<T> {
        let _alone = EXIT.try_write().ok()?;
        Some(run())
    }
}
