//! `lowball opt`.

use std::time::Duration;

use lowball_exact::{Ratio, Real};
use lowball_model::{InputError, Item, Model, Stop};
use lowball_offline::{OfflineError, Schedule, best_within, ilp_optimum_within, lp_relaxation_within};
use serde::Serialize;

use crate::answer::bound::lower_text;
use crate::answer::lists::listed;
use crate::answer::{Bound, Completion, Failure, Status};
use crate::context::{Context, Event};
use crate::request::{Given, ModelInput, given};

/// The time that the dynamic programme gets to find some schedule once a limit has stopped the ILP.
const GRACE: Duration = Duration::from_millis(200);

/// What solves the offline problem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Backend {
    /// The exact dynamic programme
    #[default]
    Dp,
    /// An integer linear programme, re-checked exactly
    Ilp,
    /// The relaxation in which items may be split
    Lp,
}

/// The offline optimum of some items, and a schedule that reaches it
#[derive(Clone, Debug, Default, clap::Args)]
#[non_exhaustive]
#[command(after_help = "Examples:
  lowball opt --objective extensible --grades 1,2 --items '1/2:2,1:1'
  lowball opt --objective makespan --machines 3 --items 3,3,2,2,2 --backend lp")]
pub struct Request {
    /// The items as size:grade; the grade may be left out when all machines have the same
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    pub items: Given<Vec<Item>>,
    /// How to solve it
    #[arg(long, default_value = "dp", ignore_case = true)]
    pub backend: Backend,
    /// The problem
    #[command(flatten)]
    pub model: ModelInput,
}

/// The answer of `opt`.
pub type Answer = crate::answer::Answer<Found>;

/// The best schedule found.
#[derive(Clone, Debug, Serialize)]
pub struct Found {
    /// The objective's value.
    pub value: Ratio,
    decimal: Option<f64>,
    loads: Vec<String>,
    /// Whether the solver finished.
    #[serde(flatten)]
    pub completion: Completion,
    /// The machine of each item, from 1, unless items are split.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assignment: Option<Vec<usize>>,
    /// Whether exact arithmetic shows that no assignment is better.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub optimal: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

impl Request {
    /// Schedules the items.
    pub fn run(&self, context: &Context) -> Result<Answer, Failure> {
        let limits = &context.limits;
        let model = self.model.problem(limits)?.model()?;
        let items = given::items(&self.items, &model)?;
        if items.is_empty() {
            return Err(InputError::new("--items is empty").with_help("write a list such as '1/2:2,1:1'").into());
        }
        let (schedule, cut_short) = match self.backend {
            Backend::Lp => {
                let relaxation = lp_relaxation_within(&model, &items, limits)?;
                return Ok(answer("Optimum with split items", relaxation.value, &relaxation.loads, None));
            }
            Backend::Dp => best_within(&model, &items, limits)?,
            Backend::Ilp => match ilp_optimum_within(&model, &items, limits) {
                Ok(proposed) => confirm(&model, &items, proposed, context),
                Err(stopped @ OfflineError::Stopped(_)) => {
                    (best_within(&model, &items, &limits.clone().with_grace(GRACE))?.0, Some(stopped))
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
        let mut answer = answer(heading, model.value_of_score(&schedule.score)?, &schedule.loads, stop);
        for (items, number) in schedule.machines(&items).iter().zip(1..) {
            answer.text +=
                &format!("Machine {number}: {}\n", if items.is_empty() { "empty".into() } else { listed(items) });
        }
        answer.found.assignment = Some(schedule.assignment.iter().map(|machine| machine + 1).collect());
        answer.found.optimal = Some(cut_short.is_none());
        if let Some(reason) = cut_short.filter(|_| !complete) {
            answer.text += &format!("Incomplete: {reason}.\n");
            (answer.found.completion.complete, answer.found.error) = (false, Some(reason.to_string()));
            answer.status = Status::Stopped;
        }
        Ok(answer)
    }
}

/// Floating point can hide a slightly better schedule, so the dynamic programme has the last word if it can finish.
fn confirm(model: &Model, items: &[Item], proposed: Schedule, context: &Context) -> (Schedule, Option<OfflineError>) {
    match best_within(model, items, &context.limits) {
        Ok((exact, cut_short)) if !model.objective().at_least_as_good(&proposed.score, &exact.score) => {
            let note = format!("the ILP stopped at {}; the exact re-check found a better schedule", proposed.score);
            context.tell(Event::Note(note));
            (exact, cut_short)
        }
        Ok((_, cut_short)) => (proposed, cut_short),
        Err(error) => (proposed, Some(error)),
    }
}

fn answer(heading: &str, value: Real, loads: &[Real], stop: Option<Stop>) -> Answer {
    let (value, loads): (Ratio, Vec<_>) = (value.into(), loads.iter().map(Real::to_string).collect());
    let text = format!("{heading}: {}\nLoads: {}\n", lower_text(&value), listed(&loads));
    let (decimal, completion) = (Bound::lower(&value).decimal, stop.into());
    let found = Found { value, decimal, loads, completion, assignment: None, optimal: None, error: None };
    Answer::new(found, text, Status::Done)
}
