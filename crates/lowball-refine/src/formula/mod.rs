//! Formulas in a sweep's parameter, as written adversaries.
//!
//! Trees are refined at values between the points, and the conditions that are tight there give a
//! [`Piece`]: the sizes and the ratio as functions, and the interval on which they hold. The trees are then tried
//! beyond the ends of the best pieces, until that brings nothing new.

mod curve;
mod envelope;
mod notation;
mod piece;
mod script;
mod trees;

use std::f64::consts::FRAC_1_PI;

use lowball_exact::{Expr, Real};
use lowball_model::promise::Key;
use lowball_model::{InputError, ModelSpec};
use lowball_search::Limits;
use rayon::prelude::*;

use self::envelope::{Segment, envelope};
use self::piece::Piece;
use self::trees::Tree;
use crate::Parameter;
use crate::algebra::simple_near;
use crate::parameter::{bound, linear_amount};
use crate::sweep::{Row, Sweep};
use crate::tree::Shape;

const MAX_ROUNDS: usize = 12;

/// A lower bound on an interval of the parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Formula {
    /// The ends of the interval, which belong to it.
    pub range: (Real, Real),
    /// The ratio as a function of the parameter, if square roots can express it.
    pub ratio: Option<Expr>,
    /// An expression in the parameter and the ratio `r` that is 0.
    pub relation: Expr,
    /// The text of a written adversary, which has passed the exact judge at sampled values.
    pub adversary: String,
}

impl Formula {
    /// The ends of the interval as exact expressions, with decimals where those are shorter to read.
    pub fn range_text(&self) -> [String; 2] {
        [&self.range.0, &self.range.1].map(script::end_text)
    }
}

/// A model with one promised amount that varies.
struct Family<'a> {
    spec: &'a ModelSpec,
    parameter: &'a Parameter,
    amount: Key,
    range: (Real, Real),
}

/// A tree with sizes, and last a value of the parameter, at which it is known to be good.
struct Start<'a> {
    shape: &'a Shape,
    point: Vec<f64>,
}

impl Sweep {
    /// Refuses a sweep from which no formulas can be derived.
    pub fn check_for_formulas(&self) -> Result<(), InputError> {
        self.family().map(drop)
    }

    fn family(&self) -> Result<Family<'_>, InputError> {
        let linear = match self.parameters() {
            [parameter] => linear_amount(&self.spec, &parameter.symbol).map(|amount| (parameter, amount)),
            _ => None,
        };
        let (parameter, amount) = linear.ok_or_else(|| {
            InputError::new("formulas need a sweep over the largest size or one total, on which nothing else depends")
        })?;
        let valid =
            || self.points().iter().filter_map(|point| Some((&point.values[0], &point.task.as_ref().ok()?.model)));
        if valid().any(|(_, model)| model.buffer() > 0 || model.objective().exponent() > 1) {
            return Err(InputError::new("there are no formulas for a buffer or an ℓp norm"));
        }
        let values = || valid().map(|(value, _)| value.clone());
        let range = values().min().zip(values().max()).filter(|(low, high)| low < high);
        let range = range.ok_or_else(|| InputError::new("formulas need at least two values of the parameter"))?;
        Ok(Family { spec: &self.spec, parameter, amount, range })
    }

    /// The best formulas that the trees in the `rows` of this sweep give, in ascending order. They leave a gap where
    /// the trees are too large to write out. A limit ends the work with what has been found.
    pub fn formulas(&self, rows: &[Row], limits: &Limits) -> Result<Vec<Formula>, InputError> {
        let family = self.family()?;
        let trees = family.trees(self, rows, limits);
        let pieces = family.pieces(&trees, rows.len(), limits);
        let segments = envelope(&pieces, &family.range);
        let late = limits.clone().with_grace(crate::GRACE);
        let runs = segments.chunk_by(|a, b| a.piece.zip(b.piece).is_some_and(|(a, b)| a.curve == b.curve));
        Ok(runs.collect::<Vec<_>>().into_par_iter().filter_map(|run| family.formula(run, &late)).collect())
    }
}

impl Family<'_> {
    fn spec_at(&self, value: &Real) -> ModelSpec {
        bound(self.spec, [(self.parameter, value)])
    }

    /// The first round tries `count` values, spread evenly.
    fn pieces<'a>(&self, trees: &'a [Tree], count: usize, limits: &Limits) -> Vec<Piece<'a>> {
        let (low, high) = (self.range.0.to_f64(), self.range.1.to_f64());
        let spread = |index: usize| low + (high - low) * (index as f64 + FRAC_1_PI) / count as f64;
        let mut values: Vec<f64> = (0..count).map(spread).collect();
        let (mut pieces, mut tried) = (Vec::new(), Vec::<f64>::new());
        for _ in (0..MAX_ROUNDS).take_while(|_| limits.check().is_ok()) {
            values.retain(|value| !tried.contains(value));
            let segments = envelope(&pieces, &self.range);
            let improve = |value: &f64| self.improve(*value, trees, &segments, limits);
            let found: Vec<Piece> = values.par_iter().filter_map(improve).collect();
            if found.is_empty() {
                break;
            }
            pieces.extend(found);
            tried.append(&mut values);
            values = envelope(&pieces, &self.range).iter().flat_map(Segment::probes).collect();
        }
        pieces
    }

    /// A piece around the value that is better there than the segments so far.
    fn improve<'a>(
        &self,
        value: f64,
        trees: &'a [Tree],
        segments: &[Segment<'_, 'a>],
        limits: &Limits,
    ) -> Option<Piece<'a>> {
        let index = segments.iter().position(|segment| value < segment.to.to_f64())?;
        let to_beat = segments[index].piece.map_or(0.0, |piece| piece.ratio_near(value));
        let beside = segments.iter().take(index + 2).skip(index.saturating_sub(1));
        let beside = beside.filter_map(|segment| Some(segment.piece?.start_near(value)));
        let starts =
            beside.chain(trees.iter().filter(|tree| (tree.value - value).abs() <= tree.reach).map(Tree::start));
        Piece::best(self, starts, &simple_near(value, 1e-13), to_beat, limits)
    }
}
