//! Real number fields ℚ(α), and the smallest field that holds two of them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use dashu::integer::UBig;
use dashu::rational::RBig;

use crate::Ring;
use crate::factor::irreducible_factors;
use crate::polynomial::{Interval, Poly};
use crate::power_basis::PowerBasis;

/// Every field keeps its generator to this many bits, which settles nearly all comparisons at once.
pub(crate) const STORED_BITS: usize = 60;
const CACHED_JOINS: usize = 4096;

/// ℚ(α), where α is a real root of an irreducible polynomial of degree 2 or more.
#[derive(Debug)]
pub(crate) struct Field {
    /// Primitive, so that equal generators have equal polynomials.
    pub modulus: Poly,
    /// Which of the real roots α is, in ascending order.
    pub root_index: usize,
    interval: Interval,
}

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.root_index == other.root_index && self.modulus == other.modulus
    }
}

impl Eq for Field {}

impl Hash for Field {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.root_index, &self.modulus).hash(state);
    }
}

/// A field that holds two others, with their generators as polynomials in its own.
pub(crate) struct Join {
    pub field: Arc<Field>,
    pub generators: [Poly; 2],
}

impl Join {
    pub fn trivial(field: &Arc<Field>) -> Self {
        Self { field: field.clone(), generators: [Poly::x(), Poly::x()] }
    }
}

thread_local! {
    static JOINS: RefCell<HashMap<[Arc<Field>; 2], Rc<Join>>> = RefCell::default();
}

impl Field {
    /// One field per real root of an irreducible polynomial, ascending.
    pub fn of_roots(irreducible: &Poly) -> Vec<Arc<Self>> {
        let modulus = Poly::from_integers(&irreducible.primitive());
        let intervals = modulus.isolate_roots().into_iter().map(|interval| modulus.narrow(interval, STORED_BITS));
        intervals
            .enumerate()
            .map(|(root_index, interval)| Arc::new(Self { modulus: modulus.clone(), root_index, interval }))
            .collect()
    }

    /// ℚ(√`radicand`), for a radicand that is not a square.
    pub fn of_square_root(radicand: UBig) -> Arc<Self> {
        let scale = UBig::ONE << STORED_BITS;
        let floor = (&radicand << (2 * STORED_BITS)).nth_root(2);
        let [low, high] = [floor.clone(), floor + UBig::ONE].map(|end| RBig::from_parts(end.into(), scale.clone()));
        let modulus = Poly::new(vec![-RBig::from(radicand), RBig::ZERO, RBig::ONE]);
        Arc::new(Self { modulus, root_index: 1, interval: (low, high) })
    }

    /// The one field among `candidates` whose generator lies in `enclose(bits)` at every precision.
    pub fn select(mut candidates: Vec<Arc<Self>>, enclose: impl Fn(usize) -> Interval) -> Arc<Self> {
        let mut bits = STORED_BITS;
        while candidates.len() > 1 {
            let (low, high) = enclose(bits);
            candidates.retain(|field| {
                let interval = field.generator(bits);
                interval.0 <= high && low <= interval.1
            });
            bits *= 2;
        }
        candidates.pop().expect("the enclosed number is one of the candidates")
    }

    pub fn degree(&self) -> usize {
        self.modulus.degree()
    }

    /// An interval around α of width at most 2^−`bits`.
    pub fn generator(&self, bits: usize) -> Interval {
        if bits <= STORED_BITS { self.interval.clone() } else { self.modulus.narrow(self.interval.clone(), bits) }
    }

    pub fn known_join(a: &Arc<Self>, b: &Arc<Self>) -> Option<Rc<Join>> {
        JOINS.with_borrow(|joins| joins.get(&[a.clone(), b.clone()]).cloned())
    }

    pub fn join(a: &Arc<Self>, b: &Arc<Self>) -> Rc<Join> {
        Self::known_join(a, b).unwrap_or_else(|| {
            let join = compute_join(a, b);
            JOINS.with_borrow_mut(|joins| {
                if joins.len() > CACHED_JOINS {
                    joins.clear();
                }
                let mut remember = |fields: [&Arc<Self>; 2], [x, y]: [&Poly; 2]| {
                    for ([a, b], generators) in [(fields, [x, y]), ([fields[1], fields[0]], [y, x])] {
                        let entry = Join { field: join.field.clone(), generators: generators.map(Poly::clone) };
                        joins.entry([a.clone(), b.clone()]).or_insert(Rc::new(entry));
                    }
                };
                // A result often meets one of its operands again, and that join would be far dearer to compute.
                remember([a, b], join.generators.each_ref());
                remember([&join.field, a], [&Poly::x(), &join.generators[0]]);
                remember([&join.field, b], [&Poly::x(), &join.generators[1]]);
            });
            Rc::new(join)
        })
    }
}

/// Finds a k for which γ = α + kβ generates ℚ\[x, y\] modulo both polynomials. Then α and β are polynomials in γ.
fn compute_join(a: &Arc<Field>, b: &Arc<Field>) -> Join {
    let (rows, columns) = (a.degree(), b.degree());
    let unit = |index: usize| (0..rows * columns).map(|i| RBig::from(u8::from(i == index))).collect::<Vec<_>>();
    let (k, basis) = (1u32..)
        .map(RBig::from)
        .find_map(|k| {
            let basis = PowerBasis::new(unit(0), |element| times_sum(element, a, b, &k));
            (basis.minimal.degree() == rows * columns).then_some((k, basis))
        })
        .expect("all but finitely many k give a generator");
    let candidates =
        irreducible_factors(&basis.minimal).iter().filter(|f| f.degree() > 1).flat_map(Field::of_roots).collect();
    let field = Field::select(candidates, |bits| {
        let (alpha, beta) = (a.generator(bits), b.generator(bits));
        (alpha.0 + &k * beta.0, alpha.1 + &k * beta.1)
    });
    let generators = [columns, 1].map(|index| basis.express(unit(index)).rem(&field.modulus));
    // When one field holds the other, keep it, so that a long computation stays in one field.
    for (own, generator) in [a, b].into_iter().zip(&generators) {
        if own.degree() == field.degree() {
            let powers = PowerBasis::of_element(generator, &field.modulus);
            let generators = generators.each_ref().map(|g| powers.express(g.vector(field.degree())));
            return Join { field: own.clone(), generators };
        }
    }
    Join { field, generators }
}

/// Multiplies by x + ky an element whose coefficient of xⁱyʲ stands at i · deg b + j.
fn times_sum(element: &[RBig], a: &Field, b: &Field, k: &RBig) -> Vec<RBig> {
    let columns = b.degree();
    let times_x = |coefficients: Vec<RBig>, field: &Field| {
        Poly::new(coefficients).times(&Poly::x()).rem(&field.modulus).vector(field.degree())
    };
    let mut product: Vec<RBig> =
        element.chunks(columns).flat_map(|row| times_x(row.to_vec(), b)).map(|c| c * k).collect();
    for j in 0..columns {
        let column = element.iter().skip(j).step_by(columns).cloned().collect();
        times_x(column, a).into_iter().enumerate().for_each(|(i, c)| product[i * columns + j] += c);
    }
    product
}
