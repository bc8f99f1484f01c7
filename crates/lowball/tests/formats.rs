//! The files, flags, JSON keys and exit codes of the release keep working.

mod common;

use std::fs;
use std::path::Path;

use common::{Scratch, repository};
use serde_json::{Value, json};

/// A scratch copy of the released files, since some commands write beside them.
fn released() -> Scratch {
    fn copy(from: &Path, to: &Path) {
        fs::create_dir_all(to).unwrap();
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            let (from, to) = (entry.path(), to.join(entry.file_name()));
            if from.is_dir() {
                copy(&from, &to);
            } else {
                fs::copy(from, to).unwrap();
            }
        }
    }
    let scratch = Scratch::new();
    copy(&repository("crates/lowball/tests/fixtures/released"), &scratch.path(""));
    scratch
}

/// Whether `found` has all that `wanted` has. Objects may have gained keys.
fn includes(found: &Value, wanted: &Value) -> bool {
    match (found, wanted) {
        (Value::Object(found), Value::Object(wanted)) => {
            wanted.iter().all(|(key, wanted)| found.get(key).is_some_and(|found| includes(found, wanted)))
        }
        (Value::Array(found), Value::Array(wanted)) => {
            found.len() == wanted.len() && found.iter().zip(wanted).all(|(found, wanted)| includes(found, wanted))
        }
        _ => found == wanted,
    }
}

#[track_caller]
fn expect(files: &Scratch, line: &str, wanted: Value) {
    let found = files.run(&format!("{line} --json")).expect(0, "").json();
    assert!(includes(&found, &wanted), "{line}: wanted {wanted}, got {found}");
}

#[test]
fn a_model_file_opens() {
    let model = json!({"objective": "early-work", "grades": [1, 2], "largest": "3/4", "total-of": {"2": "4/3"}, "decreasing": true});
    expect(&released(), "search model.toml", json!({"ratio": "8/7", "grid": 12, "model": model}));
}

#[test]
fn certificates_of_lower_bounds_open() {
    let files = released();
    for name in ["certificate.json", "certificate.json.gz", "certificate.json.xz"] {
        expect(&files, &format!("check {name}"), json!({"valid": true, "ratio": "7/6", "depth": 4, "leaves": 5}));
    }
    expect(&files, "check certificate.gen", json!({"valid": true, "ratio": "4/3", "depth": 4, "leaves": 3}));
}

#[test]
fn a_checkpoint_resumes_with_nothing_left_to_search() {
    let line = "search --objective makespan --machines 3 --optimum 1 --grid 14 --target 19/14 --checkpoint checkpoint";
    expect(&released(), &format!("{line} --threads 1"), json!({"ratio": "19/14", "complete": true, "positions": 0}));
}

#[test]
fn a_written_adversary_opens() {
    expect(&released(), "check adversary.toml --set beta=1/2", json!({"valid": true, "ratio": "9/8"}));
}

#[test]
fn a_rule_file_plays_as_its_stored_attack_says() {
    let files = released();
    let items = json!([{"size": "2/3", "machine": 1, "offline": 1}, {"size": "2/3", "machine": 1, "offline": 2}]);
    expect(&files, "check attack.json", json!({"valid": true, "ratio": "2", "rules_rerun": true, "items": items}));
    // The second item is over the cap, so the second rule places it and counts it.
    let items = json!([{"machine": 1}, {"machine": 2}, {"machine": 1, "reason": "rule 2, overflows = 1"}]);
    expect(&files, "attack --objective makespan --algorithm rules.toml --items 1/2,1,1", json!({"items": items}));
    expect(&files, "attack --objective makespan --algorithm rules.toml --grid 6", json!({"ratio": "2"}));
}

#[cfg(unix)]
#[test]
fn a_program_is_asked_and_understood_as_before() {
    let files = released();
    let line = "attack --objective makespan --grades 1,2 --buffer 1 --command 'sh program.sh'";
    let loads = [["0", "0"], ["0", "1/2"], ["1", "1/2"], ["1", "3/4"]].map(|loads| json!({"loads": loads}));
    expect(&files, &format!("{line} --items 1/2:2,1/3:2,1:2,1/4:2"), json!({"ratio": "1", "items": loads}));
    let requests = |name| files.read(name).lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).collect();
    assert!(includes(&requests("asked.jsonl"), &requests("requests.jsonl")), "{}", files.read("asked.jsonl"));
}

