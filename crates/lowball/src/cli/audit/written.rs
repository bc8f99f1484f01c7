//! `lowball check` on a written adversary or a built-in name.

use std::path::Path;

use lowball_audit::{Paper, built_in_adversary, built_in_claim, built_in_names, catalogue};
use lowball_exact::{Bindings, Ratio};
use lowball_model::InputError;
use lowball_model::input::{printable, unknown};
use lowball_proof::Document;
use lowball_search::{Limits, Stop};
use lowball_written::{Adversary, Fault, JudgeError, Judgement, Samples, values_text};
use serde_json::{Value, json};

use super::aligned;
use crate::cli::model_args::parse_settings;
use crate::cli::output::{Answer, Failure, Status, decimal_down, lower_bound_text};
use crate::cli::progress::progress;

/// The values of each parameter that are sampled by default, with up to two parameters and with more.
const SAMPLES: [usize; 2] = [25, 5];

/// The flags of `check` that apply to written adversaries.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Written adversaries")]
pub struct WrittenArgs {
    /// Judge at this value of a parameter, such as beta=3/5 (repeatable)
    #[arg(long, value_name = "NAME=X")]
    set: Vec<String>,
    /// How many values of each other parameter to sample [default: 25]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=10_000), conflicts_with = "for_all")]
    samples: Option<u16>,
    /// Prove the claim for every value of the other parameters, with the z3 on the PATH
    #[arg(long)]
    for_all: bool,
}

/// `check` on a file that is not JSON, or without a `document` on a name that is not a file.
pub fn check_written(
    path: &Path,
    document: Option<&Document>,
    args: &WrittenArgs,
    limits: &Limits,
) -> Result<Answer, Failure> {
    let name = path.to_string_lossy();
    let adversary = if let Some(document) = document {
        Adversary::parse(document.name(), document.text())?
    } else if let Some(adversary) = built_in_adversary(&name)? {
        adversary
    } else if built_in_claim(&name)?.is_some() || Paper::built_in_names().contains(&&*name) {
        let error = InputError::new(format!("{name} is not a certificate or a written adversary"));
        return Err(error.with_help(format!("`lowball audit {name}` gives a verdict on it")).into());
    } else {
        let entry = catalogue()?.iter().find(|entry| entry.name == name).ok_or_else(|| no_such_file(&name))?;
        if *args != WrittenArgs::default() {
            return Err(InputError::new(format!(
                "{name} is a certificate, so flags for written adversaries do not apply"
            ))
            .into());
        }
        return super::catalogue::check(entry);
    };
    let (fixed, _spinner) = (parse_settings(&args.set)?, progress(None));
    let mut answer = judge(&adversary, &fixed, args, limits).map_err(|error| match error {
        JudgeError::Input(error) => error.into(),
        JudgeError::NoSolver => InputError::new("--for-all needs z3, which is not on the PATH")
            .with_help("install it, as with `apt install z3`, or leave out --for-all to check samples")
            .into(),
        JudgeError::Stopped => {
            Failure::limit(format!("stopped by {}, with no verdict", limits.check().err().unwrap_or(Stop::Time)))
        }
        undecided => Failure::limit(format!("neither proved nor refuted: {undecided}")),
    })?;
    answer.text.insert_str(0, &adversary.title().map(|title| printable(title) + "\n").unwrap_or_default());
    answer.json["claim"] = adversary.claim().value.to_string().into();
    answer.json["range"] = adversary.family().range.text_at(&fixed).into();
    answer.json["family"] = adversary.family().to_string().into();
    answer.json["proved"] = (answer.json["valid"] == true && answer.json["sampled"] == false).into();
    Ok(answer)
}

fn no_such_file(name: &str) -> InputError {
    let error = InputError::new(format!("cannot read {name}: there is no such file or built-in proof"));
    let in_collection =
        |known: &String| name.split_once('/').is_some_and(|(folder, _)| known.starts_with(&format!("{folder}/")));
    match built_in_names().into_iter().filter(in_collection).collect::<Vec<_>>() {
        siblings if siblings.is_empty() => error.with_help("`lowball list` shows what is built in"),
        siblings => unknown("built-in proof", name, siblings),
    }
}

fn judge(adversary: &Adversary, fixed: &Bindings, args: &WrittenArgs, limits: &Limits) -> Result<Answer, JudgeError> {
    let free = adversary.family().range.names().filter(|name| !fixed.contains_key(*name)).count();
    if free == 0 {
        return match adversary.judge_within(fixed, limits) {
            // What is not linear is left to the solver.
            Err(JudgeError::Input(_)) if args.for_all => for_all(adversary, fixed, limits),
            judged => judged.map(|judgement| exact(&judgement)),
        };
    }
    if args.for_all {
        return for_all(adversary, fixed, limits);
    }
    let count = args.samples.map_or(SAMPLES[usize::from(free > 2)], usize::from);
    Ok(sampled(&adversary.family().range.text_at(fixed), &adversary.sample_within(fixed, count, limits)?))
}

fn status(valid: bool) -> Status {
    if valid { Status::Done } else { Status::ClaimFails }
}

fn place(at: &Bindings) -> String {
    if at.is_empty() { String::new() } else { format!(" at {}", values_text(at)) }
}

