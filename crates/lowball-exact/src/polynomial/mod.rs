//! Polynomials in one variable.

mod rational;
mod real;

use std::ops::Div;

pub(crate) use self::rational::{Interval, Poly};
use crate::{Real, Ring};

/// A polynomial. [`Ring`] has its sum and product.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial<T = Real>(Vec<T>);

impl<T: Ring> Ring for Polynomial<T> {
    fn plus(&self, other: &Self) -> Self {
        let length = self.0.len().max(other.0.len());
        Self::new((0..length).map(|power| self.coefficient(power).plus(&other.coefficient(power))).collect())
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = vec![T::default(); self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate() {
            for (j, b) in other.0.iter().enumerate() {
                product[i + j] = product[i + j].plus(&a.times(b));
            }
        }
        Self::new(product)
    }

    fn negated(&self) -> Self {
        Self(self.0.iter().map(T::negated).collect())
    }
}

impl<T: Ring> Polynomial<T> {
    /// The polynomial with these coefficients, lowest power first.
    pub fn new(mut coefficients: Vec<T>) -> Self {
        while coefficients.pop_if(|last| last.is_zero()).is_some() {}
        Self(coefficients)
    }

    /// The polynomial of degree 0 with this value.
    pub fn constant(value: T) -> Self {
        Self::new(vec![value])
    }

    /// The coefficients, lowest power first, with no trailing zero.
    pub fn coefficients(&self) -> &[T] {
        &self.0
    }

    /// The coefficient of any power.
    pub fn coefficient(&self, power: usize) -> T {
        self.0.get(power).cloned().unwrap_or_default()
    }

    /// The degree; 0 for the zero polynomial.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// The coefficient of the highest power.
    pub fn leading(&self) -> T {
        self.coefficient(self.degree())
    }

    /// The product with a number.
    pub fn scaled(&self, factor: &T) -> Self {
        Self::new(self.0.iter().map(|c| c.times(factor)).collect())
    }

    /// The value at a number.
    pub fn at(&self, x: &T) -> T {
        self.0.iter().rfold(T::default(), |sum, c| sum.times(x).plus(c))
    }
}

impl<T: Ring + From<usize> + Div<Output = T>> Polynomial<T> {
    /// The variable.
    pub fn x() -> Self {
        Self(vec![T::default(), 1.into()])
    }

    /// The quotient and the remainder. The divisor is not zero.
    pub fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        let (degree, mut rest) = (divisor.degree(), self.0.clone());
        let mut quotient = vec![T::default(); rest.len().saturating_sub(degree)];
        for shift in (0..quotient.len()).rev() {
            quotient[shift] = rest[shift + degree].clone() / divisor.leading();
            let factor = quotient[shift].negated();
            rest[shift..].iter_mut().zip(&divisor.0).for_each(|(c, d)| *c = c.plus(&d.times(&factor)));
        }
        (Self::new(quotient), Self::new(rest))
    }

    /// The multiple whose leading coefficient is 1, or zero.
    pub fn monic(&self) -> Self {
        if self.is_zero() { Self::default() } else { self.scaled(&(T::from(1) / self.leading())) }
    }

    /// A greatest common divisor.
    pub fn gcd(&self, other: &Self) -> Self {
        if other.is_zero() { self.clone() } else { other.gcd(&self.div_rem(other).1.monic()) }
    }

    /// The derivative.
    pub fn derivative(&self) -> Self {
        Self::new(self.0.iter().enumerate().skip(1).map(|(power, c)| c.times(&power.into())).collect())
    }
}
