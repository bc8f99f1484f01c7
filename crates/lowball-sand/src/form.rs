//! Amounts that are linear in the loads that the stream leaves.

use std::array::from_fn;
use std::iter::Sum;
use std::ops::{Add, Mul, Sub};

/// The most machines.
pub const MACHINES: usize = 4;
/// Floats that are this close count as equal.
pub const NOISE: f64 = 1e-12;
/// Less than this is no amount and no gain.
pub const SLIGHT: f64 = 1e-9;

/// A constant, and a coefficient for each load. A point is written in the same way, as 1 and its loads.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Form(pub [f64; MACHINES + 1]);

impl Form {
    pub fn load(machine: usize) -> Self {
        Self(from_fn(|index| f64::from(index == machine + 1)))
    }

    pub fn at(&self, point: &Self) -> f64 {
        self.0.iter().zip(&point.0).map(|(a, b)| a * b).sum()
    }
}

/// A form, or its value at a point.
pub trait Amount: Copy + Default + From<f64> + Add<Output = Self> + Mul<f64, Output = Self> {}

impl Amount for f64 {}
impl Amount for Form {}

impl From<f64> for Form {
    fn from(constant: f64) -> Self {
        Self(from_fn(|index| if index == 0 { constant } else { 0.0 }))
    }
}

impl Add for Form {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(from_fn(|index| self.0[index] + other.0[index]))
    }
}

impl Sub for Form {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Form {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|entry| entry * factor))
    }
}

impl Sum for Form {
    fn sum<I: Iterator<Item = Self>>(forms: I) -> Self {
        forms.fold(Self::default(), Self::add)
    }
}

/// The numbers in ascending order, each once.
pub fn distinct(numbers: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut numbers: Vec<f64> = numbers.into_iter().collect();
    numbers.sort_by(f64::total_cmp);
    numbers.dedup_by(|a, b| (*a - *b).abs() <= NOISE);
    numbers
}
