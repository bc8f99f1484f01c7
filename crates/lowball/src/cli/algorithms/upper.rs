//! `lowball upper`.

use std::path::{Path, PathBuf};

use clap::Args;
use lowball_exact::{Expr, Ratio};
use lowball_model::input::{expression, number, printable};
use lowball_model::{InputError, ModelSpec};
use lowball_search::Limits;
use lowball_upper::{Counterexample, Statement, UpperBound, Verdict, prove, synthesise};
use serde_json::json;

use super::{Given, bounds, given, replayable, save, trace};
use crate::cli::limit_args::LimitArgs;
use crate::cli::model_args::ModelArgs;
use crate::cli::output::{Answer, Failure, Status, check_output_path, lower_bound_text};
use crate::cli::progress::progress;

#[derive(Args)]
#[command(after_help = "Examples:
  lowball upper --objective extensible --grades 1,2 --largest 13/20 --largest-grade 2 --grid 600 -o table.json
  lowball upper --objective makespan --algorithm list-scheduling --claim 3/2
  lowball upper --objective extensible --grades 1,2 --largest beta --range '0 < beta <= 1' \\
      --algorithm yang-xiao-li-2024/a1 --claim '1 + beta/4' -o invariant.json

Without --algorithm, --grid is how finely the algorithm knows its loads (about 600 by default); sizes stay real.")]
pub struct UpperArgs {
    /// Prove a ratio for this rule file or built-in name; without it, lowball finds an algorithm
    #[arg(long, value_name = "NAME|FILE")]
    algorithm: Option<PathBuf>,
    /// The ratio to prove, which may use the parameters [default: the least that can be proved]
    #[arg(long, value_name = "R")]
    claim: Option<String>,
    /// Prove it for all these values of the parameters, such as '0 < beta <= 1' (repeatable)
    #[arg(long, value_name = "CONDITION", requires = "algorithm")]
    range: Vec<String>,
    /// Write the certificate, or that of a counterexample; a name that ends in .gz or .xz is compressed
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl UpperArgs {
    pub fn run(self) -> Result<Answer, Failure> {
        let spec = self.model.spec()?;
        let inputs = self.model.file().into_iter().chain(self.algorithm.as_deref());
        self.output.iter().try_for_each(|path| check_output_path(path, inputs.clone()))?;
        let limits = self.limits.start()?;
        match &self.algorithm {
            Some(algorithm) => self.prove(spec, algorithm, &limits),
            None => self.find(&spec, &limits),
        }
    }

    fn proved(&self, bound: &UpperBound) -> Answer {
        let mut answer = bounds::answer("Proved", bound);
        answer.json["verdict"] = "proved".into();
        save(&mut answer, self.output.as_deref(), || Ok(bound.to_json()));
        answer
    }

    fn find(&self, spec: &ModelSpec, limits: &Limits) -> Result<Answer, Failure> {
        let claim =
            self.claim.as_deref().map(|text| number(text, spec.bindings()).map_err(|error| error.about("--claim")));
        let (claim, model) = (claim.transpose()?.map(Ratio::from), spec.model()?);
        let spinner = progress(None).with_message("solving the rounded game");
        let table = synthesise(&model, spec.grid()?, limits)?;
        drop(spinner);
        let missed = claim.filter(|claim| table.ratio() > claim);
        let mut answer = self.proved(&UpperBound::Table(table.into()));
        if let Some(claim) = missed {
            answer.text += &format!("The claim {claim} is out of reach on this grid. That does not refute it.\n");
            answer.json["verdict"] = "undecided".into();
            answer.status = if answer.status == Status::Done { Status::ClaimFails } else { answer.status };
        }
        Ok(answer)
    }

    fn prove(&self, spec: ModelSpec, algorithm: &Path, limits: &Limits) -> Result<Answer, Failure> {
        let Given::Rules(rules) = given(algorithm, &spec)? else {
            let error = InputError::new(format!("{} is a certificate, not a rule file", algorithm.display()));
            return Err(error.with_help("`lowball check` verifies it").into());
        };
        let mut statement = Statement::new(spec, rules);
        statement.claim =
            self.claim.as_deref().map(|text| expression(text).map_err(|error| error.about("--claim"))).transpose()?;
        let conditions = self.range.iter().flat_map(|list| lowball_model::input::split_list(list)).map(expression);
        let conditions = conditions.collect::<Result<Vec<_>, _>>().map_err(|error| error.about("--range"))?;
        statement.range = conditions.into_iter().reduce(|a, b| Expr::And(a.into(), b.into()));
        // A range, like any flag, overrides the model file. Only --set fixes one of its parameters.
        statement.range.iter().flat_map(Expr::names).for_each(|name| statement.spec.unbind(&name));
        self.model.apply(&mut statement.spec)?;
        let spinner = progress(None).with_message("looking for an invariant");
        let verdict = prove(&statement, limits)?;
        drop(spinner);
        Ok(match verdict {
            Verdict::Proved(theorem) => self.proved(&UpperBound::Rules(theorem)),
            Verdict::Refuted(counterexample) => self.refuted(&statement, &counterexample),
            Verdict::Undecided(reason) => undecided(&reason),
            Verdict::Stopped(stop) => {
                let mut answer = undecided(&format!("{stop} came before a proof or a counterexample"));
                answer.json["stopped_by"] = stop.name().into();
                answer
            }
            _ => undecided("there is no verdict"),
        })
    }

    fn refuted(&self, statement: &Statement, Counterexample { parameters, play, .. }: &Counterexample) -> Answer {
        let claim = statement.claim.as_ref().map(Expr::to_string).unwrap_or_default();
        let values: Vec<String> = parameters.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let at = if values.is_empty() { String::new() } else { format!(" at {}", values.join(", ")) };
        let (name, ratio) = (play.algorithm.label(), lower_bound_text(&play.ratio));
        let text = format!("Refuted: {name} has the ratio {ratio} on this input{at}, above the claim {claim}.\n");
        let mut counterexample = trace::json(play);
        counterexample["parameters"] = json!(parameters);
        let json = json!({ "ratio": null, "decimal": null, "verdict": "refuted", "counterexample": counterexample });
        let mut answer = Answer { text: text + &trace::text(play), json, status: Status::ClaimFails };
        save(&mut answer, self.output.as_deref(), || replayable(play));
        answer
    }
}

fn undecided(reason: &str) -> Answer {
    Answer {
        text: format!("Undecided: {}.\n", printable(reason)),
        json: json!({ "ratio": null, "decimal": null, "verdict": "undecided", "reason": reason }),
        status: Status::Stopped,
    }
}
