//! The judging of a written adversary: exactly, at samples, or for all values.

use lowball_audit::at_text;
use lowball_exact::{Bindings, Ratio};
use lowball_model::input::printable;
use lowball_model::{InputError, Limits, Model, Stop};
use lowball_report::headed;
use lowball_written::{Adversary, Counterexample, Fault, JudgeError, Judgement, Leaf, Samples, values_text};
use serde::Serialize;

use crate::answer::bound::lower_text;
use crate::answer::{Bound, Failure, Status, title_line};
use crate::context::Context;
use crate::request::given::settings;

/// The values of each parameter that are sampled by default, with up to two parameters and with more.
const SAMPLES: [usize; 2] = [25, 5];

/// The flags of `check` that apply to written adversaries.
#[derive(Clone, Debug, Default, PartialEq, Eq, clap::Args)]
#[non_exhaustive]
#[command(next_help_heading = "Written adversaries")]
pub struct Judging {
    /// Judge at this value of a parameter, such as beta=3/5 (repeatable)
    #[arg(long, value_name = "NAME=X")]
    pub set: Vec<String>,
    /// How many values of each other parameter to sample [default: 25]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=10_000), conflicts_with = "for_all")]
    pub samples: Option<u16>,
    /// Prove the claim for every value of the other parameters, with the z3 on the PATH
    #[arg(long)]
    pub for_all: bool,
}

/// What the judge says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Ruling {
    /// The verdict at one value of each parameter.
    Exact(Box<Judgement>),
    /// The verdicts at samples, which prove nothing about other values.
    Sampled(Samples),
    /// z3 has proved the claim for all values.
    Proved,
    /// z3 has found a fault at values that the exact judge does not cover.
    Broken(Counterexample),
}

/// The verdict on a written adversary.
#[derive(Clone, Debug, Serialize)]
pub struct Judged {
    /// What the judge says.
    #[serde(skip)]
    pub ruling: Ruling,
    #[serde(flatten)]
    bound: Bound,
    at: Bindings,
    #[serde(flatten)]
    point: Option<Point>,
    #[serde(flatten)]
    faults: Option<Faults>,
    method: &'static str,
    sampled: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    samples: Vec<Sample>,
    claim: String,
    range: String,
    family: String,
    /// Whether the claim is proved for all the values that were asked about.
    pub proved: bool,
}

#[derive(Clone, Debug, Serialize)]
struct Point {
    claimed: String,
    model: Model,
    weakest: Option<Leaf>,
}

#[derive(Clone, Debug, Serialize)]
struct Faults {
    rule: Option<&'static str>,
    message: Option<String>,
    faults: Vec<Fault>,
}

#[derive(Clone, Debug, Serialize)]
struct Sample {
    at: Bindings,
    valid: bool,
    ratio: Option<Ratio>,
    claimed: String,
}

impl Ruling {
    /// Whether no fault was found.
    pub fn valid(&self) -> bool {
        self.telling().map_or(matches!(self, Self::Proved), Judgement::valid)
    }

    /// The exact verdict that says the most.
    pub fn telling(&self) -> Option<&Judgement> {
        match self {
            Self::Exact(judgement) => Some(judgement),
            Self::Sampled(samples) => Some(samples.telling()),
            Self::Proved | Self::Broken(_) => None,
        }
    }
}

impl Faults {
    fn new(faults: Vec<Fault>) -> Self {
        let (rule, message) = faults.first().map(|fault| (fault.rule, fault.message.clone())).unzip();
        Self { rule, message, faults }
    }
}

impl Judging {
    /// The verdict, and its text.
    pub(super) fn judge(&self, adversary: &Adversary, context: &Context) -> Result<(Judged, String), Failure> {
        let (fixed, family, limits) = (settings(&self.set)?, adversary.family(), &context.limits);
        context.doing("");
        let (method, ruling) = self.rule(adversary, &fixed, limits).map_err(|error| failure(error, limits))?;
        let (telling, range, sampled) = (ruling.telling(), family.range.text_at(&fixed), method == "sampled");
        let point = |judgement: &Judgement| {
            let Judgement { claim, model, weakest, .. } = judgement.clone();
            Point { claimed: claim.to_string(), model, weakest }
        };
        let mut judged = Judged {
            bound: Bound::lower(telling.and_then(|telling| telling.ratio.as_ref())),
            at: telling.map_or(&fixed, |telling| &telling.at).clone(),
            point: telling.map(point),
            faults: telling.map(|telling| Faults::new(telling.faults.clone())),
            method,
            sampled,
            samples: Vec::new(),
            claim: adversary.claim().value.to_string(),
            range: range.clone(),
            family: family.to_string(),
            proved: ruling.valid() && !sampled,
            ruling,
        };
        let text = match &judged.ruling {
            Ruling::Exact(judgement) => judgement_text(judgement),
            Ruling::Sampled(samples) => {
                let brief = |one: &Judgement| Sample {
                    at: one.at.clone(),
                    valid: one.valid(),
                    ratio: one.ratio.clone(),
                    claimed: one.claim.to_string(),
                };
                judged.samples = samples.all().iter().map(brief).collect();
                samples_text(&range, samples)
            }
            Ruling::Proved => {
                let (bound, flags) = (family.expand(&adversary.claim().value)?, printable(&judged.family));
                judged.bound = Bound::lower(&bound.eval(&fixed).ok().map(Ratio::from));
                let all_fixed = family.range.names().all(|name| fixed.contains_key(name));
                let scope = if all_fixed { at_text(&fixed) } else { format!(" for all {range}") };
                format!("Proved by z3{scope}: no deterministic algorithm has a ratio below {bound}.\nModel: {flags}\n")
            }
            Ruling::Broken(Counterexample { at, fault, .. }) => {
                (judged.at, judged.faults) = (at.clone(), Some(Faults::new(vec![fault.clone()])));
                format!("Rejected{}.\n{}", at_text(at), fault_text(fault))
            }
        };
        Ok((judged, title_line(adversary.title()) + &text))
    }

