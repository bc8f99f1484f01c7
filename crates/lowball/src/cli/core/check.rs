//! `lowball check`.

use std::path::PathBuf;

use clap::Args;
use lowball_model::InputError;
use lowball_model::input::printable;
use lowball_proof::{Certificate, CheckError, Document, Proof, Rejection};
use lowball_report::proof_size;
use lowball_search::Limits;
use serde_json::json;

use super::leaves::{Solver, cross_check};
use crate::cli::audit::{WrittenArgs, check_written};
use crate::cli::limit_args::LimitArgs;
use crate::cli::output::{Answer, Failure, Status, decimal_down, lower_bound_text};

#[derive(Args)]
#[command(after_help = "Examples:
  lowball check proof.json
  lowball check proof.json --cross-check ilp
  lowball check my-proof.toml --set beta=3/5
  lowball check yang-xiao-li-2024/theorem-5 --for-all")]
pub struct CheckArgs {
    /// A certificate, a written adversary or a .gen proof; it may be compressed with gzip or xz
    file: PathBuf,
    /// Solve the offline problem of every leaf again, and compare with its witness
    #[arg(long, value_name = "BACKEND", ignore_case = true)]
    cross_check: Option<Solver>,
    #[command(flatten)]
    written: WrittenArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl CheckArgs {
    pub fn run(self) -> Result<Answer, Failure> {
        let limits = self.limits.start()?;
        // A pipe can be read only once.
        let document = self.file.exists().then(|| Document::read(&self.file)).transpose()?;
        let document = match document {
            Some(document) if document.format().is_some() || document.is_gen() => document,
            written => {
                self.refuse_cross_check()?;
                return check_written(&self.file, written.as_ref(), &self.written, &limits);
            }
        };
        if self.written != WrittenArgs::default() {
            return Err(InputError::new(format!(
                "{} has no parameters, so flags for written adversaries do not apply",
                document.name()
            ))
            .into());
        }
        if document.format().is_some_and(|format| format != Certificate::FORMAT) {
            self.refuse_cross_check()?;
            return crate::cli::algorithms::check(&document, &limits);
        }
        match document.into_proof() {
            Ok(proof) => self.accepted(&proof, &limits),
            Err(CheckError::Rejected(rejection)) => Ok(rejected(&rejection)),
            Err(CheckError::Malformed(error)) => Err(error.into()),
        }
    }

    fn refuse_cross_check(&self) -> Result<(), InputError> {
        match self.cross_check {
            Some(_) if self.file.exists() => {
                Err(InputError::new("--cross-check applies only to lower-bound certificates"))
            }
            _ => Ok(()),
        }
    }

    fn accepted(&self, proof: &Proof, limits: &Limits) -> Result<Answer, Failure> {
        let certificate = proof.certificate();
        let mut text = certificate.title.iter().map(|title| printable(title) + "\n").collect::<String>();
        text += &format!("Valid: no deterministic algorithm has a ratio below {}.\n", lower_bound_text(proof.ratio()));
        if certificate.ratio != *proof.ratio() {
            text += &format!("The certificate claims only {}.\n", certificate.ratio);
        }
        text += &format!("Model: {}\nStrategy: {}.\n", proof.model(), proof_size(proof));
        let mut json = json!({
            "valid": true,
            "ratio": proof.ratio(),
            "decimal": decimal_down(proof.ratio()),
            "claimed": certificate.ratio,
            "model": proof.model(),
            "depth": proof.depth(),
            "leaves": proof.leaves(),
            "nodes": certificate.nodes.len(),
        });
        if let Some(solver) = self.cross_check {
            let (stops, improvable) = cross_check(certificate, solver, limits)?;
            text += &match improvable {
                0 => format!("Cross-check: the {solver} agrees with all {stops} offline schedules.\n"),
                _ => format!(
                    "Cross-check: the {solver} beats {improvable} of the {stops} offline schedules, which only helps the bound.\n"
                ),
            };
            json["cross_check"] = json!({ "solved": stops, "improvable": improvable });
        }
        Ok(Answer { text, json, status: Status::Done })
    }
}

fn rejected(rejection: &Rejection) -> Answer {
    let step = |(item, reply): &(lowball_model::Item, lowball_model::Reply)| json!({ "size": item.size, "grade": item.grade, "machine": reply.machine().map(|machine| machine + 1) });
    Answer {
        text: format!(
            "Rejected by rule `{}`: {}.\nAfter: {}.\n",
            rejection.rule,
            rejection.message,
            rejection.play_text()
        ),
        json: json!({
            "valid": false,
            "ratio": null,
            "decimal": null,
            "rule": rejection.rule,
            "message": rejection.message,
            "path": rejection.play.iter().map(step).collect::<Vec<_>>(),
        }),
        status: Status::ClaimFails,
    }
}
