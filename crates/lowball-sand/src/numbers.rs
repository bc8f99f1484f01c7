//! Guesses the exact numbers behind floats. A wrong guess costs only a refusal by the judge.

use lowball_exact::Real;

use crate::form::distinct;

/// The greatest whole number in a guess that is not a fraction.
const HEIGHT: i32 = 150;
/// The same in a guess from an approximation.
const SMALL: i32 = 12;
/// How far the finest grids may leave a ratio below its limit.
const CREEP: f64 = 2e-3;
/// How far a ratio that was found by bisection may be off.
const RATIO_ERROR: f64 = 1e-10;

/// An amount of a strategy. `theta` is an irrational number of the model.
pub fn amount(value: f64, theta: Option<&Real>) -> Real {
    let error = 1e-13 * value.abs().max(1.0);
    let special = || telling_fraction(value, error, 1e-4).or_else(|| in_field(value, error, theta?));
    special().or_else(|| fraction_near(value, error)).unwrap_or_default()
}

/// A ratio, if some number near it is too simple to be there by chance.
pub fn ratio(value: f64, theta: Option<&Real>) -> Option<Real> {
    telling_fraction(value, RATIO_ERROR, 1e-4)
        .or_else(|| theta.map_or_else(|| quadratic(value), |theta| in_field(value, RATIO_ERROR, theta)))
        .or_else(|| telling_fraction(value, RATIO_ERROR, 0.3))
}

/// The simplest quadratic irrationals a little above a ratio, which it may be creeping toward.
pub fn limits_above(ratio: f64) -> Vec<Real> {
    let mut found = Vec::new();
    for (a, b) in (1..=SMALL).flat_map(|a| (-SMALL..=SMALL).map(move |b| (a, b))) {
        let at = |x: f64| (f64::from(a) * x + f64::from(b)) * x;
        let (from, to) = (at(ratio + 10.0 * RATIO_ERROR), at(ratio + CREEP));
        if from.floor() != to.floor() {
            let c = from.max(to).floor() as i32;
            let root = root_near([a, b, c].map(Real::from), ratio, CREEP).filter(|root| !root.is_rational());
            found.extend(root.map(|root| (a + b.abs() + c.abs(), root)));
        }
    }
    found.sort_by_key(|(height, _)| *height);
    let mut roots: Vec<Real> = Vec::new();
    for (_, root) in found {
        if roots.len() < 3 && roots.iter().all(|known| (known.to_f64() - root.to_f64()).abs() > RATIO_ERROR) {
            roots.push(root);
        }
    }
    roots
}

/// The simplest numbers (a + bθ)/c that are close to a value.
pub fn simple_near(value: f64, theta: f64) -> Vec<f64> {
    let mut found = Vec::new();
    for (c, b) in (1..=SMALL).flat_map(|c| (-SMALL..=SMALL).map(move |b| (f64::from(c), f64::from(b)))) {
        let a = (value * c - theta * b).round();
        found.push((a.abs() + b.abs() + c, (a + b * theta) / c));
    }
    found.retain(|(_, near)| (near - value).abs() < 4.0 * CREEP);
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    distinct(found.into_iter().take(4).map(|(_, near)| near))
}

/// The simplest fraction within the error.
pub fn fraction_near(value: f64, error: f64) -> Option<Real> {
    if value.abs() <= error {
        return Some(Real::ZERO);
    }
    Some(Real::simplest_between(&Real::from_f64(value - error)?, &Real::from_f64(value + error)?))
}

/// A fraction within the error, if one so simple has about this chance at most to be near a random number.
fn telling_fraction(value: f64, error: f64, chance: f64) -> Option<Real> {
    let is_rare = |(_, denominator): (i128, i128)| (denominator as f64).powi(2) * error < chance;
    fraction_near(value, error).filter(|fraction| fraction.to_fraction().is_some_and(is_rare))
}

/// Whole numbers a > 0, b and c with ax + by = c.
fn relation(x: f64, y: f64, error: f64) -> Option<[Real; 3]> {
    (1..=HEIGHT).flat_map(|a| (-HEIGHT..=HEIGHT).map(move |b| (a, b))).find_map(|(a, b)| {
        let c = f64::from(a) * x + f64::from(b) * y;
        ((c - c.round()).abs() <= error * f64::from(a)).then(|| [a.into(), b.into(), (c.round() as i64).into()])
    })
}

fn in_field(value: f64, error: f64, theta: &Real) -> Option<Real> {
    relation(value, theta.to_f64(), error).map(|[a, b, c]| (c - theta * b) / a)
}

fn quadratic(value: f64) -> Option<Real> {
    root_near(relation(value * value, value, RATIO_ERROR)?, value, 10.0 * RATIO_ERROR)
}

/// A solution of ax² + bx = c within the error of the value.
fn root_near([a, b, c]: [Real; 3], value: f64, error: f64) -> Option<Real> {
    let root = (&b * &b + Real::from(4) * &a * c).sqrt().ok()?;
    let roots = [&root - &b, -(&root + &b)].map(|top| top / (&a + &a));
    roots.into_iter().find(|root| (root.to_f64() - value).abs() <= error)
}
