//! The first name of [`lowball_check::lower`] and [`lowball_check::file`].

pub use lowball_check::file::*;
pub use lowball_check::lower::*;
