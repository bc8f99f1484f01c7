//! A lower bound: does its proof hold, and does the search find a better one?

use std::time::Duration;

use lowball_exact::{Bindings, Ratio};
use lowball_model::{Limits, Stop};
use lowball_search::{Options, search};
use lowball_written::{Adversary, Family, JudgeError, Judgement};

use super::instances::Instance;
use super::report::{AuditError, Report, Verdict, Witness, at_text, counted, furthest};
use crate::Claim;

const SAMPLES: usize = 25;
/// The time for all the searches of one claim. They can only add to a verdict, so they need not finish.
const SEARCH_TIME: Duration = Duration::from_secs(20);

enum Judged {
    Fails(Box<Witness>, String),
    Proved,
    /// It holds at this many samples, and this is why it is not proved for the rest.
    Sampled(usize, JudgeError),
    Unjudged(String),
}

pub(super) fn audit(
    claim: &Claim,
    printed: Option<&Adversary>,
    repaired: Option<&Adversary>,
    limits: &Limits,
    report: &mut Report,
) -> Result<(), AuditError> {
    if let Some(printed) = printed {
        report.verdict = examine(claim, printed, "proof", limits, report)?;
    }
    if let Some(repaired) = repaired.filter(|_| report.verdict == Verdict::Refuted) {
        report.note("", format!("Fix: {}", claim.fix));
        report.verdict = examine(claim, repaired, "repair", limits, report)?.of_repair();
    }
    compare_with_search(claim, limits, report)
}

fn examine(
    claim: &Claim,
    proof: &Adversary,
    subject: &str,
    limits: &Limits,
    report: &mut Report,
) -> Result<Verdict, AuditError> {
    let is_parameter = |name: &&str| claim.families[0].range.names().any(|parameter| parameter == *name);
    for name in proof.family().quantity_names().filter(is_parameter) {
        report.note("", format!("The {subject} defines a `{name}` of its own, which is not the claim's parameter."));
    }
    Ok(describe(claim, judge(claim, proof, limits)?, subject, report))
}

fn describe(claim: &Claim, judged: Judged, subject: &str, report: &mut Report) -> Verdict {
    let range = &claim.families[0].range;
    match judged {
        Judged::Fails(witness, fault) => {
            let place = witness.place();
            report.note(format!("{subject} fails{place}"), format!("The {subject} fails{place}: {fault}."));
            report.counterexample.get_or_insert(*witness);
            Verdict::Refuted
        }
        Judged::Unjudged(why) => {
            report.note(format!("{subject} not judged"), format!("The {subject} was not judged: {why}."));
            Verdict::Unrefuted
        }
        Judged::Proved => {
            let (scope, method) = match &claim.at {
                None if range.names().next().is_some() => (format!(" for all {range}"), "z3"),
                at => (at_text(&at.clone().unwrap_or_default()), "exact"),
            };
            let brief = format!("{subject} holds{scope} ({method})");
            report.note(&brief, format!("The {brief}."));
            report.proved_for_all = true;
            Verdict::Confirmed
        }
        Judged::Sampled(count, why) => {
            report.needs_z3 = why == JudgeError::NoSolver;
            let (samples, remedy) = (counted(count, "sample"), if report.needs_z3 { " (needs z3)" } else { "" });
            let why = if let JudgeError::Input(error) = &why { error.message().to_owned() } else { why.to_string() };
            report.note(
                format!("{subject} holds at {samples} only{remedy}"),
                format!("The {subject} holds at {samples} of {range}. It is not proved for the rest: {why}."),
            );
            Verdict::Unrefuted
        }
    }
}

/// Judges the proof's moves against the claim's own models and bound, whatever its file says of itself.
fn judge(claim: &Claim, proof: &Adversary, limits: &Limits) -> Result<Judged, AuditError> {
    let mut weakest = Judged::Proved;
    for family in &claim.families {
        match judge_in(family, claim, proof, limits) {
            Ok(Judged::Proved) => {}
            Ok(failure @ Judged::Fails(..)) => return Ok(failure),
            Ok(_) if matches!(weakest, Judged::Unjudged(_)) => {}
            Ok(sampled) => weakest = sampled,
            Err(JudgeError::Input(error)) => return Err(error.into()),
            Err(JudgeError::Stopped) => return Err(limits.check().err().unwrap_or(Stop::Cancelled).into()),
            // It may still fail in another model.
            Err(other) => weakest = Judged::Unjudged(other.to_string()),
        }
    }
    Ok(weakest)
}

