//! `lowball refine`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use clap::Args;
use lowball_exact::{Ratio, Real};
use lowball_model::ModelSpec;
use lowball_model::input::{Entry, printable};
use lowball_proof::{Document, Proof};
use lowball_refine::{Exactness, Options, Outcome, Refined, refine, refine_proof};
use lowball_report::{proof_size, text_proof};
use serde_json::{Map, Value, json};

use crate::cli::audit::compare_with_published;
use crate::cli::limit_args::{LimitArgs, parse_time};
use crate::cli::model_args::ModelArgs;
use crate::cli::output::{Answer, Failure, Status, check_output_path, decimal_down, lower_bound_text};
use crate::cli::progress::progress;

#[derive(Args)]
#[command(after_help = "MODEL may also be a certificate, whose tree is then the only one tried.

Examples:
  lowball refine --objective early-work --grades 1,2 -o sqrt2.json
  lowball refine --objective extensible --grades 1,2 --largest-grade 2 --free largest
  lowball refine --objective makespan --free speed=1..3
  lowball refine proof.json --largest '(sqrt(13)-1)/4'")]
pub struct RefineArgs {
    /// Find the worst value of largest, total, total-of-H, speed or a name that the model uses (repeatable)
    #[arg(long, value_name = "NAME[=FROM..TO]")]
    free: Vec<String>,
    /// The most time spent on grids other than --grid [default: 15s]
    #[arg(long, value_name = "TIME", value_parser = parse_time, allow_hyphen_values = true)]
    effort: Option<Duration>,
    /// Write the certificate as JSON; a name that ends in .gz or .xz is compressed, and - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl RefineArgs {
    pub fn run(self) -> Result<Answer, Failure> {
        self.output.iter().try_for_each(|path| check_output_path(path, self.model.file()))?;
        let (given, mut spec) = self.given()?;
        self.model.apply(&mut spec)?;
        let mut outcome = match &given {
            Some(proof) => refine_proof(proof, &spec, &self.options()?)?,
            None => refine(&spec, &self.options()?)?,
        };
        let title = given.and_then(|proof| proof.into_certificate().title).or(spec.title().map(str::to_owned));
        outcome.best.iter_mut().for_each(|best| best.proof = best.proof.clone().with_title(title.clone()));
        let mut answer = answer(&outcome)?;
        if let Some((path, best)) = self.output.as_ref().zip(outcome.best) {
            answer.record_certificate(path, best.proof.certificate().write(path));
        }
        Ok(answer)
    }

    /// The model, and the proof if MODEL is one. The file is read once, since it may be a pipe.
    fn given(&self) -> Result<(Option<Proof>, ModelSpec), Failure> {
        let Some(path) = self.model.file().filter(|path| path.exists()) else { return Ok((None, self.model.spec()?)) };
        let document = Document::read(path)?;
        if document.format().is_none() && !document.is_gen() {
            return Ok((None, ModelSpec::from_entry(&Entry::parse(document.name(), document.text())?)?));
        }
        let proof = document.into_proof()?;
        let spec = proof.model().to_spec();
        Ok((Some(proof), spec))
    }

    fn options(&self) -> Result<Options, Failure> {
        let mut options = Options::default();
        options.free = self.free.clone();
        options.effort = self.effort.unwrap_or(options.effort);
        options.limits = self.limits.start()?;
        let (bar, best) = (progress(None), Mutex::new(0.0));
        options.progress = Arc::new(move |grid, ratio| {
            if let Ok(mut best) = best.lock() {
                *best = ratio.max(*best);
                bar.set_message(format!("grid {grid}, so far about {best:.6}"));
            }
        });
        Ok(options)
    }
}

