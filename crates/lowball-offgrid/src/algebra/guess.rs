//! Simple exact numbers near a float. They are proposals, which count only inside a checked certificate.

use lowball_exact::Real;

use crate::parameter::combinations;

/// The degrees that are tried, each with its greatest coefficient.
const HEIGHTS: [(usize, i32); 4] = [(1, 100), (2, 30), (3, 8), (4, 3)];

/// The fraction with the least denominator within the tolerance.
pub fn simple_near(value: f64, tolerance: f64) -> Real {
    let [low, high] = [value - tolerance, value + tolerance].map(|end| Real::from_f64(end).unwrap_or_default());
    if value.abs() <= tolerance { Real::ZERO } else { Real::simplest_between(&low, &high) }
}

/// Roots of small polynomials within the tolerance, the simplest first.
pub fn algebraic_near(value: f64, tolerance: f64) -> impl Iterator<Item = Real> {
    let mut found: Vec<Vec<i32>> = Vec::new();
    for (degree, height) in HEIGHTS {
        let ranges = (0..degree).map(|index| (if index == 0 { 1 } else { -height }..=height).collect());
        for mut coefficients in combinations(ranges) {
            let (sum, slope) = coefficients
                .iter()
                .chain([&0])
                .fold((0.0, 0.0), |(sum, slope), c| (sum * value + f64::from(*c), slope * value + sum));
            if (sum - sum.round()).abs() <= tolerance * f64::abs(slope) {
                coefficients.push(-sum.round() as i32);
                found.push(coefficients);
            }
        }
    }
    found.sort_by_key(|coefficients| coefficients.iter().map(|c| u64::from(c.unsigned_abs()) + 2).product::<u64>());
    found.into_iter().filter_map(move |coefficients| {
        let roots = Real::real_roots(&coefficients.into_iter().map(Real::from).collect::<Vec<_>>()).ok()?;
        roots.into_iter().find(|root| (root.to_f64() - value).abs() <= 2.0 * tolerance)
    })
}
