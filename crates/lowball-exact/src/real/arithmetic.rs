//! The four operations, powers, and the limits that keep them quick.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};
use std::rc::Rc;
use std::sync::Arc;

use dashu::base::BitTest;
use dashu::rational::RBig;

use super::{Real, Repr};
use crate::field::{Field, Join};
use crate::polynomial::Poly;
use crate::{Error, Ring};

/// The highest degree of a number field that input may ask for.
pub(super) const MAX_DEGREE: usize = 16;
/// The highest degree of a polynomial that input may cause to be factored.
pub(super) const MAX_FACTORED_DEGREE: usize = 48;
/// The most bits that input may cause in a numerator or a denominator.
const MAX_BITS: usize = 4096;

pub(super) fn degree_limit() -> Error {
    Error::Limit(format!("these roots need a number field of degree above {MAX_DEGREE}, which is the limit"))
}

impl Real {
    /// `self / divisor`, or an error if the divisor is 0.
    pub fn checked_div(&self, divisor: &Self) -> Result<Self, Error> {
        if divisor.is_zero() { Err(Error::DivisionByZero) } else { Ok(self / divisor) }
    }

    /// The number to a whole power; 0⁰ is 1.
    pub fn pow(&self, exponent: u32) -> Self {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(Self::ONE, |power, bit| {
            let square = &power * &power;
            if exponent >> bit & 1 == 1 { square * self } else { square }
        })
    }

    /// Rewrites the numbers, unchanged in value, in one number field, after which arithmetic among them is quick.
    /// Fails if that field's degree is above 16.
    pub fn unify<'a>(numbers: impl IntoIterator<Item = &'a mut Self>) -> Result<(), Error> {
        let numbers: Vec<&mut Self> = numbers.into_iter().collect();
        let Some(mut common) = numbers.iter().find_map(|number| number.field()).cloned() else { return Ok(()) };
        // Each field met so far, with its generator as a polynomial in the generator of the common field.
        let mut generators = vec![(common.clone(), Poly::x())];
        for field in numbers.iter().filter_map(|number| number.field()) {
            if generators.iter().all(|(known, _)| known != field) {
                let join = checked_join(&common, field)?;
                for (_, generator) in &mut generators {
                    *generator = generator.compose_mod(&join.generators[0], &join.field.modulus);
                }
                generators.push((field.clone(), join.generators[1].clone()));
                common = join.field.clone();
            }
        }
        for number in numbers {
            if let Repr::Irrational(field, poly) = &number.0
                && let Some((_, generator)) = generators.iter().find(|(known, _)| known == field && *known != common)
            {
                *number = Self::in_field(&common, poly.compose_mod(generator, &common.modulus));
            }
        }
        Ok(())
    }

    /// Refuses a number with too many digits.
    pub(crate) fn within_limits(self) -> Result<Self, Error> {
        if self.bits() > MAX_BITS { Err(Self::digit_limit()) } else { Ok(self) }
    }

    /// Like [`Real::pow`], but refuses a result with too many digits before computing it.
    pub(crate) fn checked_pow(&self, exponent: u32) -> Result<Self, Error> {
        let field_bits = self.field().map_or(0, |field| bits_of(field.modulus.coefficients()));
        if (self.bits() + field_bits).saturating_sub(1).saturating_mul(exponent as usize) > 2 * MAX_BITS {
            return Err(Self::digit_limit());
        }
        self.pow(exponent).within_limits()
    }

    fn digit_limit() -> Error {
        Error::Limit(format!("a number has more than {MAX_BITS} bits, which is the limit"))
    }

    fn bits(&self) -> usize {
        match &self.0 {
            Repr::Rational(value) => bits_of(std::slice::from_ref(value)),
            Repr::Irrational(_, poly) => bits_of(poly.coefficients()),
        }
    }

    /// The degree of the field that the number is written in.
    pub(crate) fn field_degree(&self) -> usize {
        self.field().map_or(1, |field| field.degree())
    }

    fn field(&self) -> Option<&Arc<Field>> {
        match &self.0 {
            Repr::Rational(_) => None,
            Repr::Irrational(field, _) => Some(field),
        }
    }

    /// Applies a ring operation in a field that holds both numbers.
    fn combine(
        &self,
        other: &Self,
        on_rationals: fn(&RBig, &RBig) -> RBig,
        on_polys: fn(&Poly, &Poly) -> Poly,
    ) -> Self {
        let apply = |field: &Arc<Field>, a: &Poly, b: &Poly| Self::in_field(field, on_polys(a, b).rem(&field.modulus));
        match (&self.0, &other.0) {
            (Repr::Rational(a), Repr::Rational(b)) => Self::rational(on_rationals(a, b)),
            (Repr::Rational(a), Repr::Irrational(field, b)) => apply(field, &Poly::constant(a.clone()), b),
            (Repr::Irrational(field, a), Repr::Rational(b)) => apply(field, a, &Poly::constant(b.clone())),
            (Repr::Irrational(f, a), Repr::Irrational(g, b)) if f == g => apply(f, a, b),
            (Repr::Irrational(f, a), Repr::Irrational(g, b)) => {
                let join = Field::join(f, g);
                let [alpha, beta] = &join.generators;
                let modulus = &join.field.modulus;
                apply(&join.field, &a.compose_mod(alpha, modulus), &b.compose_mod(beta, modulus))
            }
        }
    }

    fn plus(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a + b, Poly::plus)
    }

    fn minus(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a - b, |a, b| a.plus(&b.negated()))
    }

    fn times(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a * b, Poly::times)
    }

    fn over(&self, other: &Self) -> Self {
        self.times(&match &other.0 {
            Repr::Rational(value) => Self::rational(RBig::ONE / value),
            Repr::Irrational(field, poly) => Self::in_field(field, poly.inverse_mod(&field.modulus)),
        })
    }
}

