//! What the checkers of algorithms answer when they do not accept.

use std::fmt;

use lowball_model::{BrokenPromise, InputError, Stop};

/// Why a certificate about an algorithm is not accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// It cannot be read.
    Malformed(InputError),
    /// It does not show what it claims.
    Rejected {
        /// The stable name of the rule that it breaks.
        rule: &'static str,
        /// What is wrong, in words.
        message: String,
    },
    /// A limit ended the check.
    Stopped(Stop),
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<InputError> for Refusal {
    fn from(error: InputError) -> Self {
        Self::Malformed(error)
    }
}

impl From<BrokenPromise> for Refusal {
    fn from(BrokenPromise { rule, message, .. }: BrokenPromise) -> Self {
        Self::Rejected { rule, message }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(error) => error.fmt(f),
            Self::Stopped(stop) => write!(f, "the check was stopped by {stop}"),
            Self::Rejected { rule, message } => write!(f, "rule `{rule}`: {message}"),
        }
    }
}

impl std::error::Error for Refusal {}
