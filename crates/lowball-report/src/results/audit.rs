//! The JSON of `lowball audit`.

use lowball_check::file::Document;
use lowball_model::InputError;
use serde::{Deserialize, Serialize};

pub const FORMAT: &str = "lowball-audit";

#[derive(Debug, Deserialize)]
pub struct Audit {
    pub paper: String,
    pub title: Option<String>,
    pub citation: Option<String>,
    pub claims: Vec<Claim>,
}

#[derive(Debug, Deserialize, Serialize)]
pub struct Claim {
    pub id: String,
    pub side: String,
    pub statement: String,
    pub claimed: String,
    pub computed: String,
    pub verdict: String,
    #[serde(default, skip_serializing)]
    proved_for_all: Option<bool>,
    #[serde(default, skip_serializing)]
    pub contradicts: Vec<String>,
}

impl Audit {
    pub fn read(document: &Document) -> Result<Self, InputError> {
        document.expect_format(FORMAT, 1)?;
        let mut audit: Self = document.parse_json()?;
        if audit.claims.is_empty() {
            return Err(InputError::new(format!("the audit in {} has no claims", document.name())));
        }
        // Older audits give these verdicts on samples alone.
        for claim in audit.claims.iter_mut().filter(|claim| claim.proved_for_all == Some(false)) {
            if matches!(claim.verdict.as_str(), "confirmed" | "tightened" | "repaired") {
                claim.verdict = "unrefuted".into();
            }
        }
        Ok(audit)
    }
}

impl Claim {
    /// Whether the verdict changes what the paper says.
    pub fn is_news(&self) -> bool {
        matches!(self.verdict.as_str(), "tightened" | "repaired" | "refuted") && !self.is_contradicted()
    }

    pub fn is_contradicted(&self) -> bool {
        !self.contradicts.is_empty()
    }
}