pub(super) fn bits_of(values: &[RBig]) -> usize {
    values.iter().map(|value| value.numerator().bit_len().max(value.denominator().bit_len())).max().unwrap_or(0)
}

fn checked_join(a: &Arc<Field>, b: &Arc<Field>) -> Result<Rc<Join>, Error> {
    let affordable = || (a.degree() * b.degree() <= MAX_FACTORED_DEGREE).then(|| Field::join(a, b));
    let join = if a == b { Some(Rc::new(Join::trivial(a))) } else { Field::known_join(a, b).or_else(affordable) };
    join.filter(|join| join.field.degree() <= MAX_DEGREE).ok_or_else(degree_limit)
}

macro_rules! operator {
    ($trait:ident $method:ident $implementation:ident $(, $assign_trait:ident $assign:ident)?) => {
        impl<Other: std::borrow::Borrow<Real>> $trait<Other> for &Real {
            type Output = Real;
            fn $method(self, other: Other) -> Real {
                self.$implementation(other.borrow())
            }
        }
        impl<Other: std::borrow::Borrow<Real>> $trait<Other> for Real {
            type Output = Real;
            fn $method(self, other: Other) -> Real {
                self.$implementation(other.borrow())
            }
        }
        $(impl<Other: std::borrow::Borrow<Real>> $assign_trait<Other> for Real {
            fn $assign(&mut self, other: Other) {
                *self = self.$implementation(other.borrow());
            }
        })?
    };
}

operator!(Add add plus, AddAssign add_assign);
operator!(Sub sub minus, SubAssign sub_assign);
operator!(Mul mul times, MulAssign mul_assign);
operator!(Div div over);

impl Neg for &Real {
    type Output = Real;
    fn neg(self) -> Real {
        Real::ZERO.minus(self)
    }
}

impl Neg for Real {
    type Output = Real;
    fn neg(self) -> Real {
        -&self
    }
}

impl<Term: std::borrow::Borrow<Real>> Sum<Term> for Real {
    fn sum<I: Iterator<Item = Term>>(terms: I) -> Self {
        terms.fold(Self::ZERO, |sum, term| sum + term)
    }
}
