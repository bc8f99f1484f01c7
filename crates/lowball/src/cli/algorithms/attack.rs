//! `lowball attack`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgGroup, Args};
use lowball_algorithm::{Algorithm, Outcome, Play, Player, Program, attack, default_grid};
use lowball_exact::Ratio;
use lowball_model::input::number;
use lowball_model::{InputError, Model, ModelSpec};
use lowball_search::{Grid, Limits};
use lowball_upper::UpperBound;
use serde_json::json;

use super::{Given, given, replayable, save, trace};
use crate::cli::limit_args::{LimitArgs, parse_time};
use crate::cli::model_args::ModelArgs;
use crate::cli::output::{Answer, Failure, Status, check_output_path, lower_bound_text};
use crate::cli::progress::progress;

#[derive(Args)]
#[command(group = ArgGroup::new("player").required(true), after_help = "Examples:
  lowball attack --objective makespan --machines 3 --algorithm list-scheduling
  lowball attack --objective extensible --grades 1,2 --total-of 2=4/3 --grid 12 \\
      --algorithm yang-xiao-li-2024/a7 --claim '(sqrt(13)+1)/4' -o worst.json
  lowball attack --objective makespan --command 'python3 examples/list_scheduling.py'")]
pub struct AttackArgs {
    /// A rule file, a built-in name from `lowball list`, or a certificate from `lowball upper`
    #[arg(long, value_name = "NAME|FILE", group = "player")]
    algorithm: Option<PathBuf>,
    /// A program that answers one JSON line with another
    #[arg(long, value_name = "COMMAND", group = "player")]
    command: Option<String>,
    /// The time that the program gets for each answer
    #[arg(long, value_name = "TIME", value_parser = parse_time, default_value = "10s")]
    reply_timeout: Duration,
    /// Exit with 1 if an input has a ratio above R
    #[arg(long, value_name = "R")]
    claim: Option<String>,
    /// Play these items, as size:grade, and search for no others
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    items: Option<String>,
    /// Write a certificate that `lowball check` replays
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

/// An algorithm with the model that it plays in.
struct Entrant {
    spec: ModelSpec,
    model: Model,
    player: Box<dyn Player>,
}

impl AttackArgs {
    pub fn run(self) -> Result<Answer, Failure> {
        let inputs = self.model.file().into_iter().chain(self.algorithm.as_deref());
        let words = self.command.iter().flat_map(|command| command.split_whitespace());
        let inputs = inputs.chain(words.map(|word| Path::new(word.trim_matches(['\'', '"']))));
        self.output.iter().try_for_each(|path| check_output_path(path, inputs.clone()))?;
        let limits = self.limits.start()?;
        let Entrant { spec, model, mut player } = self.entrant(&limits)?;
        let claim = self
            .claim
            .as_deref()
            .map(|text| text.parse().or_else(|_| number(text, spec.bindings()).map(Ratio::Finite)));
        let claim = claim.transpose().map_err(|error| error.about("--claim"))?;
        let (mut answer, play) = match &self.items {
            Some(items) => {
                let items = model.parse_items(items).map_err(|error| error.about("--items"))?;
                let play = Play::within(&model, player.as_mut(), &items, &limits)?;
                let text = format!("Ratio {} on these items.\n", lower_bound_text(&play.ratio));
                (Answer { text, json: trace::json(&play), status: Status::Done }, Some(play))
            }
            None => search(&spec, &model, player.as_mut(), &limits)?,
        };
        if let Some(claim) = claim {
            let beaten = play.as_ref().is_some_and(|play| play.ratio > claim);
            let verdict = if beaten {
                "is beaten."
            } else {
                "is not beaten. That is no proof of it; `lowball upper` looks for one."
            };
            answer.text += &format!("The claim {claim} {verdict}\n");
            (answer.json["claim"], answer.json["claim_beaten"]) = (json!(claim), beaten.into());
            answer.status = if beaten { Status::ClaimFails } else { answer.status };
        }
        if let Some(play) = play {
            answer.text += &format!("Algorithm: {}\n{}", play.algorithm.label(), trace::text(&play));
            save(&mut answer, self.output.as_deref(), || replayable(&play));
        }
        Ok(answer)
    }

