//! The commands about algorithms and upper bounds.

mod attack;
mod bounds;
mod trace;
mod upper;

use std::path::Path;

use clap::Subcommand;
use lowball_algorithm::{Algorithm, Play, Refusal};
use lowball_model::input::printable;
use lowball_model::{InputError, ModelSpec};
use lowball_proof::{Document, write_verified};
use lowball_search::Limits;
use lowball_upper::UpperBound;
use serde_json::json;

pub use self::bounds::{bracket_text, decimal_up, upper_bound, upper_bound_text};
use super::output::{Answer, Failure, Status, lower_bound_text};

#[derive(Subcommand)]
pub enum Command {
    /// The worst input on a grid for one algorithm
    Attack(Box<attack::AttackArgs>),
    /// An upper bound for all real sizes: prove a rule file's ratio, or find an algorithm
    Upper(Box<upper::UpperArgs>),
}

impl Command {
    pub fn run(self) -> Result<Answer, Failure> {
        match self {
            Self::Attack(args) => args.run(),
            Self::Upper(args) => args.run(),
        }
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Malformed(error) => error.into(),
            Refusal::Stopped(_) => Self::limit(refusal),
            rejected => {
                let message = printable(&format!("the certificate is rejected by {rejected}"));
                Self { message, status: Status::ClaimFails }
            }
        }
    }
}

/// `check` on a JSON file that is not a lower-bound certificate.
pub fn check(document: &Document, limits: &Limits) -> Result<Answer, Failure> {
    let checked = match document.format().unwrap_or_default() {
        Play::FORMAT => Play::check(document).map(|play| replayed(&play)),
        format if UpperBound::FORMATS.contains(&format) => {
            UpperBound::check(document, limits).map(|bound| bounds::answer("Valid", &bound))
        }
        format => return Err(InputError::new(format!("{} has the unknown format `{format}`", document.name())).into()),
    };
    match checked {
        Ok(mut answer) => {
            answer.json["valid"] = true.into();
            Ok(answer)
        }
        Err(Refusal::Rejected { rule, message }) => Ok(Answer {
            text: format!("Rejected by rule `{rule}`: {}.\n", printable(&message)),
            json: json!({ "valid": false, "ratio": null, "decimal": null, "rule": rule, "message": message }),
            status: Status::ClaimFails,
        }),
        Err(other) => Err(other.into()),
    }
}

fn replayed(play: &Play) -> Answer {
    let rerun = play.algorithm.rules.is_some();
    let (name, ratio) = (play.algorithm.label(), lower_bound_text(&play.ratio));
    let heading = match rerun {
        true => format!("Valid: {name} has a ratio of at least {ratio}. Its rules were run again.\n"),
        false => format!(
            "Valid: an algorithm that replies as recorded has a ratio of at least {ratio}.\nThe replies are those of {name}, which was not run.\n"
        ),
    };
    let mut json = trace::json(play);
    json["rules_rerun"] = rerun.into();
    Answer { text: heading + &trace::text(play), json, status: Status::Done }
}

/// Writes a certificate if one was asked for. What reaches the disk must be the very text that has been checked.
fn save(answer: &mut Answer, path: Option<&Path>, checked: impl FnOnce() -> Result<String, InputError>) {
    answer.json["certificate"] = json!(null);
    let Some(path) = path else { return };
    let write = |text: String| {
        let same = |read: &Document| (read.text() == text).then_some(()).ok_or_else(|| InputError::new("it differs"));
        write_verified(path, |out| out.write_all(text.as_bytes()), same)
    };
    answer.record_certificate(path, checked().and_then(write));
}

/// The certificate of a play, once it has been replayed from its text.
fn replayable(play: &Play) -> Result<String, InputError> {
    let document = Document::from_text("the certificate", play.to_json())?;
    let replayed = Play::check(&document).map_err(|refusal| InputError::new(refusal.to_string()))?;
    Ok(replayed.to_json())
}

/// What `--algorithm` names.
enum Given {
    Rules(Algorithm),
    Certificate(Document),
}

/// Reads the file once, since it may be a pipe.
fn given(path: &Path, model: &ModelSpec) -> Result<Given, InputError> {
    let algorithm = match (path.exists() && !path.is_dir()).then(|| Document::read(path)).transpose()? {
        Some(document) if document.format().is_some() => return Ok(Given::Certificate(document)),
        Some(document) => Algorithm::parse(document.name(), document.text())?,
        None => Algorithm::load(path)?,
    };
    let used = model.parameters();
    model.bindings().keys().filter(|name| !used.contains(*name)).try_for_each(|name| algorithm.check_settable(name))?;
    Ok(Given::Rules(algorithm))
}
