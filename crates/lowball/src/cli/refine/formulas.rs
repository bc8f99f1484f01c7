//! The formulas of a sweep, as files, as JSON and as text.

use std::path::{Path, PathBuf};

use lowball_model::InputError;
use lowball_model::input::printable;
use lowball_refine::Formula;
use lowball_refine::sweep::{Row, Store, Sweep};
use lowball_search::Limits;
use serde_json::{Value, json};

use super::rows::seen_from;
use crate::cli::progress::progress;

/// Each formula with the path of its written adversary.
pub struct Formulas(Vec<(Formula, PathBuf)>);

impl Formulas {
    pub fn derive(sweep: &Sweep, rows: &[Row], store: &Store, limits: &Limits) -> Result<Self, InputError> {
        let _spinner = progress(None).with_message("deriving formulas");
        let save = |formula| store.save_formula(&formula).map(|path| (formula, path));
        sweep.formulas(rows, limits)?.into_iter().map(save).collect::<Result<_, _>>().map(Self)
    }

    pub fn json(&self, folder: &Path) -> Value {
        let entry = |(formula, path): &(Formula, PathBuf)| {
            let [from, to] = formula.range_text();
            json!({
                "from": from,
                "to": to,
                "ratio": formula.ratio.as_ref().map(ToString::to_string),
                "relation": formula.relation.to_string(),
                "proved": false,
                "adversary": seen_from(folder, path).display().to_string(),
            })
        };
        self.0.iter().map(entry).collect()
    }

    pub fn text(&self, symbol: &str) -> String {
        if self.0.is_empty() {
            return "\nNo formula was found. Trees with many moves are not written out.\n".into();
        }
        let entry = |(formula, path): &(Formula, PathBuf)| {
            let (Formula { ratio, relation, .. }, [from, to]) = (formula, formula.range_text());
            let ratio = ratio.as_ref().map_or_else(|| format!("the root r of {relation}"), ToString::to_string);
            format!("  {ratio}  for {from} <= {symbol} <= {to}\n      {}\n", printable(&path.display().to_string()))
        };
        let entries: String = self.0.iter().map(entry).collect();
        format!(
            "\nFormulas, not yet proved. Each has a written adversary that was checked only at sampled values:\n{entries}\
             `lowball check FILE --for-all` proves one on its whole interval.\n"
        )
    }
}
