//! Polynomials with rational coefficients, and the isolation of their real roots.

use dashu::base::{Abs, Gcd};
use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;

use super::Polynomial;
use crate::Ring;

pub(crate) type Poly = Polynomial<RBig>;

/// A closed interval.
pub(crate) type Interval = (RBig, RBig);

impl Poly {
    pub(crate) fn from_integers(coefficients: &[IBig]) -> Self {
        Self::new(coefficients.iter().cloned().map(RBig::from).collect())
    }

    /// The first `length` coefficients, padded with zeros.
    pub(crate) fn vector(&self, length: usize) -> Vec<RBig> {
        (0..length).map(|power| self.coefficient(power)).collect()
    }

    pub(crate) fn rem(&self, divisor: &Self) -> Self {
        self.div_rem(divisor).1
    }

    /// `self(inner)`, reduced by `modulus`.
    pub(crate) fn compose_mod(&self, inner: &Self, modulus: &Self) -> Self {
        self.0
            .iter()
            .rev()
            .fold(Self::default(), |sum, c| sum.times(inner).plus(&Self::constant(c.clone())).rem(modulus))
    }

    /// `self(xⁿ)`.
    pub(crate) fn of_power(&self, n: usize) -> Self {
        let mut spread = vec![RBig::ZERO; self.degree() * n + 1];
        for (i, c) in self.0.iter().enumerate() {
            spread[i * n] = c.clone();
        }
        Self::new(spread)
    }

    /// The inverse of `self` modulo a polynomial that is coprime to it.
    pub(crate) fn inverse_mod(&self, modulus: &Self) -> Self {
        let (mut previous, mut current) =
            ((modulus.clone(), Self::default()), (self.clone(), Self::constant(RBig::ONE)));
        while current.0.degree() > 0 {
            let (quotient, rest) = previous.0.div_rem(&current.0);
            let cofactor = previous.1.plus(&quotient.times(&current.1).negated());
            previous = std::mem::replace(&mut current, (rest, cofactor));
        }
        current.1.scaled(&(RBig::ONE / current.0.coefficient(0)))
    }

    /// The positive multiple whose coefficients are coprime integers.
    fn without_content(&self) -> Vec<IBig> {
        let common = self.0.iter().fold(UBig::ONE, |lcm, c| &lcm / (&lcm).gcd(c.denominator()) * c.denominator());
        let integers: Vec<IBig> = self.0.iter().map(|c| c.numerator() * (&common / c.denominator())).collect();
        let content = integers.iter().filter(|c| !c.is_zero()).fold(UBig::ZERO, |gcd, c| IBig::from(gcd).gcd(c));
        integers.into_iter().map(|c| c / &content).collect()
    }

    /// The multiple with coprime integer coefficients and a positive leading one.
    pub(crate) fn primitive(&self) -> Vec<IBig> {
        if self.0.last().is_some_and(|lead| *lead < RBig::ZERO) {
            self.negated().without_content()
        } else {
            self.without_content()
        }
    }

    /// The Sturm sequence. Its last member is the greatest common divisor of `self` and its derivative.
    fn sturm_sequence(&self) -> Vec<Self> {
        let mut sequence = vec![self.clone()];
        let mut next = self.derivative();
        while !next.is_zero() {
            let member = Self::from_integers(&next.without_content());
            next = sequence[sequence.len() - 1].rem(&member).negated();
            sequence.push(member);
        }
        sequence
    }

    /// The polynomial with the same roots, each once.
    pub(crate) fn square_free(&self) -> Self {
        let sequence = self.sturm_sequence();
        self.div_rem(&sequence[sequence.len() - 1]).0
    }

    /// An interval that holds every value taken on `range`.
    pub(crate) fn enclose(&self, range: &Interval) -> Interval {
        self.0.iter().rev().fold((RBig::ZERO, RBig::ZERO), |(low, high), c| {
            let mut corners = [&low * &range.0, &low * &range.1, &high * &range.0, &high * &range.1];
            corners.sort();
            (&corners[0] + c, &corners[3] + c)
        })
    }

    /// One interval per real root, ascending. The polynomial is square-free and has no rational root.
    pub(crate) fn isolate_roots(&self) -> Vec<Interval> {
        let sequence = self.sturm_sequence();
        let sign_changes = |x: &RBig| {
            let signs: Vec<bool> =
                sequence.iter().map(|p| p.at(x)).filter(|v| !v.is_zero()).map(|v| v > RBig::ZERO).collect();
            signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
        };
        let lead = self.coefficient(self.degree());
        let largest = self.0.iter().map(|c| (c / &lead).abs()).max().unwrap_or_default();
        let bound = RBig::from(largest.ceil() + IBig::ONE);
        let mut roots = Vec::new();
        let mut open = vec![(-&bound, bound)];
        while let Some((low, high)) = open.pop() {
            match sign_changes(&low) - sign_changes(&high) {
                0 => {}
                1 => roots.push((low, high)),
                _ => {
                    let middle = (&low + &high) / RBig::from(2);
                    open.extend([(middle.clone(), high), (low, middle)]);
                }
            }
        }
        roots
    }

    /// Shrinks an isolating interval to a width of at most 2^−`bits`.
    pub(crate) fn narrow(&self, (mut low, mut high): Interval, bits: usize) -> Interval {
        let width = RBig::from_parts(IBig::ONE, UBig::ONE << bits);
        let rising = self.at(&high) > RBig::ZERO;
        while &high - &low > width {
            let middle = (&low + &high) / RBig::from(2);
            if (self.at(&middle) > RBig::ZERO) == rising {
                high = middle;
            } else {
                low = middle;
            }
        }
        (low, high)
    }
}
