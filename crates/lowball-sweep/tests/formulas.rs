//! Formulas are rediscovered from sweeps, with their intervals.

use lowball_exact::{Bindings, Expr, Real};
use lowball_model::ModelSpec;
use lowball_search::Limits;
use lowball_sweep::{Formula, Store, Sweep};
use lowball_written::Adversary;

fn formulas(flags: &str, over: &str) -> Vec<Formula> {
    let sweep = Sweep::new(&ModelSpec::from_flags(flags).unwrap(), &[over.into()], false).unwrap();
    let (folder, limits) = (tempfile::tempdir().unwrap(), Limits::default());
    let rows = sweep.run(&Store::open(folder.path()).unwrap(), &limits, &|_| ()).unwrap();
    sweep.formulas(&rows, &limits).unwrap()
}

fn summary(formula: &Formula) -> String {
    let [from, to] = formula.range_text();
    format!("{} on {from}..{to}", formula.ratio.as_ref().unwrap_or(&formula.relation))
}

#[test]
fn extensible_bins_with_a_largest_item_of_grade_2() {
    let found = formulas("--objective extensible --grades 1,2 --largest-grade 2 --grid 12", "largest=2/3..1:1/12");
    let expected = [
        "(sqrt(3-2*beta)+1)/2 on 2/3..(2*sqrt(5)-3)/2",
        "(2*beta+3)/4 on (2*sqrt(5)-3)/2..3/4",
        "(3-beta)/2 on 3/4..1",
    ];
    assert_eq!(found.iter().map(summary).collect::<Vec<_>>(), expected);
}

#[test]
fn early_work_with_a_largest_job() {
    let found = formulas("--objective early-work --grades 1,2 --grid 8", "largest=1/2..1:1/8");
    assert_eq!(found.iter().map(summary).collect::<Vec<_>>(), ["(sqrt(beta^2-2*beta+9)+beta-1)/2 on 1/2..1"]);
    let adversary = Adversary::parse("formula", &found[0].adversary).unwrap();
    let at = Bindings::from([("beta".into(), Real::fraction(5, 7))]);
    let expected = "(√(β²−2β+9)−1+β)/2".parse::<Expr>().unwrap().eval(&at).unwrap();
    assert_eq!(adversary.judge(&at, &|| true).unwrap().ratio, Some(expected.into()));
}

#[test]
fn a_cubic_is_written_with_the_ratio_as_its_parameter() {
    let found = formulas("--objective early-work --grades 1,2 --largest-grade 2 --grid 8", "largest=1/3,3/8");
    let cubic = found.last().unwrap();
    assert_eq!((cubic.ratio.as_ref(), cubic.relation.to_string().as_str()), (None, "r^3-2+beta*r^3"));
    assert!(cubic.adversary.contains("beta = \"(2-r^3)/r^3\""), "{}", cubic.adversary);
}

#[test]
fn a_total_gives_formulas_too_and_a_ratio_may_be_constant() {
    let found = formulas("--objective makespan --grid 6", "total=2..3:1/2");
    assert_eq!(
        found.iter().map(summary).collect::<Vec<_>>(),
        ["(2*T+4)/(3*T) on 2..16/7", "5/4 on 16/7..8/3", "(3*T+2)/(3*T) on 8/3..3"]
    );
}