fn fault_text(Fault { rule, message, line, play, .. }: &Fault) -> String {
    format!("  Rule `{rule}`, line {line}: {message}.\n  After: {play}.\n")
}

fn judgement_json(judgement: &Judgement) -> Value {
    let Judgement { at, model, claim, ratio, weakest, faults, .. } = judgement;
    let first = faults.first();
    json!({
        "valid": judgement.valid(),
        "ratio": ratio,
        "decimal": ratio.as_ref().map(decimal_down),
        "claimed": claim.to_string(),
        "at": at,
        "model": model,
        "weakest": weakest,
        "rule": first.map(|fault| fault.rule),
        "message": first.map(|fault| &fault.message),
        "faults": faults,
    })
}

fn judgement_text(judgement: &Judgement) -> String {
    let Judgement { at, model, claim, ratio, weakest, faults, .. } = judgement;
    let claimed = Ratio::from(claim.clone());
    let mut text = match ratio {
        Some(ratio) if judgement.valid() => {
            let surplus = if *ratio == claimed { String::new() } else { format!("The file claims only {claim}.\n") };
            format!(
                "Valid{}: no deterministic algorithm has a ratio below {}.\n{surplus}",
                place(at),
                lower_bound_text(ratio)
            )
        }
        Some(ratio) => {
            format!(
                "Rejected{}: it forces {}, but claims {}.\n",
                place(at),
                lower_bound_text(ratio),
                lower_bound_text(&claimed)
            )
        }
        None => format!("Rejected{}.\n", place(at)),
    };
    text.extend(faults.iter().map(fault_text));
    text += &format!("Model: {model}\n");
    if let Some(leaf) = weakest.as_ref().filter(|_| ratio.is_some()) {
        text += &format!("Weakest play: {}.\nThere ALG = {} and OPT = {}.\n", leaf.play, leaf.online, leaf.offline);
    }
    text
}

fn exact(judgement: &Judgement) -> Answer {
    let mut json = judgement_json(judgement);
    (json["method"], json["sampled"]) = ("exact".into(), false.into());
    Answer { text: judgement_text(judgement), json, status: status(judgement.valid()) }
}

fn sampled(range: &str, samples: &Samples) -> Answer {
    let row = |sample: &Judgement| {
        let verdict = sample.faults.first().map_or("valid".into(), |fault| format!("breaks `{}`", fault.rule));
        let forced = sample.ratio.as_ref().map_or("-".into(), |ratio| ratio.decimal_down(6));
        [values_text(&sample.at), sample.claim.decimal_down(6), forced, verdict]
    };
    let (count, failures) = (samples.all().len(), samples.failures().count());
    let mut text = String::new();
    if count <= 2 * SAMPLES[0] {
        let header = ["sample", "claimed", "forced", ""].map(str::to_owned);
        text += &(aligned([header].into_iter().chain(samples.all().iter().map(row))) + "\n");
    }
    text += &judgement_text(samples.telling());
    text += &match failures {
        0 => format!(
            "\nThe claim holds at all {count} sampled values of {range}. A sample is no proof for the range: use --for-all.\n"
        ),
        _ => format!("\nThe proof fails at {failures} of {count} sampled values of {range}.\n"),
    };
    let brief = |sample: &Judgement| {
        let Judgement { at, claim, ratio, .. } = sample;
        json!({ "at": at, "valid": sample.valid(), "ratio": ratio, "claimed": claim.to_string() })
    };
    let mut json = judgement_json(samples.telling());
    (json["method"], json["sampled"]) = ("sampled".into(), true.into());
    json["samples"] = samples.all().iter().map(brief).collect();
    Answer { text, json, status: status(failures == 0) }
}

fn for_all(adversary: &Adversary, fixed: &Bindings, limits: &Limits) -> Result<Answer, JudgeError> {
    let (family, claim) = (adversary.family(), adversary.claim());
    let mut answer = match adversary.prove_within(fixed, limits)? {
        None => {
            let bound = family.expand(&claim.value)?;
            let ratio = bound.eval(fixed).ok().map(Ratio::from);
            let flags = printable(&family.to_string());
            let all_fixed = family.range.names().all(|name| fixed.contains_key(name));
            let scope = if all_fixed { place(fixed) } else { format!(" for all {}", family.range.text_at(fixed)) };
            let text =
                format!("Proved by z3{scope}: no deterministic algorithm has a ratio below {bound}.\nModel: {flags}\n");
            let json =
                json!({ "valid": true, "ratio": ratio, "decimal": ratio.as_ref().map(decimal_down), "at": fixed });
            Answer { text, json, status: Status::Done }
        }
        // The exact judge tells more about the same values, where it covers the proof.
        Some(found) => match adversary.judge_within(&found.at, limits) {
            Ok(judgement) if !judgement.valid() => exact(&judgement),
            _ => {
                let text = format!("Rejected{}.\n{}", place(&found.at), fault_text(&found.fault));
                let (rule, message) = (found.fault.rule, &found.fault.message);
                let json = json!({
                    "valid": false, "ratio": null, "decimal": null, "at": found.at,
                    "rule": rule, "message": message, "faults": [found.fault],
                });
                Answer { text, json, status: Status::ClaimFails }
            }
        },
    };
    (answer.json["method"], answer.json["sampled"]) = ("for-all".into(), false.into());
    Ok(answer)
}
