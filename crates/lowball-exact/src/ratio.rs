use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Error, Real};

/// A competitive ratio: a real number, or `inf` when the algorithm can be left with nothing.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ratio {
    /// An ordinary ratio.
    Finite(Real),
    /// x/0 for a positive x. It is above every finite ratio.
    Infinite,
}

impl Ratio {
    /// `numerator / denominator`, where 0/0 is 1 and x/0 is infinite.
    pub fn of(numerator: &Real, denominator: &Real) -> Self {
        match numerator.checked_div(denominator) {
            Ok(quotient) => Self::Finite(quotient),
            Err(_) if numerator.is_zero() => Self::Finite(Real::ONE),
            Err(_) => Self::Infinite,
        }
    }

    /// The value, unless it is infinite.
    pub fn finite(&self) -> Option<&Real> {
        match self {
            Self::Finite(value) => Some(value),
            Self::Infinite => None,
        }
    }

    /// A float near the ratio.
    pub fn to_f64(&self) -> f64 {
        self.finite().map_or(f64::INFINITY, Real::to_f64)
    }

    /// See [`Real::decimal_down`].
    pub fn decimal_down(&self, places: usize) -> String {
        self.finite().map_or_else(|| self.to_string(), |value| value.decimal_down(places))
    }

    /// See [`Real::decimal_up`].
    pub fn decimal_up(&self, places: usize) -> String {
        self.finite().map_or_else(|| self.to_string(), |value| value.decimal_up(places))
    }
}

impl From<Real> for Ratio {
    fn from(value: Real) -> Self {
        Self::Finite(value)
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finite(value) => value.fmt(f),
            Self::Infinite => f.pad("inf"),
        }
    }
}

impl FromStr for Ratio {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().trim_matches('$').to_lowercase().as_str() {
            "inf" | "infinity" | "∞" | r"\infty" => Ok(Self::Infinite),
            _ => text.parse().map(Self::Finite),
        }
    }
}

impl Serialize for Ratio {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Ratio {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
