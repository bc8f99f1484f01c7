//! Linear forms in the sizes, and the linear pieces of each objective.

use lowball_exact::{Linear, Real};
use lowball_model::Model;
use lowball_model::objective::{Combine, Definition, Function, Line};

use super::shape::{Schedule, Var};

/// The variable whose value is 1, which carries the constant term.
pub const ONE: Var = Var::MAX;

/// A linear form, with its floats for the LP.
#[derive(Clone, Debug, Default)]
pub struct Form {
    pub exact: Linear<Var>,
    pub near: Linear<Var, f64>,
}

impl From<Linear<Var>> for Form {
    fn from(exact: Linear<Var>) -> Self {
        Self { near: exact.terms().iter().map(|(var, weight)| (*var, weight.to_f64())).collect(), exact }
    }
}

impl Form {
    pub fn constant(value: &Real) -> Self {
        Linear::from_iter([(ONE, value.clone())]).into()
    }

    pub fn sum(vars: impl IntoIterator<Item = Var>) -> Self {
        Linear::from_iter(vars.into_iter().map(|var| (var, Real::ONE))).into()
    }

    pub fn minus(self, other: &Self) -> Self {
        Self { exact: self.exact - &other.exact, near: self.near - &other.near }
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        self.near.terms().iter().map(|&(var, weight)| if var == ONE { weight } else { weight * point[var] }).sum()
    }
}

/// An objective as the greatest of linear forms if it is minimised, and as the least if it is maximised.
pub(super) struct Pieces {
    objective: Definition,
    /// A line for each machine. An ℓp norm has no such pieces, but a tangent at every point.
    all: Option<Vec<Vec<Line>>>,
    /// The reciprocal of each machine's speed.
    slowness: Vec<Real>,
}

impl Pieces {
    pub fn new(model: &Model) -> Self {
        let (objective, machines) = (model.objective().definition(), model.machines());
        Self {
            objective,
            all: objective.pieces(machines.len()),
            slowness: machines.iter().map(|m| Real::ONE / &m.speed).collect(),
        }
    }

    pub fn are_finite(&self) -> bool {
        self.all.is_some()
    }

    /// The piece that equals the objective at the point.
    pub fn active(&self, schedule: &Schedule, point: &[f64]) -> Form {
        let time =
            |(vars, slowness): (&Vec<Var>, &Real)| vars.iter().map(|v| point[*v]).sum::<f64>() * slowness.to_f64();
        let times: Vec<f64> = schedule.iter().zip(&self.slowness).map(time).collect();
        let lines = match self.objective.function {
            Function::Lines(lines) => lines,
            Function::Power(power) => return self.tangent(schedule, &times, power as i32),
        };
        let sign = if self.objective.minimises() { 1.0 } else { -1.0 };
        let badness =
            |line: &Line, machine: usize| sign * (f64::from(line.slope) * times[machine] + f64::from(line.offset));
        // A tie goes to the flatter line.
        let worst_line =
            |i| lines.iter().max_by(|a, b| badness(a, i).total_cmp(&badness(b, i)).then(b.slope.cmp(&a.slope)));
        let mut piece: Vec<Line> = (0..times.len()).filter_map(worst_line).copied().collect();
        if self.objective.combine == Combine::Worst {
            let worst = (0..piece.len()).max_by(|&a, &b| badness(&piece[a], a).total_cmp(&badness(&piece[b], b)));
            (0..piece.len()).filter(|i| Some(*i) != worst).for_each(|i| piece[i] = Line::default());
        }
        self.piece(schedule, &piece)
    }

    /// Every piece, or of a norm the tangent at the point.
    pub fn all(&self, schedule: &Schedule, point: &[f64]) -> Vec<Form> {
        match &self.all {
            Some(all) => all.iter().map(|lines| self.piece(schedule, lines)).collect(),
            None => vec![self.active(schedule, point)],
        }
    }

    fn piece(&self, schedule: &Schedule, lines: &[Line]) -> Form {
        let offset = lines.iter().map(|line| i64::from(line.offset)).sum::<i64>();
        self.form(schedule, lines.iter().map(|line| line.slope.into()), offset.into())
    }

    fn tangent(&self, schedule: &Schedule, times: &[f64], power: i32) -> Form {
        let norm = times.iter().map(|time| time.powi(power)).sum::<f64>().powf(1.0 / f64::from(power));
        let slopes = times.iter().map(|time| Real::from_f64((time / norm).powi(power - 1)).unwrap_or_default());
        self.form(schedule, slopes, Real::ZERO)
    }

    /// The offset, and each machine's time with its slope.
    fn form(&self, schedule: &Schedule, slopes: impl Iterator<Item = Real>, offset: Real) -> Form {
        let weights = slopes.zip(&self.slowness).map(|(slope, slowness)| slope * slowness);
        let terms =
            schedule.iter().zip(weights).flat_map(|(vars, weight)| vars.iter().map(move |var| (*var, weight.clone())));
        terms.chain([(ONE, offset)]).collect::<Linear<Var>>().into()
    }
}
