//! The links between two layers in one direction, and the loops that map sets along them.

use smallvec::SmallVec;

use crate::bits;
use crate::meter::BLOCK_OVERHEAD;

/// The neighbours of each vector, in rows of equal width so that a loop over one has no branch to mispredict.
pub(super) struct Adjacency {
    width: usize,
    /// A short row repeats an entry. A vector with no neighbour has no row.
    rows: Rows,
    /// The vectors with a row.
    connected: Box<[u64]>,
    /// For each word of that set, the number of rows before it.
    rows_before: Box<[u32]>,
}

/// These tables are most of a search's memory, and most layers are small enough for two bytes an entry.
enum Rows {
    Narrow(Box<[u16]>),
    Wide(Box<[u32]>),
}

/// Evaluates an expression that is written the same for both kinds of rows.
macro_rules! with_rows {
    ($adjacency:expr, $rows:ident => $body:expr) => {
        match &$adjacency.rows {
            Rows::Narrow($rows) => $body,
            Rows::Wide($rows) => $body,
        }
    };
}

trait Entry: Copy + Into<u32> {}
impl Entry for u16 {}
impl Entry for u32 {}

impl Adjacency {
    /// From pairs of one of `count` vectors and a neighbour, which is one of `others`.
    pub fn new(count: usize, others: usize, edges: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        // The degree of each vector, and any one of its neighbours.
        let mut summary = vec![(0u32, 0); count];
        edges.clone().for_each(|(from, to)| summary[from as usize] = (summary[from as usize].0 + 1, to));
        let width = summary.iter().map(|(degree, _)| *degree).max().unwrap_or(0) as usize;
        let (mut connected, mut rows_before) = (bits::empty(count.div_ceil(64)).into_boxed_slice(), Vec::new());
        let mut row_count = 0;
        for (word, chunk) in connected.iter_mut().zip(summary.chunks(64)) {
            rows_before.push(row_count);
            *word = chunk.iter().rfold(0, |word, (degree, _)| word << 1 | u64::from(*degree > 0));
            row_count += word.count_ones();
        }
        let length = row_count as usize * width;
        let rows = match others <= 1 << 16 {
            true => Rows::Narrow(fill_rows(summary, width, length, edges, |vector| vector as u16)),
            false => Rows::Wide(fill_rows(summary, width, length, edges, |vector| vector)),
        };
        Self { width, rows, connected, rows_before: rows_before.into() }
    }

    pub fn bytes(&self) -> usize {
        let lists = with_rows!(self, rows => size_of_val(&**rows))
            + size_of_val(&*self.connected)
            + size_of_val(&*self.rows_before);
        size_of::<Self>() + lists + 4 * BLOCK_OVERHEAD
    }

    /// The vectors that have a neighbour.
    #[inline]
    pub fn connected(&self) -> &[u64] {
        &self.connected
    }

    /// The neighbours of a vector that has some.
    pub fn of(&self, vector: usize) -> SmallVec<[u32; 8]> {
        with_rows!(self, rows => self.row(rows, vector / 64, 1 << (vector % 64)).collect())
    }

    /// The row of the vector that is the lowest member of `members`, a word of a set.
    #[inline]
    fn row(&self, rows: &[impl Entry], word: usize, members: u64) -> impl Iterator<Item = u32> {
        let earlier = self.connected[word] & (members - 1) & !members;
        let start = (self.rows_before[word] + earlier.count_ones()) as usize * self.width;
        rows[start..][..self.width].iter().map(|entry| (*entry).into())
    }

    /// Those of `members`, a word of a set of connected vectors, that have a neighbour in `set`.
    #[inline]
    pub fn touching(&self, word: usize, members: u64, set: &[u64]) -> u64 {
        with_rows!(self, rows => self.touching_in(rows, word, members, set))
    }

    #[inline]
    fn touching_in(&self, rows: &[impl Entry], word: usize, mut members: u64, set: &[u64]) -> u64 {
        let mut found = 0;
        while members != 0 {
            let touches =
                self.row(rows, word, members).fold(0, |any, other| any | set[other as usize / 64] >> (other % 64));
            found |= (touches & 1) << members.trailing_zeros();
            members &= members - 1;
        }
        found
    }

    /// Adds the neighbours of `set` to `reached`, working from the side that has fewer vectors to look at. `reverse`
    /// holds the same links the other way round.
    pub fn reach(&self, reverse: &Self, set: &[u64], reached: &mut [u64]) {
        let outgoing: u32 = set.iter().zip(&self.connected).map(|(set, all)| (set & all).count_ones()).sum();
        let missing: u32 = reached.iter().zip(&reverse.connected).map(|(set, all)| (!set & all).count_ones()).sum();
        // Reading a bit costs about half of what setting one does.
        if missing < 2 * outgoing {
            for (index, (word, connected)) in reached.iter_mut().zip(&reverse.connected).enumerate() {
                *word |= reverse.touching(index, connected & !*word, set);
            }
        } else {
            with_rows!(self, rows => self.spread(rows, set, reached));
        }
    }

    fn spread(&self, rows: &[impl Entry], set: &[u64], reached: &mut [u64]) {
        for (index, (word, connected)) in set.iter().zip(&self.connected).enumerate() {
            let mut members = word & connected;
            while members != 0 {
                self.row(rows, index, members).for_each(|neighbour| bits::insert(reached, neighbour as usize));
                members &= members - 1;
            }
        }
    }
}

fn fill_rows<T: Entry>(
    mut summary: Vec<(u32, u32)>,
    width: usize,
    length: usize,
    edges: impl Iterator<Item = (u32, u32)>,
    entry: impl Fn(u32) -> T,
) -> Box<[T]> {
    let mut rows = Vec::with_capacity(length);
    // From here on, the first number of each vector is the next free place in its row.
    for (place, neighbour) in summary.iter_mut().filter(|(degree, _)| *degree > 0) {
        *place = rows.len() as u32;
        rows.extend(std::iter::repeat_n(entry(*neighbour), width));
    }
    for (from, to) in edges {
        let place = &mut summary[from as usize].0;
        rows[*place as usize] = entry(to);
        *place += 1;
    }
    rows.into()
}

#[cfg(test)]
mod tests {
    use super::Adjacency;

    #[test]
    fn neighbours_keep_their_numbers_in_layers_of_any_size() {
        for last in [65_535, 65_536] {
            let adjacency = Adjacency::new(70, last as usize + 1, [(2, 5), (69, last), (2, last)].into_iter());
            assert_eq!(adjacency.connected(), [1 << 2, 1 << 5]);
            assert_eq!((&adjacency.of(2)[..], &adjacency.of(69)[..]), (&[5, last][..], &[last, last][..]));
        }
    }
}
