use std::fmt;

/// Why an expression could not be read or evaluated.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The text is not an expression.
    Syntax {
        /// The position of the fault in characters, from 1.
        column: usize,
        /// What is wrong there.
        message: String,
    },
    /// The expression uses a name that has no value.
    UnknownName(String),
    /// A divisor is zero.
    DivisionByZero,
    /// An operation has no real value, such as the square root of −1.
    Undefined(String),
    /// The input is past one of the limits on length, nesting, digits and degree.
    Limit(String),
    /// This operation has no symbolic form, and an unknown is among its arguments.
    NeedsNumbers(String),
    /// A term is not piecewise linear in its unknowns.
    NotLinear,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Syntax { column, message } => write!(f, "{message} (at character {column})"),
            Self::UnknownName(name) => write!(f, "the name `{name}` has no value"),
            Self::NeedsNumbers(part) => write!(f, "{part} can be judged only where its arguments are known numbers"),
            Self::NotLinear => f.write_str("this is not piecewise linear"),
            Self::DivisionByZero => f.write_str("division by zero"),
            Self::Undefined(message) | Self::Limit(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}
