//! Tells a grid that does not fit from a fault of the search itself.

use lowball_model::InputError;

/// Why a grid gave no outcome.
pub(crate) enum Fault {
    /// The game does not fit this grid, though it may fit another.
    Grid(InputError),
    /// The checker rejected the search's strategy. Going on to another grid would hide that.
    Bug(InputError),
}

impl From<InputError> for Fault {
    fn from(error: InputError) -> Self {
        Self::Grid(error)
    }
}

impl From<Fault> for InputError {
    fn from((Fault::Grid(error) | Fault::Bug(error)): Fault) -> Self {
        error
    }
}