fn answer(outcome: &Outcome) -> Result<Answer, Failure> {
    let best = outcome.best.as_ref();
    let proof = best.map(|best| &best.proof);
    let mut text = best.map(|best| summary(best, outcome.trees)).unwrap_or_default();
    text.extend(outcome.stop.map(|stop| format!("Incomplete: {stop} cut the work short.\n")));
    let published = proof.and_then(|proof| compare_with_published(proof.model(), proof.ratio()));
    text.extend(published.iter().map(|comparison| comparison.text.as_str()));
    if let Some(proof) = proof {
        text += &format!("Model: {}\n\nStrategy ({}):\n{}", proof.model(), proof_size(proof), text_proof(proof, None)?);
    }
    let status = match outcome.stop {
        _ if published.as_ref().is_some_and(|comparison| comparison.contradiction) => Status::ClaimFails,
        Some(_) => Status::Stopped,
        None => Status::Done,
    };
    let free = |best: &Refined| {
        best.values.iter().map(|(p, value)| (p.name.clone(), json!(value.to_string()))).collect::<Map<_, _>>()
    };
    let json = json!({
        "ratio": proof.map(Proof::ratio),
        "decimal": proof.map(|proof| decimal_down(proof.ratio())),
        "polynomial": proof.and_then(|proof| proof.ratio().finite()).map(polynomial_json),
        "exactness": best.map(|best| best.exactness.name()),
        "free": best.map(free),
        "complete": outcome.stop.is_none(),
        "stopped_by": outcome.stop.map(|stop| stop.name()),
        "model": proof.map(Proof::model),
        "trees": outcome.trees,
        "grid": best.and_then(|best| best.grid),
        "before": best.map(|best| &best.before),
        "depth": proof.map(Proof::depth),
        "leaves": proof.map(Proof::leaves),
        "published": published.map(|comparison| comparison.json),
        "certificate": null,
    });
    Ok(Answer { text, json, status })
}

fn summary(best: &Refined, trees: usize) -> String {
    let ratio = best.proof.ratio();
    let mut text: String = best.proof.certificate().title.iter().map(|title| printable(title) + "\n").collect();
    text += &format!("Lower bound {}, proved by a checked certificate.\n", lower_bound_text(ratio));
    if let Some(root) = ratio.finite().filter(|value| !value.is_rational()) {
        text += &format!("It is the root of {} near {}.\n", polynomial_text(root), root.decimal_down(6));
    }
    for (parameter, value) in &best.values {
        text +=
            &format!("The worst {} found is {}.\n", parameter.name, lower_bound_text(&Ratio::Finite(value.clone())));
    }
    text += match best.exactness {
        Exactness::Rounded => {
            "No exact form was found for the optimum of this tree, so this is a bound just below it.\n"
        }
        Exactness::Approached => "This tree forces more as some of its plays shrink towards nothing.\n",
        Exactness::Unrefined => "No refinement of this tree could be certified, so its sizes are unchanged.\n",
        _ => "",
    };
    text + &match best.grid {
        Some(grid) => format!(
            "It is the best of {trees} trees, which is not an upper bound. On grid {grid} this tree forced {}.\n",
            best.before
        ),
        None => format!("As given, the tree forced {}.\n", best.before),
    }
}

/// Whole numbers, highest power first. One too long for a JSON reader's 64 bits is a string.
fn polynomial_json(value: &Real) -> Vec<Value> {
    value.minimal_polynomial().iter().map(|c| c.to_i64().map_or_else(|| c.to_string().into(), Value::from)).collect()
}

fn polynomial_text(value: &Real) -> String {
    let coefficients = value.minimal_polynomial();
    let term = |(power, c): (usize, &Real)| {
        let size = if power > 0 && c.abs() == Real::ONE { String::new() } else { c.abs().to_string() };
        let unknown = ["".to_owned(), "x".to_owned()].get(power).cloned().unwrap_or(format!("x^{power}"));
        format!("{} {size}{unknown}", if c.is_negative() { " -" } else { " +" })
    };
    let terms = coefficients.iter().rev().enumerate().rev().filter(|(_, c)| !c.is_zero());
    terms.map(term).collect::<String>().trim_start_matches([' ', '+']).to_owned()
}