fn judge_in(family: &Family, claim: &Claim, proof: &Adversary, limits: &Limits) -> Result<Judged, JudgeError> {
    let (proof, fixed) = (proof.restated(family.clone(), claim.bound.clone()), claim.at.clone().unwrap_or_default());
    let samples = proof.sample_within(&fixed, SAMPLES, limits)?;
    let Judgement { at, model, claim: claimed, ratio, faults, .. } = samples.telling().clone();
    if let Some(fault) = faults.first() {
        let witness = Witness { at, model, claimed, ratio, play: Some(fault.play.to_string()) };
        return Ok(Judged::Fails(witness.into(), fault.to_string()));
    }
    if family.range.names().all(|name| fixed.contains_key(name)) {
        return Ok(Judged::Proved);
    }
    match proof.prove_within(&fixed, limits) {
        Ok(None) => Ok(Judged::Proved),
        Ok(Some(found)) => {
            let (model, claimed) = (family.model_at(&found.at)?, family.bound_at(&claim.bound, &found.at)?);
            let witness =
                Witness { at: found.at, model, claimed, ratio: None, play: Some(found.fault.play.to_string()) };
            Ok(Judged::Fails(witness.into(), found.fault.to_string()))
        }
        Err(JudgeError::Stopped) => Err(JudgeError::Stopped),
        Err(why) => Ok(Judged::Sampled(samples.all().len(), why)),
    }
}

fn compare_with_search(claim: &Claim, limits: &Limits, report: &mut Report) -> Result<(), AuditError> {
    let instances = claim.instances()?;
    let mut options = Options::default();
    (options.threads, options.shorten, options.limits) = (1, false, limits.clone().with_time(SEARCH_TIME));
    let (mut found, mut reaching, mut finished) = (Vec::new(), Vec::new(), 0);
    for instance in &instances {
        if options.limits.check().is_err() {
            break;
        }
        (options.grid, options.max_total) = (Some(instance.grid), instance.family.spec_at(&instance.at)?.max_total()?);
        // The search refuses a model that has no play on its grid, which says nothing about the claim.
        let Ok(outcome) = search(&instance.model, &options) else { continue };
        finished += usize::from(outcome.stop.is_none());
        let claimed = instance.family.bound_at(&claim.bound, claim.at.as_ref().unwrap_or(&instance.at))?;
        let ratio = outcome.proof.map(|proof| proof.ratio().clone());
        if ratio >= Some(Ratio::from(claimed.clone())) {
            reaching.push(instance);
        }
        found.push(Witness { at: instance.at.clone(), model: instance.model.clone(), claimed, ratio, play: None });
    }
    limits.check()?;
    let scope = match instances.len() {
        all if all == finished => format!("{} on grid {}", counted(all, "model"), claim.grid),
        all => format!(
            "{finished} of {} on grid {}; the rest were refused or cut short",
            counted(all, "model"),
            claim.grid
        ),
    };
    if report.verdict == Verdict::Unrefuted {
        settle_by_search(claim, &reaching, instances.len(), report);
    }
    let beating = found.iter().filter(|witness| witness.exceeds_claim()).count();
    match furthest(found).filter(Witness::exceeds_claim) {
        Some(best) => {
            let brief = format!("search finds {}{}", best.ratio_text(), best.place());
            let claimed = &best.claimed;
            report.note(
                &brief,
                format!("The {brief}, above the claimed {claimed}. It beats the claim in {beating} of {scope}."),
            );
            report.tightened = Some(best);
            if report.verdict == Verdict::Confirmed {
                report.verdict = Verdict::Tightened;
            }
        }
        None if instances.is_empty() => report.note("", format!("No model of the claim lies on grid {}.", claim.grid)),
        None => report.note("", format!("The search finds nothing better in {scope}.")),
    }
    Ok(())
}

/// A certificate is for one model. It proves a claim about one value or about the worst value, and never a range.
fn settle_by_search(claim: &Claim, reaching: &[&Instance], tried: usize, report: &mut Report) {
    let one_value_suffices = claim.at.is_some() || claim.families[0].range.names().next().is_none();
    let settles = |at: &&Bindings| {
        claim.families.iter().all(|family| {
            // Another value may stand in for the one that was picked only if the claim says the same of it.
            let bound = |at| family.bound_at(&claim.bound, at).ok();
            let is_reached = reaching.iter().any(|one| std::ptr::eq(one.family, family) && one.at == **at);
            is_reached && claim.at.as_ref().is_none_or(|picked| bound(picked) == bound(at))
        })
    };
    let mut values = claim.at.iter().chain(reaching.iter().map(|instance| &instance.at));
    match values.find(settles).filter(|_| one_value_suffices) {
        Some(at) => {
            let brief = format!("search reaches it{}", at_text(at));
            report.note(&brief, format!("The {brief}, with a checked certificate."));
            // That does not mend a proof that fails.
            if report.counterexample.is_none() {
                (report.verdict, report.proved_for_all) = (Verdict::Confirmed, true);
                report.at = claim.at.as_ref().map(|_| at.clone());
            }
        }
        None => {
            let brief = format!("search reaches it in {} of {}", reaching.len(), counted(tried, "model"));
            report.note(&brief, format!("The {brief}."));
        }
    }
}