#[test]
fn certificates_of_upper_bounds_open() {
    let files = released();
    for (name, wanted) in [
        (
            "invariant-range",
            json!({"valid": true, "ratio": "1+beta/4", "range": "0 < beta and beta <= 1", "regions": 8}),
        ),
        ("invariant-curve", json!({"valid": true, "ratio": "3/2", "range": "1/2 <= beta and beta <= 1"})),
        ("invariant-totals", json!({"valid": true, "ratio": "4/3", "regions": 3})),
        ("invariant-decreasing", json!({"valid": true, "ratio": "2", "regions": 6})),
        ("table", json!({"valid": true, "ratio": "20/17", "grid": 10})),
    ] {
        expect(&files, &format!("check {name}.json"), wanted);
    }
}

#[test]
fn a_sweep_opens_and_its_points_are_reused() {
    let files = released();
    let table = files.run("table sweep.json").expect(0, "Each of our bounds has a checked certificate");
    table.expect(0, "9/8 1.1250  12").expect(0, "7/6 1.1666  12");
    let mut stored: Value = serde_json::from_str(&files.read("sweep.json")).unwrap();
    stored["reused"] = json!(2);
    expect(&files, "sweep --objective extensible --grades 1,2 --over largest=1/2,2/3 --grid 12 --dir points", stored);
}

#[test]
fn a_paper_its_audit_and_a_list_of_results_open() {
    let files = released();
    let claims = json!([
        {"id": "lower", "claimed": "7/6", "verdict": "confirmed"},
        {"id": "upper", "claimed": "3/2", "verdict": "confirmed", "proved_for_all": true},
        {"id": "too-good", "claimed": "4/3", "verdict": "refuted", "counterexample": {"ratio": "3/2"}},
    ]);
    expect(&files, "audit paper", json!({"title": "Two machines", "citation": "A test, 2026", "claims": claims}));
    files
        .run("table audit.json")
        .expect(0, "proof holds at β = 2/3 (exact)              confirmed")
        .expect(0, "algorithm fails with 3/2; bound 3/2 proved  refuted");
    files
        .run("table list.toml --format csv")
        .expect(0, r#"9/8,1.125,"A test, 2026",5/4,1.25,"A test, 2026",7/6,1.166666666666,true"#)
        .expect(0, "12,1 s,better than the cited bound; at T1 = 1/3");
}

fn records(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.starts_with('#'))
}

#[test]
fn every_flag_is_still_accepted() {
    let files = released();
    // Arguments are read from the left, so only those that are accepted let --help have its turn.
    files.run("search --no-such-flag --help").expect(2, "--no-such-flag");
    files.run("show --format=no-such-format --help").expect(2, "no-such-format");
    files.run("-V").expect(0, "lowball");
    files.run("--json --version").expect(0, "lowball");
    for (command, flags) in records(&files.read("flags.txt")).map(|line| line.split_once(' ').unwrap()) {
        for flag in flags.split(' ') {
            files.run(&format!("{command} {flag} --help")).expect(0, &format!("lowball {command}"));
        }
    }
}

/// Whether the value has the keys of a path such as `rows.ratio`. In a list, any element may have them.
fn has_keys(value: &Value, path: &[&str]) -> bool {
    match (value, path) {
        (_, []) => true,
        (Value::Array(list), _) => list.iter().any(|element| has_keys(element, path)),
        (_, [key, rest @ ..]) => value.get(key).is_some_and(|inner| has_keys(inner, rest)),
    }
}

#[test]
fn every_command_keeps_its_exit_codes_and_json_keys() {
    let files = released();
    files.write("false.json", files.read("certificate.json").replace("\"7/6\"", "\"6/5\""));
    let mut changes = Vec::new();
    for record in records(&files.read("commands.tsv")) {
        let [code, line, keys] = record.split('\t').collect::<Vec<_>>()[..] else { panic!("{record}") };
        let run = files.run(&format!("{line} --json"));
        let json = run.json();
        let lost: Vec<_> =
            keys.split(' ').filter(|path| !has_keys(&json, &path.split('.').collect::<Vec<_>>())).collect();
        if run.code.to_string() != code || !lost.is_empty() {
            changes.push(format!("{line}: exit code {} for {code}, lost keys {lost:?}", run.code));
        }
    }
    assert!(changes.is_empty(), "{}", changes.join("\n"));
}
