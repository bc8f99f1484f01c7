//! A published bound, and how a proved one compares with it.

use std::cmp::Ordering;
use std::fmt;

use lowball_exact::Ratio;
use serde::Serialize;

use crate::Side;

/// A bound from the catalogue or from a built-in paper, as it was published. An audit may refute it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Published {
    /// The name of the entry or the claim, such as `makespan-3` or `yang-xiao-li-2024/theorem-4`.
    pub name: String,
    /// Where it appeared.
    pub citation: String,
    /// Which way it points.
    pub side: Side,
    /// Its value for the model.
    pub ratio: Ratio,
    /// Its digits, if it was published only as a rounded decimal.
    pub rounded: Option<String>,
    /// The value that was printed, if it is known to be false and `ratio` is its correction.
    pub refuted: Option<Ratio>,
}

impl Published {
    /// How a ratio compares with this bound. It equals a rounded bound if it can be rounded to the same digits.
    pub fn compare(&self, found: &Ratio) -> Ordering {
        let agrees = |digits: &String| {
            let places = digits.rsplit('.').next().map_or(0, str::len);
            [found.decimal_down(places), found.decimal_up(places)].contains(digits)
        };
        if self.rounded.as_ref().is_some_and(agrees) { Ordering::Equal } else { found.cmp(&self.ratio) }
    }
}

/// The value as it was published.
impl fmt::Display for Published {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.rounded {
            Some(digits) => f.pad(digits),
            None => self.ratio.fmt(f),
        }
    }
}

/// How a proved lower bound compares with the published bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Standing {
    /// It equals the published lower bound.
    Reproduced,
    /// It is above the published lower bound.
    Better,
    /// It is below the published lower bound.
    NotReached,
    /// Only an upper bound is published, and it is not above that.
    NoLowerCited,
    /// It is above the published upper bound, so the model, the code or the paper is wrong.
    Contradiction,
}

impl Standing {
    /// Compares a proved lower bound with the best published ones.
    pub fn of(found: &Ratio, lower: Option<&Published>, upper: Option<&Published>) -> Self {
        match lower.map(|lower| lower.compare(found)) {
            _ if upper.is_some_and(|upper| upper.compare(found).is_gt()) => Self::Contradiction,
            Some(Ordering::Less) => Self::NotReached,
            Some(Ordering::Equal) => Self::Reproduced,
            Some(Ordering::Greater) => Self::Better,
            None => Self::NoLowerCited,
        }
    }
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Reproduced => "reproduced",
            Self::Better => "better than the cited bound",
            Self::NotReached => "not reached",
            Self::NoLowerCited => "no lower bound cited",
            Self::Contradiction => "ABOVE THE PUBLISHED UPPER BOUND",
        })
    }
}
