//! The ratio r against the parameter β.
//!
//! The conditions are linear in β, so the tight ones leave A(r) + B(r)·β = 0. Such a curve is traced by rational
//! functions of one variable τ, which is β if the relation is linear in r too, and r otherwise.

use lowball_exact::{Polynomial, Real, Ring};
use lowball_offgrid::algebra::{Fraction, Row};
use lowball_offgrid::tree::ONE;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Curve {
    /// A and B, without a common factor.
    pub relation: [Polynomial; 2],
    /// β and r as functions of τ.
    pub parameter: Fraction,
    pub ratio: Fraction,
}

impl Curve {
    /// The curve through about this ratio on which the row vanishes. `var` is the parameter.
    pub fn of(row: &Row, var: usize, near: f64) -> Option<Self> {
        let identity = Fraction::whole([Real::ZERO, Real::ONE]);
        if row.terms().iter().all(|(_, entry)| entry.near(near).abs() < 1e-8) {
            let ratio = row.terms().first()?.1.numerator.root_near(near)?;
            let relation = [Polynomial::new(vec![-&ratio, Real::ONE]), Polynomial::default()];
            return Some(Self { relation, parameter: identity, ratio: Fraction::whole([ratio]) });
        }
        let parameter = row.get(&ONE)?.times(&row.get(&var)?.negative_reciprocal());
        let [a, b] = [parameter.numerator.negated(), parameter.denominator.clone()];
        let in_parameter = |power| Polynomial::new(vec![a.coefficient(power), b.coefficient(power)]);
        let (parameter, ratio) = match a.degree().max(b.degree()) {
            0 => return None,
            1 => (identity, Fraction::new(in_parameter(0).negated(), in_parameter(1))),
            _ => (parameter, identity),
        };
        Some(Self { relation: [a, b], parameter, ratio })
    }

    /// The degree of the relation in r.
    pub fn degree(&self) -> usize {
        self.relation[0].degree().max(self.relation[1].degree())
    }

    /// A row in the parameter and the constant as a function of τ. It fails at a pole.
    pub fn along(&self, row: &Row) -> Option<Fraction> {
        row.terms().iter().try_fold(Fraction::whole([]), |sum, (var, coefficient)| {
            let coefficient = coefficient.of(&self.ratio)?;
            Some(sum.plus(&if *var == ONE { coefficient } else { coefficient.times(&self.parameter) }))
        })
    }

    /// The values of β at which the other curve, or another branch of its relation, meets this one.
    pub fn crossings(&self, other: &Self) -> Vec<Real> {
        let mut row = Row::default();
        for (var, polynomial) in [ONE, 0].into_iter().zip(&other.relation) {
            row.add_term(var, Fraction::whole(polynomial.coefficients()));
        }
        let roots = self.along(&row).and_then(|gap| gap.numerator.roots()).unwrap_or_default();
        roots.iter().filter_map(|root| self.parameter.at(root)).collect()
    }
}
