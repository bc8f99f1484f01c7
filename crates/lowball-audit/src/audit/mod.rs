//! The verdict on one claim. Nothing is stored: each run judges, searches and attacks again.

mod crossing;
mod lower;
mod upper;

use std::fmt;

use lowball_exact::{Bindings, Ratio, Real};
use lowball_model::{InputError, Model};
use lowball_search::{Limits, Stop, coarsest_grid};
use lowball_written::{Family, values_text};
use serde::Serialize;

pub use self::crossing::mark_contradictions;
use crate::paper::Support;
use crate::{Claim, Side};

/// How many values of each parameter the search and the attack try, by the number of parameters.
const POINTS: [usize; 3] = [36, 12, 4];

/// What the computation says about a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It is proved as printed, for every value that it is about.
    Confirmed,
    /// It is proved as printed, and the search beats its bound.
    Tightened,
    /// It fails as printed, and is proved after the stated fix.
    Repaired,
    /// Its proof or its algorithm fails, and no stated fix saves the bound.
    Refuted,
    /// It is neither proved nor beaten. That includes a proof or a repair that is known to hold only at samples.
    Unrefuted,
}

impl Verdict {
    /// The verdict on a claim that fails as printed, if this is the verdict on its repair.
    fn of_repair(self) -> Self {
        if self == Self::Confirmed { Self::Repaired } else { self }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A claim with its verdict. `docs/audit.md` describes the fields, which are the keys of its JSON.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// See [`Claim::id`].
    pub id: String,
    /// Which way the claim points.
    pub side: Side,
    /// The claim in words.
    pub statement: String,
    /// The flags of each of its models.
    pub models: Vec<String>,
    /// The range of its parameters; empty if it has none.
    pub range: String,
    /// See [`Claim::at`]. If this is set, the claim is about the worst value in the range, and not about every value.
    pub at: Option<Bindings>,
    /// Its bound.
    pub claimed: String,
    /// The verdict.
    pub verdict: Verdict,
    /// The findings in a few words.
    pub computed: String,
    /// The findings in full sentences.
    pub findings: Vec<String>,
    /// Whether the claim, repaired if it has to be, is proved for all the values that it is about.
    pub proved_for_all: bool,
    /// Whether its proof was only sampled because there is no z3.
    pub needs_z3: bool,
    /// The claims of the other side that it crosses. [`mark_contradictions`] fills this in.
    pub contradicts: Vec<String>,
    /// Where the printed proof or algorithm fails.
    pub counterexample: Option<Witness>,
    /// Where the search beats a lower bound by the most.
    pub tightened: Option<Witness>,
}

/// A model of a claim at which something was found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// The values of the parameters.
    pub at: Bindings,
    /// The model there.
    pub model: Model,
    /// The claim's bound there.
    pub claimed: Real,
    /// The ratio found. A proof that breaks a rule of the game has none.
    pub ratio: Option<Ratio>,
    /// The play or the input that shows a failure.
    pub play: Option<String>,
}

/// Why a claim has no verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum AuditError {
    /// One of its files is wrong.
    Input(InputError),
    /// A limit was reached.
    Stopped(Stop),
}

impl From<InputError> for AuditError {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

impl From<Stop> for AuditError {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl fmt::Display for AuditError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(error) => error.fmt(f),
            Self::Stopped(stop) => write!(f, "the audit was stopped by {stop}"),
        }
    }
}

impl std::error::Error for AuditError {}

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

    /// How many values of each parameter to try.
    fn points_per_parameter(&self) -> usize {
        POINTS[self.families[0].range.names().count().clamp(1, POINTS.len()) - 1]
    }

    /// The members of the claim's families that lie on a grid, simplest first. Values at which the promises
    /// contradict each other are left out, unless that leaves nothing.
    fn instances(&self) -> Result<Vec<Instance<'_>>, InputError> {
        let mut points = self.families[0].range.multiples(self.grid, self.points_per_parameter())?;
        points.sort_by_cached_key(|at| Real::common_denominator(at.values()));
        let (mut instances, mut refusal) = (Vec::new(), None);
        for (at, family) in points.iter().flat_map(|at| self.families.iter().map(move |family| (at, family))) {
            match family.model_at(at) {
                Ok(model) => instances.extend(coarsest_grid(&model).ok().map(|coarsest| Instance {
                    family,
                    at: at.clone(),
                    grid: self.grid.next_multiple_of(coarsest),
                    model,
                })),
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        refusal.filter(|_| instances.is_empty()).map_or(Ok(instances), Err)
    }
}

struct Instance<'a> {
    family: &'a Family,
    at: Bindings,
    model: Model,
    grid: u32,
}

impl Report {
    fn note(&mut self, brief: impl AsRef<str>, sentence: String) {
        if !self.computed.is_empty() && !brief.as_ref().is_empty() {
            self.computed += "; ";
        }
        self.computed += brief.as_ref();
        self.findings.push(sentence);
    }
}

impl Witness {
    /// ` at beta = 1/2`, or nothing for a claim without parameters.
    fn place(&self) -> String {
        at_text(&self.at)
    }

    fn ratio_text(&self) -> String {
        self.ratio.as_ref().map(Ratio::to_string).unwrap_or_default()
    }

    fn exceeds_claim(&self) -> bool {
        self.ratio > Some(self.claimed.clone().into())
    }
}

fn at_text(at: &Bindings) -> String {
    if at.is_empty() { String::new() } else { format!(" at {}", values_text(at)) }
}

/// The first of those whose ratio is furthest above the claim, and among those greatest.
fn furthest(witnesses: impl IntoIterator<Item = Witness>) -> Option<Witness> {
    let key = |witness: &Witness| {
        let ratio = witness.ratio.as_ref().map_or(0.0, Ratio::to_f64);
        (witness.exceeds_claim(), ratio - witness.claimed.to_f64(), ratio)
    };
    witnesses.into_iter().reduce(|best, next| if key(&next) > key(&best) { next } else { best })
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
