//! `lowball opt`.

use std::time::Duration;

use clap::{Args, ValueEnum};
use lowball_exact::Real;
use lowball_model::{InputError, Item, Limits, Model};
use lowball_offline::{OfflineError, Schedule, best_within, ilp_optimum_within, lp_relaxation_within};
use serde_json::json;

use crate::cli::limit_args::LimitArgs;
use crate::cli::model_args::ModelArgs;
use crate::cli::output::{Answer, Failure, Status, decimal_down, lower_bound_text, note};

/// The time that the dynamic programme gets to find some schedule once a limit has stopped the ILP.
const GRACE: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Backend {
    /// The exact dynamic programme
    Dp,
    /// An integer linear programme, re-checked exactly
    Ilp,
    /// The relaxation in which items may be split
    Lp,
}

#[derive(Args)]
#[command(after_help = "Examples:
  lowball opt --objective extensible --grades 1,2 --items '1/2:2,1:1'
  lowball opt --objective makespan --machines 3 --items 3,3,2,2,2 --backend lp")]
pub struct OptArgs {
    /// The items as size:grade; the grade may be left out when all machines have the same
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    items: String,
    /// How to solve it
    #[arg(long, default_value = "dp", ignore_case = true)]
    backend: Backend,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl OptArgs {
    pub fn run(self) -> Result<Answer, Failure> {
        let model = self.model.spec()?.model()?;
        let items = model.parse_items(&self.items).map_err(|error| error.about("--items"))?;
        if items.is_empty() {
            return Err(InputError::new("--items is empty").with_help("write a list such as '1/2:2,1:1'").into());
        }
        let limits = self.limits.start()?;
        let (schedule, cut_short) = match self.backend {
            Backend::Lp => {
                let relaxation = lp_relaxation_within(&model, &items, &limits)?;
                return Ok(answer("Optimum with split items", &relaxation.value, &relaxation.loads));
            }
            Backend::Dp => best_within(&model, &items, &limits)?,
            Backend::Ilp => match ilp_optimum_within(&model, &items, &limits) {
                Ok(proposed) => confirm(&model, &items, proposed, &limits),
                Err(stopped @ OfflineError::Stopped(_)) => {
                    let (quick, _) = best_within(&model, &items, &limits.with_grace(GRACE))?;
                    (quick, Some(stopped))
                }
                Err(error) => return Err(error.into()),
            },
        };
        let stop = if let Some(OfflineError::Stopped(stop)) = cut_short { Some(stop) } else { None };
        let complete = cut_short.is_none() || (self.backend == Backend::Ilp && stop.is_none());
        let heading = match cut_short {
            None => "Optimum",
            Some(_) if complete => "Best by the ILP, optimal only up to floating point",
            Some(_) => "Best found",
        };
        let mut answer = answer(heading, &model.value_of_score(&schedule.score)?, &schedule.loads);
        for (items, number) in schedule.machines(&items).iter().zip(1..) {
            let listed: Vec<String> = items.iter().map(Item::to_string).collect();
            answer.text +=
                &format!("Machine {number}: {}\n", if listed.is_empty() { "empty".into() } else { listed.join(", ") });
        }
        answer.json["assignment"] = schedule.assignment.iter().map(|machine| machine + 1).collect();
        answer.json["optimal"] = cut_short.is_none().into();
        if let Some(reason) = cut_short.filter(|_| !complete) {
            answer.text += &format!("Incomplete: {reason}.\n");
            (answer.json["complete"], answer.json["stopped_by"]) = (false.into(), json!(stop.map(|stop| stop.name())));
            answer.json["error"] = reason.to_string().into();
            answer.status = Status::Stopped;
        }
        Ok(answer)
    }
}

/// Floating point can hide a slightly better schedule, so the dynamic programme has the last word if it can finish.
fn confirm(model: &Model, items: &[Item], proposed: Schedule, limits: &Limits) -> (Schedule, Option<OfflineError>) {
    match best_within(model, items, limits) {
        Ok((exact, cut_short)) if !model.objective().at_least_as_good(&proposed.score, &exact.score) => {
            note(format_args!(
                "note: the ILP stopped at {}; the exact re-check found a better schedule",
                proposed.score
            ));
            (exact, cut_short)
        }
        Ok((_, cut_short)) => (proposed, cut_short),
        Err(error) => (proposed, Some(error)),
    }
}

fn answer(heading: &str, value: &Real, loads: &[Real]) -> Answer {
    let listed: Vec<String> = loads.iter().map(Real::to_string).collect();
    let value = value.clone().into();
    Answer {
        text: format!("{heading}: {}\nLoads: {}\n", lower_bound_text(&value), listed.join(", ")),
        json: json!({ "value": value, "decimal": decimal_down(&value), "loads": listed, "complete": true, "stopped_by": null }),
        status: Status::Done,
    }
}
