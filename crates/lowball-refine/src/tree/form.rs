//! Linear forms in the sizes, and the linear pieces of each objective.

use lowball_exact::{Linear, Real};
use lowball_model::{Model, Objective};

use super::shape::{Schedule, Var};

/// The variable whose value is 1, which carries the constant term.
pub(crate) const ONE: Var = Var::MAX;

/// A linear form, with its floats for the LP.
#[derive(Clone, Debug, Default)]
pub(crate) struct Form {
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
    objective: Objective,
    /// The reciprocal of each machine's speed.
    slowness: Vec<(Real, f64)>,
}

impl Pieces {
    pub fn new(model: &Model) -> Self {
        let slowness = model.machines().iter().map(|machine| Real::ONE / &machine.speed);
        let objective = model.objective();
        Self { objective, slowness: slowness.map(|exact| (exact.clone(), exact.to_f64())).collect() }
    }

    /// Whether there are finitely many pieces. An ℓp norm has a tangent at every point.
    pub fn are_finite(&self) -> bool {
        self.objective.exponent() == 1
    }

    /// The piece that equals the objective at the point.
    pub fn active(&self, schedule: &Schedule, point: &[f64]) -> Form {
        let load =
            |(vars, (_, slowness)): (&Vec<Var>, &(Real, f64))| vars.iter().map(|v| point[*v]).sum::<f64>() * slowness;
        let loads: Vec<f64> = schedule.iter().zip(&self.slowness).map(load).collect();
        let sign = if self.objective.minimises() { 1.0 } else { -1.0 };
        match self.objective {
            Objective::Lp(power) => self.tangent(schedule, &loads, power as i32),
            objective if objective.has_unit() => self.piece(schedule, |i| sign * (loads[i] - 1.0) > 0.0),
            _ => {
                let worst = (0..loads.len()).max_by(|a, b| (sign * loads[*a]).total_cmp(&(sign * loads[*b])));
                self.piece(schedule, |i| Some(i) == worst)
            }
        }
    }

    /// Every piece, or of a norm the tangent at the point.
    pub fn all(&self, schedule: &Schedule, point: &[f64]) -> Vec<Form> {
        let count = schedule.len();
        match self.objective {
            Objective::Lp(_) => vec![self.active(schedule, point)],
            objective if objective.has_unit() => {
                (0..1usize << count).map(|set| self.piece(schedule, |i| set >> i & 1 == 1)).collect()
            }
            _ => (0..count).map(|machine| self.piece(schedule, |i| i == machine)).collect(),
        }
    }

    /// The loads of the counted machines, and the objective's unit for each of the others.
    fn piece(&self, schedule: &Schedule, counted: impl Fn(usize) -> bool) -> Form {
        let mut terms = Vec::new();
        for (machine, (vars, (exact, float))) in schedule.iter().zip(&self.slowness).enumerate() {
            if counted(machine) {
                terms.extend(vars.iter().map(|var| (*var, exact.clone(), *float)));
            } else if self.objective.has_unit() {
                terms.push((ONE, Real::ONE, 1.0));
            }
        }
        Linear::from_iter(terms.into_iter().map(|(v, e, _): (Var, Real, f64)| (v, e))).into()
    }

    fn tangent(&self, schedule: &Schedule, loads: &[f64], power: i32) -> Form {
        let norm = loads.iter().map(|load| load.powi(power)).sum::<f64>().powf(1.0 / f64::from(power));
        let mut terms = Vec::new();
        for ((vars, load), (slowness, _)) in schedule.iter().zip(loads).zip(&self.slowness) {
            let weight = Real::from_f64((load / norm).powi(power - 1)).unwrap_or_default() * slowness;
            let float = weight.to_f64();
            terms.extend(vars.iter().map(|var| (*var, weight.clone(), float)));
        }
        Linear::from_iter(terms.into_iter().map(|(v, e, _): (Var, Real, f64)| (v, e))).into()
    }
}
