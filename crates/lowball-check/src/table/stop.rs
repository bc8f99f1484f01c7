//! The worst ratio at which the adversary can stop within a cell.

use super::game::{Game, Layer, Span};

/// A ratio as a numerator and a positive denominator.
pub type Fraction = (i64, i64);

pub(super) fn greater(a: Fraction, b: Fraction) -> Fraction {
    if b.0 * a.1 > a.0 * b.1 { b } else { a }
}

impl Game {
    /// A bound on the ratio of every stop with flexible loads in the cell. It is 1 if there is no such stop.
    pub fn stop_ratio(&self, layer: Layer, i: usize, j: usize) -> Fraction {
        let Some(least_rigid) = (if layer.seen { Some(0) } else { self.unseen_rigid }) else { return (1, 1) };
        let (i, j) = (i as i64, j as i64);
        let (a, b) = ((i - 1).max(0), (j - 1).max(0));
        let largest = self.flexible_largest.filter(|_| layer.seen).map_or(0, |(size, _)| size as i64);
        let count = layer.count.unwrap_or(0) as i64;
        // Any `some` of the counted items add up to this much, since none of the others is above `most`.
        let at_least = |some: i64| if some == 0 { 0 } else { (a - (count - some) * self.most as i64).max(0) };
        let mut worst = (1, 1);
        for some in 0..=count {
            let (here, there) = (at_least(some), at_least(count - some));
            for forced in
                [(here + largest, there), (here, there + largest)].into_iter().take(1 + usize::from(largest > 0))
            {
                if !self.objective.has_unit() {
                    worst = greater(worst, self.makespan_ratio((a, b), (i, j), forced, least_rigid));
                    continue;
                }
                for corner in [(a, b), (a, j), (i, b), (i, j)] {
                    worst = greater(worst, self.corner_ratio(corner, forced, least_rigid));
                }
            }
        }
        worst
    }

    /// The greatest ratio over the rigid total x, for flexible loads `a` and `b`, when the offline schedule has
    /// flexible loads of at least `on_a` and `on_b`.
    #[inline]
    fn corner_ratio(&self, (a, b): Span, (on_a, on_b): Span, least_rigid: i64) -> Fraction {
        let (one, flexible, minimises) = (self.unit as i64, a + b, self.objective.minimises());
        let low = least_rigid.max(self.rigid.0).max(self.total.0 - flexible);
        let high = self.rigid.1.min(self.total.1 - flexible);
        if low > high || flexible < self.flexible.0 || flexible > self.flexible.1 {
            return (1, 1);
        }
        // The offline value is at least max(level, x + shift) when minimising, and at most their min otherwise.
        let (level, shift) = match minimises {
            true => (one + one.max(on_b), flexible.max(one + on_a)),
            false => (one + one.min(flexible - on_a), flexible + (one - on_b).min(0)),
        };
        let ratio = |x: i64| match minimises {
            true => (one.max(x + a) + one.max(b), level.max(x + shift)),
            false if x + flexible == 0 => (1, 1),
            false => (level.min(x + shift), one.min(x + a) + one.min(b)),
        };
        greater(ratio(low), greater(ratio((level - shift).clamp(low, high)), ratio((one - a).clamp(low, high))))
    }

    /// A bound for flexible loads from (`a`, `b`) to (`i`, `j`): the highest online load over the lowest optimum.
    fn makespan_ratio(&self, (a, b): Span, (i, j): Span, (on_a, on_b): Span, least_rigid: i64) -> Fraction {
        let low = least_rigid.max(self.rigid.0).max(self.total.0 - i - j);
        let by_optimum = self.optimum.map_or(i64::MAX, |(_, optimum)| if on_b > optimum { -1 } else { optimum - on_a });
        let high = self.rigid.1.min(self.total.1 - a - b).min(by_optimum);
        if low > high || i + j < self.flexible.0 || a + b > self.flexible.1 {
            return (1, 1);
        }
        let twice_offline = self.optimum.map_or(self.total.0.max(2 * on_b.max(low + on_a)), |(optimum, _)| 2 * optimum);
        (2 * j.max(high + i), twice_offline)
    }
}
