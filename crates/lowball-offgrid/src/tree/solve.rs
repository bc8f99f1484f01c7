//! From a floating-point summit to exact sizes.
//!
//! The conditions that are tight at the summit are taken as equations, with the ratio R as a symbol. There are more
//! of them than sizes, so elimination leaves a polynomial in R, of which the exact ratio is a root.

use lowball_exact::Real;
use lowball_model::Limits;

use super::climb::Summit;
use super::conditions::Conditions;
use super::form::{Form, ONE};
use crate::algebra::{Elimination, Fraction, Row, algebraic_near, simple_near};

/// The slacks below which a condition is taken as tight, in the order in which they are tried.
const TIGHT: [f64; 3] = [1e-9, 1e-11, 1e-7];
/// The most sizes whose digits are searched for closed forms.
const MAX_RECOGNISED: usize = 16;

/// `above − R · below`.
fn row(above: &Form, below: &Form) -> Row {
    let mut row = Row::default();
    above.exact.terms().iter().for_each(|(var, weight)| row.add_term(*var, Fraction::whole([weight.clone()])));
    below.exact.terms().iter().for_each(|(var, weight)| row.add_term(*var, Fraction::whole([Real::ZERO, -weight])));
    row
}

fn constant_row(value: &Real) -> Row {
    row(&Form::constant(value), &Form::default())
}

fn constants(rows: &[Row], ratio: &Real) -> Option<Vec<Real>> {
    rows.iter().map(|row| row.get(&ONE).map_or(Some(Real::ZERO), |constant| constant.at(ratio))).collect()
}

impl Conditions {
    /// The equations, and the other conditions without R whose slack at the point is at most `slack`.
    fn promises_within(&self, point: &[f64], slack: f64) -> Vec<Row> {
        let ranges = self.ranges.iter().enumerate().flat_map(|(var, (low, high))| {
            [Form::sum([var]).minus(&Form::constant(low)), Form::constant(high).minus(&Form::sum([var]))]
        });
        let others = ranges.chain(self.not_negative().cloned()).filter(|form| form.at(point) <= slack);
        self.equations().cloned().chain(others).map(|form| row(&form, &Form::default())).collect()
    }
}

impl Summit {
    /// The equations, and the other conditions whose slack is at most `slack`.
    pub fn rows_within(&self, slack: f64) -> Vec<Row> {
        let mut rows = self.conditions.promises_within(&self.point, slack);
        for payoff in &self.conditions.payoffs {
            let pairs = payoff.above.iter().flat_map(|above| payoff.below.iter().map(move |below| (above, below)));
            let tight =
                pairs.filter(|(above, below)| above.at(&self.point) - self.ratio * below.at(&self.point) <= slack);
            rows.extend(tight.map(|(above, below)| row(above, below)));
        }
        rows
    }

    /// The variables as rows in the kept ones. Those that the equations leave open are rounded.
    pub fn values(&self, system: &Elimination, tolerance: f64) -> Vec<Row> {
        system.values(|var| constant_row(&simple_near(self.point[var], tolerance)))
    }

    fn point_at(&self, system: &Elimination, ratio: &Real, tolerance: f64) -> Option<Vec<Real>> {
        constants(&self.values(system, tolerance), ratio)
    }
}

/// Proposals for the exact optimum: a ratio and the point at which it is reached.
pub fn exact_points(summit: &Summit, limits: &Limits) -> impl Iterator<Item = (Real, Vec<Real>)> {
    TIGHT.into_iter().filter_map(|slack| {
        let system = Elimination::of(summit.rows_within(slack), summit.ratio, summit.point.len(), limits)?;
        let vanishing = system.leftovers.iter().flat_map(|row| row.terms()).map(|(_, entry)| entry.numerator.clone());
        let ratio = vanishing.reduce(|a, b| a.gcd(&b))?.root_near(summit.ratio)?;
        let point = summit.point_at(&system, &ratio, slack)?;
        Some((ratio, point))
    })
}

/// Points near the summit that keep the tight promises exactly, the simplest first.
pub fn rounded_points(summit: &Summit, limits: &Limits) -> impl Iterator<Item = Vec<Real>> {
    [1e-3, 1e-5, 1e-7, 1e-9].into_iter().filter_map(|tolerance| {
        let promises = summit.conditions.promises_within(&summit.point, TIGHT[0]);
        summit.point_at(&Elimination::of(promises, summit.ratio, summit.point.len(), limits)?, &Real::ZERO, tolerance)
    })
}

/// The point whose sizes are roots of small polynomials, if the digits of the summit suggest one.
pub fn recognised_point(summit: &Summit, limits: &Limits) -> Option<Vec<Real>> {
    let promises = summit.conditions.promises_within(&summit.point, TIGHT[0]);
    let system = Elimination::of(promises, summit.ratio, summit.point.len(), limits)
        .filter(|_| summit.point.len() <= MAX_RECOGNISED)?;
    let mut sizes: Vec<Real> =
        summit.point.iter().map(|x| algebraic_near(*x, 1e-5).next().unwrap_or_else(|| simple_near(*x, 1e-3))).collect();
    Real::unify(&mut sizes).ok()?;
    constants(&system.values(|var| constant_row(&sizes[var])), &Real::ZERO)
}
