//! Exact Gaussian elimination, for expressing a field element through the powers of another.

use dashu::rational::RBig;

use crate::Ring;
use crate::polynomial::Poly;

/// The span of 1, γ, γ², … as far as they are independent.
pub(crate) struct PowerBasis {
    /// Echelon rows: the pivot column, the vector, and the polynomial in γ that equals it.
    rows: Vec<(usize, Vec<RBig>, Poly)>,
    /// The monic polynomial of least degree that vanishes at γ.
    pub minimal: Poly,
}

impl PowerBasis {
    /// Builds the basis from the coordinates of 1 and a function that multiplies by γ.
    pub fn new(one: Vec<RBig>, times_generator: impl Fn(&[RBig]) -> Vec<RBig>) -> Self {
        let mut basis = Self { rows: Vec::new(), minimal: Poly::default() };
        let (mut power, mut monomial) = (one, Poly::constant(RBig::ONE));
        loop {
            let (rest, removed) = basis.reduce(power.clone());
            let meaning = monomial.plus(&removed.negated());
            let Some(pivot) = rest.iter().position(|c| !c.is_zero()) else {
                basis.minimal = meaning;
                return basis;
            };
            basis.rows.push((pivot, rest, meaning));
            power = times_generator(&power);
            monomial = monomial.times(&Poly::x());
        }
    }

    /// The powers of `element` in ℚ\[x\] modulo `modulus`.
    pub fn of_element(element: &Poly, modulus: &Poly) -> Self {
        let dimension = modulus.degree();
        Self::new(Poly::constant(RBig::ONE).vector(dimension), |power| {
            Poly::new(power.to_vec()).times(element).rem(modulus).vector(dimension)
        })
    }

    /// A vector of the span, as a polynomial in γ.
    pub fn express(&self, vector: Vec<RBig>) -> Poly {
        self.reduce(vector).1
    }

    fn reduce(&self, mut vector: Vec<RBig>) -> (Vec<RBig>, Poly) {
        let mut removed = Poly::default();
        for (pivot, row, meaning) in &self.rows {
            if !vector[*pivot].is_zero() {
                let factor = &vector[*pivot] / &row[*pivot];
                vector.iter_mut().zip(row).for_each(|(v, r)| *v -= r * &factor);
                removed = removed.plus(&meaning.scaled(&factor));
            }
        }
        (vector, removed)
    }
}
