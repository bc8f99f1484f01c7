//! A name that is put into an expression keeps its meaning, also inside a `root`.

use std::collections::BTreeMap;

use lowball_exact::{Bindings, Expr, Function, Real};

fn expr(text: &str) -> Expr {
    text.parse().unwrap()
}

#[test]
fn a_root_does_not_capture_a_parameter_named_x() {
    let values = BTreeMap::from([("largest".to_owned(), expr("x")), ("x".to_owned(), expr("7"))]);
    let substituted = expr("root(x^2 - largest, 1)").substitute(&values);
    assert_eq!(substituted.to_string(), "root(x1^2-x, 1, x1)");
    assert_eq!(expr(&substituted.to_string()), substituted);
    let at = Bindings::from([("x".to_owned(), Real::fraction(1, 4))]);
    assert_eq!(substituted.folded().eval(&at), Ok(Real::fraction(1, 2)));
}

#[test]
fn each_root_has_its_own_unknown() {
    assert_eq!(expr("root(x^2 - root(x^2-16, 4), 1)").folded(), expr("2"));
    assert_eq!(expr("root(y^2 - root(x^2-16, 4), 1, y)").folded(), expr("2"));
    for text in ["root(y - root(x^2-y, 1), 1, y)", "root(beta - 1, 1)", "root(x, 1, 2)"] {
        assert!(text.parse::<Expr>().is_err(), "{text}");
    }
}

#[test]
fn a_root_may_be_built_from_a_polynomial_in_x() {
    assert_eq!(Expr::Call(Function::Root, vec![expr("x^2-9"), expr("2")]).folded(), expr("3"));
}

#[test]
fn no_name_reads_as_a_slot() {
    assert!(Expr::Slot(0).to_string().parse::<Expr>().is_err());
    assert!(Expr::Slot(0).eval_with(&|_| Some(Real::ONE)).is_err());
    assert!(expr("size").eval_slots(&|_| Some(Real::ONE)).is_err());
}
