//! The formulas of a sweep.

use lowball_model::InputError;
use lowball_model::input::printable;
use lowball_sweep::{Formula, Row, Store, Sweep};
use serde::Serialize;

use crate::context::Context;

/// A formula that is not yet proved.
#[derive(Clone, Debug, Serialize)]
pub struct Derived {
    /// The formula.
    #[serde(skip)]
    pub formula: Formula,
    from: String,
    to: String,
    ratio: Option<String>,
    relation: String,
    proved: bool,
    /// The path of its written adversary.
    pub adversary: String,
}

pub fn derive(sweep: &Sweep, rows: &[Row], store: &Store, context: &Context) -> Result<Vec<Derived>, InputError> {
    context.doing("deriving formulas");
    let save = |formula: Formula| {
        let (adversary, [from, to]) = (store.save_formula(&formula)?.display().to_string(), formula.range_text());
        let (ratio, relation) = (formula.ratio.as_ref().map(ToString::to_string), formula.relation.to_string());
        Ok(Derived { formula, from, to, ratio, relation, proved: false, adversary })
    };
    sweep.formulas(rows, &context.limits)?.into_iter().map(save).collect()
}

pub fn text(formulas: &[Derived], symbol: &str) -> String {
    if formulas.is_empty() {
        return "\nNo formula was found. Trees with many moves are not written out.\n".into();
    }
    let entry = |Derived { from, to, ratio, relation, adversary, .. }: &Derived| {
        let ratio = ratio.clone().unwrap_or_else(|| format!("the root r of {relation}"));
        format!("  {ratio}  for {from} <= {symbol} <= {to}\n      {}\n", printable(adversary))
    };
    let entries: String = formulas.iter().map(entry).collect();
    format!(
        "\nFormulas, not yet proved. Each has a written adversary that was checked only at sampled values:\n{entries}\
         `lowball check FILE --for-all` proves one on its whole interval.\n"
    )
}
