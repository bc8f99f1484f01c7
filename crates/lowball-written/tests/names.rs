//! A name means one thing, whatever it is called.

use lowball_exact::Bindings;
use lowball_written::Adversary;

const HALVES: &str = "send 1/2, 1/2\nif L1 = L2: send 1";

fn parse(keys: &str, proof: &str, tables: &str) -> Result<Adversary, String> {
    let text = format!("{keys}\nproof = '''\n{proof}\n'''\n[model]\nobjective = 'makespan'\n{tables}");
    Adversary::parse("test.toml", &text).map_err(|error| error.to_string())
}

fn at(name: &str, value: &str) -> Bindings {
    Bindings::from([(name.to_owned(), value.parse().unwrap())])
}

#[test]
fn a_parameter_may_have_any_free_name() {
    for name in ["b", "x", "x1", "l", "s", "size", "times", "n_times", "if2"] {
        let keys = format!("range = '0 < {name} <= 9'\nclaim = 'r'");
        let proof = format!("if 0 = 1: stop\nelif {name} = 4:\n  repeat {name}: send 1/4\n  send 1");
        let adversary = parse(&keys, &proof, &format!("max-size = 'r'\n[let]\nc = '{name}'\nr = 'root(x^2-c, 1)'"));
        let (adversary, values) = (adversary.unwrap(), at(name, "4"));
        let (family, judgement) = (adversary.family(), adversary.judge(&values, &|| true).unwrap());
        assert_eq!([judgement.claim.to_string(), judgement.ratio.unwrap().to_string()], ["2", "1"], "{name}");
        assert_eq!(family.expand(&adversary.claim().value).unwrap().eval(&values).unwrap(), judgement.claim, "{name}");
        let mut spec = family.expanded_model().unwrap();
        spec.bind(name, values[name].clone());
        assert_eq!(spec.model().unwrap(), judgement.model, "{name}");
    }
}

#[test]
fn a_quantity_named_x_is_not_the_unknown_of_a_root() {
    let adversary = parse("claim = 'root(x^2-x-2, x)'", HALVES, "[let]\nx = 3").unwrap();
    let bound = adversary.family().expand(&adversary.claim().value).unwrap();
    assert_eq!(bound.eval(&Bindings::new()).unwrap().to_string(), "2");
}

#[test]
fn a_name_is_defined_once() {
    let keys = "range = '0 < b <= 1'\nclaim = 1";
    for (proof, tables) in [(HALVES, "[let]\nB = 1"), (HALVES, "[model.parameters]\nb = 1"), ("let b = 1", "")] {
        assert!(parse(keys, proof, tables).unwrap_err().contains("`b` is defined already"), "{proof} {tables}");
    }
    for name in ["l1", "l01", "sent", "sent2"] {
        let error = parse(&format!("range = '0 < {name} <= 1'\nclaim = 1"), HALVES, "").unwrap_err();
        assert!(error.contains("is the name of a load or of a total sent"), "{error}");
    }
}

#[test]
fn a_restated_proof_keeps_its_own_names() {
    let claim = parse("range = '0 < b <= 1'\nclaim = '1 + b'", "stop", "").unwrap();
    let judge = |proof: &str, tables: &str, value: &str| {
        let proof = parse("claim = 1", proof, tables).unwrap();
        proof.restated(claim.family().clone(), claim.claim().clone()).judge(&at("b", value), &|| true)
    };
    let moves = "send b, b\nif L1 = L2: send 2*b";
    for (proof, tables) in [(moves.to_owned(), "[let]\nb = '1/2'"), (format!("let b = 1/2\n{moves}"), "")] {
        assert_eq!(["1/2", "1"].map(|value| judge(&proof, tables, value).unwrap().valid()), [true, false]);
    }
    let error = judge(&format!("if L1 > 0: let b = 1\n{moves}"), "", "1/2").unwrap_err();
    assert!(error.to_string().contains("has no value here"), "{error}");
}
