//! The numbers that the rules of the game can be applied to.

use std::ops::{Add, Mul};

use lowball_exact::Real;
use lowball_exact::symbolic::{Condition, Term};

/// Exact numbers, grid steps, or terms in unknowns. The default is 0.
pub trait Number: Clone + Default + Ord + Add<Output = Self> + Mul<Output = Self> {
    /// The product with a whole number.
    fn multiple(&self, factor: i32) -> Self;

    /// The greatest of the values, or 0 if there is none.
    fn greatest(values: impl Iterator<Item = Self>) -> Self {
        values.max().unwrap_or_default()
    }

    /// The least of the values, or 0 if there is none.
    fn least(values: impl Iterator<Item = Self>) -> Self {
        values.min().unwrap_or_default()
    }

    /// `one` if the number is positive, and otherwise 0.
    fn counted(&self, one: Self) -> Self {
        if *self > Self::default() { one } else { Self::default() }
    }
}

impl Number for i64 {
    fn multiple(&self, factor: i32) -> Self {
        self * i64::from(factor)
    }
}

impl Number for Real {
    fn multiple(&self, factor: i32) -> Self {
        if factor == 1 { self.clone() } else { self * Self::from(factor) }
    }
}

/// The order of terms says nothing about their values, so every comparison becomes part of the result.
impl Number for Term {
    fn multiple(&self, factor: i32) -> Self {
        self.scaled(&factor.into())
    }

    fn greatest(values: impl Iterator<Item = Self>) -> Self {
        Self::greatest(values)
    }

    fn least(values: impl Iterator<Item = Self>) -> Self {
        Self::least(values)
    }

    fn counted(&self, one: Self) -> Self {
        Self::choice(Condition::below(&Self::default(), self), one, Self::default())
    }
}

/// Any ordered type that can add and multiply. It has no negative multiples.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Plain<T>(pub T);

impl<T: Add<Output = T>> Add for Plain<T> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl<T: Mul<Output = T>> Mul for Plain<T> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0)
    }
}

impl<T: Clone + Default + Ord + Add<Output = T> + Mul<Output = T>> Number for Plain<T> {
    fn multiple(&self, factor: i32) -> Self {
        let count = usize::try_from(factor).expect("`Objective::score` cannot subtract; use `Definition::score`");
        std::iter::repeat_n(self.clone(), count).reduce(Self::add).unwrap_or_default()
    }
}
