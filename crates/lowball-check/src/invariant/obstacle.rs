//! Why an invariant is not accepted, or cannot be looked for.

use lowball_exact::{Bindings, Error};
use lowball_model::{InputError, Stop};

/// What stands between a statement and its proof.
#[derive(Clone, Debug)]
pub enum Obstacle {
    Input(InputError),
    /// The statement is outside the method, for this reason.
    Undecided(String),
    Stopped(Stop),
    /// The invariant breaks a rule of the checker, at these values of the parameters if they are known.
    Flaw {
        rule: &'static str,
        message: String,
        at: Bindings,
    },
}

impl From<InputError> for Obstacle {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

impl From<Error> for Obstacle {
    fn from(error: Error) -> Self {
        if let Error::UnknownName(_) | Error::Limit(_) = error {
            Self::Input(error.into())
        } else {
            Self::Undecided("is not linear, or has no value".into())
        }
    }
}

impl From<Stop> for Obstacle {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}
