//! A tree at its floating-point best, and its certificate.

use std::cmp::Reverse;

use lowball_check::lower::Proof;
use lowball_exact::{Ratio, Real};
use lowball_model::{Limits, Model};

use super::space::{Free, Space};
use super::{Exactness, Refined};
use crate::tree::{Problem, Shape, Summit, Unknown, climb, exact_points, recognised_point, rounded_points};

/// A rounded point this near to the summit's ratio is good enough, so none with longer fractions is tried.
const ROUNDING_LOSS: f64 = 1e-9;

pub(super) struct Candidate {
    pub shape: Shape,
    pub unknowns: Vec<Unknown>,
    /// The free parameters in `model`. Those that are unknowns of the LP have their best values in the summit.
    pub values: Vec<Real>,
    pub model: Model,
    pub summit: Summit,
    grid: Option<u32>,
    before: Ratio,
}

impl Candidate {
    pub fn of(space: &Space, proof: &Proof, values: Vec<Real>, grid: Option<u32>, limits: &Limits) -> Option<Self> {
        let before = proof.ratio().finite()?.clone().into();
        let (shape, unknowns, model) = (Shape::of(proof)?, space.unknowns(), space.spec_at(&values).model().ok()?);
        let problem = Problem { shape: &shape, model: &model, unknowns: &unknowns };
        let summit = climb(problem, &problem.start(), limits)?;
        let mut candidate = Self { shape, unknowns, values, model, summit, grid, before };
        candidate.search_roughly(space, limits);
        Some(candidate)
    }

    /// Less is better: a greater ratio, and then a smaller tree.
    pub fn rank(&self) -> impl Ord + use<> {
        (Reverse((self.summit.ratio * 1e9).round() as i64), self.shape.moves.len(), self.grid, self.values.clone())
    }

    /// The search in floating point ends at `limits`, and the exact work at `late`.
    pub fn certify(self, space: &Space, limits: &Limits, late: &Limits) -> Option<Refined> {
        let (space, limits, shared) = (space.clone(), limits.clone(), late.clone());
        // One operation in a large number field can take longer than the limits allow.
        late.wait_for(move || self.solve(&space, &limits, &shared)).ok()?
    }

    fn solve(mut self, space: &Space, limits: &Limits, late: &Limits) -> Option<Refined> {
        let is_settled = self.settle(space, limits);
        let problem = Problem { shape: &self.shape, model: &self.model, unknowns: &self.unknowns };
        let (refined, exactness) = match self.exact(space, late) {
            Some(exact) if is_settled => (exact, Exactness::Exact),
            Some(exact) => (exact, Exactness::Rounded),
            None => (self.rounded(space, late)?, Exactness::Rounded),
        };
        let exactness = if self.summit.rests_on_floor(problem, limits) { Exactness::Approached } else { exactness };
        Some(Refined { exactness, ..refined })
    }

    fn exact(&self, space: &Space, limits: &Limits) -> Option<Refined> {
        if self.model.objective().exponent() > 1 {
            // A norm has no tight linear conditions to solve, so closed forms are read from the digits of the sizes.
            let refined = self.prove(space, &recognised_point(&self.summit, limits)?, limits)?;
            return (refined.proof.ratio().to_f64() > self.summit.ratio - ROUNDING_LOSS / 10.0).then_some(refined);
        }
        exact_points(&self.summit, limits).find_map(|(ratio, point)| {
            self.prove(space, &point, limits).filter(|refined| refined.proof.ratio().finite() == Some(&ratio))
        })
    }

    fn rounded(&self, space: &Space, limits: &Limits) -> Option<Refined> {
        let mut best: Option<Refined> = None;
        for refined in rounded_points(&self.summit, limits).filter_map(|point| self.prove(space, &point, limits)) {
            if refined.proof.ratio().to_f64() > self.summit.ratio - ROUNDING_LOSS {
                return Some(refined);
            }
            best = best.filter(|best| best.proof.ratio() >= refined.proof.ratio()).or(Some(refined));
        }
        best
    }

    fn prove(&self, space: &Space, point: &[Real], limits: &Limits) -> Option<Refined> {
        let mut picked = point[self.shape.items.len()..].iter();
        let value = |(free, value): (&Free, &Real)| {
            let value = if free.amount.is_some() { picked.next()? } else { value };
            (free.range.0 <= *value && *value <= free.range.1).then(|| value.clone())
        };
        let values: Vec<Real> = space.free.iter().zip(&self.values).map(value).collect::<Option<_>>()?;
        let proof = self.shape.prove(
            &space.spec_at(&values).model().ok()?,
            point,
            &self.summit.conditions.witnesses,
            limits,
        )?;
        let (grid, before) = (self.grid, self.before.clone());
        Some(Refined { proof, exactness: Exactness::Rounded, values: space.named(values), grid, before })
    }
}
