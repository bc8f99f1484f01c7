//! The sign analysis against plain evaluation.

use lowball_exact::symbolic::{Atom, Constants, Lowering, Term, critical_points};
use lowball_exact::{Bindings, Expr, Polynomial, Real};

fn at(value: &Real) -> Bindings {
    Bindings::from([("b".to_owned(), value.clone())])
}

/// The points for an expression and for the ways in which it could be undefined.
fn points(text: &str, sample: &Real) -> Option<Vec<Real>> {
    let (expr, constants) = (text.parse::<Expr>().unwrap(), Constants::default());
    expr.eval(&at(sample)).ok()?;
    let mut lowering = Lowering::new(&|_| Some(Atom::Unknown(0).into()), &constants);
    let mut terms = vec![lowering.term(&expr).ok()?];
    terms.extend(lowering.undefined.into_iter().map(|u| Term::choice(u.when, Real::ONE.into(), Term::default())));
    critical_points(&terms, sample)
}

#[test]
fn a_polynomial_with_irrational_coefficients_has_its_roots_found() {
    let number = |text: &str| text.parse::<Real>().unwrap();
    let polynomial = Polynomial::new(["-sqrt(2)", "-2", "1"].map(number).to_vec());
    assert_eq!(polynomial.roots().unwrap(), ["1-sqrt(1+sqrt(2))", "1+sqrt(1+sqrt(2))"].map(number));
}

#[test]
fn zeros_poles_branches_and_the_ends_of_roots_are_all_found() {
    for (text, expected) in [
        ("2b^2 - 1", "sqrt(2)/2"),
        ("(3b - 1)^2", "1/3"),
        ("(b - 1/5)/(b - 1/5)", "1/5"),
        ("1/(1/(b - 1/5))", "1/5"),
        ("1 + sqrt(b - 1/7)", "1/7"),
        ("sqrt(1 + b) - 2b", "(1 + sqrt(17))/8"),
        ("sqrt(1 + sqrt(b)) - 4/3", "49/81"),
        ("b - sqrt(3)/2", "sqrt(3)/2"),
        ("if(b = 5/7, -1, 1)", "5/7"),
        ("min(1, 3 - 3b)", "2/3"),
        ("1 + abs(b - 4/5)", "4/5"),
    ] {
        assert!(points(text, &Real::fraction(1, 2)).unwrap().contains(&expected.parse().unwrap()), "{text}");
    }
    for text in ["floor(100b)", "b^(1/3)", "root(x^2 - b, 1)", "2^b"] {
        assert_eq!(points(text, &Real::fraction(1, 2)), None, "{text}");
    }
}

fn draw(random: &mut fastrand::Rng, depth: u32) -> String {
    if depth == 0 {
        return format!("({}*b + {}/4)", random.i32(-2..=2), random.i32(-4..=6));
    }
    let (a, b) = (draw(random, depth - 1), draw(random, depth - 1));
    match random.u32(..8) {
        0 => format!("({a} - {b})"),
        1 => format!("({a} * {b})"),
        2 => format!("({a} / {b})"),
        3 => format!("min({a}, {b})"),
        4 => format!("(abs({a}) - {b})"),
        5 => format!("if({a} <= 0 or b > 1, {b}, -1)"),
        _ => format!("(sqrt({a}) - {b})"),
    }
}

#[test]
fn no_sign_changes_between_the_points_next_to_the_sample() {
    let (mut random, mut compared) = (fastrand::Rng::with_seed(13), 0);
    for _ in 0..150 {
        let (text, sample) = (draw(&mut random, 2), Real::fraction(random.i32(-20..40), 23));
        let sign = |value: &Real| text.parse::<Expr>().unwrap().eval(&at(value)).map(|v| v.cmp(&Real::ZERO)).ok();
        let Some(points) = points(&text, &sample) else { continue };
        for other in (-12..=18).map(|step| Real::fraction(step, 8)) {
            let (low, high) = (other.clone().min(sample.clone()), other.clone().max(sample.clone()));
            if !points.iter().any(|point| (&low..=&high).contains(&point)) {
                assert_eq!(sign(&other), sign(&sample), "{text} at {other} and {sample}");
                compared += 1;
            }
        }
    }
    assert!(compared > 300, "{compared}");
}
