//! The image of a set through one item, worked out only as far as the questions about it need.
//!
//! Most moves are refuted by a stored loss, and a loss names few vectors. Asking whether those few are reached is
//! far cheaper than mapping a large set.

use super::adjacency::Adjacency;
use super::{Passage, Route};
use crate::bits::{self, Bits};

/// A set with at most this many members is mapped at once.
const FEW_MEMBERS: u32 = 32;

pub(crate) struct Image<'a> {
    pub passage: Passage<'a>,
    source: &'a [u64],
    /// The members found so far: all of them once nothing is `pending`.
    reached: Bits,
    pending: Option<Pending<'a>>,
}

struct Pending<'a> {
    backward: &'a Adjacency,
    /// The vectors that have not been ruled out.
    possible: Bits,
    /// After this many more questions about single vectors, mapping the whole set would have been as cheap.
    patience: u32,
}

impl<'a> Image<'a> {
    /// `members` is the size of `source`.
    #[inline]
    pub fn new(passage: Passage<'a>, source: &'a [u64], members: u32) -> Self {
        match passage.route {
            Route::Table(links) if members > FEW_MEMBERS => {
                let backward = &links.backward;
                let pending = Pending { backward, possible: Bits::from_slice(backward.connected()), patience: members };
                Self { passage, source, reached: bits::empty(passage.to.all.len()), pending: Some(pending) }
            }
            _ => Self { passage, source, reached: passage.image(source), pending: None },
        }
    }

    /// Every member, if that takes no further work.
    #[inline]
    pub fn known(&self) -> Option<&[u64]> {
        self.pending.is_none().then_some(&self.reached)
    }

    #[inline]
    pub fn whole(&mut self) -> &[u64] {
        if self.pending.take().is_some() {
            self.reached = self.passage.image(self.source);
        }
        &self.reached
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        match (&self.pending, self.passage.route) {
            (Some(_), Route::Table(links)) => bits::disjoint(self.source, links.forward.connected()),
            _ => bits::is_empty(&self.reached),
        }
    }

    #[inline]
    pub fn contains(&self, vector: usize) -> bool {
        bits::contains(&self.reached, vector)
            || self.pending.as_ref().is_some_and(|pending| {
                bits::contains(&pending.possible, vector)
                    && pending.backward.touching(vector / 64, 1 << (vector % 64), self.source) != 0
            })
    }

    /// Whether no member is among `vectors`, of which there are `count`.
    #[inline]
    pub fn misses(&mut self, vectors: &[u64], count: u32) -> bool {
        let Some(pending) = self.pending.as_mut().filter(|pending| pending.patience > count) else {
            return bits::disjoint(self.whole(), vectors);
        };
        for (word, ((asked, possible), reached)) in
            vectors.iter().zip(&mut pending.possible[..]).zip(&mut self.reached[..]).enumerate()
        {
            let open = asked & *possible;
            if open == 0 {
                continue;
            }
            if open & *reached != 0 {
                return false;
            }
            let found = pending.backward.touching(word, open, self.source);
            pending.patience = pending.patience.saturating_sub(open.count_ones());
            (*possible, *reached) = (*possible ^ open ^ found, *reached | found);
            if found != 0 {
                return false;
            }
        }
        true
    }
}
