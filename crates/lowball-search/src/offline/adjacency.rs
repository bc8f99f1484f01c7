//! The links between two layers in one direction, and the loops that map sets along them.

use crate::bits;
use crate::meter::BLOCK_OVERHEAD;

/// The neighbours of each vector, in rows of equal width so that a loop over one has no branch to mispredict.
pub(super) struct Adjacency {
    width: usize,
    /// A short row repeats its first entry. A vector with no neighbour has no row.
    rows: Box<[u32]>,
    /// The vectors with a row.
    connected: Box<[u64]>,
    /// For each word of that set, the number of rows before it.
    rows_before: Box<[u32]>,
}

impl Adjacency {
    /// For `count` vectors, from pairs of a vector and a neighbour.
    pub fn new(count: usize, edges: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut degrees = vec![0u8; count];
        edges.clone().for_each(|(from, _)| degrees[from as usize] += 1);
        let width: usize = degrees.iter().copied().max().unwrap_or(0).into();
        let (mut connected, mut rows_before) = (bits::empty(count.div_ceil(64)).into_boxed_slice(), Vec::new());
        let (mut ends, mut row_count) = (Vec::with_capacity(count), 0);
        for (word, chunk) in connected.iter_mut().zip(degrees.chunks(64)) {
            rows_before.push(row_count);
            for (bit, degree) in chunk.iter().enumerate() {
                ends.push(row_count * width as u32);
                row_count += u32::from(*degree > 0);
                *word |= u64::from(*degree > 0) << bit;
            }
        }
        let mut rows: Box<[u32]> = vec![u32::MAX; row_count as usize * width].into();
        for (from, to) in edges {
            let end = &mut ends[from as usize];
            rows[*end as usize] = to;
            *end += 1;
        }
        for row in rows.chunks_exact_mut(width.max(1)) {
            let first = row[0];
            row.iter_mut().for_each(|entry| *entry = if *entry == u32::MAX { first } else { *entry });
        }
        Self { width, rows, connected, rows_before: rows_before.into() }
    }

    pub fn bytes(&self) -> usize {
        let lists = size_of_val(&*self.rows) + size_of_val(&*self.connected) + size_of_val(&*self.rows_before);
        size_of::<Self>() + lists + 4 * BLOCK_OVERHEAD
    }

    /// The vectors that have a neighbour.
    #[inline]
    pub fn connected(&self) -> &[u64] {
        &self.connected
    }

    /// The neighbours of a vector that has some.
    pub fn of(&self, vector: usize) -> &[u32] {
        self.row(vector / 64, 1 << (vector % 64))
    }

    /// The row of the vector that is the lowest member of `members`, a word of a set.
    #[inline]
    fn row(&self, word: usize, members: u64) -> &[u32] {
        let earlier = self.connected[word] & (members - 1) & !members;
        &self.rows[(self.rows_before[word] + earlier.count_ones()) as usize * self.width..][..self.width]
    }

    /// Those of `members`, a word of a set of connected vectors, that have a neighbour in `set`.
    #[inline]
    pub fn touching(&self, word: usize, mut members: u64, set: &[u64]) -> u64 {
        let mut found = 0;
        while members != 0 {
            let row = self.row(word, members);
            let touches = row.iter().fold(0, |any, other| any | set[*other as usize / 64] >> (other % 64));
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
            self.spread(set, reached);
        }
    }

    fn spread(&self, set: &[u64], reached: &mut [u64]) {
        for (index, (word, connected)) in set.iter().zip(&self.connected).enumerate() {
            let mut members = word & connected;
            while members != 0 {
                self.row(index, members).iter().for_each(|neighbour| bits::insert(reached, *neighbour as usize));
                members &= members - 1;
            }
        }
    }
}
