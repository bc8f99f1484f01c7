//! Exact arithmetic and the expression language, through the public interface.

use lowball_exact::{Bindings, Expr, Ratio, Real, canonical_name};

fn real(text: &str) -> Real {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[test]
fn numbers_print_as_papers_write_them() {
    for (typed, printed) in [
        ("0.65", "13/20"),
        ("6.5e-1", "13/20"),
        ("⅔", "2/3"),
        ("(√13 − 1)/4", "(sqrt(13)-1)/4"),
        ("2/(1+√5)", "(sqrt(5)-1)/2"),
        ("(3-sqrt(5))/2", "(3-sqrt(5))/2"),
        ("1/√8", "sqrt(2)/4"),
        ("2√3", "2*sqrt(3)"),
        ("-2^2", "-4"),
        ("2^-2", "1/4"),
        ("8^(2/3)", "4"),
        ("sqrt(3+2√2)", "sqrt(2)+1"),
        ("√2+√3", "sqrt(2*sqrt(6)+5)"),
        ("(√2+√3)²-2√6", "5"),
        ("cbrt(2)", "root(x^3-2, 1.259921)"),
        ("root(x^4-5x^2+6, 1.4)", "sqrt(2)"),
        ("min{3, 1/2, 2}", "1/2"),
        ("if(1 < 2 ≤ 2 and not 0, 7, 1/0)", "7"),
        ("floor(10√2) + ceil(-√2)", "13"),
    ] {
        assert_eq!(real(typed).to_string(), printed, "{typed}");
    }
}

#[test]
fn tex_means_what_it_prints() {
    for (tex, plain) in [
        (r"$\frac{2}{3}$", "2/3"),
        (r"\(\tfrac12\)", "1/2"),
        (r"\dfrac{\sqrt{13}+1}{4}", "(sqrt(13)+1)/4"),
        (r"1/\frac{1}{1+\frac 1 2}", "3/2"),
        (r"\frac{2}{3}^2", "4/9"),
        (r"\frac12\beta", "3/2"),
        (r"2\frac\beta4", "3/2"),
        (r"2\sqrt2 \cdot \sqrt[3]{2^{4}}", "4*sqrt(2)*cbrt(2)"),
        (r"\min\left\{ 1+\beta/4,\; \max\{L_{1}, 2\} \right\}", "7/4"),
        (r"\left(1+\varepsilon_{1}\right)\,p_{\max} + p_\max", "77"),
        (r"0 < \beta \le 3 \land \beta \neq 2 \text{ and } \mathrm{L}\geq 1", "1"),
        (r"\lfloor \frac72 \rfloor + \lceil \nu \rceil + \lvert -2 \rvert", "6"),
    ] {
        let values = [("beta", "3"), ("l1", "5"), ("l", "1"), ("epsilon1", "9"), ("p_max", "7"), ("nu", "1/2")];
        let at = Bindings::from(values.map(|(name, value)| (name.to_owned(), real(value))));
        assert_eq!(tex.parse::<Expr>().and_then(|expr| expr.eval(&at)), Ok(real(plain)), "{tex}");
    }
    assert_eq!([r"$\beta$", r"\(L_{1}\)", r"\varphi_2"].map(canonical_name), ["beta", "l1", "phi2"]);
}

#[test]
fn equality_is_exact() {
    assert_eq!(real("cbrt(2+√5) + cbrt(2-√5)"), Real::ONE);
    assert_eq!(real("√2*√3*√5"), real("√30"));
    assert!(real("√(10^60+1)") > real("10^30"));
    assert!(real("√(10^60+1)") < real("10^30 + 10^-30"));
    assert_eq!(real("√2+√3+√5+√7").minimal_polynomial().len(), 17);
}

#[test]
fn bad_expressions_name_their_fault() {
    let deep = "(".repeat(500) + "1" + &")".repeat(500);
    let long = "1+".repeat(5000) + "1";
    for (typed, fault) in [
        ("1/0", "division by zero"),
        ("1/(√2*√2-2)", "division by zero"),
        ("0^-1", "division by zero"),
        ("√(1-2)", "no real square root"),
        ("0,65", "with a point"),
        ("1/2β", "ambiguous"),
        ("1 1/2", "operator is missing"),
        ("(1", "closing bracket"),
        ("", "expected a number"),
        ("beta", "`beta` has no value"),
        ("9^999^999", "bits"),
        ("1e99999", "exponent"),
        ("√2+√3+√5+√7+√11", "degree"),
        ("root(x^2+1, 0)", "no real root"),
        ("root(x^2-2, 0)", "equally near"),
        (r"1\frac12", "ambiguous"),
        (r"\frac{1}", "lacks an argument"),
        (r"\frac{1)+(2}{3}", "closing `}`"),
        (r"\sqrt13", "operator is missing"),
        (r"1 \pm 2", r"`\pm` has no meaning"),
        (r"1\", "has no meaning"),
        (&r"\sqrt".repeat(10_000), "nests"),
        (&deep, "nests"),
        (&long, "chains"),
    ] {
        let message = typed.parse::<Real>().unwrap_err().to_string();
        assert!(message.contains(fault), "{typed}: {message}");
    }
}

#[test]
fn decimals_round_towards_safety() {
    assert_eq!(real("2/3").decimal_down(3), "0.666");
    assert_eq!(real("2/3").decimal_up(3), "0.667");
    assert_eq!(real("-1/8").decimal_down(2), "-0.13");
    assert_eq!(real("5/4").decimal_up(2), "1.25");
    assert_eq!(Ratio::of(&Real::ONE, &Real::ZERO).decimal_down(2), "inf");
    assert_eq!(Ratio::of(&Real::ZERO, &Real::ZERO), Real::ONE.into());
}

#[test]
fn names_have_one_spelling() {
    let expr: Expr = "L₁ + l_1 + 2β + Beta²".parse().unwrap();
    let at = Bindings::from([("l1".to_owned(), real("1")), ("beta".to_owned(), real("3"))]);
    assert_eq!(expr.eval(&at).unwrap(), real("17"));
    assert_eq!(expr.to_string().parse::<Expr>().unwrap(), expr);
}

#[test]
fn random_arithmetic_agrees_with_floats_and_reads_back() {
    let mut random = fastrand::Rng::with_seed(1);
    let atoms = ["√2", "√3", "cbrt(2)", "root(x^3-x-1, 1)", "sqrt(1+√2)", "3/7"].map(real);
    for _ in 0..60 {
        let mut pick =
            || &atoms[random.usize(..atoms.len())] * Real::from(random.i32(1..5)) - Real::from(random.i32(0..4));
        let (a, b) = (pick(), pick());
        let value = (&a * &b + &a) / &b;
        let float = (a.to_f64() * b.to_f64() + a.to_f64()) / b.to_f64();
        assert!((value.to_f64() - float).abs() < 1e-9, "{a} {b}");
        assert_eq!(real(&value.to_string()), value);
        assert_eq!(real(&value.to_stored_string()), value);
        assert_eq!((value - &a) * &b, a);
    }
}

#[test]
fn roots_of_a_product_are_those_of_its_factors() {
    // (x² − 2)²(3x − 1)(x³ − x − 1) x
    let roots = Real::real_roots(&[3, -1, -15, 2, 25, 4, -16, -8, 4, 0].map(Real::from)).unwrap();
    assert_eq!(roots, ["-√2", "0", "1/3", "root(x^3-x-1, 1)", "√2"].map(real));
}
