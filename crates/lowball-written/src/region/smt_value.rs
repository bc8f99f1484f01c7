//! The numbers in a solver's answer.

use lowball_exact::{Polynomial, Real, Ring};

/// Reads a value of a model: a fraction, or `(root-obj POLYNOMIAL K)` for the K-th least root.
pub(super) fn read_number(text: &str) -> Option<Real> {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let mut tokens = spaced.split_whitespace().peekable();
    polynomial(&mut tokens).filter(|value| value.degree() == 0).map(|value| value.leading())
}

fn polynomial(tokens: &mut std::iter::Peekable<std::str::SplitWhitespace>) -> Option<Polynomial> {
    let operator = match tokens.next()? {
        "(" => tokens.next()?,
        "x" => return Some(Polynomial::x()),
        number => return number.parse().ok().map(Polynomial::constant),
    };
    let mut operands = Vec::new();
    while tokens.next_if_eq(&")").is_none() {
        operands.push(polynomial(tokens)?);
    }
    let whole = |operand: &Polynomial| usize::try_from(operand.leading().to_i64()?).ok();
    match (operator, operands.as_slice()) {
        ("-", [a]) => Some(a.negated()),
        ("/", [a, b]) if b.degree() == 0 && !b.is_zero() => Some(a.div_rem(b).0),
        ("*", [a, b]) => Some(a.times(b)),
        ("^", [a, b]) => Some((1..whole(b)?).fold(a.clone(), |power, _| power.times(a))),
        ("+", all) => Some(all.iter().fold(Polynomial::default(), |sum, next| sum.plus(next))),
        ("root-obj", [p, index]) => p.roots()?.get(whole(index)?.checked_sub(1)?).cloned().map(Polynomial::constant),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::read_number;

    #[test]
    fn reads_fractions_and_roots() {
        let read = |text| read_number(text).map(|number| number.to_string());
        assert_eq!(read("(- (/ 3.0 4.0))").unwrap(), "-3/4");
        assert_eq!(read("(root-obj (+ (* 4 (^ x 2)) (* 2 x) (- 3)) 2)").unwrap(), "(sqrt(13)-1)/4");
        assert_eq!(read("(error \"no model\")"), None);
    }
}
