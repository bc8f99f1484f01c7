//! Radicals, roots of polynomials and minimal polynomials.

use std::sync::Arc;

use dashu::base::UnsignedAbs;
use dashu::integer::UBig;
use dashu::rational::RBig;

use super::arithmetic::{MAX_DEGREE, MAX_FACTORED_DEGREE, bits_of, degree_limit};
use super::{Real, Repr};
use crate::factor::irreducible_factors;
use crate::field::Field;
use crate::polynomial::Poly;
use crate::power_basis::PowerBasis;
use crate::{Error, Ring};

/// Bounds degree² × bits of a polynomial whose roots are wanted, which the cost of isolating them follows.
const MAX_ROOT_WORK: usize = 1 << 17;

impl Real {
    /// The square root, or an error for a negative number.
    pub fn sqrt(&self) -> Result<Self, Error> {
        self.nth_root(2)
    }

    /// The real `n`-th root: the one that is not negative when `n` is even.
    pub fn nth_root(&self, n: u32) -> Result<Self, Error> {
        if n == 0 || (n.is_multiple_of(2) && self.is_negative()) {
            let root = if n == 2 { "square root".to_owned() } else { format!("root of order {n}") };
            return Err(Error::Undefined(format!("{self} has no real {root}")));
        }
        match self.as_rational() {
            _ if n == 1 || self.is_zero() => return Ok(self.clone()),
            Some(value) if n == 2 => return Ok(rational_sqrt(value)),
            _ => {}
        }
        let minimal = self.minimal_poly();
        if minimal.degree().saturating_mul(n as usize) > MAX_FACTORED_DEGREE {
            return Err(degree_limit());
        }
        let mut roots = Self::roots_of(&minimal.of_power(n as usize))?.into_iter().rev();
        Ok(roots.find(|root| root.pow(n) == *self).expect("the root is among those of the spread polynomial"))
    }

    /// The distinct real roots, ascending, of a polynomial with rational coefficients, highest power first.
    pub fn real_roots(coefficients: &[Self]) -> Result<Vec<Self>, Error> {
        let rationals: Option<Vec<RBig>> = coefficients.iter().rev().map(|c| c.as_rational().cloned()).collect();
        let rationals = rationals.ok_or_else(|| Error::Undefined("the coefficients must be rational".into()))?;
        Self::roots_of(&Poly::new(rationals))
    }

    /// The coprime whole coefficients of the minimal polynomial, highest power first. The first is positive.
    pub fn minimal_polynomial(&self) -> Vec<Self> {
        self.minimal_poly().primitive().into_iter().rev().map(|c| Self::rational(c.into())).collect()
    }

    pub(crate) fn roots_of(poly: &Poly) -> Result<Vec<Self>, Error> {
        if poly.is_zero() {
            return Err(Error::Undefined("every number is a root of the zero polynomial".into()));
        }
        if poly.degree() > MAX_FACTORED_DEGREE {
            return Err(degree_limit());
        }
        if poly.degree().pow(2) * bits_of(Poly::from_integers(&poly.primitive()).coefficients()) > MAX_ROOT_WORK {
            return Err(Error::Limit("the polynomial's coefficients are too long for its degree".into()));
        }
        let mut roots = Vec::new();
        for factor in irreducible_factors(poly) {
            match factor.coefficients() {
                [b, a] => roots.push(Self::rational(-b / a)),
                [c, b, a] => {
                    let centre = -b / (a * RBig::from(2));
                    let square = &centre * &centre - c / a;
                    if square > RBig::ZERO {
                        let (centre, offset) = (Self::rational(centre), rational_sqrt(&square));
                        roots.extend([&centre - &offset, centre + offset]);
                    }
                }
                _ if factor.degree() > MAX_DEGREE => return Err(degree_limit()),
                _ => roots.extend(Field::of_roots(&factor).iter().map(|field| Self::in_field(field, Poly::x()))),
            }
        }
        roots.sort();
        Ok(roots)
    }

    pub(super) fn minimal_poly(&self) -> Poly {
        match &self.0 {
            Repr::Rational(value) => Poly::new(vec![-value, RBig::ONE]),
            Repr::Irrational(field, poly) => PowerBasis::of_element(poly, &field.modulus).minimal,
        }
    }

    /// The field that this irrational number generates. It is the same for every representation of the number.
    pub(super) fn own_field(&self) -> Arc<Field> {
        Field::select(Field::of_roots(&self.minimal_poly()), |bits| self.enclose(bits))
    }
}

/// Writes `n` as `outside² · inside`. Large square factors may stay inside, which affects only how a root prints.
pub(super) fn split_square(mut inside: UBig) -> (UBig, UBig) {
    let mut outside = UBig::ONE;
    let mut kept = UBig::ONE;
    for divisor in (2u32..2000).map(UBig::from) {
        let square = &divisor * &divisor;
        if square > inside {
            break;
        }
        while (&inside % &square).is_zero() {
            inside /= &square;
            outside *= &divisor;
        }
        if (&inside % &divisor).is_zero() {
            inside /= &divisor;
            kept *= divisor;
        }
    }
    let root = inside.nth_root(2);
    if &root * &root == inside { (outside * root, kept) } else { (outside, kept * inside) }
}

/// The square root of a positive fraction, in the field ℚ(√d) with d whole.
fn rational_sqrt(value: &RBig) -> Real {
    let (outside, inside) = split_square(value.numerator().unsigned_abs() * value.denominator());
    let factor = RBig::from_parts(outside.into(), value.denominator().clone());
    if inside.is_one() {
        return Real::rational(factor);
    }
    Real::in_field(&Field::of_square_root(inside), Poly::x().scaled(&factor))
}
