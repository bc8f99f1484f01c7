//! The verdict on one claim. Nothing is stored: each run judges, searches and attacks again.

mod crossing;
mod instances;
mod lower;
mod report;
mod upper;

use lowball_model::{InputError, Limits};
use lowball_written::Family;

pub use self::crossing::mark_contradictions;
pub use self::report::{AuditError, Report, Verdict, Witness, at_text};
use crate::paper::Support;
use crate::{Claim, Side};

impl Claim {
    /// Judges the proof and searches for a better one, or attacks the algorithm and tries to prove its ratio.
    pub fn audit(&self, limits: &Limits) -> Result<Report, AuditError> {
        let mut report = Report {
            id: self.id.clone(),
            side: self.side,
            statement: self.statement.clone(),
            models: self.families.iter().map(|family| self.flags(family)).collect(),
            range: self.families[0].range.to_string(),
            at: self.at.clone(),
            claimed: self.claimed()?,
            verdict: Verdict::Unrefuted,
            computed: String::new(),
            findings: Vec::new(),
            proved_for_all: false,
            needs_z3: false,
            contradicts: Vec::new(),
            counterexample: None,
            tightened: None,
        };
        let audited = match &self.support {
            Support::None => lower::audit(self, None, None, limits, &mut report),
            Support::Proof { printed, repaired } => {
                lower::audit(self, Some(printed), repaired.as_deref(), limits, &mut report)
            }
            Support::Algorithm { printed, repaired, weaker } => {
                upper::audit(self, printed, repaired.as_deref(), weaker.as_ref(), limits, &mut report)
            }
        };
        match audited {
            Ok(()) => Ok(report),
            Err(AuditError::Input(error)) => Err(error.about(&self.id).into()),
            Err(stopped) => Err(stopped),
        }
    }

    /// The default limit on sizes restricts the adversary, so it weakens an upper bound and has to be seen there.
    fn flags(&self, family: &Family) -> String {
        let hidden = self.side == Side::Upper && family.has_default_size_limit();
        format!("{family}{}", if hidden { " --max-size 1" } else { "" })
    }

    /// The bound that is judged. With `at` that is one value, and each model may give its own values to names.
    fn claimed(&self) -> Result<String, InputError> {
        let text = |family: &Family| match (&self.at, family.expand(&self.bound.value)?) {
            (Some(at), bound) if !bound.names().is_empty() => Ok(family.bound_at(&self.bound, at)?.to_string()),
            (_, bound) => Ok(bound.to_string()),
        };
        let texts = self.families.iter().map(text).collect::<Result<Vec<String>, InputError>>()?;
        Ok(if texts.iter().all(|text| *text == texts[0]) { texts[0].clone() } else { texts.join("; ") })
    }
}
