//! Upper bounds against everything that could contradict them, whatever the user calls their variables.

mod common;

use common::{Run, Scratch, lowball, repository};
use lowball::exact::Ratio;

/// Every name that the prover, a certificate or `root` uses for itself, and that rules cannot see.
const INTERNAL: [&str; 12] = [
    "previous_size",
    "offline1",
    "offline2",
    "sent_of_grade1",
    "sent_of_grade2",
    "curve1",
    "ratio_top",
    "ratio_bottom",
    "offline1_",
    "x",
    "x1",
    "l3",
];

fn ratio(run: &Run) -> Option<Ratio> {
    run.json()["ratio"].as_str().map(|ratio| ratio.parse().unwrap())
}

/// A model and a rule file in which STATE, LET and PARAMETER stand for names.
fn draw(random: &mut fastrand::Rng) -> (String, String) {
    let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let model = format!(
        "--objective {} {} {}",
        pick(&["extensible", "early-work", "makespan", "makespan --total 2", "covering --optimum 1/2"]),
        pick(&["", "--grades 1,2", "--grades 1,2", "--grades 1,1", "--speeds 1,1"]),
        pick(&["", "--largest PARAMETER", "--max-size PARAMETER", "--min-size 1/4", "--total-of 1=1", "--decreasing"]),
    );
    let rules = format!(
        "state.STATE = 0\nlet.LET = {}\n[[rule]]\nmachine = 2\nwhen = LET {} {}\nset.STATE = {}\n[[rule]]\nmachine = 1",
        pick(&["L2 + size", "max(L2, size)", "L2 - L1 + 1", "L2 - L1 + PARAMETER", "L2 + STATE", "L2 + 0*STATE"]),
        pick(&["<", "<="]),
        pick(&["3/4", "1", "5/4", "PARAMETER", "2*PARAMETER^2"]),
        pick(&["0", "size > 1/2", "size", "size"]),
    );
    (model, rules)
}

#[test]
fn no_name_changes_a_verdict_and_nothing_beats_a_proved_bound() {
    let (mut random, scratch) = (fastrand::Rng::with_seed(13), Scratch::new());
    let (mut proved, mut refuted) = (0, 0);
    for round in 0..36 {
        let (model, rules) = draw(&mut random);
        let claim = ["--claim 5/4", "--claim 3/2", "--claim 2", "--claim 4"][random.usize(..4)];
        let values = ["--set PARAMETER=3/4", "--range '1/2 <= PARAMETER <= 3/4'"][round % 2];
        let mut internal = INTERNAL;
        random.shuffle(&mut internal[1..]);
        internal.rotate_left(if round % 3 == 0 { 0 } else { random.usize(..INTERNAL.len()) });

        let verdicts = [["memory", "amount", "beta"], [internal[0], internal[1], internal[2]]].map(|[a, b, c]| {
            let named = |text: &str| text.replace("STATE", a).replace("LET", b).replace("PARAMETER", c);
            let run = |line: &str| scratch.run(&named(line));
            let case = named(&format!("{model} {values} {claim}\n{rules}"));
            scratch.write("rules.toml", named(&rules));
            let upper = run(&format!("upper {model} --algorithm rules.toml {values} {claim} -o c.json"));
            let verdict = upper.stdout.split(':').next().unwrap().to_owned();
            if verdict == "Proved" {
                let statement = upper.stdout.replace("Proved", "Valid").replace("\nCertificate: c.json\n", "");
                assert_eq!(run("check c.json").stdout, statement, "{case}");
                let bound = ratio(&run("check c.json --json"));
                let there = format!("{model} --set PARAMETER=3/4 --grid 4 --max-total 2 --json");
                let (attack, search) =
                    (run(&format!("attack {there} --algorithm rules.toml")), run(&format!("search {there}")));
                assert!(ratio(&attack).is_some() && ratio(&attack) <= bound, "{case}\n{}", attack.stdout);
                assert!(ratio(&search).is_some() && ratio(&search) <= ratio(&attack), "{case}\n{}", search.stdout);
            }
            if verdict == "Refuted" {
                let claim: Ratio = claim.trim_start_matches("--claim ").parse().unwrap();
                assert!(ratio(&run("check c.json --json").expect(0, "\"valid\": true")) > Some(claim), "{case}");
            }
            (upper.code, verdict, case)
        });
        let [(code, verdict, case), (other_code, other_verdict, other_case)] = verdicts;
        assert_eq!((code, &verdict), (other_code, &other_verdict), "{case}\n{other_case}");
        proved += usize::from(verdict == "Proved");
        refuted += usize::from(verdict == "Refuted");
    }
    assert!(proved >= 8 && refuted >= 8, "only {proved} proved and {refuted} refuted");
}

#[test]
fn a_state_variable_does_not_limit_the_items() {
    let scratch = Scratch::new();
    scratch.write("a.toml", "state.previous_size = 0\n[[rule]]\nminimise = L + size\nset.previous_size = size");
    scratch.run("upper --objective makespan --algorithm a.toml --claim 1").expect(1, "has the ratio 3/2");
    scratch.run("upper --objective makespan --algorithm a.toml --claim 2").expect(0, "Proved");
}

