//! Shows that linear constraints have no common solution, by multipliers that sum them to `0 > 0`.

use lowball_exact::Real;

use crate::rules::form::{Constraint, Form};

/// Whether no point satisfies all the constraints. A `true` rests only on the sum that is checked here.
pub(crate) fn contradictory<'a>(constraints: impl IntoIterator<Item = &'a Constraint>) -> bool {
    let mut rows: Vec<&Constraint> = constraints.into_iter().collect();
    let Some(width) = rows.first().map(|row| row.form.0.len()) else { return false };
    let one_is_positive = Constraint { form: Form::constant(width, Real::ONE), strict: true };
    rows.push(&one_is_positive);
    multipliers(&rows, width).is_some_and(|multipliers| refutes(&rows, &multipliers))
}

/// Whether the rows, with these weights, add up to `0 > 0`.
fn refutes(rows: &[&Constraint], multipliers: &[Real]) -> bool {
    let mut sum = Form::constant(rows[0].form.0.len(), Real::ZERO);
    rows.iter().zip(multipliers).for_each(|(row, multiplier)| sum.add_scaled(multiplier, &row.form));
    sum.0.iter().all(Real::is_zero)
        && !multipliers.iter().any(Real::is_negative)
        && rows.iter().zip(multipliers).any(|(row, multiplier)| row.strict && multiplier.is_positive())
}

/// The simplex method on the cone of multipliers that cancel every column. It raises the weight on strict rows, and
/// Bland's rule keeps it from cycling.
fn multipliers(rows: &[&Constraint], width: usize) -> Option<Vec<Real>> {
    let column = |index: usize| Form(rows.iter().map(|row| row.form.0[index].clone()).collect());
    let mut equations: Vec<Form> = (0..width).rev().map(column).collect();
    let mut gain = Form(rows.iter().map(|row| Real::from(i32::from(row.strict))).collect());
    let mut basis: Vec<Option<usize>> = vec![None; width];
    for equation in 0..width {
        basis[equation] = equations[equation].0.iter().position(|entry| !entry.is_zero());
        basis[equation].into_iter().for_each(|entering| pivot(&mut equations, &mut gain, equation, entering));
    }
    loop {
        let entering = gain.0.iter().position(Real::is_positive)?;
        let blocking = (0..width).filter(|&equation| equations[equation].0[entering].is_positive());
        let Some(equation) = blocking.min_by_key(|&equation| basis[equation]) else {
            let mut found = Form::variable(rows.len(), entering).0;
            for (basic, equation) in basis.iter().zip(&equations) {
                basic.iter().for_each(|&basic| found[basic] = -&equation.0[entering]);
            }
            return Some(found);
        };
        pivot(&mut equations, &mut gain, equation, entering);
        basis[equation] = Some(entering);
    }
}

fn pivot(equations: &mut [Form], gain: &mut Form, equation: usize, entering: usize) {
    let unit = equations[equation].times(&(Real::ONE / &equations[equation].0[entering]));
    for form in equations.iter_mut().chain([gain]) {
        form.add_scaled(&-&form.0[entering], &unit);
    }
    equations[equation] = unit;
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(entries: &[i32], strict: bool) -> Constraint {
        Constraint { form: Form(entries.iter().map(|entry| Real::from(*entry)).collect()), strict }
    }

    #[test]
    fn only_a_sum_that_says_zero_is_above_zero_refutes() {
        // x >= 1, x <= 1, x > 1 and 1 > 0.
        let rows = [row(&[-1, 1], false), row(&[1, -1], false), row(&[-1, 1], true), row(&[1, 0], true)];
        let accepted = |multipliers: [i32; 4]| refutes(&rows.each_ref(), &multipliers.map(Real::from));
        assert!(accepted([0, 1, 1, 0]) && accepted([1, 3, 2, 0]));
        assert!(!accepted([1, 1, 0, 0]), "no strict row is used");
        assert!(!accepted([0, 0, 0, 0]));
        assert!(!accepted([-1, 0, 1, 0]), "a multiplier is negative");
        assert!(!accepted([0, 1, 2, 0]), "x is left over");
        assert!(!accepted([0, 1, 1, 1]), "a constant is left over");
    }

    /// Eliminates the last variable until none is left, as Fourier and Motzkin do.
    fn has_solution(rows: Vec<Constraint>, width: usize) -> bool {
        let Some(last) = width.checked_sub(1).filter(|last| *last > 0) else {
            return rows.iter().all(|row| row.accepts(&row.form.0[0]));
        };
        let with = |sign: fn(&Real) -> bool| rows.iter().filter(move |row| sign(&row.form.0[last]));
        let mut rest: Vec<Constraint> = with(Real::is_zero).cloned().collect();
        for (low, high) in with(Real::is_positive).flat_map(|low| with(Real::is_negative).map(move |high| (low, high)))
        {
            let form = low.form.times(&-&high.form.0[last]) + &high.form.times(&low.form.0[last]);
            rest.push(Constraint { form, strict: low.strict || high.strict });
        }
        has_solution(rest, last)
    }

    #[test]
    fn it_agrees_with_elimination_on_random_systems() {
        let (mut random, mut refuted) = (fastrand::Rng::with_seed(13), 0);
        for _ in 0..600 {
            let (width, count) = (random.usize(2..=4), random.usize(1..=6));
            let mut draw = || row(&(0..width).map(|_| random.i32(-2..=2)).collect::<Vec<_>>(), random.bool());
            let rows: Vec<Constraint> = (0..count).map(|_| draw()).collect();
            assert_eq!(contradictory(&rows), !has_solution(rows.clone(), width), "{rows:?}");
            refuted += usize::from(contradictory(&rows));
        }
        assert!((100..500).contains(&refuted), "{refuted}");
    }
}
