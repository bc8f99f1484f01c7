//! What is known about one position, as conditions on the set of reachable offline vectors.
//!
//! More reachable vectors never hurt the adversary, so a result carries over to other histories:
//! - a [`Loss`] lists the vectors that the adversary would have needed, and holds for every set with none of them;
//! - a [`Win`] lists the vectors that the strategy used, and holds for every set with all of them.
//!
//! This goes beyond dominance between histories: a lesson names only what its proof touched.

use smallvec::SmallVec;

use crate::bits::{self, Bits};
use crate::game::{ItemIndex, Payoff, Threshold};
use crate::meter::BLOCK_OVERHEAD;
use crate::offline::{Image, Vectors};

/// How many more items the adversary may send.
pub(crate) type Depth = u16;
pub(crate) const UNLIMITED: Depth = Depth::MAX;

#[derive(Clone, Debug)]
pub(crate) struct Loss {
    pub needed: Bits,
    /// The loss holds with at most this many items.
    pub depth: Depth,
}

#[derive(Clone, Debug)]
pub(crate) struct Win {
    pub used: Vectors,
    /// The least payoff of the strategy.
    pub payoff: Payoff,
    /// The most items that it sends.
    pub depth: Depth,
    /// The first of them.
    pub item: ItemIndex,
}

#[derive(Clone, Debug)]
pub(crate) enum Verdict {
    Lost(Loss),
    Won(Win),
}

/// No lesson here follows from another.
#[derive(Default)]
pub(super) struct Lessons {
    /// Records of a header, with the set's size and the depth, and the set. The smallest hold most often and come first.
    losses: Vec<u64>,
    /// The shallowest come first.
    wins: Vec<Win>,
}

impl Win {
    #[inline]
    fn holds(&self, is_reached: impl Fn(usize) -> bool, depth: Depth, threshold: Threshold) -> bool {
        self.used.iter().all(|vector| is_reached(*vector as usize))
            && self.depth <= depth
            && threshold.is_met(self.payoff)
    }

    fn implies(&self, other: &Self) -> bool {
        self.depth <= other.depth
            && self.payoff >= other.payoff
            && self.used.iter().all(|vector| other.used.contains(vector))
    }
}

impl Lessons {
    #[inline]
    pub fn loss(&self, set: &[u64], depth: Depth) -> Option<Loss> {
        // Most records that do not hold meet the set in its fullest word, so that one is tested first.
        let probe = (0..set.len()).max_by_key(|word| set[*word].count_ones()).filter(|_| !self.losses.is_empty());
        let holds = |record: &&[u64]| {
            probe.is_none_or(|word| record[1 + word] & set[word] == 0)
                && bits::disjoint(set, &record[1..])
                && record[0] as Depth >= depth
        };
        self.losses.chunks_exact(1 + set.len()).find(holds).map(read_loss)
    }

    /// The shallowest win that holds.
    #[inline]
    pub fn win(&self, set: &[u64], depth: Depth, threshold: Threshold) -> Option<&Win> {
        self.wins.iter().find(|win| win.holds(|vector| bits::contains(set, vector), depth, threshold))
    }

    /// Like [`Self::loss`], for a set that may not have been worked out.
    #[inline]
    pub fn loss_after(&self, image: &mut Image, depth: Depth) -> Option<Loss> {
        for record in self.losses.chunks_exact(1 + image.passage.to.all.len()) {
            if let Some(set) = image.known() {
                return self.loss(set, depth);
            }
            if record[0] as Depth >= depth && image.misses(&record[1..], (record[0] >> 16) as u32) {
                return Some(read_loss(record));
            }
        }
        None
    }

    #[inline]
    pub fn is_won_after(&self, image: &Image, depth: Depth, threshold: Threshold) -> bool {
        self.wins.iter().any(|win| win.holds(|vector| image.contains(vector), depth, threshold))
    }

    pub fn imply(&self, verdict: &Verdict) -> bool {
        match verdict {
            Verdict::Lost(loss) => {
                let mut records = self.losses.chunks_exact(1 + loss.needed.len());
                records.any(|old| old[0] as Depth >= loss.depth && bits::is_subset(&old[1..], &loss.needed))
            }
            Verdict::Won(win) => self.wins.iter().any(|old| old.implies(win)),
        }
    }

    pub fn add(&mut self, verdict: &Verdict) {
        match verdict {
            Verdict::Lost(loss) => self.add_loss(loss),
            Verdict::Won(win) => self.add_win(win),
        }
    }

    fn add_loss(&mut self, loss: &Loss) {
        let width = 1 + loss.needed.len();
        let header = u64::from(bits::count(&loss.needed)) << 16 | u64::from(loss.depth);
        let (mut end, mut place) = (0, 0);
        for start in (0..self.losses.len()).step_by(width) {
            let old = &self.losses[start..start + width];
            if old[0] as Depth > loss.depth || !bits::is_subset(&loss.needed, &old[1..]) {
                place += if old[0] < header { width } else { 0 };
                if end != start {
                    self.losses.copy_within(start..start + width, end);
                }
                end += width;
            }
        }
        self.losses.truncate(end);
        reserve_sparingly(&mut self.losses, width);
        self.losses.splice(place..place, std::iter::once(header).chain(loss.needed.iter().copied()));
    }

    fn add_win(&mut self, win: &Win) {
        self.wins.retain(|old| !win.implies(old));
        reserve_sparingly(&mut self.wins, 1);
        self.wins.insert(self.wins.partition_point(|old| old.depth < win.depth), win.clone());
    }

    /// Every lesson, given that the position's sets have this many words.
    pub fn all(&self, words: usize) -> impl Iterator<Item = Verdict> + '_ {
        let losses = self.losses.chunks_exact(1 + words).map(read_loss).map(Verdict::Lost);
        losses.chain(self.wins.iter().cloned().map(Verdict::Won))
    }

    pub fn drop_wins_below(&mut self, payoff: Payoff) {
        self.wins.retain(|win| win.payoff >= payoff);
    }

    pub fn drop_losses(&mut self) {
        self.losses = Vec::new();
    }

    pub fn is_empty(&self) -> bool {
        self.losses.is_empty() && self.wins.is_empty()
    }

    pub fn has_wins(&self) -> bool {
        !self.wins.is_empty()
    }

    pub fn loss_bytes(&self) -> usize {
        block(8 * self.losses.capacity())
    }

    pub fn bytes(&self) -> usize {
        let spilled = self.wins.iter().filter(|win| win.used.spilled()).map(|win| block(4 * win.used.capacity()));
        self.loss_bytes() + block(size_of::<Win>() * self.wins.capacity()) + spilled.sum::<usize>()
    }
}

fn block(bytes: usize) -> usize {
    if bytes == 0 { 0 } else { bytes + BLOCK_OVERHEAD }
}

fn read_loss(record: &[u64]) -> Loss {
    Loss { needed: SmallVec::from_slice(&record[1..]), depth: record[0] as Depth }
}

/// Most lists stay short, so they grow by a quarter instead of doubling.
fn reserve_sparingly<T>(list: &mut Vec<T>, more: usize) {
    if list.capacity() - list.len() < more {
        list.reserve_exact(more * (1 + list.len() / more / 4));
    }
}
