//! A number as a linear combination of atoms. Equal sums have equal forms, and constants fold.

use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use super::Condition;
use crate::{Error, Linear, Real};

/// A number that may depend on unknowns.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    offset: Real,
    parts: Linear<Rc<Atom>>,
}

/// An unknown, or an operation that is not linear.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atom {
    /// The unknown with this index.
    Unknown(usize),
    /// The product of two terms that are not constant.
    Product(Term, Term),
    /// One over a term.
    Reciprocal(Term),
    /// The root of this degree of a number that is not negative.
    Root(Term, u32),
    /// The greatest of two terms or more.
    Max(Vec<Term>),
    /// The first term where the condition holds, and the second elsewhere.
    If(Condition, Term, Term),
}

impl From<Real> for Term {
    fn from(offset: Real) -> Self {
        Self { offset, parts: Linear::default() }
    }
}

impl From<Atom> for Term {
    fn from(atom: Atom) -> Self {
        Self { offset: Real::ZERO, parts: Linear::from_iter([(Rc::new(atom), Real::ONE)]) }
    }
}

impl Term {
    /// The value, if no unknown occurs.
    pub fn constant(&self) -> Option<&Real> {
        self.parts().is_empty().then_some(&self.offset)
    }

    /// Whether the term is the constant 0.
    pub fn is_zero(&self) -> bool {
        self.constant().is_some_and(Real::is_zero)
    }

    /// The constant part.
    pub fn offset(&self) -> &Real {
        &self.offset
    }

    /// The atoms with their coefficients.
    pub fn parts(&self) -> &[(Rc<Atom>, Real)] {
        self.parts.terms()
    }

    /// The product with a number.
    pub fn scaled(&self, factor: &Real) -> Self {
        Self { offset: &self.offset * factor, parts: self.parts.scaled(factor) }
    }

    /// The product with a factor that is not negative, taken inside each maximum.
    pub fn weighted(&self, factor: &Self) -> Self {
        let mut plain = Self::from(self.offset.clone());
        let mut maxima = Self::default();
        for (atom, coefficient) in self.parts() {
            if let Atom::Max(all) = &**atom {
                maxima = &maxima + &Self::greatest(all.iter().map(|term| term.weighted(factor))).scaled(coefficient);
            } else {
                plain.parts.add_term(atom.clone(), coefficient.clone());
            }
        }
        &maxima + &(&plain * factor)
    }

    /// The term with something else in place of one of its atoms.
    pub fn replacing(&self, atom: &Rc<Atom>, value: &Self) -> Self {
        let mut rest = self.clone();
        let coefficient = rest.parts.remove(atom);
        &rest + &value.scaled(&coefficient)
    }

    /// One over the term. The caller makes sure that it is not 0.
    pub fn reciprocal(&self) -> Self {
        match self.constant().and_then(|value| Real::ONE.checked_div(value).ok()) {
            Some(value) => value.into(),
            None => Atom::Reciprocal(self.clone()).into(),
        }
    }

    /// The term to a whole power.
    pub fn power(&self, exponent: u32) -> Self {
        (0..exponent).fold(Real::ONE.into(), |power: Self, _| &power * self)
    }

    /// The greatest of the terms, or 0 if there is none.
    pub fn greatest(terms: impl IntoIterator<Item = Self>) -> Self {
        let mut terms: Vec<Self> = terms.into_iter().collect();
        // Of terms that differ by a constant, only the greatest can matter.
        terms.sort_by(|a, b| a.parts.cmp(&b.parts).then_with(|| b.offset.cmp(&a.offset)));
        terms.dedup_by(|later, earlier| later.parts == earlier.parts);
        if terms.len() > 1 { Atom::Max(terms).into() } else { terms.pop().unwrap_or_default() }
    }

    /// The least of the terms, or 0 if there is none.
    pub fn least(terms: impl IntoIterator<Item = Self>) -> Self {
        -&Self::greatest(terms.into_iter().map(|term| -&term))
    }

    /// See [`Atom::If`].
    pub fn choice(condition: Condition, then: Self, otherwise: Self) -> Self {
        match condition.constant() {
            Some(true) => then,
            Some(false) => otherwise,
            None => Atom::If(condition, then, otherwise).into(),
        }
    }

    /// The value when the unknowns have these values.
    pub fn at(&self, point: &[Real]) -> Result<Real, Error> {
        self.parts().iter().try_fold(self.offset.clone(), |mut sum, (atom, factor)| {
            let mut value = atom.at(point)?;
            Real::unify([&mut sum, &mut value])?;
            Ok(sum + value * factor)
        })
    }

    /// Whether the term, written out, has fewer atoms than the budget, which it spends.
    pub(super) fn fits(&self, budget: &mut usize) -> bool {
        self.parts().iter().all(|(atom, _)| {
            *budget = budget.saturating_sub(1);
            *budget > 0
                && match &**atom {
                    Atom::Unknown(_) => true,
                    Atom::Product(a, b) => a.fits(budget) && b.fits(budget),
                    Atom::Reciprocal(a) | Atom::Root(a, _) => a.fits(budget),
                    Atom::Max(all) => all.iter().all(|term| term.fits(budget)),
                    Atom::If(condition, a, b) => condition.fits(budget) && a.fits(budget) && b.fits(budget),
                }
        })
    }
}

impl Atom {
    fn at(&self, point: &[Real]) -> Result<Real, Error> {
        match self {
            Self::Unknown(index) => Ok(point[*index].clone()),
            Self::Product(a, b) => Ok(a.at(point)? * b.at(point)?),
            Self::Reciprocal(a) => Real::ONE.checked_div(&a.at(point)?),
            Self::Root(a, degree) => a.at(point)?.nth_root(*degree),
            Self::Max(all) => all[1..].iter().try_fold(all[0].at(point)?, |most, term| Ok(most.max(term.at(point)?))),
            Self::If(condition, a, b) => if condition.at(point)? { a } else { b }.at(point),
        }
    }
}

impl Add for &Term {
    type Output = Term;
    fn add(self, other: Self) -> Term {
        Term { offset: &self.offset + &other.offset, parts: self.parts.clone() + &other.parts }
    }
}

impl Neg for &Term {
    type Output = Term;
    fn neg(self) -> Term {
        self.scaled(&-Real::ONE)
    }
}

impl Sub for &Term {
    type Output = Term;
    fn sub(self, other: Self) -> Term {
        self.add(&other.neg())
    }
}

impl Mul for &Term {
    type Output = Term;
    fn mul(self, other: Self) -> Term {
        match (self.constant(), other.constant()) {
            (Some(factor), _) => other.scaled(factor),
            (_, Some(factor)) => self.scaled(factor),
            _ => Atom::Product(self.min(other).clone(), self.max(other).clone()).into(),
        }
    }
}

impl<T: std::borrow::Borrow<Term>> Sum<T> for Term {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(Self::default(), |sum, term| &sum + term.borrow())
    }
}

impl Add for Term {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { offset: self.offset + other.offset, parts: self.parts + &other.parts }
    }
}

impl Mul for Term {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        &self * &other
    }
}
