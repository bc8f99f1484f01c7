//! Where a term in one unknown can change its sign.
//!
//! Near a sample, where each maximum and each choice keeps to one branch, the term is a quotient of polynomials in the
//! unknown and some square roots. The sign of a + b√p is fixed by the signs of a, b, p and a² − b²p, so removing the
//! roots one by one leaves plain polynomials, between whose zeros no sign changes.

use std::cmp::Ordering;

use super::{Atom, Condition, Term};
use crate::{Linear, Polynomial, Real, Ring};

const MAX_ROOTS: usize = 4;
const MAX_DEGREE: usize = 48;

/// The polynomial that multiplies each product of square roots, which has one bit for each.
type Surd = Linear<u32, Polynomial>;
/// A numerator and a denominator.
type Quotient = (Surd, Surd);

struct Expansion<'a> {
    sample: &'a [Real],
    /// What is under each root. It uses only earlier roots.
    radicands: Vec<Surd>,
    /// The expansion is right as long as these keep their signs.
    watched: Vec<Surd>,
}

/// Points such that each term is defined and has one sign from the last of them below the sample to the first above
/// it, unless the sample is among them. `None` if a term has more than four square roots, or any other root.
pub fn critical_points(terms: &[Term], sample: &Real) -> Option<Vec<Real>> {
    let mut expansion = Expansion { sample: std::slice::from_ref(sample), radicands: Vec::new(), watched: Vec::new() };
    terms.iter().try_for_each(|term| expansion.sign(term).map(drop))?;
    let (mut open, mut done, mut points) = (std::mem::take(&mut expansion.watched), Vec::new(), Vec::new());
    while let Some(surd) = open.pop() {
        let Some((roots, polynomial)) = surd.terms().last().filter(|_| !done.contains(&surd)) else { continue };
        if let Some(root) = roots.checked_ilog2() {
            let part = |wanted| surd.terms().iter().filter(move |(roots, _)| roots >> root & 1 == wanted);
            let [a, b] =
                [0, 1].map(|wanted| part(wanted).map(|(r, p)| (r & !(1 << root), p.clone())).collect::<Surd>());
            let square = expansion.product(&expansion.product(&b, &b)?, &expansion.radicands[root as usize])?;
            open.extend([expansion.product(&a, &a)? - &square, a, b]);
        } else if polynomial.degree() > 0 {
            points.extend(polynomial.possible_roots().ok()?);
        }
        done.push(surd);
    }
    Some(points)
}

fn number(value: &Real) -> Surd {
    Surd::from_iter([(0, Polynomial::constant(value.clone()))])
}

impl Expansion<'_> {
    fn product(&self, a: &Surd, b: &Surd) -> Option<Surd> {
        let mut total = Surd::default();
        for (roots_a, factor_a) in a.terms() {
            for (roots_b, factor_b) in b.terms() {
                let factor = Some(factor_a.times(factor_b)).filter(|factor| factor.degree() <= MAX_DEGREE)?;
                let mut part = Surd::from_iter([(roots_a ^ roots_b, factor)]);
                for squared in (0..self.radicands.len()).filter(|root| (roots_a & roots_b) >> root & 1 == 1) {
                    part = self.product(&part, &self.radicands[squared])?;
                }
                total = total + &part;
            }
        }
        Some(total)
    }

    /// The sign at the sample, which is watched from now on.
    fn sign(&mut self, term: &Term) -> Option<Ordering> {
        let (top, bottom) = self.expand(term)?;
        self.watched.extend([top, bottom]);
        Some(term.at(self.sample).ok()?.cmp(&Real::ZERO))
    }

    fn holds(&mut self, condition: &Condition) -> Option<bool> {
        match condition {
            Condition::Positive { term, strict } => {
                self.sign(term).map(|sign| sign.is_gt() || (sign.is_eq() && !strict))
            }
            Condition::All(all) => all.iter().try_fold(true, |so_far, next| Some(so_far && self.holds(next)?)),
            Condition::Any(any) => any.iter().try_fold(false, |so_far, next| Some(so_far || self.holds(next)?)),
        }
    }

    fn expand(&mut self, term: &Term) -> Option<Quotient> {
        term.parts().iter().try_fold((number(term.offset()), number(&Real::ONE)), |(a, b), (atom, factor)| {
            let (c, d) = self.expand_atom(atom)?;
            let c = self.product(&c, &number(factor))?;
            Some((self.product(&a, &d)? + &self.product(&c, &b)?, self.product(&b, &d)?))
        })
    }

    fn expand_atom(&mut self, atom: &Atom) -> Option<Quotient> {
        match atom {
            Atom::Unknown(_) => Some((Surd::from_iter([(0, Polynomial::x())]), number(&Real::ONE))),
            Atom::Product(first, second) => {
                let ((a, b), (c, d)) = (self.expand(first)?, self.expand(second)?);
                self.product(&a, &c).zip(self.product(&b, &d))
            }
            Atom::Reciprocal(term) => {
                let (top, bottom) = self.expand(term)?;
                self.watched.push(top.clone());
                Some((bottom, top))
            }
            Atom::Max(all) => {
                let greater = |best, next| Some(if self.sign(&(next - best))?.is_gt() { next } else { best });
                let greatest = all[1..].iter().try_fold(&all[0], greater)?;
                self.expand(greatest)
            }
            Atom::If(test, then, otherwise) => {
                let holds = self.holds(test)?;
                self.expand(if holds { then } else { otherwise })
            }
            Atom::Root(term, 2) => {
                // √(n/d) is √(nd)/|d|.
                let (top, bottom) = self.expand(term)?;
                let radicand = self.product(&top, &bottom)?;
                let sign = self.value(&bottom)?.cmp(&Real::ZERO) as i32;
                let root = self.radicands.iter().position(|known| *known == radicand).unwrap_or(self.radicands.len());
                if root == self.radicands.len() {
                    self.radicands.push(Some(radicand.clone()).filter(|_| root < MAX_ROOTS)?);
                }
                self.watched.extend([radicand, bottom.clone()]);
                Some((Surd::from_iter([(1 << root, Polynomial::constant(sign.into()))]), bottom))
            }
            Atom::Root(..) => None,
        }
    }

    fn value(&self, surd: &Surd) -> Option<Real> {
        let of_term = |(roots, polynomial): &(u32, Polynomial)| {
            let mut used = self.radicands.iter().enumerate().filter(|(root, _)| roots >> root & 1 == 1);
            used.try_fold(polynomial.at(&self.sample[0]), |product, (_, radicand)| {
                Some(product * self.value(radicand)?.sqrt().ok()?)
            })
        };
        surd.terms().iter().map(of_term).sum()
    }
}
