//! How a command ends.

use std::fmt;

use lowball_algorithm::Refusal;
use lowball_check::lower::CheckError;
use lowball_model::input::printable;
use lowball_model::{InputError, Stop};
use lowball_offline::OfflineError;
use lowball_report::ReadError;
use lowball_upper::NoBound;
use serde::Serialize;

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It is done, or the claim holds.
    Done = 0,
    /// The claim fails, or the target is out of reach.
    ClaimFails = 1,
    /// The input is wrong, or the output cannot be written.
    BadInput = 2,
    /// A limit stopped it.
    Stopped = 3,
}

impl Status {
    /// A claim that fails does so however far the work got.
    pub(crate) fn of(fails: bool, stop: Option<Stop>) -> Self {
        if fails { Self::ClaimFails } else { stop.map_or(Self::Done, |_| Self::Stopped) }
    }
}

/// Whether the work was finished.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Completion {
    /// Whether nothing cut it short.
    pub complete: bool,
    /// The [name](Stop::name) of the limit that did.
    pub stopped_by: Option<&'static str>,
}

impl From<Option<Stop>> for Completion {
    fn from(stop: Option<Stop>) -> Self {
        Self { complete: stop.is_none(), stopped_by: stop.map(Stop::name) }
    }
}

/// An end without a result. It serialises to the object that `--json` prints.
#[derive(Clone, Debug, Serialize)]
pub struct Failure {
    /// The cause, and where known the place and the fix.
    #[serde(rename = "error")]
    pub message: String,
    /// The exit code.
    #[serde(skip)]
    pub status: Status,
    #[serde(flatten)]
    completion: Option<Completion>,
}

impl Failure {
    /// A failure with this exit code and cause.
    pub fn new(status: Status, message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), status, completion: None }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::new(Status::BadInput, error)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        let failure = Self::new(Status::Stopped, format!("stopped by {stop}, with no result"));
        Self { completion: Some(Some(stop).into()), ..failure }
    }
}

impl From<CheckError> for Failure {
    fn from(error: CheckError) -> Self {
        match error {
            CheckError::Malformed(error) => error.into(),
            rejected => Self::new(Status::ClaimFails, format!("the certificate is rejected by {rejected}")),
        }
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Malformed(error) => error.into(),
            Refusal::Stopped(_) => Self::new(Status::Stopped, refusal),
            rejected => Self::new(Status::ClaimFails, printable(&format!("the certificate is rejected by {rejected}"))),
        }
    }
}

impl From<OfflineError> for Failure {
    fn from(error: OfflineError) -> Self {
        Self::new(if matches!(error, OfflineError::Input(_)) { Status::BadInput } else { Status::Stopped }, error)
    }
}

impl From<NoBound> for Failure {
    fn from(reason: NoBound) -> Self {
        Self::new(if matches!(reason, NoBound::Unsupported(_)) { Status::BadInput } else { Status::Stopped }, reason)
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self::new(if matches!(error, ReadError::Input(_)) { Status::BadInput } else { Status::ClaimFails }, error)
    }
}
