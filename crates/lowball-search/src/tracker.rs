//! A model's demands on a grid, as a few small words that every item lowers.

use lowball_exact::Real;
use lowball_model::promise::{Counter, Demand, Promised};
use lowball_model::{Grade, InputError, Model};
use smallvec::SmallVec;

use crate::Grid;

/// What has to be remembered of the items so far, besides their total, to keep the promises.
#[derive(Clone, Debug)]
pub struct Tracker {
    words: Vec<Word>,
    least_total: u32,
    may_always_stop: bool,
}

#[derive(Clone, Copy, Debug)]
struct Word {
    meaning: Meaning,
    start: u16,
    /// The adversary may stop only while the word is at most this.
    slack: u16,
}

#[derive(Clone, Copy, Debug)]
enum Meaning {
    /// 1 until an item of at least this size, and of this grade, has come.
    Awaited(u16, Option<Grade>),
    /// The greatest size that may follow.
    Ceiling,
    /// What a counter may still grow by.
    Room(Counter),
    /// What a counter without an upper limit still lacks.
    Lack(Counter),
}

/// What an item does to one word.
#[derive(Clone, Copy, Debug)]
pub struct Effect {
    needs: u16,
    spends: u16,
    cap: u16,
}

impl Effect {
    /// Whether the item may be sent.
    #[inline]
    pub fn allows(self, word: u16) -> bool {
        word >= self.needs
    }

    /// The word once the item is sent.
    #[inline]
    pub fn after(self, word: u16) -> u16 {
        word.saturating_sub(self.spends).min(self.cap)
    }
}

impl Tracker {
    /// Compiles the demands. Refuses one that no input on the grid can meet.
    pub fn new(model: &Model, grid: &Grid) -> Result<Self, InputError> {
        let mut tracker = Self { words: Vec::new(), least_total: 1, may_always_stop: true };
        // No counter passes the total, so greater limits need not be told apart.
        let whole = |value: Real| value.min(Real::from(grid.max_total + 1)).to_i64().unwrap_or(0) as u16;
        let steps = |amount: &Promised| &amount.value * Real::from(grid.steps);
        for demand in model.demands() {
            let (meaning, start, slack) = match demand {
                // The grid's sizes and the payoff take care of these.
                Demand::SizeAtLeast(_) | Demand::SizeAtMost(_) | Demand::Optimum(_) => continue,
                Demand::NoGrowth => (Meaning::Ceiling, grid.max_size as u16, u16::MAX),
                Demand::Arrives(size, grade) => (Meaning::Awaited(whole(steps(&size).ceil()), grade), 1, 0),
                Demand::Between(counter, least, most) => {
                    let scaled = |limit: &Promised| {
                        if let Counter::Items(_) = counter { limit.value.clone() } else { steps(limit) }
                    };
                    let low = least.as_ref().map(|least| whole(scaled(least).ceil()));
                    let high = most.map(|most| whole(scaled(&most).floor()));
                    if let Some(least) = least.filter(|_| low > high.or(Some(grid.max_total as u16))) {
                        let message = format!("no input on grid {} can keep --{}", grid.steps, least.definition.key);
                        return Err(InputError::new(message).with_help("use a finer --grid or a higher --max-total"));
                    }
                    tracker.may_always_stop &= low.is_none();
                    match (counter, low, high) {
                        // The grid's greatest total is within the upper limit.
                        (Counter::Total(None), ..) => {
                            tracker.least_total = tracker.least_total.max(low.unwrap_or(0).into());
                            continue;
                        }
                        (.., Some(high)) => (Meaning::Room(counter), high, low.map_or(u16::MAX, |low| high - low)),
                        (_, low, None) => (Meaning::Lack(counter), low.unwrap_or(0), 0),
                    }
                }
            };
            tracker.may_always_stop &= slack == u16::MAX;
            tracker.words.push(Word { meaning, start, slack });
        }
        // Checkpoints hold the words in this order.
        tracker.words.sort_by_key(|word| match word.meaning {
            Meaning::Awaited(..) => 0,
            Meaning::Ceiling => 1,
            Meaning::Room(_) | Meaning::Lack(_) => 2,
        });
        Ok(tracker)
    }

    /// The words before the first item. None of them ever rises.
    pub fn start(&self) -> impl ExactSizeIterator<Item = u16> + '_ {
        self.words.iter().map(|word| word.start)
    }

    /// What an item of this many steps does to each word.
    pub fn effects(&self, size: u16, grade: Grade) -> SmallVec<[Effect; 2]> {
        let spending = |needs, spends| Effect { needs, spends, cap: u16::MAX };
        let weight = |counter: Counter| counter.weight(size, grade, 1).unwrap_or(0);
        let effect = |word: &Word| match word.meaning {
            Meaning::Awaited(least, wanted) => {
                spending(0, u16::from(size >= least && wanted.is_none_or(|h| h == grade)))
            }
            Meaning::Ceiling => Effect { needs: size, spends: 0, cap: size },
            Meaning::Room(counter) => spending(weight(counter), weight(counter)),
            Meaning::Lack(counter) => spending(0, weight(counter)),
        };
        self.words.iter().map(effect).collect()
    }

    /// Whether every promise but the one on the optimum is kept.
    #[inline]
    pub fn may_stop(&self, total: u32, words: &[u16]) -> bool {
        total >= self.least_total && self.words.iter().zip(words).all(|(word, value)| *value <= word.slack)
    }

    /// Whether the adversary may stop after every item.
    pub fn may_always_stop(&self) -> bool {
        self.may_always_stop
    }
}
