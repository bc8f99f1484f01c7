//! `lowball search`.

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Duration;

use clap::Args;
use indicatif::HumanCount;
use lowball_exact::Ratio;
use lowball_model::input::number;
use lowball_model::{InputError, Model, ModelSpec};
use lowball_proof::Proof;
use lowball_search::{Checkpoint, Options, Outcome, search};

use super::leaves::{Solver, replace_witnesses};
use super::search_answer::answer;
use crate::cli::cluster::search_team;
use crate::cli::limit_args::{LimitArgs, parse_time};
use crate::cli::model_args::ModelArgs;
use crate::cli::output::{Answer, Failure, Status, check_output_path, lower_bound_text, note};
use crate::cli::progress::progress;

#[derive(Args)]
#[command(after_help = "Examples:
  lowball search --objective extensible --grades 1,2 --largest 2/3 --largest-grade 2 --grid 24 -o proof.json
  lowball search --objective makespan --machines 3 --optimum 1 --grid 14 --target 19/14
  lowball search model.toml --effort 1m --bracket
  lowball search stretching-4 --grid 44 --checkpoint work --time-limit 12h")]
pub struct SearchArgs {
    /// Ask only whether the adversary can force at least R
    #[arg(long, value_name = "R")]
    target: Option<String>,
    /// Write the certificate as JSON; a name that ends in .gz or .xz is compressed, and - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Where the offline schedules at the leaves come from
    #[arg(long, value_name = "BACKEND", default_value = "dp", ignore_case = true)]
    offline: Solver,
    /// Without --grid: how long to try finer and finer grids
    #[arg(long, value_name = "TIME", default_value = "3s", value_parser = parse_time)]
    effort: Duration,
    /// Keep the first proof found, without looking for a shorter one
    #[arg(long)]
    no_shorten: bool,
    /// Also prove an upper bound, and show [lower, upper]
    #[arg(long)]
    bracket: bool,
    /// Keep the search's work in this folder, and resume from it
    #[arg(long, value_name = "DIR")]
    checkpoint: Option<PathBuf>,
    /// How often to save it
    #[arg(long, value_name = "TIME", default_value = "5m", value_parser = parse_time, requires = "checkpoint")]
    checkpoint_every: Duration,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl SearchArgs {
    pub fn run(self) -> Result<Answer, Failure> {
        let spec = self.model.spec()?;
        let model = spec.model()?;
        self.output.iter().try_for_each(|path| check_output_path(path, self.model.file()))?;
        let mut options = Options::default();
        options.grid = spec.grid()?;
        options.max_total = spec.max_total()?;
        options.target = self.target.as_deref().map(|text| target(text, &spec)).transpose()?;
        options.effort = self.effort;
        options.shorten = !self.no_shorten;
        options.limits = self.limits.start()?;
        options.checkpoint = self.checkpoint.as_ref().map(|folder| Checkpoint::new(folder, self.checkpoint_every));
        search_team(&model, &mut options, &self.limits);
        let mut outcome = search_with_progress(&model, &options)?;
        let proof = outcome.proof.take().map(|proof| self.with_chosen_witnesses(proof, &options)).transpose()?;
        outcome.proof = proof
            .map(|proof| proof.with_title(spec.title().filter(|title| !title.trim().is_empty()).map(str::to_owned)));
        let mut answer = answer(&model, &options, &outcome, self.bracket)?;
        if let Some((path, proof)) = self.output.as_ref().zip(outcome.proof.as_ref()) {
            answer.record_certificate(path, proof.certificate().write(path));
        }
        Ok(answer)
    }

    fn with_chosen_witnesses(&self, proof: Proof, options: &Options) -> Result<Proof, Failure> {
        if self.offline == Solver::Dp {
            return Ok(proof);
        }
        let mut certificate = proof.certificate().clone();
        match replace_witnesses(&mut certificate, self.offline, &options.limits) {
            Ok(()) => Ok(certificate.check_within(&options.limits).unwrap_or(Ok(proof))?),
            Err(failure) if failure.status == Status::Stopped => {
                note(format_args!("note: {}; the leaves keep the dynamic programme's schedules", failure.message));
                Ok(proof)
            }
            Err(failure) => Err(failure),
        }
    }
}

fn target(text: &str, spec: &ModelSpec) -> Result<Ratio, InputError> {
    let ratio = text.parse().or_else(|_| number(text, spec.bindings()).map(Ratio::Finite));
    match ratio.map_err(|error| error.about("--target"))? {
        Ratio::Finite(value) if !value.is_positive() => {
            Err(InputError::new(format!("--target: {value} is not positive")))
        }
        ratio => Ok(ratio),
    }
}

fn search_with_progress(model: &Model, options: &Options) -> Result<Outcome, InputError> {
    let (running, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let pause = || finished.recv_timeout(Duration::from_millis(400)) == Err(mpsc::RecvTimeoutError::Timeout);
            let mut bar = None;
            while pause() {
                let state = &options.progress;
                let warn = || state.take_warnings().iter().for_each(|warning| note(format_args!("warning: {warning}")));
                bar.get_or_insert_with(|| progress(None)).suspend(warn);
                let best = state.best().map_or(String::new(), |best| format!(", so far {}", lower_bound_text(&best)));
                let message = format!("grid {}, {} positions{best}", state.grid(), HumanCount(state.positions()));
                bar.get_or_insert_with(|| progress(None)).set_message(message);
            }
        });
        let outcome = search(model, options);
        drop(running);
        options.progress.take_warnings().iter().for_each(|warning| note(format_args!("warning: {warning}")));
        outcome
    })
}
