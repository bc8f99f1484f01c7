//! The rows for programs: as JSON and as CSV, with the same fixed keys.

use lowball_exact::Ratio;
use lowball_model::InputError;
use serde_json::{Value, json};

use crate::notation::{Notation, Style};
use crate::results::{Row, Section};
use crate::statement::short_name;
use crate::{Results, csv_text};

const PLACES: usize = 12;

fn record(section: &Section, row: &Row) -> Value {
    let name = || row.model.as_ref().map(|model| short_name(model, &Notation::new(Style::Typed)));
    let mut record = json!({
        "problem": row.title.clone().or_else(name),
        "model": row.model.as_ref().map(ToString::to_string),
        "parameter": section.family.as_ref().map(|family| &family.symbol),
        "value": row.at.as_ref().map(ToString::to_string),
        "value_decimal": row.at.as_ref().map(|value| value.to_f64()),
    });
    let mut add = |key: &str, ratio: Option<&Ratio>, round: fn(&Ratio, usize) -> String, extra: &str, value: Value| {
        record[key] = json!(ratio);
        record[format!("{key}_decimal")] = json!(ratio.and_then(|ratio| round(ratio, PLACES).parse::<f64>().ok()));
        record[format!("{key}_{extra}")] = value;
    };
    let (down, up) = (Ratio::decimal_down as fn(&Ratio, usize) -> String, Ratio::decimal_up);
    for (key, cited, round) in [("cited_lower", &row.published.lower, down), ("cited_upper", &row.published.upper, up)]
    {
        add(
            key,
            cited.as_ref().map(|cited| &cited.ratio),
            round,
            "source",
            json!(cited.as_ref().map(|cited| &cited.source)),
        );
    }
    for (key, found, round) in [("lower", &row.found.lower, down), ("upper", &row.found.upper, up)] {
        add(
            key,
            found.as_ref().map(|found| &found.ratio),
            round,
            "proved",
            json!(found.as_ref().map(|found| found.proved)),
        );
    }
    record["improved"] = json!(row.improves_lower() || row.improves_upper());
    record["grid"] = json!(row.grid);
    record["effort"] = json!(row.effort);
    record["result"] = json!(row.verdict());
    record
}

impl Results {
    /// One JSON object for each row of bounds, with the keys that are the columns of the CSV.
    pub fn records(&self) -> Vec<Value> {
        self.sections.iter().flat_map(|section| section.rows.iter().map(move |row| record(section, row))).collect()
    }

    pub(super) fn csv(&self) -> Result<String, InputError> {
        if !self.audits.is_empty() && !self.sections.is_empty() {
            return Err(InputError::new(
                "an audit and a table of bounds have different columns, so one CSV cannot hold both",
            )
            .with_help("run `table` once for each"));
        }
        let claims = self.audits.iter().flat_map(|audit| &audit.claims).map(|claim| json!(claim));
        let records: Vec<Value> = claims.chain(self.records()).collect();
        let records = || records.iter().filter_map(Value::as_object);
        let header = records().take(1).map(|first| first.keys().map(|key| json!(key)).collect());
        Ok(csv_text(header.chain(records().map(|record| record.values().cloned().collect()))))
    }
}
