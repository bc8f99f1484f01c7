//! A number as a linear combination of atoms. Equal sums have equal forms, and constants fold.

use std::collections::BTreeMap;
use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use lowball_exact::{Error, Real};

use super::Condition;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Term {
    offset: Real,
    /// No coefficient is 0.
    parts: BTreeMap<Rc<Atom>, Real>,
}

/// An unknown, or an operation that is not linear.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Atom {
    Unknown(usize),
    Product(Term, Term),
    Reciprocal(Term),
    /// The root of this degree of a number that is not negative.
    Root(Term, u32),
    Max(Vec<Term>),
    If(Condition, Term, Term),
}

impl From<Real> for Term {
    fn from(offset: Real) -> Self {
        Self { offset, parts: BTreeMap::new() }
    }
}

impl From<Atom> for Term {
    fn from(atom: Atom) -> Self {
        Self { offset: Real::ZERO, parts: BTreeMap::from([(Rc::new(atom), Real::ONE)]) }
    }
}

impl Term {
    pub fn constant(&self) -> Option<&Real> {
        self.parts.is_empty().then_some(&self.offset)
    }

    pub fn is_zero(&self) -> bool {
        self.constant().is_some_and(Real::is_zero)
    }

    pub fn offset(&self) -> &Real {
        &self.offset
    }

    pub fn parts(&self) -> impl Iterator<Item = (&Rc<Atom>, &Real)> {
        self.parts.iter()
    }

    pub fn scaled(&self, factor: &Real) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        let parts = self.parts.iter().map(|(atom, coefficient)| (atom.clone(), coefficient * factor));
        Self { offset: &self.offset * factor, parts: parts.collect() }
    }

    /// The product with a factor that is not negative, taken inside each maximum.
    pub fn weighted(&self, factor: &Self) -> Self {
        let mut plain = Self::from(self.offset.clone());
        let mut maxima = Self::default();
        for (atom, coefficient) in &self.parts {
            if let Atom::Max(all) = &**atom {
                maxima = &maxima + &Self::greatest(all.iter().map(|term| term.weighted(factor))).scaled(coefficient);
            } else {
                plain.parts.insert(atom.clone(), coefficient.clone());
            }
        }
        &maxima + &(&plain * factor)
    }

    /// The term with something else in place of one of its atoms.
    pub fn replacing(&self, atom: &Atom, value: &Self) -> Self {
        let mut rest = self.clone();
        let coefficient = rest.parts.remove(atom).unwrap_or_default();
        &rest + &value.scaled(&coefficient)
    }

    /// The caller makes sure that the number is not 0.
    pub fn reciprocal(&self) -> Self {
        match self.constant().and_then(|value| Real::ONE.checked_div(value).ok()) {
            Some(value) => value.into(),
            None => Atom::Reciprocal(self.clone()).into(),
        }
    }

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

    pub fn least(terms: impl IntoIterator<Item = Self>) -> Self {
        -&Self::greatest(terms.into_iter().map(|term| -&term))
    }

    pub fn choice(condition: Condition, then: Self, otherwise: Self) -> Self {
        match condition.constant() {
            Some(true) => then,
            Some(false) => otherwise,
            None => Atom::If(condition, then, otherwise).into(),
        }
    }

    /// The value when the unknowns have these values.
    pub fn at(&self, point: &[Real]) -> Result<Real, Error> {
        self.parts.iter().try_fold(self.offset.clone(), |mut sum, (atom, factor)| {
            let mut value = atom.at(point)?;
            Real::unify([&mut sum, &mut value])?;
            Ok(sum + value * factor)
        })
    }

    /// Whether the term, written out, has fewer atoms than the budget, which it spends.
    pub fn fits(&self, budget: &mut usize) -> bool {
        self.parts.keys().all(|atom| {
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
        let mut parts = self.parts.clone();
        for (atom, coefficient) in &other.parts {
            *parts.entry(atom.clone()).or_default() += coefficient;
        }
        parts.retain(|_, coefficient| !coefficient.is_zero());
        Term { offset: &self.offset + &other.offset, parts }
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
