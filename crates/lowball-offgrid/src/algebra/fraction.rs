//! Quotients of polynomials.

use lowball_exact::{Polynomial, Real, Ring};

/// In lowest terms, with a monic denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fraction {
    pub numerator: Polynomial,
    pub denominator: Polynomial,
}

impl Fraction {
    pub fn new(mut numerator: Polynomial, mut denominator: Polynomial) -> Self {
        if denominator.degree() > 0 {
            let common = denominator.gcd(&numerator);
            (numerator, denominator) = (numerator.div_rem(&common).0, denominator.div_rem(&common).0);
        }
        let scale = Real::ONE / denominator.leading();
        Self { numerator: numerator.scaled(&scale), denominator: denominator.scaled(&scale) }
    }

    /// The polynomial with these coefficients, lowest power first.
    pub fn whole(coefficients: impl Into<Vec<Real>>) -> Self {
        Self { numerator: Polynomial::new(coefficients.into()), denominator: Polynomial::new(vec![Real::ONE]) }
    }

    /// −1 divided by this, which is not zero.
    pub fn negative_reciprocal(&self) -> Self {
        Self::new(self.denominator.negated(), self.numerator.clone())
    }

    /// This function of another, unless that is constant at a pole.
    pub fn of(&self, inner: &Self) -> Option<Self> {
        let [numerator, denominator] = [&self.numerator, &self.denominator].map(|polynomial| {
            let step = |sum: Self, c: &Real| sum.times(inner).plus(&Self::whole([c.clone()]));
            polynomial.coefficients().iter().rfold(Self::whole([]), step)
        });
        (!denominator.is_zero()).then(|| numerator.times(&Self::new(denominator.denominator, denominator.numerator)))
    }

    /// A polynomial with the sign of the derivative.
    pub fn slope_numerator(&self) -> Polynomial {
        let falling = self.numerator.times(&self.denominator.derivative()).negated();
        self.numerator.derivative().times(&self.denominator).plus(&falling)
    }

    /// The value, unless there is a pole.
    pub fn at(&self, x: &Real) -> Option<Real> {
        self.numerator.at(x).checked_div(&self.denominator.at(x)).ok()
    }

    pub fn near(&self, x: f64) -> f64 {
        self.numerator.near(x) / self.denominator.near(x)
    }
}

impl Default for Fraction {
    fn default() -> Self {
        Self::whole([])
    }
}

impl Ring for Fraction {
    fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    fn plus(&self, other: &Self) -> Self {
        if self.denominator == other.denominator {
            return Self::new(self.numerator.plus(&other.numerator), self.denominator.clone());
        }
        let numerator = self.numerator.times(&other.denominator).plus(&other.numerator.times(&self.denominator));
        Self::new(numerator, self.denominator.times(&other.denominator))
    }

    fn times(&self, other: &Self) -> Self {
        Self::new(self.numerator.times(&other.numerator), self.denominator.times(&other.denominator))
    }

    fn negated(&self) -> Self {
        Self { numerator: self.numerator.negated(), denominator: self.denominator.clone() }
    }
}
