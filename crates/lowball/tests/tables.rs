//! `lowball table`, `plot` and `report`.

mod common;

use common::Scratch;

/// Three points of Yang, Xiao and Li's Theorem 4, where the search gives 13/12, 7/6 and 1.
fn swept() -> Scratch {
    let scratch = Scratch::new();
    let model = "--objective extensible --grades 1,2 --largest-grade 1";
    scratch
        .run(&format!("sweep {model} --over largest=1/3,2/3,1 --grid 6 --dir points -o curve.json"))
        .expect(0, "7/6");
    scratch
}

const CURVES: &str = "--published-lower 13/12 --published-upper 7/6";

const LIST: &str = r#"version = 1
title = "Two machines & more"

[[row]]
title = "=HYPERLINK(1) | <b> 50%"
lower = "proof.json"
published-lower = "sqrt(2)"
published-upper = "5/3"
source = "@someone"
grid = 2
effort = "1 s"
"#;

fn listed() -> Scratch {
    let scratch = Scratch::new();
    scratch.run("search --objective makespan --grid 2 -o proof.json").expect(0, "3/2");
    scratch.write("list.toml", LIST);
    scratch
}

#[test]
fn decimals_round_outwards_and_improvements_are_marked() {
    let scratch = swept();
    let row = r"| $\frac{2}{3}$ | $\frac{13}{12}$ 1.0833 | $\frac{7}{6}$ 1.1667 | $\frac{7}{6}$ **1.1666** | 6 | better than the cited bound; closes the gap |";
    scratch.run(&format!("table curve.json {CURVES} --format markdown")).expect(0, row);
    let rows = scratch.run(&format!("table curve.json {CURVES} --json")).json()["rows"].take();
    let results: Vec<_> = rows.as_array().unwrap().iter().map(|row| row["result"].as_str().unwrap()).collect();
    assert_eq!(
        results,
        ["meets the cited bound", "better than the cited bound; closes the gap", "short of the cited bound"]
    );
    assert_eq!(
        (rows[1]["lower_decimal"].as_f64(), rows[1]["cited_upper_decimal"].as_f64()),
        (Some(1.166666666666), Some(1.166666666667))
    );
}

#[test]
fn a_lower_bound_above_a_cited_upper_bound_is_a_contradiction() {
    let (scratch, curves) = (swept(), "--published-lower 1 --published-upper 1+beta/5");
    let run = scratch.run(&format!("table curve.json {curves}")).expect(1, "contradiction: ABOVE THE CITED UPPER");
    assert!(!run.stdout.contains('*') && run.stderr.contains("warning: the row for"), "{}", run.stdout);
    let json = scratch.run(&format!("table curve.json {curves} --json")).expect(1, "").json();
    assert_eq!((&json["contradictions"], &json["rows"][1]["improved"]), (&2.into(), &false.into()));
    for (command, file) in
        [("table", "t.tex"), ("table", "t.csv"), ("plot", "p.svg"), ("plot", "p.tex"), ("report", "r.html")]
    {
        scratch.run(&format!("{command} curve.json {curves} -o {file}")).expect(1, "");
        assert!(scratch.read(file).contains("contradiction"), "{file}");
    }
}

