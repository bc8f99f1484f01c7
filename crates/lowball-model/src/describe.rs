//! A model written out: as flags, as a specification and as JSON.

use std::fmt;

use lowball_exact::Real;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value, json};

use crate::input::list::join_entries;
use crate::spec::known_key;
use crate::{InputError, Model, ModelSpec};

impl Model {
    /// The keys that differ from their defaults, with numbers written by `text`.
    fn keys(&self, text: fn(&Real) -> String) -> Map<String, Value> {
        let promises = &self.promises;
        let graded = self.machines.iter().any(|machine| machine.grade != 1);
        let related = self.machines.iter().any(|machine| machine.speed != Real::ONE);
        let capped = promises.largest.is_none() && promises.max_size != Real::ONE;
        let totals: Map<String, Value> =
            promises.total_of.iter().map(|(h, t)| (h.to_string(), text(t).into())).collect();
        let number = |value: Option<&Real>| value.map(|value| json!(text(value)));
        [
            ("objective", Some(json!(self.objective.to_string()))),
            ("machines", Some(json!(self.machines.len()))),
            ("grades", graded.then(|| self.machines.iter().map(|machine| machine.grade).collect())),
            ("speeds", related.then(|| self.machines.iter().map(|machine| text(&machine.speed)).collect())),
            ("min-size", number(Some(&promises.min_size).filter(|size| !size.is_zero()))),
            ("max-size", number(capped.then_some(&promises.max_size))),
            ("largest", number(promises.largest.as_ref())),
            ("largest-grade", promises.largest_grade.map(Value::from)),
            ("total", number(promises.total.as_ref())),
            ("total-of", (!totals.is_empty()).then(|| totals.into())),
            ("optimum", number(promises.optimum.as_ref())),
            ("decreasing", promises.decreasing.then_some(json!(true))),
            ("buffer", (self.buffer > 0).then(|| self.buffer.into())),
            ("rearrange", (self.rearrange > 0).then(|| self.rearrange.into())),
        ]
        .into_iter()
        .filter_map(|(key, value)| Some((key.to_owned(), value?)))
        .collect()
    }

    /// A specification that builds this model, to derive a variant from.
    pub fn to_spec(&self) -> ModelSpec {
        spec_from_json(&self.keys(Real::to_stored_string)).expect("a model's own keys are valid")
    }
}

/// A JSON value as the text that the flag of the same name takes.
fn flag_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(values) => values.iter().map(flag_text).collect::<Vec<_>>().join(","),
        Value::Object(map) => map.iter().map(|(k, v)| format!("{k}={}", flag_text(v))).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}

fn spec_from_json(keys: &Map<String, Value>) -> Result<ModelSpec, InputError> {
    let mut spec = ModelSpec::default();
    for (typed, value) in keys {
        let key = known_key(typed)?;
        spec.add(key, &stored_text(key, value).map_err(|error| error.about(format!("`{typed}`")))?, None)?;
    }
    Ok(spec)
}

/// Like [`flag_text`], but refuses a value whose JSON type does not suit the key.
fn stored_text(key: &str, value: &Value) -> Result<String, InputError> {
    let single = |value: &Value| match value {
        Value::String(_) | Value::Number(_) => Ok(flag_text(value)),
        _ => Err(InputError::new(format!("expected a number or a string, not {value}"))),
    };
    let total = |(grade, total)| Ok(format!("{grade}={}", single(total)?));
    match (key, value) {
        ("grid" | "max-total", _) => Err(InputError::new("this is a setting of a search, and no part of a problem")),
        ("decreasing", Value::Bool(_)) => Ok(flag_text(value)),
        ("grades" | "speeds", Value::Array(values)) => {
            join_entries(&values.iter().map(single).collect::<Result<Vec<_>, _>>()?)
        }
        ("total-of", Value::Object(totals)) => {
            join_entries(&totals.iter().map(total).collect::<Result<Vec<_>, InputError>>()?)
        }
        _ => single(value),
    }
}

/// The flags that state the model, ready for a shell.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keys = self.keys(Real::to_string);
        let count_implied = self.machines.len() == 2 || keys.contains_key("grades") || keys.contains_key("speeds");
        let flags = keys.iter().filter(|(key, _)| *key != "machines" || !count_implied).map(|(key, value)| {
            match flag_text(value) {
                _ if value.is_boolean() => format!("--{key}"),
                text if text.contains(['(', '*', ' ']) => format!("--{key} '{text}'"),
                text => format!("--{key} {text}"),
            }
        });
        f.write_str(&flags.collect::<Vec<_>>().join(" "))
    }
}

impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.keys(Real::to_stored_string).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let keys = Map::deserialize(deserializer)?;
        let model = spec_from_json(&keys).and_then(|spec| spec.model());
        model.map_err(|error| serde::de::Error::custom(format_args!("in the model, {}", error.message())))
    }
}
