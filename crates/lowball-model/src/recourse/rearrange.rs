//! The algorithm's last word after the stop: it empties its buffer, and may move some items.

use std::collections::BTreeMap;

use crate::{Grade, Model};

/// An item, the machine that it is taken from unless it was waiting, and the machine that it goes on.
pub type Shift<T> = (T, Option<usize>, usize);

impl Model {
    /// Every schedule that the algorithm can finish with, and the fewest shifts that lead to it.
    ///
    /// `items` are those on machines and then those that wait, each with its grade and its machine. `shift` changes a
    /// schedule, in whatever form the caller keeps it. `allow` is told how many there are so far, and may refuse.
    pub fn finishes<S: Clone + Ord, T: Copy + Ord, E>(
        &self,
        start: S,
        items: impl IntoIterator<Item = (T, Grade, Option<usize>)>,
        shift: impl Fn(&mut S, Shift<T>),
        allow: impl Fn(usize) -> Result<(), E>,
    ) -> Result<BTreeMap<S, Vec<Shift<T>>>, E> {
        let mut reached = BTreeMap::from([(start, Vec::new())]);
        for (item, grade, from) in items.into_iter().filter(|(.., from)| from.is_none() || self.rearrange > 0) {
            let mut next = if from.is_some() { reached.clone() } else { BTreeMap::new() };
            for (schedule, shifts) in
                reached.iter().filter(|(_, shifts)| from.is_none() || shifts.len() < self.rearrange)
            {
                for to in self.takers(grade).filter(|to| Some(*to) != from) {
                    let (mut schedule, shifts) = (schedule.clone(), [shifts, &[(item, from, to)][..]].concat());
                    shift(&mut schedule, (item, from, to));
                    if next.get(&schedule).is_none_or(|known| (shifts.len(), &shifts) < (known.len(), known)) {
                        next.insert(schedule, shifts);
                    }
                }
                allow(next.len())?;
            }
            reached = next;
        }
        Ok(reached)
    }
}
