//! Factors a polynomial over the rationals: modulo a prime, Hensel lifting, then recombination (Zassenhaus).

use dashu::base::Abs;
use dashu::integer::{IBig, UBig};

use crate::Ring;
use crate::modular::{Modulus, Residues};
use crate::polynomial::Poly;

/// The distinct irreducible factors of a polynomial that is not zero, each in primitive form.
pub(crate) fn irreducible_factors(poly: &Poly) -> Vec<Poly> {
    let integers = poly.square_free().primitive();
    if integers.len() <= 2 {
        return Vec::from_iter((integers.len() == 2).then(|| Poly::from_integers(&integers)));
    }
    let (prime, factors) = factor_modulo_a_prime(&integers);
    let (modulus, lifted) = lift(&integers, &prime, factors);
    recombine(Poly::from_integers(&integers), &modulus, lifted)
}

/// Tries a few primes, because recombination is exponential in the number of factors.
fn factor_modulo_a_prime(poly: &[IBig]) -> (Modulus, Vec<Residues>) {
    (1009u32..)
        .filter(|n| (2..).take_while(|d| d * d <= *n).all(|d| n % d != 0))
        .filter_map(|p| {
            let prime = Modulus(p.into());
            let reduced = prime.reduce(poly.iter().cloned());
            let derivative = prime.reduce(poly.iter().enumerate().skip(1).map(|(i, c)| c * IBig::from(i)));
            let usable = reduced.len() == poly.len() && prime.gcd(&reduced, &derivative).len() == 1;
            let factors = usable.then(|| prime.factor(&reduced))?;
            Some((prime, factors))
        })
        .take(if poly.len() > 12 { 4 } else { 1 })
        .min_by_key(|(_, factors)| factors.len())
        .expect("only finitely many primes divide the discriminant")
}

fn product<'a>(modulus: &Modulus, lead: &IBig, factors: impl IntoIterator<Item = &'a Residues>) -> Residues {
    factors.into_iter().fold(vec![lead.clone()], |product, factor| modulus.mul(&product, factor))
}

/// Lifts the factors to a modulus above twice Mignotte's bound on the coefficients of a true factor.
fn lift(poly: &[IBig], prime: &Modulus, factors: Vec<Residues>) -> (Modulus, Vec<Residues>) {
    let lead = &poly[poly.len() - 1];
    let bound = (poly.iter().map(|c| c.clone().abs()).sum::<IBig>() * lead) << (poly.len() + 1);
    let cofactor_inverses: Vec<Residues> = factors
        .iter()
        .map(|factor| {
            let cofactor = prime.div_rem(poly, factor).0;
            prime.pow(&cofactor, &(prime.field_size(factor.len() - 1) - UBig::from(2u8)), factor)
        })
        .collect();
    let (mut lifted, mut modulus) = (factors.clone(), Modulus(prime.0.clone()));
    while modulus.0 <= bound {
        let next = Modulus(&modulus.0 * &prime.0);
        let error = next.add_multiple(poly, &IBig::NEG_ONE, &product(&next, lead, &lifted));
        let error = prime.reduce(error.into_iter().map(|c| c / &modulus.0));
        for ((lifted, factor), inverse) in lifted.iter_mut().zip(&factors).zip(&cofactor_inverses) {
            *lifted = next.add_multiple(lifted, &modulus.0, &prime.div_rem(&prime.mul(&error, inverse), factor).1);
        }
        modulus = next;
    }
    (modulus, lifted)
}

fn recombine(mut rest: Poly, modulus: &Modulus, mut lifted: Vec<Residues>) -> Vec<Poly> {
    let mut factors = Vec::new();
    let mut count = 1;
    while 2 * count <= lifted.len() {
        let integers = rest.primitive();
        match find_factor(&integers, modulus, &lifted, count, &mut Vec::new()) {
            Some((factor, used)) => {
                rest = rest.div_rem(&factor).0;
                factors.push(factor);
                for index in used.into_iter().rev() {
                    lifted.remove(index);
                }
            }
            None => count += 1,
        }
    }
    factors.push(Poly::from_integers(&rest.primitive()));
    factors
}

/// Extends `chosen` to `count` modular factors whose product divides `poly` over the integers.
fn find_factor(
    poly: &[IBig],
    modulus: &Modulus,
    lifted: &[Residues],
    count: usize,
    chosen: &mut Vec<usize>,
) -> Option<(Poly, Vec<usize>)> {
    if chosen.len() < count {
        return (chosen.last().map_or(0, |last| last + 1)..lifted.len()).find_map(|index| {
            chosen.push(index);
            let found = find_factor(poly, modulus, lifted, count, chosen);
            chosen.pop();
            found
        });
    }
    let lead = &poly[poly.len() - 1];
    let centred = |c: IBig| if &c * 2 > modulus.0 { c - &modulus.0 } else { c };
    let constant = centred(chosen.iter().fold(lead.clone(), |c, &i| c * &lifted[i][0] % &modulus.0));
    if !constant.is_zero() && !(lead * &poly[0] % constant).is_zero() {
        return None;
    }
    let candidate: Residues =
        product(modulus, lead, chosen.iter().map(|&i| &lifted[i])).into_iter().map(centred).collect();
    let candidate = Poly::from_integers(&Poly::from_integers(&candidate).primitive());
    Poly::from_integers(poly).rem(&candidate).is_zero().then(|| (candidate, chosen.clone()))
}
