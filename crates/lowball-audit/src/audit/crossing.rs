//! Claims of one paper that cannot both be true: a lower bound above an upper bound for the same model.
//!
//! The claims are compared exactly, but only at some values of their parameters. What is found is certain, and a
//! crossing between those values is missed.

use lowball_exact::{Bindings, Real};
use lowball_model::Model;

use super::report::{Report, Verdict, at_text};
use crate::matching::locate;
use crate::{Claim, Side};

/// What a claim says about one model.
struct Point {
    at: Bindings,
    model: Model,
    bound: Real,
}

/// Notes in the reports which of these claims cross each other. An unrefuted claim that crosses a proved one is refuted.
pub fn mark_contradictions(claims: &[Claim], reports: &mut [Report]) {
    let position = |claim: &Claim| reports.iter().position(|report| report.id == claim.id);
    // A report may have proved its claim at another value than the one that the paper picks.
    let as_proved = |claim: &Claim, index: usize| {
        let claim = Claim { at: reports[index].at.clone(), ..claim.clone() };
        let points = claim.points();
        (claim, index, points)
    };
    let audited = claims.iter().filter_map(|claim| Some(as_proved(claim, position(claim)?)));
    let (lowers, uppers): (Vec<_>, Vec<_>) = audited.partition(|(claim, ..)| claim.side == Side::Lower);
    for (lower, low, low_points) in &lowers {
        for (upper, high, high_points) in &uppers {
            let from_below = low_points.iter().filter_map(|p| Some((p, p.bound.clone(), upper.bound_for(p)?)));
            let from_above = high_points.iter().filter_map(|p| Some((p, lower.bound_for(p)?, p.bound.clone())));
            let Some((point, least, most)) = from_below.chain(from_above).find(|(_, least, most)| least > most) else {
                continue;
            };
            let sentence = format!(
                "Contradiction{}: the lower bound {least} of {} is above the upper bound {most} of {}, for {}.",
                at_text(&point.at),
                lower.id,
                upper.id,
                point.model
            );
            for (own, other) in [(*low, *high), (*high, *low)] {
                let (id, proved) = (reports[other].id.clone(), reports[other].proved_for_all);
                let report = &mut reports[own];
                report.note(format!("CONTRADICTION with {id}"), sentence.clone());
                report.contradicts.push(id);
                // A claim about the worst value may still be true of another value than the one that it picks.
                if proved && report.verdict == Verdict::Unrefuted && report.at.is_none() {
                    (report.verdict, report.needs_z3) = (Verdict::Refuted, false);
                }
            }
        }
    }
}

impl Claim {
    /// The values on the claim's grid and samples of its range, or only the value that it picks.
    fn points(&self) -> Vec<Point> {
        let (range, count) = (&self.families[0].range, self.points_per_parameter());
        let values: Vec<Bindings> = match &self.at {
            Some(at) => vec![at.clone()],
            None => {
                let spread = [range.multiples(self.grid, count), range.samples(&Bindings::new(), count)];
                spread.into_iter().flatten().flatten().collect()
            }
        };
        let pairs = values.iter().flat_map(|at| self.families.iter().map(move |family| (at, family)));
        let points = pairs.filter_map(|(at, family)| {
            let (model, bound) = (family.model_at(at).ok()?, family.bound_at(&self.bound, at).ok()?);
            Some(Point { at: at.clone(), model, bound })
        });
        points.collect()
    }

    /// This claim's bound for the model of another claim's point, if it is about that model.
    fn bound_for(&self, point: &Point) -> Option<Real> {
        self.families.iter().find_map(|family| {
            let fits = |at: &Bindings| {
                self.at.as_ref().is_none_or(|picked| picked == at)
                    && family.range.contains(at).unwrap_or(false)
                    && family.model_at(at).is_ok_and(|model| model == point.model)
            };
            let at = Some(point.at.clone()).filter(fits).or_else(|| locate(&point.model, family).filter(fits))?;
            family.bound_at(&self.bound, &at).ok()
        })
    }
}
