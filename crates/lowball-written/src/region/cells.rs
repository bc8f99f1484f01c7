//! Exact decisions on piecewise linear terms, by cutting a region into polytopes on which they are affine.
//!
//! On such a cell a ratio of two terms is least at a vertex, so finitely many points stand for every way in which the
//! algorithm may split its streams.

use lowball_exact::{Ratio, Real};
use lowball_model::{InputError, Limits};

use super::polytope::{Polytope, affine_at};
use super::{Point, Region, Scores};
use crate::JudgeError;
use crate::symbolic::{Atom, Condition, Constants, Term};

const MAX_CELLS: usize = 20_000;
/// The vertices of a cell may double with each unknown.
const MAX_UNKNOWNS: usize = 8;

#[derive(Clone)]
pub(crate) struct Cells<'a> {
    cells: Vec<Polytope>,
    unknowns: usize,
    constants: &'a Constants,
    limits: &'a Limits,
}

/// Cells, each with the affine form that a term has on it.
type Pieces = Vec<(Polytope, Term)>;

impl<'a> Cells<'a> {
    pub fn new(constants: &'a Constants, limits: &'a Limits) -> Self {
        Self { cells: vec![Polytope::origin()], unknowns: 0, constants, limits }
    }

    fn each<A, B>(
        &self,
        all: impl IntoIterator<Item = A>,
        mut split: impl FnMut(A) -> Result<Vec<B>, JudgeError>,
    ) -> Result<Vec<B>, JudgeError> {
        let mut parts = Vec::new();
        for one in all {
            self.limits.check()?;
            parts.extend(split(one)?);
            if parts.len() > MAX_CELLS {
                return Err(JudgeError::past_limit(MAX_CELLS, "linear pieces in one play"));
            }
        }
        Ok(parts)
    }

    fn satisfying(&self, cell: Polytope, condition: &Condition) -> Result<Vec<Polytope>, JudgeError> {
        match condition {
            Condition::Positive { term, strict } => {
                Ok(self.pieces(cell, term)?.iter().filter_map(|(cell, affine)| cell.cut(affine, *strict)).collect())
            }
            Condition::All(all) => {
                all.iter().try_fold(vec![cell], |cells, next| self.each(cells, |cell| self.satisfying(cell, next)))
            }
            Condition::Any(any) => self.each(any, |one| self.satisfying(cell.clone(), one)),
        }
    }

    fn pieces(&self, cell: Polytope, term: &Term) -> Result<Pieces, JudgeError> {
        term.parts().try_fold(vec![(cell, term.offset().clone().into())], |pieces: Pieces, (atom, factor)| {
            self.each(pieces, |(cell, sum)| {
                let parts = self.atom_pieces(cell, atom)?.into_iter();
                Ok(parts.map(|(cell, part)| (cell, &sum + &part.scaled(factor))).collect())
            })
        })
    }

    /// Splits each piece further by a second term, and combines the two affine forms.
    fn combine(
        &self,
        pieces: Pieces,
        other: &Term,
        join: impl Fn(Polytope, &Term, Term) -> Result<Pieces, JudgeError>,
    ) -> Result<Pieces, JudgeError> {
        self.each(pieces, |(cell, a)| self.each(self.pieces(cell, other)?, |(cell, b)| join(cell, &a, b)))
    }

    fn atom_pieces(&self, cell: Polytope, atom: &Atom) -> Result<Pieces, JudgeError> {
        let of_constant = |cell, term, apply: &dyn Fn(Real) -> Result<Real, lowball_exact::Error>| {
            self.each(self.pieces(cell, term)?, |(cell, affine)| {
                let value = apply(fixed(&cell, &affine).ok_or_else(not_linear)?)?;
                Ok(vec![(cell, self.constants.admit(value)?.into())])
            })
        };
        match atom {
            Atom::Unknown(index) => Ok(vec![(cell, Atom::Unknown(*index).into())]),
            Atom::Reciprocal(term) => of_constant(cell, term, &|value| Real::ONE.checked_div(&value)),
            Atom::Root(term, degree) => of_constant(cell, term, &|value| value.nth_root(*degree)),
            Atom::Product(a, b) => self.combine(self.pieces(cell, a)?, b, |cell, a, b| {
                let product = fixed(&cell, a).map(|a| b.scaled(&a)).or_else(|| Some(a.scaled(&fixed(&cell, &b)?)));
                Ok(vec![(cell, product.ok_or_else(not_linear)?)])
            }),
            Atom::Max(all) => all[1..].iter().try_fold(self.pieces(cell, &all[0])?, |pieces, next| {
                self.combine(pieces, next, |cell, a, b| Ok(greater(cell, a, b)))
            }),
            Atom::If(condition, then, otherwise) => {
                self.each([(condition.clone(), then), (condition.negated(), otherwise)], |(condition, value)| {
                    self.each(self.satisfying(cell.clone(), &condition)?, |cell| self.pieces(cell, value))
                })
            }
        }
    }
}

fn fixed(cell: &Polytope, affine: &Term) -> Option<Real> {
    let (least, greatest) = cell.span(affine);
    (least == greatest).then_some(least)
}

fn greater(cell: Polytope, a: &Term, b: Term) -> Pieces {
    let lead = a - &b;
    match cell.span(&lead) {
        (least, _) if !least.is_negative() => vec![(cell, a.clone())],
        (_, greatest) if !greatest.is_positive() => vec![(cell, b)],
        _ => {
            let sides = [(cell.cut(&lead, false), a.clone()), (cell.cut(&-&lead, false), b)];
            sides.into_iter().filter_map(|(side, value)| Some((side?, value))).collect()
        }
    }
}

fn not_linear() -> InputError {
    InputError::new("this is not piecewise linear in the loads that a stream leaves open")
        .with_help("--for-all can judge it, also together with --set")
}

impl Region for Cells<'_> {
    const SEES_LIMITS: bool = true;

    fn restrict(&self, condition: &Condition) -> Result<Option<Self>, JudgeError> {
        let cells = self.each(&self.cells, |cell| self.satisfying(cell.clone(), condition))?;
        Ok((!cells.is_empty()).then_some(Self { cells, ..*self }))
    }

    fn extend(&mut self, most: &Term) -> Result<Term, JudgeError> {
        if self.unknowns == MAX_UNKNOWNS {
            return Err(JudgeError::past_limit(MAX_UNKNOWNS, "shares of streams in one play"));
        }
        let pieces = self.each(&self.cells, |cell| self.pieces(cell.clone(), most))?;
        self.cells = pieces.iter().map(|(cell, most)| cell.extended(most)).collect();
        self.unknowns += 1;
        Ok(Atom::Unknown(self.unknowns - 1).into())
    }

    fn point(&self) -> Result<Point, JudgeError> {
        Ok(self.cells[0].point())
    }

    fn weakest(&self, numerator: &Term, denominator: &Term, _claim: &Term) -> Result<Option<Scores>, JudgeError> {
        let ratio = |scores: &Scores| Ratio::of(&scores.numerator, &scores.denominator);
        let pieces = self.each(&self.cells, |cell| self.pieces(cell.clone(), numerator))?;
        let corners = self.each(pieces, |(cell, top)| {
            self.each(self.pieces(cell, denominator)?, |(cell, bottom)| {
                let scores = cell.vertices().map(|point| Scores {
                    numerator: affine_at(&top, point),
                    denominator: affine_at(&bottom, point),
                    point: point.clone(),
                });
                Ok(scores.min_by_key(ratio).into_iter().collect())
            })
        })?;
        Ok(corners.into_iter().min_by_key(ratio))
    }
}