#[test]
fn cited_and_unchecked_bounds_can_cross_too() {
    let scratch = swept();
    for (bounds, code, result) in [
        ("published-lower = 2\npublished-upper = '3/2'", 1, "THE CITED BOUNDS CROSS"),
        ("published-lower = '7/6'\npublished-upper = '1.1665'", 1, "THE CITED BOUNDS CROSS"),
        ("published-lower = '7/6'\npublished-upper = '1.1666'", 0, "1.1666"),
        ("published-lower = '1.1667'\npublished-upper = '7/6'", 0, "1.1667"),
    ] {
        scratch.write("list.toml", format!("[[row]]\ntitle = 'a'\n{bounds}"));
        scratch.run("table list.toml").expect(code, result);
    }
    scratch
        .write("curve.json", scratch.read("curve.json").replace("\"upper\": null", r#""upper": {"ratio": "11/10"}"#));
    scratch.run("table curve.json").expect(1, "OUR LOWER BOUND IS ABOVE OUR UPPER BOUND");
}

#[test]
fn a_claim_that_is_known_to_be_false_is_cited_as_corrected() {
    let scratch = Scratch::new();
    let search = "search --objective extensible --grades 1,2 --total-of 2=2 --grid 12 -o proof.json";
    scratch.run(search).expect(0, "refutes the printed (sqrt(13)+1)/4");
    scratch.run("table proof.json").expect(0, "theorem-17 (corrected)").expect(0, "closes the gap");
}

#[test]
fn a_sweep_cannot_claim_more_than_its_certificates() {
    let scratch = swept();
    let honest = scratch.read("curve.json");
    scratch.write("curve.json", honest.replace("\"7/6\"", "\"6/5\""));
    scratch.run("table curve.json").expect(1, "proves only 7/6");
    scratch.write("curve.json", honest.replace("extensible", "early-work"));
    scratch.run("plot curve.json").expect(1, "is about --objective extensible");
}

#[test]
fn a_number_without_its_certificate_is_unchecked() {
    let scratch = swept();
    std::fs::remove_dir_all(scratch.path("points")).unwrap();
    let run = scratch.run(&format!("table curve.json {CURVES}")).expect(0, "1.1666 (unchecked)");
    assert!(!run.stdout.contains("better") && run.stderr.contains("no certificate was found for 3"));
    assert!(!scratch.run("plot curve.json").expect(0, "unchecked").stdout.contains("our lower bound"));
}

#[test]
fn certificates_that_differ_in_one_parameter_make_a_curve() {
    let scratch = swept();
    let plot = |input: &str| {
        scratch.run(&format!("plot {input} {CURVES} --format pgfplots")).expect(0, "(0.666667,1.166667)").stdout
    };
    assert_eq!(plot("points"), plot("curve.json"));
    listed().run("plot proof.json").expect(2, "no curve");
}

#[test]
fn a_sweep_over_two_parameters_has_a_panel_for_each_value_of_one() {
    let scratch = Scratch::new();
    scratch.run("sweep --objective makespan --over speed=1,3/2,2 --over buffer=0,1 --grid 2 -o two.json").expect(0, "");
    let figure = scratch.run("plot two.json --format pgfplots").expect(0, "speeds $1$, $s$, buffer 1").stdout;
    assert_eq!(figure.matches(r"\begin{axis}").count(), 2);
}

#[test]
fn a_users_text_stays_text() {
    let scratch = listed();
    scratch
        .run("table list.toml --format csv")
        .expect(0, "\n'=HYPERLINK(1) | <b> 50%,'--objective makespan,")
        .expect(0, ",'@someone,");
    scratch.run("table list.toml --format markdown").expect(0, r"| =HYPERLINK(1) \| &lt;b> 50% | $\sqrt{2}$ 1.4142 |");
    scratch.run("table list.toml --format latex").expect(0, r"$\vert$ $<$b$>$ 50\%").expect(0, r"Two machines \& more");
    assert!(!scratch.run("report list.toml").expect(0, "&lt;b&gt; 50%").stdout.contains("<b> 50"));
}

#[test]
fn bad_inputs_are_named() {
    let scratch = listed();
    scratch.run("table list.toml --format csv -o proof.json").expect(2, "it is an input");
    scratch.run("table proof.json --published-lower 1+gamma").expect(2, "`gamma`, which has no value");
    for (from, to, error) in [
        ("effort", "efort", "did you mean `effort`"),
        ("proof.json", "lost.json", "list.toml:6"),
        ("[[row]]", "[other]", "is not a certificate, a sweep"),
        ("version = 1", "version = 2", "version 2 is unknown"),
    ] {
        scratch.write("list.toml", LIST.replace(from, to));
        scratch.run("table list.toml").expect(2, error);
    }
    scratch.write("proof.json", scratch.read("proof.json").replace("\"3/2\"", "\"2\""));
    scratch.run("report proof.json").expect(1, "proof.json is rejected by rule `ratio`");
}

#[test]
fn a_report_holds_everything_and_loads_nothing() {
    let page = swept().run(&format!("report curve.json {CURVES}")).expect(0, "<table>").expect(0, "cited gap").stdout;
    assert_eq!(page.matches("type=\"application/json\"").count(), 3);
    assert!(!page.contains("src=") && !page.contains("href="));
}

#[test]
fn built_in_claims_are_cited() {
    let row = swept().run("table curve.json --json").json()["rows"][1].take();
    assert_eq!([&row["cited_lower"], &row["cited_upper"]], ["7/6", "7/6"]);
    assert_eq!(row["cited_lower_source"], "yang-xiao-li-2024/theorem-8");
}

#[test]
fn a_bound_that_rounds_to_a_cited_decimal_only_meets_it() {
    let scratch = Scratch::new();
    scratch.run("search --objective makespan --grades 1,2 --grid 6 -o proof.json").expect(0, "5/3");
    for (cited, verdict) in
        [("1.6666", "meets"), ("1.6667", "meets"), ("1.6665", "better than"), ("1.66", "better than")]
    {
        scratch.write("list.toml", format!("[[row]]\nlower = \"proof.json\"\npublished-lower = \"{cited}\"\n"));
        scratch.run("table list.toml").expect(0, verdict);
    }
}

#[test]
fn an_upper_bound_joins_the_row_of_its_model() {
    let scratch = listed();
    scratch.run("upper --objective makespan --algorithm list-scheduling --claim 3/2 -o upper.json").expect(0, "3/2");
    let rows = scratch.run("table proof.json upper.json --json").expect(0, "tight").json()["rows"].take();
    assert!(rows.as_array().unwrap().len() == 1 && rows[0]["upper"] == "3/2" && rows[0]["upper_proved"] == true);
    scratch.write("upper.json", scratch.read("upper.json").replace("\"3/2\"", "\"7/5\""));
    scratch.run("table proof.json upper.json").expect(1, "upper.json is rejected");
}

#[test]
fn a_saved_audit_is_tabled_as_such() {
    let scratch = Scratch::new();
    scratch.write("audit.json", scratch.run("audit yang-xiao-li-2024/theorem-12 --json").stdout);
    scratch.run("table audit.json --format latex").expect(0, r"$\frac{5}{4}$").expect(0, "not computed again");
    scratch
        .run("table audit.json --format csv")
        .expect(0, "id,side,statement,claimed,computed,verdict\ntheorem-12,lower,");
}

#[test]
fn a_bound_for_one_value_makes_no_spike_in_a_curve() {
    let figure = swept().run("plot curve.json --format pgfplots").expect(0, "cited lower bound").stdout;
    assert_eq!(figure.matches("(0.666667,1.166667)").count(), 1, "only our own point is there");
}

#[test]
fn a_list_in_any_folder_may_name_an_entry_of_the_catalogue() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("lists")).unwrap();
    scratch.write("lists/list.toml", "[[row]]\nlower = \"makespan-3\"\n");
    let lower = || scratch.run("table lists/list.toml --json").json()["rows"][0]["lower"].take();
    assert_eq!(lower(), "5/3");
    scratch.run("check lists/list.toml").expect(0, "Valid: 1 of its bounds");

    scratch.run("search --objective makespan --grid 2 -o makespan-3").expect(0, "3/2");
    assert_eq!(lower(), "5/3", "the list does not look in the working folder");
    std::fs::rename(scratch.path("makespan-3"), scratch.path("lists/makespan-3")).unwrap();
    assert_eq!(lower(), "3/2", "a file beside the list comes before a built-in name");
}