    /// The name of the method that applies, and its ruling.
    fn rule(
        &self,
        adversary: &Adversary,
        fixed: &Bindings,
        limits: &Limits,
    ) -> Result<(&'static str, Ruling), JudgeError> {
        let free = adversary.family().range.names().filter(|name| !fixed.contains_key(*name)).count();
        if free == 0 {
            match adversary.judge_within(fixed, limits) {
                // What is not linear is left to the solver.
                Err(JudgeError::Input(_)) if self.for_all => {}
                judged => return Ok(("exact", Ruling::Exact(judged?.into()))),
            }
        }
        if !self.for_all {
            let count = self.samples.map_or(SAMPLES[usize::from(free > 2)], usize::from);
            return Ok(("sampled", Ruling::Sampled(adversary.sample_within(fixed, count, limits)?)));
        }
        let Some(found) = adversary.prove_within(fixed, limits)? else { return Ok(("for-all", Ruling::Proved)) };
        // The exact judge tells more about the same values, where it covers the proof.
        let exact = adversary.judge_within(&found.at, limits).ok().filter(|judgement| !judgement.valid());
        Ok(("for-all", exact.map_or(Ruling::Broken(found), |judgement| Ruling::Exact(judgement.into()))))
    }
}

fn failure(error: JudgeError, limits: &Limits) -> Failure {
    let stop = limits.check().err().unwrap_or(Stop::Time);
    match error {
        JudgeError::Input(error) => error.into(),
        JudgeError::NoSolver => InputError::new("--for-all needs z3, which is not on the PATH")
            .with_help("install it, as with `apt install z3`, or leave out --for-all to check samples")
            .into(),
        JudgeError::Stopped => Failure::new(Status::Stopped, format!("stopped by {stop}, with no verdict")),
        undecided => Failure::new(Status::Stopped, format!("neither proved nor refuted: {undecided}")),
    }
}

fn fault_text(Fault { rule, message, line, play, .. }: &Fault) -> String {
    format!("  Rule `{rule}`, line {line}: {message}.\n  After: {play}.\n")
}

fn judgement_text(judgement: &Judgement) -> String {
    let Judgement { at, model, claim, ratio, weakest, faults, .. } = judgement;
    let (at, claimed) = (at_text(at), Ratio::from(claim.clone()));
    let mut text = match ratio {
        Some(ratio) if judgement.valid() => {
            let surplus = if *ratio == claimed { String::new() } else { format!("The file claims only {claim}.\n") };
            format!("Valid{at}: no deterministic algorithm has a ratio below {}.\n{surplus}", lower_text(ratio))
        }
        Some(ratio) => format!("Rejected{at}: it forces {}, but claims {}.\n", lower_text(ratio), lower_text(&claimed)),
        None => format!("Rejected{at}.\n"),
    };
    text.extend(faults.iter().map(fault_text));
    text += &format!("Model: {model}\n");
    if let Some(leaf) = weakest.as_ref().filter(|_| ratio.is_some()) {
        text += &format!("Weakest play: {}.\nThere ALG = {} and OPT = {}.\n", leaf.play, leaf.online, leaf.offline);
    }
    text
}

fn samples_text(range: &str, samples: &Samples) -> String {
    let row = |sample: &Judgement| {
        let verdict = sample.faults.first().map_or("valid".into(), |fault| format!("breaks `{}`", fault.rule));
        let forced = sample.ratio.as_ref().map_or("-".into(), |ratio| ratio.decimal_down(6));
        [values_text(&sample.at), sample.claim.decimal_down(6), forced, verdict]
    };
    let (count, failures) = (samples.all().len(), samples.failures().count());
    let mut text = String::new();
    if count <= 2 * SAMPLES[0] {
        text += &(headed(["sample", "claimed", "forced", ""], samples.all().iter().map(row)) + "\n");
    }
    text += &judgement_text(samples.telling());
    text + &match failures {
        0 => format!(
            "\nThe claim holds at all {count} sampled values of {range}. A sample is no proof for the range: use --for-all.\n"
        ),
        _ => format!("\nThe proof fails at {failures} of {count} sampled values of {range}.\n"),
    }
}
