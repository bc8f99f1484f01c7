//! The roots of polynomials whose coefficients may be irrational.

use super::Polynomial;
use crate::{Error, Real};

const ROOT_TOLERANCE: f64 = 1e-7;

impl Polynomial {
    /// Every real root, ascending, and perhaps also roots of the polynomial's conjugates.
    pub fn possible_roots(&self) -> Result<Vec<Real>, Error> {
        let mut monic = self.clone();
        Real::unify(&mut monic.0)?;
        Real::real_roots(&monic.monic().norm().0.into_iter().rev().collect::<Vec<_>>())
    }

    /// The product of the conjugates of a monic polynomial whose coefficients are written in one field. The power sums
    /// of its roots are the traces of this polynomial's, and Newton's identities lead to those and back.
    fn norm(self) -> Self {
        let Some(field_degree) = self.0.iter().map(Real::field_degree).max().filter(|degree| *degree > 1) else {
            return self;
        };
        let trace = |value: &Real| {
            let minimal = value.minimal_polynomial();
            -&minimal[1] / &minimal[0] * Real::fraction(field_degree as u64, minimal.len() as u64 - 1)
        };
        let from_top = |k: usize| self.degree().checked_sub(k).map_or(Real::ZERO, |power| self.coefficient(power));
        let (mut sums, mut traces, mut norm) = (vec![Real::ZERO], vec![Real::ZERO], vec![Real::ONE]);
        for k in 1..=self.degree() * field_degree {
            sums.push(-(1..k).map(|i| from_top(i) * &sums[k - i]).sum::<Real>() - from_top(k) * Real::from(k));
            traces.push(trace(&sums[k]));
            norm.push(-(0..k).map(|i| &norm[i] * &traces[k - i]).sum::<Real>() / Real::from(k));
        }
        Self::new(norm.into_iter().rev().collect())
    }

    /// The real roots, ascending, told from those of the conjugates in floating point. They are for proposals only.
    pub fn roots(&self) -> Option<Vec<Real>> {
        let (monic, mut roots) = (self.monic(), self.possible_roots().ok()?);
        if !monic.0.iter().all(Real::is_rational) {
            roots.retain(|root| monic.near(root.to_f64()).abs() < ROOT_TOLERANCE);
        }
        Some(roots)
    }

    /// The root that a float from an LP stands for.
    pub fn root_near(&self, x: f64) -> Option<Real> {
        let distance = |root: &Real| (root.to_f64() - x).abs() / x.abs().max(1.0);
        let nearest = self.roots()?.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.filter(|root| distance(root) < ROOT_TOLERANCE)
    }

    /// About the value at a float.
    pub fn near(&self, x: f64) -> f64 {
        self.0.iter().rfold(0.0, |sum, c| sum * x + c.to_f64())
    }

    /// Whether floats leave open that there is a root in the interval. If the constant of the expansion about the
    /// middle outweighs its other terms, there is none.
    pub fn may_vanish(&self, low: f64, high: f64) -> bool {
        let mut shifted: Vec<f64> = self.0.iter().map(Real::to_f64).collect();
        for first in 0..self.degree() {
            (first..self.degree()).rev().for_each(|power| shifted[power] += shifted[power + 1] * low.midpoint(high));
        }
        let mut sizes = shifted.iter().zip(0..).map(|(c, power)| c.abs() * ((high - low) / 2.0).powi(power));
        sizes.next().unwrap_or_default() <= sizes.sum::<f64>() + ROOT_TOLERANCE
    }
}
