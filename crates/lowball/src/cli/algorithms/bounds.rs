//! Upper bounds for every command that shows one.

use lowball_algorithm::StoredAlgorithm;
use lowball_exact::Ratio;
use lowball_model::Model;
use lowball_search::Limits;
use lowball_upper::{NoBound, UpperBound};
use serde_json::{Value, json};

use crate::cli::output::{Answer, Failure, JSON_PLACES, Status, TEXT_PLACES, lower_bound_text};

impl From<NoBound> for Failure {
    fn from(reason: NoBound) -> Self {
        match reason {
            NoBound::Unsupported(error) => error.into(),
            stopped => Self::limit(stopped),
        }
    }
}

/// The best certified upper bound for a bracket, with its ratio. `grid` is that of the table, not of a search.
pub fn upper_bound(model: &Model, grid: Option<u32>, limits: &Limits) -> Result<(Ratio, UpperBound), NoBound> {
    UpperBound::best(model, grid, limits).map(|bound| (bound.ratio().unwrap_or(Ratio::Infinite), bound))
}

/// An upper bound for people: `63/55 (below 1.145455)`. The decimal is never rounded down.
pub fn upper_bound_text(ratio: &Ratio) -> String {
    match ratio.decimal_up(TEXT_PLACES) {
        exact if exact == ratio.decimal_down(TEXT_PLACES) => lower_bound_text(ratio),
        decimal => format!("{ratio} (below {decimal})"),
    }
}

/// The `decimal` of an upper bound: a JSON number rounded up, or null for `inf`.
pub fn decimal_up(ratio: &Ratio) -> Value {
    ratio.decimal_up(JSON_PLACES).parse::<f64>().map_or(Value::Null, Value::from)
}

/// `[lower, upper]` with its width, or the word "tight" if the two are equal.
pub fn bracket_text(lower: &Ratio, upper: &Ratio) -> String {
    if lower == upper {
        return format!("[{lower}, {upper}], tight");
    }
    let (low, high) = (lower.decimal_down(TEXT_PLACES), upper.decimal_up(TEXT_PLACES));
    let width = upper.finite().zip(lower.finite()).map(|(upper, lower)| (upper - lower).decimal_up(TEXT_PLACES));
    format!(
        "[{lower}, {upper}], within [{low}, {high}]{}",
        width.map_or(String::new(), |width| format!(", at most {width} wide"))
    )
}

/// What a checked bound says, after a first word such as "Proved".
pub(super) fn answer(verdict: &str, bound: &UpperBound) -> Answer {
    let (ratio, (min_size, max_size)) = (bound.ratio(), bound.size_limits());
    let mut shown = ratio.as_ref().map(upper_bound_text).unwrap_or_default();
    let mut json = json!({
        "ratio": ratio,
        "decimal": ratio.as_ref().map_or(Value::Null, decimal_up),
        "bound": "upper",
        "model": bound.model(),
        "min_size": min_size,
        "max_size": max_size,
    });
    let (mut subject, mut method) = ("an algorithm".to_owned(), String::new());
    if let UpperBound::Rules(theorem) = bound {
        let (statement, regions) = (theorem.statement(), theorem.regions());
        let (range, parameters) = (statement.open_range(), statement.spec.bindings());
        if ratio.is_none() {
            shown = theorem.ratio().to_string();
        }
        if bound.model().is_none() {
            json["model"] = json!(theorem.model_keys());
        }
        json["ratio"] = theorem.ratio().to_string().into();
        json["algorithm"] = statement.algorithm.name().into();
        json["parameters"] = json!(parameters);
        json["range"] = json!(range.as_ref().map(ToString::to_string));
        json["regions"] = regions.into();
        subject = StoredAlgorithm::with_rules(&statement.algorithm, parameters).label();
        method.extend(range.map(|range| format!("Range: {range}\n")));
        method += &format!("Proof: a checked invariant of {regions} convex regions.");
    }
    if let UpperBound::Table(table) = bound {
        json["grid"] = table.grid().into();
        method = format!("Proof: a checked table of the loads that it keeps to, on grid {}.", table.grid());
    }
    let (inputs, model) = (bound.inputs_text(), bound.model_flags());
    let text =
        format!("{verdict}: {subject} has a ratio of at most {shown}, for {inputs}.\nModel: {model}\n{method}\n");
    Answer { text, json, status: Status::Done }
}
