//! An algorithm within a certificate.

use lowball_exact::Bindings;
use lowball_model::input::printable;
use serde::{Deserialize, Serialize};

use super::Algorithm;

/// What a certificate records of an algorithm.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct StoredAlgorithm {
    /// A name for people. It is the user's text, and is never run or opened.
    pub name: String,
    /// The text of the rule file, if there is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rules: Option<String>,
    /// The values of its parameters.
    #[serde(default, skip_serializing_if = "Bindings::is_empty")]
    pub parameters: Bindings,
}

impl StoredAlgorithm {
    /// An algorithm of which only the name is kept.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), rules: None, parameters: Bindings::new() }
    }

    /// What a verdict calls it. A certificate may give any rules any name, so only rules that are built in under
    /// that name go by it alone.
    pub fn label(&self) -> String {
        let name = printable(&self.name);
        match (&self.rules, Algorithm::built_in(&self.name)) {
            (Some(rules), Some(built_in)) if rules == built_in.text() => built_in.name().to_owned(),
            (Some(_), Some(_)) => format!("a rule file that differs from the built-in `{name}`"),
            (Some(_), None) => format!("the rule file `{name}`"),
            (None, _) => format!("`{name}`"),
        }
    }

    /// A rule file with values for its parameters.
    pub fn with_rules(algorithm: &Algorithm, parameters: &Bindings) -> Self {
        Self {
            name: algorithm.name().to_owned(),
            rules: Some(algorithm.text().to_owned()),
            parameters: parameters.clone(),
        }
    }
}
