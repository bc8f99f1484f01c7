//! The end of a play: the promises that must be kept by then, and the ratio.

use std::collections::btree_map::Entry;

use lowball_exact::symbolic::{Condition, Term};
use lowball_exact::{Ratio, Real};
use lowball_model::Model;

use super::position::play_at;
use super::schedules::Schedules;
use super::{Halt, Judge, State};
use crate::region::{Region, Scores};
use crate::{JudgeError, Leaf, Play};

/// A [`Leaf`] with scores in place of values, so that no root is taken until the weakest is known.
pub(super) struct Weakest {
    online: Real,
    offline: Real,
    score_ratio: Ratio,
    play: Play,
}

impl Weakest {
    pub fn leaf(self, model: &Model) -> Result<Leaf, JudgeError> {
        let (online, offline) = (model.value_of_score(&self.online)?, model.value_of_score(&self.offline)?);
        Ok(Leaf { play: self.play, online, offline, ratio: model.ratio_of_score_ratio(&self.score_ratio)? })
    }
}

impl Judge<'_> {
    pub(super) fn end<R: Region>(&mut self, state: &State<R>) -> Result<(), Halt> {
        let items: Vec<_> = state.position.items.iter().map(|item| (&item.size, item.grade)).collect();
        let tiny: Vec<_> = state.position.fluid.iter().map(|(grade, total)| (total, *grade)).collect();
        let demands = self.rules.demands.clone();
        demands.judge_stop(&items, &tiny, &Real::ONE.into(), |breach| self.forbid_breach(state, breach))?;

        let objective = self.model.objective();
        let schedules = Schedules { model: self.model, speeds: &self.rules.speeds, limits: self.limits };
        let online = schedules.online(&state.position)?;
        let mut offline = match self.optima.entry((state.position.items.clone(), state.position.fluid.clone())) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => new.insert(schedules.offline(&state.position)?).clone(),
        };
        if let Some(optimum) = demands.optimum() {
            let promised = optimum.power(objective.exponent());
            let (low, high) = objective.top_and_bottom(&promised, &offline);
            self.forbid(state, &Condition::below(low, high), "optimum", |point| {
                let real = offline.at(point)?.nth_root(objective.exponent())?;
                Ok(format!("the offline optimum is {real}, which is worse than the promised {}", optimum.at(point)?))
            })?;
            offline = promised;
        }
        let claim = match objective.exponent() {
            1 => self.rules.claim.clone(),
            exponent => Term::greatest([self.rules.claim.clone(), Term::default()]).power(exponent),
        };
        let (top, bottom) = objective.top_and_bottom(&online, &offline);
        let Some(Scores { point, numerator, denominator }) = state.region.weakest(top, bottom, &claim)? else {
            return Ok(());
        };
        let score_ratio = Ratio::of(&numerator, &denominator);
        let (online, offline) = objective.top_and_bottom(numerator, denominator);
        let play = play_at(&state.events, &point)?;
        if score_ratio < claim.at(&point)?.into() {
            let (ratio, claim) = (self.model.ratio_of_score_ratio(&score_ratio)?, self.rules.claim.at(&point)?);
            self.record(state, "ratio", format!("a play ends with the ratio {ratio}, below the claim {claim}"), point)?;
        }
        if self.weakest.as_ref().is_none_or(|weakest| score_ratio < weakest.score_ratio) {
            self.weakest = Some(Weakest { online, offline, score_ratio, play });
        }
        Ok(())
    }
}
