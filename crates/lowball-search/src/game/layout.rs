//! Which words of a position hold what.

use lowball_model::Model;

use crate::Tracker;

/// Where the optional parts of a position stand.
pub(super) struct Layout {
    /// From here, the words of the promises' [`Tracker`].
    pub promises: usize,
    /// From here, each waiting item's index plus 1, ascending, with 0 for a free place.
    pub waiting: usize,
    /// From here, with rearrangement, how many items of each kind each machine has, largest kind first.
    pub contents: usize,
    pub length: usize,
    /// The words that hold the promise state and the buffer, each with the number of values that it takes.
    pub ranges: Vec<(usize, u64)>,
}

impl Layout {
    pub fn new(model: &Model, tracker: &Tracker, kinds: usize) -> Self {
        let promises = model.machines().len() + 1;
        let values = tracker.start().map(|start| u64::from(start) + 1);
        let ranges = (promises..).zip(values.chain(std::iter::repeat_n(kinds as u64 + 1, model.buffer()))).collect();
        let waiting = promises + tracker.start().len();
        let contents = waiting + model.buffer();
        let length = contents + if model.rearrange() > 0 { kinds * model.machines().len() } else { 0 };
        Self { promises, waiting, contents, length, ranges }
    }
}
