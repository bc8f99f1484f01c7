//! A promise as data.

use std::fmt;

use lowball_exact::Real;

use super::Demand;
use crate::{Grade, InputError, Model, Typesetter};

/// What the algorithm can be told in advance.
#[derive(Debug)]
pub struct Definition {
    /// Its flag, its key in files, and the name of the rule that an input breaks.
    pub key: &'static str,
    /// The kind of its value.
    pub takes: Takes,
    /// Its line in `--help`.
    pub help: &'static str,
    /// What it asks of an input.
    pub demands: fn(&Promised, &Model) -> Vec<Demand<Promised>>,
    /// Refuses a value that contradicts the rest of the model. It need not find every contradiction.
    pub check: fn(&Promised, &Model) -> Result<(), InputError>,
    /// What follows "it is known in advance that" in a theorem.
    pub sentence: Wording,
    /// A few words for a table or a figure.
    pub phrase: Wording,
}

type Wording = fn(&Promised, &Model, &dyn Typesetter) -> Option<String>;

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Definition {}

/// The kind of a promise's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Takes {
    /// Yes or no. A promise that is made has the value 1.
    Switch,
    /// One of the machines' grades.
    Grade,
    /// A positive whole number.
    Count,
    /// A positive amount.
    Amount,
    /// An amount that is this unless it is stated, and may be 0 only if this is.
    AmountOr(u32),
    /// An amount for each of some grades, which may be 0.
    AmountPerGrade,
}

impl Takes {
    /// Whether the value is in the unit of the sizes.
    pub fn is_amount(self) -> bool {
        matches!(self, Self::Amount | Self::AmountOr(_) | Self::AmountPerGrade)
    }

    /// Whether an amount may be 0.
    pub fn allows_zero(self) -> bool {
        matches!(self, Self::AmountOr(0) | Self::AmountPerGrade)
    }
}

/// Where a value stands in a model: under a key and, for [`Takes::AmountPerGrade`], a grade.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key(pub &'static str, pub Option<Grade>);

/// `largest` or `total-of-2`.
impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)?;
        self.1.iter().try_for_each(|grade| write!(f, "-{grade}"))
    }
}

/// A promise that a model makes. An engine that keeps a parameter open finds the text of the value by its key.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Promised {
    /// The promise.
    pub definition: &'static Definition,
    /// The grade that the value is for, with [`Takes::AmountPerGrade`].
    pub grade: Option<Grade>,
    /// The value.
    pub value: Real,
}

impl Promised {
    /// Where the value stands.
    pub fn key(&self) -> Key {
        Key(self.definition.key, self.grade)
    }

    /// The value of a grade or a count.
    pub fn whole(&self) -> u32 {
        self.value.to_i64().unwrap_or_default() as u32
    }

    /// Whether a model that does not mention the promise makes it too.
    pub fn is_default(&self) -> bool {
        matches!(self.definition.takes, Takes::AmountOr(default) if self.value == default.into())
    }
}
