//! Turns a caller's closure into the limits that the judge works with.

use std::sync::mpsc::{RecvTimeoutError, channel};

use lowball_model::Limits;

use crate::JudgeError;

/// Asked now and then during a long computation, which ends with [`JudgeError::Stopped`] once it answers `false`.
pub type KeepGoing<'a> = &'a (dyn Fn() -> bool + Sync);

/// Runs the work under limits that are cancelled once `keep_going` answers `false`.
pub(crate) fn as_long_as<T>(
    keep_going: KeepGoing,
    work: impl FnOnce(&Limits) -> Result<T, JudgeError>,
) -> Result<T, JudgeError> {
    let limits = &Limits::default();
    let ask = || {
        if !keep_going() {
            limits.cancel();
        }
    };
    ask();
    std::thread::scope(|scope| {
        let (_running, ended) = channel::<()>();
        let asking = std::thread::Builder::new().spawn_scoped(scope, move || {
            while ended.recv_timeout(Limits::POLL) == Err(RecvTimeoutError::Timeout) {
                ask();
            }
        });
        asking.map_err(|error| JudgeError::Undecided(format!("a thread cannot be started: {error}")))?;
        work(limits)
    })
}
