//! One tree with one set of tight conditions, on the interval where its other conditions hold too.

use std::collections::HashSet;

use lowball_exact::{Polynomial, Real, Ring};
use lowball_model::Limits;
use lowball_offgrid::algebra::{Elimination, Fraction, Row, substitute};
use lowball_offgrid::tree::{Problem, Shape, Summit, Unknown, climb};

use super::curve::Curve;
use super::family::Family;

const TIGHT: f64 = 1e-9;
/// Stands for no upper limit on the parameter or the ratio.
const FAR: u32 = 1_000_000;

pub(super) struct Piece<'a> {
    pub shape: &'a Shape,
    pub curve: Curve,
    /// Each size in terms of the ratio and the parameter, and as a function of τ.
    pub sizes: Vec<(Row, Fraction)>,
    /// About the values of τ at the lower and the upper end of `range`.
    ends: (f64, f64),
    /// The values of the parameter.
    pub range: (Real, Real),
    /// `range` as floats.
    pub span: (f64, f64),
}

impl<'a> Piece<'a> {
    /// The piece of the tree that does best at the value, if any beats `to_beat` there.
    pub fn best(
        family: &Family,
        starts: impl Iterator<Item = Start<'a>>,
        value: &Real,
        to_beat: f64,
        limits: &Limits,
    ) -> Option<Self> {
        let model = family.spec_at(value).model().ok()?;
        let unknowns = [Unknown { amount: family.amount, range: (value.clone(), value.clone()) }];
        let summit = |start: Start<'a>| {
            let summit =
                climb(Problem { shape: start.shape, model: &model, unknowns: &unknowns }, &start.point, limits);
            summit.filter(|summit| summit.ratio > to_beat + TIGHT).map(|summit| (start.shape, summit))
        };
        let mut summits: Vec<(&Shape, Summit)> = starts.filter_map(summit).collect();
        summits.sort_by_key(|(shape, summit)| (-(summit.ratio / TIGHT).round() as i64, shape.moves.len()));
        summits.into_iter().find_map(|(shape, mut summit)| {
            // The parameter is to move, and with it the limit on sizes if it is the largest.
            let (parameter, sizes) = summit.conditions.ranges.split_last_mut()?;
            *parameter = (Real::ZERO, Real::from(FAR));
            if family.amount.0 == lowball_model::promise::LARGEST.key {
                sizes.fill((model.promises().min_size.clone(), Real::from(FAR)));
            }
            Self::through(shape, &summit, limits)
        })
    }

    fn through(shape: &'a Shape, summit: &Summit, limits: &Limits) -> Option<Self> {
        let var = shape.items.len();
        let system = Elimination::of(summit.rows_within(TIGHT), summit.ratio, var, limits)?;
        let values = summit.values(&system, TIGHT);
        let curve = Curve::of(system.leftovers.first()?, var, summit.ratio)?;
        let here = if curve.degree() == 1 { summit.point[var] } else { summit.ratio };
        let along = |row: &Row| limits.check().ok().and_then(|()| curve.along(&substitute(row, &values)));
        if !system.leftovers.iter().all(|row| along(row).is_some_and(|rest| rest.is_zero())) {
            return None;
        }
        let sizes: Vec<(Row, Fraction)> =
            values.iter().map(|row| Some((row.clone(), curve.along(row)?))).collect::<Option<_>>()?;
        let slacks: Vec<Fraction> = summit.rows_within(f64::INFINITY).iter().map(along).collect::<Option<_>>()?;
        let slope = curve.parameter.slope_numerator();
        let rising = slope.near(here) > 0.0;
        let mut bounds: HashSet<&Polynomial> = slacks.iter().flat_map(|s| [&s.numerator, &s.denominator]).collect();
        bounds.insert(&slope);
        let (low, high) = roots_around(bounds, here, limits)?;
        let ends = if rising { (low, high) } else { (high, low) };
        let range = (curve.parameter.at(&ends.0)?, curve.parameter.at(&ends.1)?);
        Some(Self {
            shape,
            curve,
            sizes,
            ends: (ends.0.to_f64(), ends.1.to_f64()),
            span: (range.0.to_f64(), range.1.to_f64()),
            range,
        })
    }

    /// The τ at which the parameter has this value.
    pub fn position(&self, value: &Real) -> Option<Real> {
        let Fraction { numerator, denominator } = &self.curve.parameter;
        numerator.plus(&denominator.scaled(&-value)).root_near(self.position_near(value.to_f64()))
    }

    /// About the τ at which the parameter has this value, or the end that is nearest to it.
    pub fn position_near(&self, value: f64) -> f64 {
        let (mut below, mut above) = self.ends;
        if self.curve.degree() == 1 {
            return value.clamp(below, above);
        }
        for _ in 0..70 {
            let middle = below.midpoint(above);
            *if self.curve.parameter.near(middle) < value { &mut below } else { &mut above } = middle;
        }
        below
    }

    pub fn ratio_near(&self, value: f64) -> f64 {
        self.curve.ratio.near(self.position_near(value))
    }

    pub fn start_near(&self, value: f64) -> Start<'a> {
        let position = self.position_near(value);
        let functions = self.sizes.iter().map(|(_, size)| size).chain([&self.curve.parameter]);
        Start { shape: self.shape, point: functions.map(|function| function.near(position)).collect() }
    }
}

/// The nearest roots of any of the polynomials below and above a value.
fn roots_around(polynomials: HashSet<&Polynomial>, here: f64, limits: &Limits) -> Option<(Real, Real)> {
    let mut polynomials: Vec<&Polynomial> = polynomials.into_iter().filter(|p| p.degree() > 0).collect();
    polynomials.sort_by_key(|polynomial| (polynomial.degree(), polynomial.coefficients()));
    let (mut low, mut high) = (Real::ZERO, Real::from(FAR));
    for polynomial in polynomials {
        limits.check().ok()?;
        if polynomial.may_vanish(low.to_f64(), high.to_f64()) {
            for root in polynomial.roots()? {
                if root.to_f64() < here { low = low.max(root) } else { high = high.min(root) }
            }
        }
    }
    Some((low, high))
}

/// A tree with sizes, and last a value of the parameter, at which it is known to be good.
pub(super) struct Start<'a> {
    pub shape: &'a Shape,
    pub point: Vec<f64>,
}