#[test]
fn a_root_does_not_bind_a_parameter() {
    let scratch = Scratch::new();
    scratch.write("a.toml", "[[rule]]\nwhen = root(x^2 - largest, 1) >= 1\nminimise = L\n[[rule]]\nmachine = 1");
    let line = "upper --objective makespan --largest x --range '0 < x <= 1' --algorithm a.toml --claim 3/2";
    scratch.run(line).expect(1, "has the ratio 2 on this input");
}

#[test]
fn the_false_certificates_of_the_first_release_are_rejected() {
    for number in [1, 2] {
        let path = repository(&format!("crates/lowball-upper/tests/fixtures/false-invariant-{number}.json"));
        lowball(&format!("check '{}'", path.display())).expect(1, "Rejected");
    }
}

#[test]
fn a_name_with_two_meanings_is_refused_where_it_is_used() {
    let scratch = Scratch::new();
    let attack = |rule: &str, model: &str| {
        scratch.write("a.toml", format!("{rule}\nmachine = 2\n[[rule]]\nmachine = 1"));
        scratch.run(&format!("attack --objective makespan {model} --algorithm a.toml --grid 2"))
    };
    let fast = |speed: &str| format!("[[rule]]\nwhen = (L2 + size)/{speed} <= L1 + size");
    attack(&fast("s"), "--speeds 1,s --set s=2").expect(2, "write `size` for the item's size");
    attack(&fast("speed2"), "--speeds 1,s --set s=2").expect(0, "Worst ratio 3/2");
    for name in ["h", "m", "l", "l1", "speed", "speed1", "machine", "machines", "size", "grade", "max_size"] {
        attack(&fast(name), &format!("--set {name}=3")).expect(2, "is ambiguous");
    }
    attack(&fast("t"), "--total 2 --largest t --set t=1").expect(2, "is ambiguous");
    attack(&fast("t"), "--total t --set t=2").expect(0, "Worst ratio");
    attack(&format!("parameters.total = 1\n{}", fast("total")), "--total 2").expect(2, "is ambiguous");
    attack(&format!("let.cap = 1\n{}", fast("cap")), "--set cap=2").expect(2, "define it under [parameters]");
    let line = "upper --objective makespan --algorithm a.toml --range '1 <= cap <= 2' --claim 2";
    scratch.run(line).expect(2, "define it under [parameters]");
}

#[test]
fn the_statement_is_the_one_that_was_checked() {
    let scratch = Scratch::new();
    let list = "upper --objective makespan --algorithm list-scheduling";
    scratch.run(&format!("{list} --grades 1,1,1 --claim 5/3 -o c.json")).expect(0, "--machines 3");
    scratch.run("check c.json").expect(0, "--machines 3");
    let ranged = "--largest b --range '0 < a <= b <= 1' --set a=1/2";
    let run = scratch.run(&format!("{list} --speeds 1,1,1 {ranged} --claim 5/3")).expect(0, "--speeds 1,1,1");
    run.expect(0, "Range: 1/2 <= b and b <= 1\n").expect(0, "real sizes up to b ");
    scratch.run("upper --objective makespan --total 6 --grid 12").expect(0, "sizes up to 1 ").expect(0, "--max-size 1");

    scratch.write("m.toml", "objective = extensible\ngrades = [1, 2]\nlargest = beta\n[parameters]\nbeta = 1/10");
    let paper = "upper m.toml --algorithm yang-xiao-li-2024/a1 --claim 41/40";
    scratch.run(paper).expect(0, "--largest 1/10");
    scratch.run(&format!("{paper} --range '0 < beta <= 1'")).expect(1, "Refuted");
    let capped = "--objective extensible --grades 1,2 --largest 1 --largest-grade 2 --algorithm reserve-largest";
    scratch.run(&format!("upper {capped} --set cap=4/3")).expect(0, "--set cap=4/3");
}

#[test]
fn rules_cannot_pass_for_a_built_in_algorithm() {
    let scratch = Scratch::new();
    scratch.write("a.toml", "[[rule]]\nwhen = L + size <= 4/3");
    scratch.run("upper --objective makespan --optimum 1 --algorithm a.toml -o c.json").expect(0, "at most 4/3");
    scratch.write("c.json", scratch.read("c.json").replace("a.toml", "list-scheduling"));
    scratch.run("check c.json").expect(0, "differs from the built-in `list-scheduling`");
}

#[test]
fn a_parameter_keeps_its_meaning_when_another_changes() {
    let scratch = Scratch::new();
    scratch.write("m.toml", "objective = makespan\ntotal = twice\n[parameters]\nb = 1\ntwice = 2b");
    scratch.run("search m.toml --grid 2 --set b=3/2").expect(0, "--total 3\n");
    let sweep =
        scratch.run("sweep --objective makespan --total beta --set beta=2 --over largest=1/2,1 --grid 2 --json");
    assert_eq!(sweep.json()["rows"][0]["model"]["total"], "2");
}
