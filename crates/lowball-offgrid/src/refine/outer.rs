//! The search for a free parameter, such as a speed, in which the conditions are not linear.

use lowball_exact::Real;
use lowball_model::{Limits, Model};

use super::candidate::Candidate;
use super::space::Space;
use crate::algebra::{algebraic_near, simple_near};
use crate::tree::{Problem, Summit};

/// The first and the last step of each search, as parts of the range.
const ROUGH_STEPS: (f64, f64) = (1.0 / 16.0, 1e-4);
const FINE_STEPS: (f64, f64) = (1e-4, 1e-11);
const MAX_TRIALS: usize = 200;
/// How well the parameter is known: at a corner of the ratio's curve, and at a smooth peak.
const TOLERANCES: [f64; 2] = [1e-8, 1e-5];
const GUESSES: usize = 4;

impl Candidate {
    pub fn search_roughly(&mut self, space: &Space, limits: &Limits) {
        if let Some(index) = outer_index(space) {
            self.search(space, index, ROUGH_STEPS, limits);
        }
    }

    /// Moves the parameter to a simple exact number at the peak. Without one it takes a fraction and returns false.
    pub fn settle(&mut self, space: &Space, limits: &Limits) -> bool {
        let Some(index) = outer_index(space) else { return true };
        self.search(space, index, FINE_STEPS, limits);
        let (peak, wanted) = (self.values[index].to_f64(), self.summit.ratio - 3e-9);
        let (low, high) = space.free[index].range.clone();
        let ends = [low, high];
        let roots = TOLERANCES.into_iter().flat_map(|tolerance| algebraic_near(peak, tolerance).take(GUESSES));
        let is_exact = ends.into_iter().chain(roots).any(|value| self.move_to(space, index, value, wanted, limits));
        if !is_exact {
            self.move_to(space, index, simple_near(peak, 1e-8), wanted - 1e-6, limits);
        }
        is_exact
    }

    /// Steps either way while that gains, and halves the step when it does not.
    fn search(&mut self, space: &Space, index: usize, (first, last): (f64, f64), limits: &Limits) {
        let (low, high) = &space.free[index].range;
        let (width, mut step) = ((high - low).to_f64(), first);
        for _ in 0..MAX_TRIALS {
            let mut gains = |step: f64| {
                let value = Real::from_f64(self.values[index].to_f64() + step * width).unwrap_or_default();
                self.move_to(space, index, value.clamp(low.clone(), high.clone()), self.summit.ratio + 1e-13, limits)
            };
            if !gains(step) {
                step = if gains(-step) { -step } else { step / 2.0 };
            }
            if step.abs() < last {
                break;
            }
        }
    }

    /// Takes the value if the tree reaches a ratio above `wanted` there.
    fn move_to(&mut self, space: &Space, index: usize, value: Real, wanted: f64, limits: &Limits) -> bool {
        let (low, high) = &space.free[index].range;
        let is_allowed = *low <= value && value <= *high;
        let mut values = self.values.clone();
        values[index] = value;
        let solve = |model: Model| {
            let problem = Problem { shape: &self.shape, model: &model, unknowns: &self.unknowns };
            Some((Summit::near(problem, &self.summit.point, limits).filter(|summit| summit.ratio > wanted)?, model))
        };
        let Some((summit, model)) = space.spec_at(&values).model().ok().filter(|_| is_allowed).and_then(solve) else {
            return false;
        };
        (self.values, self.model, self.summit) = (values, model, summit);
        true
    }
}

fn outer_index(space: &Space) -> Option<usize> {
    space.free.iter().position(|free| free.amount.is_none())
}
