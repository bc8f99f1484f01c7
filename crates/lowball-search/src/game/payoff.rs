//! Payoffs as fractions of integer scores, and the question "is it at least R?".

use std::cmp::Ordering;

use lowball_exact::{Ratio, Real};
use lowball_model::InputError;

use smallvec::SmallVec;

use super::{Amount, Game, Position, Score};
use crate::techniques::Technique;

/// A ratio of scores. A promised optimum is the same at every stop, so it stands as 1 here.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Payoff {
    pub top: Score,
    pub bottom: Score,
}

impl Payoff {
    pub const ZERO: Self = Self { top: 0, bottom: 1 };
    pub const INFINITE: Self = Self { top: 1, bottom: 0 };

    fn new(top: Score, bottom: Score) -> Self {
        if top == 0 && bottom == 0 { Self { top: 1, bottom: 1 } } else { Self { top, bottom } }
    }
}

impl Ord for Payoff {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (u128::from(self.top) * u128::from(other.bottom)).cmp(&(u128::from(other.top) * u128::from(self.bottom)))
    }
}

impl PartialOrd for Payoff {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Payoff {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Payoff {}

/// What the adversary must reach to win. Thresholds are ordered from easy to hard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Threshold {
    pub payoff: Payoff,
    /// Whether the payoff must be exceeded.
    pub strict: bool,
}

impl Threshold {
    pub fn at_least(payoff: Payoff) -> Self {
        Self { payoff, strict: false }
    }

    pub fn above(payoff: Payoff) -> Self {
        Self { payoff, strict: true }
    }

    #[inline]
    pub fn is_met(self, payoff: Payoff) -> bool {
        if self.strict { payoff > self.payoff } else { payoff >= self.payoff }
    }
}

impl Game {
    /// The payoff of a stop, or `None` if the offline score breaks the promise on the optimum.
    #[inline]
    pub fn payoff(&self, online: Score, offline: Score) -> Option<Payoff> {
        let offline = match self.promised_score {
            Some(promised) => (self.badness(offline) <= self.badness(promised)).then_some(1)?,
            None => offline,
        };
        Some(if self.objective.minimises() { Payoff::new(online, offline) } else { Payoff::new(offline, online) })
    }

    /// Whether every offline schedule that is still possible gives the same payoff.
    #[inline]
    pub fn payoff_ignores_offline(&self) -> bool {
        self.promised_score.is_some() && self.objective.minimises()
    }

    /// A payoff that the algorithm stays within by putting everything that is still to come on one machine.
    ///
    /// Scores never fall as items arrive. So when minimising, ALG ends at most at the score of that schedule and OPT
    /// at least at its present best; when maximising, ALG at least at its present score and OPT at most at its last best.
    pub fn payoff_bound(&self, position: &Position) -> Option<Payoff> {
        if self.model.buffer() > 0 || !self.techniques.uses(Technique::PayoffBound) {
            return None;
        }
        let (loads, total) = (self.loads(position), self.total(position));
        if !self.objective.minimises() {
            return self.payoff(self.score(loads), self.best_score(self.max_total));
        }
        let lightest =
            (0..self.machines).filter(|machine| self.items[0].fits(*machine)).min_by_key(|machine| loads[*machine])?;
        let mut loads = SmallVec::<[Amount; 12]>::from_slice(loads);
        loads[lightest] += self.max_total - total;
        self.payoff(self.score(&loads), self.best_score(total))
    }

    /// A ratio of exact scores is a payoff times this.
    fn payoff_scale(&self) -> Real {
        let Some(optimum) = &self.model.promises().optimum else { return Real::ONE };
        let promised = (optimum * Real::from(self.unit)).pow(self.model.objective().exponent());
        if self.objective.minimises() { Real::ONE / promised } else { promised }
    }

    pub fn ratio(&self, payoff: Payoff) -> Result<Ratio, InputError> {
        self.model
            .ratio_of_score_ratio(&Ratio::of(&(Real::from(payoff.top) * self.payoff_scale()), &payoff.bottom.into()))
    }

    /// The threshold that exactly those payoffs meet whose ratio is at least `ratio`, or above it if `strict`.
    pub fn threshold(&self, ratio: &Ratio, strict: bool) -> Result<Threshold, InputError> {
        let Some(ratio) = ratio.finite() else { return Ok(Threshold { payoff: Payoff::INFINITE, strict }) };
        let mut ratio = ratio.clone().max(Real::ZERO);
        self.model.unify([&mut ratio])?;
        let wanted = ratio.pow(self.model.objective().exponent()) / self.payoff_scale();
        let (below, exact) = fraction_below(wanted, self.max_score);
        Ok(Threshold { payoff: below, strict: strict || !exact })
    }
}

/// The greatest fraction with terms of at most `limit` that is not above `value`, and whether it equals `value`.
/// No payoff lies strictly between the two. Found by continued fractions.
fn fraction_below(mut value: Real, limit: Score) -> (Payoff, bool) {
    let (mut earlier, mut last) = (Payoff::ZERO, Payoff::INFINITE);
    let mut next_is_below = true;
    loop {
        let room = |earlier: Score, last: Score| (limit - earlier).checked_div(last).unwrap_or(Score::MAX);
        let room = room(earlier.top, last.top).min(room(earlier.bottom, last.bottom));
        let whole = value.floor();
        let term = whole.to_i64().map_or(Score::MAX, |term| term as Score);
        let steps = term.min(room);
        let next = Payoff { top: earlier.top + steps * last.top, bottom: earlier.bottom + steps * last.bottom };
        if term > room {
            return (if next_is_below { next } else { last }, false);
        }
        if value == whole {
            return (next, true);
        }
        value = Real::ONE / (value - whole);
        (earlier, last, next_is_below) = (last, next, !next_is_below);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_small_fraction_lies_between_a_target_and_its_threshold() {
        for text in ["0", "1", "7/6", "√2", "(√13+1)/4", "1/100", "19", "100", "1000001/1000000", "19/20"] {
            let value: Real = text.parse().unwrap();
            let all = (0..=20).flat_map(|top| (1..=20).map(move |bottom| Real::fraction(top, bottom)));
            let best = all.filter(|fraction| *fraction <= value).max().unwrap();
            let (found, exact) = fraction_below(value.clone(), 20);
            assert_eq!((Real::fraction(found.top, found.bottom), exact), (best.clone(), best == value), "{text}");
        }
    }
}