    fn entrant(&self, limits: &Limits) -> Result<Entrant, Failure> {
        let (path, mut spec) = (self.algorithm.clone().unwrap_or_default(), self.model.spec()?);
        let (rules, bound) = match self.algorithm.as_deref().map(|path| given(path, &spec)).transpose()? {
            Some(Given::Rules(rules)) => (Some(rules), None),
            Some(Given::Certificate(document)) => (None, Some(UpperBound::check(&document, limits)?)),
            None => (None, None),
        };
        if let Some(bound) = bound.as_ref().filter(|_| spec.get("objective").is_none()) {
            spec = match bound {
                UpperBound::Rules(theorem) => theorem.statement().spec.clone(),
                other => other.model().map(|model| model.to_spec()).unwrap_or_default(),
            };
            self.model.apply(&mut spec)?;
        }
        let model = spec.model()?;
        let player: Box<dyn Player> = match (&self.command, bound) {
            (Some(command), _) => Box::new(Program::start(command, &model, self.reply_timeout)?.within(limits)),
            (_, Some(UpperBound::Table(table))) if *table.model() == model => table,
            (_, Some(UpperBound::Table(table))) => {
                let error = InputError::new(format!("{} is an algorithm for {}", path.display(), table.model()));
                return Err(error.with_help("give that model, or none").into());
            }
            (_, Some(UpperBound::Rules(theorem))) => {
                Box::new(theorem.statement().algorithm.player(&model, spec.bindings())?)
            }
            _ => Box::new(rules.map_or_else(|| Algorithm::load(&path), Ok)?.player(&model, spec.bindings())?),
        };
        Ok(Entrant { spec, model, player })
    }
}

fn search(
    spec: &ModelSpec,
    model: &Model,
    player: &mut dyn Player,
    limits: &Limits,
) -> Result<(Answer, Option<Play>), Failure> {
    let steps = spec.grid()?.map_or_else(|| default_grid(model), Ok)?;
    let grid = Grid::new(model, steps, spec.max_total()?.as_ref())?;
    let spinner = progress(None).with_message(format!("attacking on grid {steps}"));
    let outcome = attack_coarse_first(model, player, &grid, limits)?;
    drop(spinner);
    let picked = if grid.max_total_picked { " (picked by lowball; --max-total changes it)" } else { "" };
    let game = format!("grid {steps} with a total of at most {}{picked}", grid.amount(grid.max_total));
    let text = match (outcome.worst.as_ref().map(|play| lower_bound_text(&play.ratio)), outcome.stop) {
        (Some(ratio), None) => {
            format!("Worst ratio {ratio} on {game}.\nNo shorter input reaches it. Other sizes may do worse.\n")
        }
        (Some(ratio), Some(stop)) => {
            format!("Ratio at least {ratio}.\nIncomplete: {stop} cut the attack short on {game}.\n")
        }
        (None, Some(stop)) => format!("Incomplete: {stop} came before any input was finished on {game}.\n"),
        (None, None) => {
            let error = InputError::new(format!("no input on {game} keeps every promise"));
            return Err(error.with_help("try a finer --grid or a higher --max-total").into());
        }
    };
    let mut json = outcome
        .worst
        .as_ref()
        .map_or(json!({ "ratio": null, "decimal": null, "items": [], "model": model }), trace::json);
    json["complete"] = outcome.stop.is_none().into();
    json["stopped_by"] = json!(outcome.stop.map(|stop| stop.name()));
    json["grid"] = steps.into();
    json["max_total"] = json!(grid.amount(grid.max_total));
    json["max_total_picked"] = grid.max_total_picked.into();
    json["positions"] = outcome.positions.into();
    let status = if outcome.stop.is_some() { Status::Stopped } else { Status::Done };
    Ok((Answer { text, json, status }, outcome.worst))
}

/// An attack that a limit cuts short has seen only short inputs, so a coarser part of the grid is finished first.
fn attack_coarse_first(
    model: &Model,
    player: &mut dyn Player,
    grid: &Grid,
    limits: &Limits,
) -> Result<Outcome, InputError> {
    let mut divisors = (2..grid.steps).rev().filter(|steps| grid.steps.is_multiple_of(*steps));
    let coarser = divisors.find_map(|steps| Grid::new(model, steps, Some(&grid.amount(grid.max_total))).ok());
    let earlier = coarser.map(|coarser| attack_coarse_first(model, player, &coarser, limits)).transpose()?;
    let mut outcome = attack(model, player, grid, limits)?;
    if outcome.stop.is_some() {
        let found = outcome.worst.take().into_iter().chain(earlier.and_then(|earlier| earlier.worst));
        outcome.worst = found.max_by(|a, b| a.ratio.cmp(&b.ratio));
    }
    Ok(outcome)
}
