//! What `lowball search` prints.

use lowball_model::input::printable;
use lowball_model::{InputError, Model};
use lowball_proof::Proof;
use lowball_report::{proof_size, text_proof};
use lowball_search::{Options, Outcome};
use lowball_upper::NoBound;
use serde_json::{Value, json};

use crate::cli::algorithms::{bracket_text, decimal_up, upper_bound, upper_bound_text};
use crate::cli::audit::{compare_with_published, lower_bound_above};
use crate::cli::cluster::effort_json;
use crate::cli::output::{Answer, Status, decimal_down, lower_bound_text};

pub fn answer(model: &Model, options: &Options, outcome: &Outcome, bracket: bool) -> Result<Answer, InputError> {
    let (grid, proof) = (&outcome.grid, outcome.proof.as_ref());
    let mut text = proof
        .and_then(|proof| proof.certificate().title.as_deref())
        .map_or(String::new(), |title| printable(title) + "\n");
    if let Some(proof) = proof {
        text += &format!("Lower bound {}, proved by a checked certificate.\n", lower_bound_text(proof.ratio()));
    }
    text += &format!("{}\nModel: {model}\n", scope(options, outcome));
    let published = proof.and_then(|proof| compare_with_published(model, proof.ratio()));
    text.extend(published.iter().map(|published| published.text.as_str()));
    let contradiction = published.as_ref().is_some_and(|published| published.contradiction);
    let json = json!({
        "ratio": proof.map(Proof::ratio),
        "decimal": proof.map_or(Value::Null, |proof| decimal_down(proof.ratio())),
        "complete": outcome.stop.is_none(),
        "stopped_by": outcome.stop.map(|stop| stop.name()),
        "target": options.target,
        "model": model,
        "grid": grid.steps,
        "grids_solved": outcome.grids_solved,
        "max_total": grid.amount(grid.max_total),
        "max_total_picked": grid.max_total_picked,
        "depth": proof.map(Proof::depth),
        "leaves": proof.map(Proof::leaves),
        "nodes": proof.map(|proof| proof.certificate().nodes.len()),
        "positions": outcome.positions,
        "subgames": options.team.as_deref().map(effort_json),
        "published": published.map(|published| published.json),
        "certificate": null,
    });
    let status = match (outcome.stop, proof) {
        (Some(_), _) => Status::Stopped,
        (None, None) => Status::ClaimFails,
        (None, Some(_)) => Status::Done,
    };
    let mut answer = Answer { text, json, status };
    if bracket {
        add_bracket(&mut answer, model, options, proof);
    }
    if contradiction {
        answer.status = Status::ClaimFails;
    }
    if let Some(proof) = proof {
        answer.text += &format!("\nStrategy ({}):\n{}", proof_size(proof), text_proof(proof, None)?);
    }
    Ok(answer)
}

/// Says what kind of result this is.
fn scope(options: &Options, outcome: &Outcome) -> String {
    let grid = &outcome.grid;
    let picked = if grid.max_total_picked { " (picked by lowball; --max-total changes it)" } else { "" };
    let game = format!("grid {} with a total of at most {}{picked}", grid.steps, grid.amount(grid.max_total));
    let tried = match outcome.grids_solved.as_slice() {
        [] => String::new(),
        [only] => format!("\nOnly grid {only} was solved to the end."),
        all @ [first, .., last] => format!("\n{} grids from {first} to {last} were solved to the end.", all.len()),
    };
    let verdict = match (outcome.stop, &outcome.proof, &options.target) {
        (Some(stop), Some(_), _) => format!("Incomplete: {stop} cut the search short on {game}."),
        (Some(stop), None, _) => format!("Incomplete: {stop} came before any bound was proved on {game}."),
        (None, Some(_), Some(target)) => format!("It meets the target {target} on {game}."),
        (None, Some(_), None) if options.grid.is_none() => format!("It is the best found, on {game}."),
        (None, Some(_), None) => format!("It is the best on {game}."),
        (None, None, target) => {
            let target = target.as_ref().map_or(String::new(), |target| format!(" {target}"));
            format!(
                "The target{target} is out of reach on {game}.\nThat is not an upper bound: another grid may reach it."
            )
        }
    };
    let resume =
        outcome.stop.and(options.checkpoint.as_ref()).map_or("", |_| "\nThe same command resumes from the checkpoint.");
    verdict + &tried + resume
}

/// Adds a certified upper bound, or the reason why there is none.
fn add_bracket(answer: &mut Answer, model: &Model, options: &Options, proof: Option<&Proof>) {
    let lower = proof.map(Proof::ratio);
    match upper_bound(model, None, &options.limits) {
        Ok((upper, _)) => {
            let (shown, limit) = (upper_bound_text(&upper), &model.promises().max_size);
            answer.text += &format!("Upper bound {shown}, proved for all real sizes up to {limit}.\n");
            let contradiction = lower_bound_above(model, lower, &upper);
            if let Some(contradiction) = &contradiction {
                answer.text += &format!("{contradiction}.\n");
                answer.status = Status::ClaimFails;
            } else if let Some(lower) = lower {
                answer.text += &format!("The optimal ratio lies in {}.\n", bracket_text(lower, &upper));
            }
            answer.json["upper"] = json!({
                "ratio": upper,
                "decimal": decimal_up(&upper),
                "tight": lower == Some(&upper),
                "max_size": limit,
                "contradiction": contradiction.is_some(),
            });
        }
        Err(reason) => {
            answer.text += &format!("No upper bound: {reason}\n");
            answer.json["upper"] = Value::Null;
            if let NoBound::Stopped(stop) = reason {
                (answer.json["complete"], answer.json["stopped_by"]) = (false.into(), stop.name().into());
                answer.status = Status::Stopped;
            }
        }
    }
}
