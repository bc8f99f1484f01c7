//! Sparse Gaussian elimination over the rational functions of the ratio.

use std::collections::BTreeMap;

use lowball_exact::Linear;
use lowball_model::Limits;

use super::Fraction;

/// A coefficient below this at the approximate ratio is taken to vanish at the exact one, so it is no pivot.
const LEAST_PIVOT: f64 = 1e-7;
/// Past this degree the elimination gives up: the roots would be past the limits on exact numbers.
const MAX_DEGREE: usize = 24;

/// A linear form whose coefficients depend on the ratio.
pub type Row = Linear<usize, Fraction>;

/// Equations, each a row that equals 0, solved for as many variables as possible.
pub struct Elimination {
    ratio: f64,
    /// The variables from this one on are never solved for.
    kept: usize,
    /// A variable and its value, which mentions no variable that stands before it here.
    solved: Vec<(usize, Row)>,
    place: BTreeMap<usize, usize>,
    /// What is left of the equations that solved for nothing and do not follow from the others.
    pub leftovers: Vec<Row>,
}

impl Elimination {
    /// Pivots are chosen so that they do not vanish near `ratio`. The latest variable goes first, which in a tree is
    /// the deepest, so rows stay within one play.
    pub fn of(equations: impl IntoIterator<Item = Row>, ratio: f64, kept: usize, limits: &Limits) -> Option<Self> {
        let mut system = Self { ratio, kept, solved: Vec::new(), place: BTreeMap::new(), leftovers: Vec::new() };
        for equation in equations {
            limits.check().ok()?;
            let row = system.reduce(equation);
            if row.terms().iter().any(|(_, c)| c.numerator.degree().max(c.denominator.degree()) > MAX_DEGREE) {
                return None;
            }
            system.add_reduced(row);
        }
        Some(system)
    }

    fn add_reduced(&mut self, mut row: Row) {
        let pivot = row.terms().iter().rfind(|(var, c)| *var < self.kept && c.near(self.ratio).abs() > LEAST_PIVOT);
        let Some((var, factor)) = pivot.map(|(var, coefficient)| (*var, coefficient.negative_reciprocal())) else {
            return self.leftovers.extend((!row.terms().is_empty()).then_some(row));
        };
        row.remove(&var);
        self.place.insert(var, self.solved.len());
        self.solved.push((var, row.scaled(&factor)));
    }

    /// The form in terms of the variables that have not been solved for.
    pub fn reduce(&self, mut row: Row) -> Row {
        while let Some((var, value)) =
            row.terms().iter().filter_map(|(var, _)| self.place.get(var)).min().map(|i| &self.solved[*i])
        {
            let factor = row.remove(var);
            row.add_scaled(&factor, value);
        }
        row
    }

    /// The value of each variable that can be solved for, in terms of the kept ones. `otherwise` gives the values of
    /// those that the equations leave open.
    pub fn values(&self, otherwise: impl Fn(usize) -> Row) -> Vec<Row> {
        let mut values: Vec<Row> = (0..self.kept).map(otherwise).collect();
        for (var, row) in self.solved.iter().rev() {
            values[*var] = substitute(row, &values);
        }
        values
    }
}

/// The row with the variables that have a value replaced by it.
pub fn substitute(row: &Row, values: &[Row]) -> Row {
    let mut result = Row::default();
    for (var, coefficient) in row.terms() {
        match values.get(*var) {
            Some(value) => result.add_scaled(coefficient, value),
            None => result.add_term(*var, coefficient.clone()),
        }
    }
    result
}
