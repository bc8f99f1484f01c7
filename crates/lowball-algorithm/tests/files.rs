//! Rule files and attack certificates: what they mean, and what is refused.

use lowball_algorithm::{Algorithm, Play, Refusal};
use lowball_check::file::Document;
use lowball_model::{InputError, ModelSpec, Reply};
use serde_json::Value;

const RULES: &str = include_str!("fixtures/rules-v1.toml");
const CERTIFICATE: &str = include_str!("fixtures/attack-v1.json");

fn play(rules: &str, flags: &str, items: &str) -> Result<Play, InputError> {
    let model = ModelSpec::from_flags(flags)?.model()?;
    let mut player = Algorithm::parse("rules.toml", rules)?.player(&model, &Default::default())?;
    Play::new(&model, &mut player, &model.parse_items(items)?)
}

fn check(text: String) -> Result<Play, Refusal> {
    Play::check(&Document::from_text("test", text)?)
}

#[test]
fn the_first_rule_with_a_choice_decides_and_ties_go_to_the_first_machine_named() {
    let play = play(RULES, "--objective makespan", "1/2, 1/2, 1, 1").unwrap();
    assert_eq!(play.steps.iter().map(|step| step.reply).collect::<Vec<_>>(), [0, 0, 1, 1].map(Reply::Place));
    assert_eq!(play.steps[2].reason, "rule 1 (it fits), overflows = 0");
    assert_eq!(play.steps[3].reason, "rule 2, overflows = 1");
}

#[test]
fn a_play_with_a_buffer_survives_its_certificate_with_or_without_the_rules() {
    let mut play = play(RULES, "--objective lp:2 --buffer 1", "1/2, 1, 1/3").unwrap();
    let replies: Vec<Reply> = play.steps.iter().map(|step| step.reply).collect();
    assert_eq!(replies, [Reply::Wait, Reply::Place(0), Reply::Swap { held: 0, machine: 1 }]);
    assert_eq!(check(play.to_json()).unwrap().to_json(), play.to_json());
    play.algorithm.rules = None;
    assert_eq!(check(play.to_json()).unwrap().to_json(), play.to_json());
}

#[test]
fn a_faulty_rule_file_gets_the_cause_and_the_place() {
    let doubling: String = (1..30).map(|i| format!("a{i} = a{0} + a{0}\n", i - 1)).collect();
    for (rules, expected) in [
        ("title = none", "has 0 rules"),
        ("[[rule]]\nwen = 1", "did you mean `when`"),
        ("[[rule]]\nwhen = sise < 1", "did you mean `size`"),
        ("[[rule]]\nwhen = L2 <", "rules.toml:2"),
        ("[[rule]]\nwhen = L3 < 1", "the model has 2 machines"),
        ("[[rule]]\nwhen = T2 < 1", "--total-of 2=X"),
        ("[[rule]]\nmachine = 0", "0 is not one of the model's machines"),
        ("[[rule]]\nmachine = grade", "known in advance"),
        ("[[rule]]\nset.seen = 1", "not a state variable"),
        ("[[rule]]\nminimise = L\nmaximise = L", "only one thing"),
        ("state.L1 = 0\n[[rule]]", "has a meaning already"),
        ("[[rule]]\nwhen = 1/0", "division by zero"),
        ("[[rule]]\nminimise = 1/L", "at the last item of 1:1: rule 1: division by zero"),
        ("[[rule]]\nwhen = L = 0", "at the last item of 1:1, 1:1, 1:1: no rule places"),
        (&format!("[let]\na0 = size\n{doubling}[[rule]]"), "over the limit"),
    ] {
        let error = play(rules, "--objective makespan", "1, 1, 1").unwrap_err().to_string();
        assert!(error.contains(expected), "{rules}: {error}");
    }
}

#[test]
fn a_corrupted_certificate_is_rejected() {
    assert_eq!(check(CERTIFICATE.to_owned()).unwrap().ratio.to_string(), "7/6");
    for (pointer, value, expected) in [
        ("/ratio", Value::from("6/5"), "ratio"),
        ("/items/0/machine", 1.into(), "reply"),
        ("/items/0/machine", 0.into(), "reply"),
        ("/items/0/offline", 2.into(), "ratio"),
        ("/items/0/offline", 3.into(), "witness"),
        ("/items/0/size", "1/2".into(), "total-of"),
        ("/items/0/size", "2".into(), "max-size"),
        ("/algorithm/rules", "[[rule]]".into(), "reply"),
    ] {
        let mut file: Value = serde_json::from_str(CERTIFICATE).unwrap();
        *file.pointer_mut(pointer).unwrap() = value;
        let refusal = check(file.to_string()).unwrap_err();
        assert!(matches!(refusal, Refusal::Rejected { rule, .. } if rule == expected), "{pointer}: {refusal}");
    }
}
