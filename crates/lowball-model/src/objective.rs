//! What a schedule is worth. The checker and the integer search share this one statement of it.

use std::fmt;
use std::ops::{Add, Mul};
use std::str::FromStr;

use crate::input::{InputError, normalise_key, unknown};

const MAX_POWER: u32 = 8;

/// The function of the loads that the algorithm and the offline player optimise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// Minimise Σ max(Lᵢ, 1).
    Extensible,
    /// Maximise Σ min(Lᵢ, 1).
    EarlyWork,
    /// Minimise max Lᵢ.
    Makespan,
    /// Maximise min Lᵢ.
    Covering,
    /// Minimise (Σ Lᵢᵖ)^(1/p).
    Lp(u32),
}

impl Objective {
    /// Whether smaller values are better.
    pub fn minimises(self) -> bool {
        !matches!(self, Self::EarlyWork | Self::Covering)
    }

    /// The power of the objective's value that [`Objective::score`] gives: p for the ℓp norm, otherwise 1.
    pub fn exponent(self) -> u32 {
        match self {
            Self::Lp(power) => power,
            _ => 1,
        }
    }

    /// Whether the objective compares loads with 1. If not, scaling every size leaves every ratio as it is.
    pub fn has_unit(self) -> bool {
        matches!(self, Self::Extensible | Self::EarlyWork)
    }

    /// The objective's value to the power [`Objective::exponent`], for loads already divided by the speeds, in a
    /// scale where 1 is `unit`.
    ///
    /// Solvers rely on two facts about every objective. The score never falls when a load grows. And it never gets
    /// worse when the loads of two equally fast machines move closer together.
    #[inline]
    pub fn score<T>(self, loads: impl IntoIterator<Item = T>, unit: &T) -> T
    where
        T: Clone + Default + Ord + Add<Output = T> + Mul<Output = T>,
    {
        let loads = loads.into_iter();
        match self {
            Self::Extensible => loads.map(|load| load.max(unit.clone())).reduce(T::add),
            Self::EarlyWork => loads.map(|load| load.min(unit.clone())).reduce(T::add),
            Self::Makespan => loads.max(),
            Self::Covering => loads.min(),
            Self::Lp(power) => loads.map(|load| (1..power).fold(load.clone(), |p, _| p * load.clone())).reduce(T::add),
        }
        .unwrap_or_default()
    }

    /// Whether the value or score `a` is at least as good as `b`.
    #[inline]
    pub fn at_least_as_good<T: Ord>(self, a: &T, b: &T) -> bool {
        if self.minimises() { a <= b } else { a >= b }
    }

    /// The better of two values or scores.
    #[inline]
    pub fn better<T: Ord>(self, a: T, b: T) -> T {
        if self.at_least_as_good(&a, &b) { a } else { b }
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Extensible => f.write_str("extensible"),
            Self::EarlyWork => f.write_str("early-work"),
            Self::Makespan => f.write_str("makespan"),
            Self::Covering => f.write_str("covering"),
            Self::Lp(power) => write!(f, "lp:{power}"),
        }
    }
}

impl FromStr for Objective {
    type Err = InputError;
    fn from_str(text: &str) -> Result<Self, InputError> {
        let name = normalise_key(text).replace('ℓ', "l").replace('-', "");
        if name.starts_with("lp") {
            // The power is read from the text itself, since the name has lost its signs.
            let after = text.split_once(['p', 'P']).map_or("", |(_, after)| after.trim_end());
            let power = after.strip_prefix(['-', '_']).or(after.trim_start().strip_prefix([':', '='])).unwrap_or(after);
            let power = power.trim_start().parse().ok().filter(|p| (1..=MAX_POWER).contains(p));
            let message = format!("the ℓp norm is written lp:P with a whole P from 1 to {MAX_POWER}, as in lp:2");
            return power.map(Self::Lp).ok_or_else(|| InputError::new(message));
        }
        let plain = [Self::Extensible, Self::EarlyWork, Self::Makespan, Self::Covering];
        let names = ["extensible", "early-work", "makespan", "covering", "lp:P"];
        plain
            .into_iter()
            .find(|o| o.to_string().replace('-', "") == name)
            .ok_or_else(|| unknown("objective", text, names))
    }
}
