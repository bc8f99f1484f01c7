//! The checker of invariants: it holds at the start, every move keeps it, and it implies the claim at every stop.

use std::collections::BTreeMap;

use lowball_exact::{Bindings, Constraint, Expr};
use lowball_model::{Limits, Stop};

use super::interval::Gap;
use super::moves::{Effect, Mode, Move};
use super::obstacle::Obstacle;
use super::system::System;

/// A set of states. An invariant is a union of these.
#[derive(Clone, Debug)]
pub struct Region {
    pub mode: Mode,
    pub constraints: Vec<Constraint>,
    /// The regions that its moves lead into.
    pub next: Vec<usize>,
}

/// The values of the parameters for which a region holds the empty schedule.
type Start = Vec<Constraint>;

fn flaw(rule: &'static str, message: String) -> Obstacle {
    Obstacle::Flaw { rule, message, at: Bindings::new() }
}

fn from_gap(gap: Gap, message: String) -> Obstacle {
    match gap {
        Gap::At(at) => Obstacle::Flaw { rule: "ratio", message, at },
        Gap::TooHard => Obstacle::Undecided(
            "a claim that varies, or a rule that is not linear in the parameters, needs a range of one parameter and no more than arithmetic, min, max, if and four square roots".into(),
        ),
    }
}

/// Accepts only if the algorithm places every item and its ratio is at most the claim, on the whole range.
pub(super) fn check(system: &System, regions: &[Region], claim: &Expr, limits: &Limits) -> Result<(), Obstacle> {
    system
        .check_defined(claim)
        .map_err(|gap| from_gap(gap, "the claim is below 1, or an expression has no value".into()))?;
    // The claim comes first because it is what fails when an invariant is too coarse.
    for (index, region) in regions.iter().enumerate() {
        limits.check()?;
        if region
            .constraints
            .iter()
            .any(|constraint| constraint.form.support().any(|variable| variable >= system.size()))
        {
            return Err(flaw("variables", format!("region {index} uses a variable that is no part of a state")));
        }
        for end in system.ends(&region.mode) {
            let shown = system.check_end(&[&region.constraints[..], &end].concat(), claim);
            shown.map_err(|gap| from_gap(gap, format!("region {index} has states with a ratio above the claim")))?;
        }
    }
    for (within, (mode, first)) in system.starts()? {
        let at_start = |region: &Region| region.constraints.iter().map(|constraint| constraint.after(&first)).collect();
        let cases: Vec<Start> = regions.iter().filter(|region| region.mode == mode).map(at_start).collect();
        if !covered(system, within, &cases, limits)? {
            return Err(flaw("start", "the empty schedule is in no region".into()));
        }
    }
    let mut moves: BTreeMap<&Mode, Vec<Move>> = BTreeMap::new();
    for (index, region) in regions.iter().enumerate() {
        if !moves.contains_key(&region.mode) {
            moves.insert(&region.mode, system.moves(&region.mode)?);
        }
        for step in &moves[&region.mode] {
            limits.check()?;
            check_move(system, regions, index, step)?;
        }
    }
    Ok(())
}

/// Whether every value of the parameters within the constraints is in one of the cases.
fn covered(system: &System, within: Vec<Constraint>, cases: &[Start], limits: &Limits) -> Result<bool, Stop> {
    let mut open = vec![(within, 0)];
    while let Some((mut within, index)) = open.pop() {
        limits.check()?;
        if system.never(&within) {
            continue;
        }
        let meets = |index: &usize| !system.space.contradictory(within.iter().chain(&cases[*index]));
        let Some(index) = (index..cases.len()).find(meets) else { return Ok(false) };
        for constraint in &cases[index] {
            open.push(([&within[..], &[constraint.negated()]].concat(), index + 1));
            within.push(constraint.clone());
        }
    }
    Ok(true)
}

fn check_move(system: &System, regions: &[Region], index: usize, step: &Move) -> Result<(), Obstacle> {
    let region = &regions[index];
    let before = [&region.constraints[..], &step.guard].concat();
    if system.space.contradictory(&before) {
        return Ok(());
    }
    let Some(Effect { update, mode, rule, .. }) = &step.effect else {
        return Err(flaw("placement", format!("in region {index}, no rule places some item of grade {}", step.grade)));
    };
    let kept = |constraint: &Constraint| {
        let needed = constraint.after(update);
        before.contains(&needed) || system.space.contradictory(before.iter().chain([&needed.negated()]))
    };
    let mut targets = region.next.iter().filter_map(|next| regions.get(*next));
    if targets.any(|target| target.mode == *mode && target.constraints.iter().all(kept)) {
        return Ok(());
    }
    Err(flaw("step", format!("{} leads out of the invariant from region {index}", system.rules.rules[*rule].label)))
}
