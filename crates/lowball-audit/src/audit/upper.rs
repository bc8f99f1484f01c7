//! An upper bound: does an attack on a grid beat its algorithm, and can its ratio be proved?

use std::time::Duration;

use lowball_algorithm::{Algorithm, Play, attack};
use lowball_exact::{Bindings, Expr, Real};
use lowball_model::{InputError, Item, Limits};
use lowball_search::Grid;
use lowball_upper::{Statement, Verdict as Decision, prove};
use lowball_written::{Bound, Family};

use super::report::{AuditError, Report, Verdict, Witness, counted, furthest};
use crate::Claim;

/// The time for all the attacks on one algorithm.
const ATTACK_TIME: Duration = Duration::from_secs(20);
/// The time for the proof about one family of models.
const PROOF_TIME: Duration = Duration::from_secs(60);

pub(super) fn audit(
    claim: &Claim,
    printed: &Algorithm,
    repaired: Option<&Algorithm>,
    weaker: Option<&Bound>,
    limits: &Limits,
    report: &mut Report,
) -> Result<(), AuditError> {
    report.verdict = Trial { claim, algorithm: printed, bound: &claim.bound, limits }.run("algorithm", report)?;
    if report.verdict != Verdict::Refuted || (repaired.is_none() && weaker.is_none()) {
        return Ok(());
    }
    report.note("", format!("Fix: {}", claim.fix));
    let trial = Trial { claim, algorithm: repaired.unwrap_or(printed), bound: weaker.unwrap_or(&claim.bound), limits };
    match weaker {
        // A fix that changes the bound does not save the claim.
        Some(weaker) => {
            trial.run(&format!("bound {}", weaker.value), report)?;
            report.proved_for_all = false;
        }
        None => report.verdict = trial.run("repair", report)?.of_repair(),
    }
    Ok(())
}

struct Trial<'a> {
    claim: &'a Claim,
    algorithm: &'a Algorithm,
    bound: &'a Bound,
    limits: &'a Limits,
}

impl Trial<'_> {
    fn run(&self, subject: &str, report: &mut Report) -> Result<Verdict, AuditError> {
        let (worst, scope) = self.attack()?;
        let survival = match worst {
            Some(worst) if worst.exceeds_claim() => return Ok(beaten(worst, subject, report)),
            Some(worst) => format!(" An attack on {scope} comes closest with {}{}.", worst.ratio_text(), worst.place()),
            None => String::new(),
        };
        let mut undecided = None;
        for family in &self.claim.families {
            match prove(&self.statement(family)?, &self.limits.clone().with_time(PROOF_TIME)) {
                Ok(Decision::Proved(_)) => {}
                Ok(Decision::Refuted(found)) => {
                    let claimed = family.bound_at(self.bound, &found.parameters)?;
                    return Ok(beaten(witness(found.parameters, claimed, found.play), subject, report));
                }
                Ok(Decision::Undecided(why)) => undecided = Some(why),
                // The prover refuses a model that its method does not cover.
                Err(refusal) => undecided = Some(refusal.message().to_owned()),
                Ok(_) => undecided = Some("the prover ran out of time or memory".to_owned()),
            }
        }
        self.limits.check()?;
        if let Some(why) = undecided {
            report.note(
                format!("{subject} not beaten, not proved"),
                format!("The {subject} is not proved: {why}.{survival}"),
            );
            return Ok(Verdict::Unrefuted);
        }
        let range = &self.claim.families[0].range;
        let scope = if range.names().next().is_some() { format!(" for all {range}") } else { String::new() };
        let families = &self.claim.families;
        let limit = match size_limit(&families[0]) {
            first if families.iter().all(|family| size_limit(family) == first) => first,
            _ => "the limit of each model".to_owned(),
        };
        let unstated = families.iter().any(Family::has_default_size_limit);
        let sizes = if unstated { format!(" (sizes up to {limit})") } else { String::new() };
        report.note(
            format!("{subject} proved{scope}{sizes}"),
            format!(
                "The {subject} is proved{scope}, for all real sizes up to {limit} and inputs of any length.{survival}"
            ),
        );
        report.proved_for_all = true;
        Ok(Verdict::Confirmed)
    }

    fn statement(&self, family: &Family) -> Result<Statement, InputError> {
        let statement = Statement::new(family.expanded_model()?, self.algorithm.clone());
        let range = family.range.conditions().into_iter().reduce(|all, next| Expr::And(all.into(), next.into()));
        Ok(range.into_iter().fold(statement, Statement::for_all).claiming(family.expand(&self.bound.value)?))
    }

    /// The worst input over the claim's models on its grid, and which models those were.
    fn attack(&self) -> Result<(Option<Witness>, String), AuditError> {
        let (instances, budget) = (self.claim.instances()?, self.limits.clone().with_time(ATTACK_TIME));
        let (mut found, mut finished) = (Vec::new(), 0);
        for instance in instances.iter().take_while(|_| budget.check().is_ok()) {
            let spec = instance.family.spec_at(&instance.at)?;
            let Ok(grid) = Grid::new(&instance.model, instance.grid, spec.max_total()?.as_ref()) else { continue };
            // The rule file sees what the prover gives it. The claim's `let` must not set its parameters.
            let mut parameters = instance.family.model.bindings().clone();
            parameters.extend(instance.at.clone());
            let mut player = self.algorithm.player(&instance.model, &parameters)?;
            let outcome = attack(&instance.model, &mut player, &grid, &budget)?;
            finished += usize::from(outcome.stop.is_none());
            let claimed = instance.family.bound_at(self.bound, &instance.at)?;
            found.extend(outcome.worst.map(|play| witness(instance.at.clone(), claimed, play)));
        }
        self.limits.check()?;
        let mut scope = format!("{} on grid {}", counted(finished, "model"), self.claim.grid);
        if finished < instances.len() {
            scope += &format!(" ({} more were refused or cut short)", instances.len() - finished);
        }
        Ok((furthest(found), scope))
    }
}

fn size_limit(family: &Family) -> String {
    let spec = family.expanded_model().unwrap_or_else(|_| family.model.clone());
    spec.size_limit().unwrap_or("1").to_owned()
}

fn witness(at: Bindings, claimed: Real, play: Play) -> Witness {
    let items = play.items().iter().map(Item::to_string).collect::<Vec<_>>().join(", ");
    Witness { at, claimed, ratio: Some(play.ratio), model: play.model, play: Some(items) }
}

fn beaten(worst: Witness, subject: &str, report: &mut Report) -> Verdict {
    let (ratio, place, items) = (worst.ratio_text(), worst.place(), worst.play.clone().unwrap_or_default());
    report.note(
        format!("{subject} fails with {ratio}{place}"),
        format!("The {subject} fails{place}: the items {items} give {ratio}, above the claimed {}.", worst.claimed),
    );
    report.counterexample.get_or_insert(worst);
    Verdict::Refuted
}
