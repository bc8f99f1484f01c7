//! A condition on the unknowns, with negations pushed down to the comparisons.

use super::{Atom, Term};
use crate::{Comparison, Error, Real};

/// A statement about the unknowns.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Condition {
    /// A comparison with 0.
    Positive {
        /// What is above 0.
        term: Term,
        /// Whether it must not be 0 either.
        strict: bool,
    },
    /// Each of these holds.
    All(Vec<Condition>),
    /// One of these holds.
    Any(Vec<Condition>),
}

impl Condition {
    pub(super) const TRUE: Self = Self::All(Vec::new());
    pub(super) const FALSE: Self = Self::Any(Vec::new());

    pub(super) fn compare(a: &Term, relation: Comparison, b: &Term) -> Self {
        match relation {
            Comparison::Less => Self::below(a, b),
            Comparison::LessOrEqual => Self::at_most(a, b),
            Comparison::Equal => Self::equal(a, b),
            Comparison::NotEqual => Self::equal(a, b).negated(),
            Comparison::GreaterOrEqual => Self::at_most(b, a),
            Comparison::Greater => Self::below(b, a),
        }
    }

    /// `a < b`.
    pub fn below(a: &Term, b: &Term) -> Self {
        Self::positive(b - a, true)
    }

    /// `a <= b`.
    pub fn at_most(a: &Term, b: &Term) -> Self {
        Self::positive(b - a, false)
    }

    /// `a = b`.
    pub fn equal(a: &Term, b: &Term) -> Self {
        Self::all([Self::at_most(a, b), Self::at_most(b, a)])
    }

    fn positive(term: Term, strict: bool) -> Self {
        match term.constant() {
            Some(value) if is_positive(value, strict) => Self::TRUE,
            Some(_) => Self::FALSE,
            None => Self::Positive { term, strict },
        }
    }

    /// That each of the conditions holds.
    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        let open: Vec<Self> = conditions.into_iter().filter(|condition| *condition != Self::TRUE).collect();
        if open.contains(&Self::FALSE) { Self::FALSE } else { Self::All(open) }
    }

    /// That one of the conditions holds.
    pub fn any(conditions: impl IntoIterator<Item = Self>) -> Self {
        let open: Vec<Self> = conditions.into_iter().filter(|condition| *condition != Self::FALSE).collect();
        if open.contains(&Self::TRUE) { Self::TRUE } else { Self::Any(open) }
    }

    /// That the condition fails.
    pub fn negated(&self) -> Self {
        match self {
            Self::Positive { term, strict } => Self::Positive { term: -term, strict: !strict },
            Self::All(all) => Self::Any(all.iter().map(Self::negated).collect()),
            Self::Any(any) => Self::All(any.iter().map(Self::negated).collect()),
        }
    }

    /// The truth, if no unknown occurs.
    pub fn constant(&self) -> Option<bool> {
        match self {
            Self::All(all) if all.is_empty() => Some(true),
            Self::Any(any) if any.is_empty() => Some(false),
            _ => None,
        }
    }

    /// Whether it holds when the unknowns have these values.
    pub fn at(&self, point: &[Real]) -> Result<bool, Error> {
        match self {
            Self::Positive { term, strict } => Ok(is_positive(&term.at(point)?, *strict)),
            Self::All(all) => all.iter().try_fold(true, |so_far, next| Ok(so_far && next.at(point)?)),
            Self::Any(any) => any.iter().try_fold(false, |so_far, next| Ok(so_far || next.at(point)?)),
        }
    }

    /// The same condition with the maxima and choices of its sums spelled out as cases, unless that takes more
    /// comparisons than the budget, which it spends.
    pub fn by_cases(&self, budget: &mut usize) -> Option<Self> {
        let mut each = |parts: &[Self]| parts.iter().map(|part| part.by_cases(budget)).collect::<Option<Vec<_>>>();
        let (term, strict) = match self {
            Self::All(all) => return each(all).map(Self::all),
            Self::Any(any) => return each(any).map(Self::any),
            Self::Positive { term, strict } => (term, *strict),
        };
        *budget = budget.checked_sub(1)?;
        let cases = term.parts().iter().find_map(|(atom, coefficient)| {
            let with = |value: &Term| Self::positive(term.replacing(atom, value), strict);
            match &**atom {
                Atom::Max(all) if coefficient.is_positive() => Some(Self::any(all.iter().map(with))),
                Atom::Max(all) => Some(Self::all(all.iter().map(with))),
                Atom::If(test, a, b) => {
                    Some(Self::any([Self::all([test.clone(), with(a)]), Self::all([test.negated(), with(b)])]))
                }
                _ => None,
            }
        });
        cases.map_or_else(|| Some(self.clone()), |cases| cases.by_cases(budget))
    }

    /// See [`Term::fits`].
    pub(super) fn fits(&self, budget: &mut usize) -> bool {
        match self {
            Self::Positive { term, .. } => term.fits(budget),
            Self::All(parts) | Self::Any(parts) => parts.iter().all(|part| part.fits(budget)),
        }
    }
}

fn is_positive(value: &Real, strict: bool) -> bool {
    value.is_positive() || (!strict && value.is_zero())
}
