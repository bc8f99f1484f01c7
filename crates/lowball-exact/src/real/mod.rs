//! Real algebraic numbers: rationals, and polynomials in the generator of a number field.

mod arithmetic;
mod roots;
mod text;

use std::cmp::Ordering;
use std::sync::Arc;

use dashu::base::Gcd;
use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;

use crate::field::{Field, STORED_BITS};
use crate::polynomial::{Interval, Poly};

/// An exact real algebraic number. Comparisons are exact and arithmetic never overflows.
///
/// The operators work on values and references. `/` panics on a zero divisor, and a sum of many unrelated roots is
/// slow, so numbers that come from a user go through [`Real::checked_div`], [`Real::unify`] or [`Expr`](crate::Expr).
#[derive(Clone)]
pub struct Real(Repr);

#[derive(Clone)]
enum Repr {
    Rational(RBig),
    /// The polynomial has degree 1 or more and is reduced, so the value is irrational.
    Irrational(Arc<Field>, Poly),
}

impl Real {
    /// The number 0.
    pub const ZERO: Self = Self(Repr::Rational(RBig::ZERO));
    /// The number 1.
    pub const ONE: Self = Self(Repr::Rational(RBig::ONE));

    /// The fraction `numerator / denominator`. Panics if the denominator is 0.
    pub fn fraction(numerator: impl Into<i128>, denominator: impl Into<i128>) -> Self {
        Self::from(numerator.into()) / Self::from(denominator.into())
    }

    /// The exact value of a finite float.
    pub fn from_f64(value: f64) -> Option<Self> {
        RBig::try_from(value).ok().map(Self::rational)
    }

    /// The fraction with the least denominator strictly between two numbers, or `low` if they are equal.
    pub fn simplest_between(low: &Self, high: &Self) -> Self {
        let (low, high) = match low.cmp(high) {
            Ordering::Less => (low, high),
            Ordering::Equal => return low.clone(),
            Ordering::Greater => (high, low),
        };
        let mut bits = STORED_BITS;
        loop {
            let (above_low, below_high) = (low.enclose(bits).1, high.enclose(bits).0);
            if above_low < below_high {
                return Self::rational(RBig::simplest_in(above_low, below_high));
            }
            bits *= 2;
        }
    }

    pub(crate) fn rational(value: RBig) -> Self {
        Self(Repr::Rational(value))
    }

    fn in_field(field: &Arc<Field>, reduced: Poly) -> Self {
        if reduced.degree() == 0 {
            Self::rational(reduced.coefficient(0))
        } else {
            Self(Repr::Irrational(field.clone(), reduced))
        }
    }

    pub(crate) fn as_rational(&self) -> Option<&RBig> {
        match &self.0 {
            Repr::Rational(value) => Some(value),
            Repr::Irrational(..) => None,
        }
    }

    /// Whether the number is a fraction.
    pub fn is_rational(&self) -> bool {
        self.as_rational().is_some()
    }

    /// Whether the number is a whole number.
    pub fn is_integer(&self) -> bool {
        self.as_rational().is_some_and(|value| value.denominator().is_one())
    }

    /// Whether the number is 0.
    pub fn is_zero(&self) -> bool {
        self.as_rational().is_some_and(RBig::is_zero)
    }

    /// Whether the number is above 0.
    pub fn is_positive(&self) -> bool {
        *self > Self::ZERO
    }

    /// Whether the number is below 0.
    pub fn is_negative(&self) -> bool {
        *self < Self::ZERO
    }

    /// The number, if it is whole and fits.
    pub fn to_i64(&self) -> Option<i64> {
        self.as_rational().filter(|_| self.is_integer()).and_then(|value| value.numerator().try_into().ok())
    }

    /// The numerator and the positive denominator in lowest terms, if the number is a fraction and they fit.
    pub fn to_fraction(&self) -> Option<(i128, i128)> {
        let value = self.as_rational()?;
        Some((value.numerator().try_into().ok()?, value.denominator().try_into().ok()?))
    }

    /// The least positive whole number whose product with each of the values is whole, if all are fractions.
    pub fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Self>) -> Option<Self> {
        let lcm = values.into_iter().try_fold(UBig::ONE, |lcm, value| {
            let denominator = value.as_rational()?.denominator();
            Some(&lcm / (&lcm).gcd(denominator) * denominator)
        })?;
        Some(Self::rational(lcm.into()))
    }

    /// A float near the number, for guiding a search or drawing a figure.
    pub fn to_f64(&self) -> f64 {
        let mut bits = STORED_BITS;
        loop {
            let (low, high) = self.enclose(bits);
            let (low, high) = (low.to_f64().value(), high.to_f64().value());
            if low == high || high - low <= low.abs() * 1e-15 {
                return low;
            }
            bits *= 2;
        }
    }

    /// The greatest whole number that is not above this one.
    pub fn floor(&self) -> Self {
        Self::rational(self.floor_integer().into())
    }

    /// The least whole number that is not below this one.
    pub fn ceil(&self) -> Self {
        -(-self).floor()
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    fn floor_integer(&self) -> IBig {
        let mut bits = STORED_BITS;
        loop {
            let (low, high) = self.enclose(bits);
            if low.floor() == high.floor() {
                return low.floor();
            }
            bits *= 2;
        }
    }

    /// An interval around the number that shrinks to it as `bits` grows.
    fn enclose(&self, bits: usize) -> Interval {
        match &self.0 {
            Repr::Rational(value) => (value.clone(), value.clone()),
            Repr::Irrational(field, poly) => poly.enclose(&field.generator(bits)),
        }
    }

    fn equals(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Repr::Rational(a), Repr::Rational(b)) => a == b,
            (Repr::Irrational(f, a), Repr::Irrational(g, b)) if f == g => a == b,
            (Repr::Irrational(..), Repr::Irrational(..)) => {
                let (a, b) = (self.enclose(STORED_BITS), other.enclose(STORED_BITS));
                a.0 <= b.1 && b.0 <= a.1 && self.own_field() == other.own_field()
            }
            _ => false,
        }
    }
}

impl Ord for Real {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Repr::Rational(a), Repr::Rational(b)) = (&self.0, &other.0) {
            return a.cmp(b);
        }
        if self.equals(other) {
            return Ordering::Equal;
        }
        let mut bits = STORED_BITS;
        loop {
            let (a, b) = (self.enclose(bits), other.enclose(bits));
            if a.1 < b.0 {
                return Ordering::Less;
            }
            if b.1 < a.0 {
                return Ordering::Greater;
            }
            bits *= 2;
        }
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Self) -> bool {
        self.equals(other)
    }
}

impl Eq for Real {}

/// An irrational number has many representations, so only its leading binary digits are hashed.
impl std::hash::Hash for Real {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        match &self.0 {
            Repr::Rational(value) => value.hash(state),
            Repr::Irrational(..) => (self * Self::from(1 << 24)).floor_integer().hash(state),
        }
    }
}

impl Default for Real {
    fn default() -> Self {
        Self::ZERO
    }
}

macro_rules! from_integer {
    ($($integer:ty)*) => {$(
        impl From<$integer> for Real {
            fn from(value: $integer) -> Self {
                Self::rational(value.into())
            }
        }
    )*};
}

from_integer!(i32 i64 i128 u16 u32 u64 u128 usize);
