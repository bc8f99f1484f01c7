//! The algorithm's side of a game in progress: its schedule, its legal replies and its last word after the stop.

use std::collections::HashMap;

use lowball_exact::Real;

use crate::{InputError, Item, Limits, Model, Stop};

/// The most schedules that [`Board::finish`] compares.
const MAX_FINISHES: usize = 200_000;

/// What the algorithm does with a new item. Machines and waiting items count from 0.
///
/// An algorithm loses nothing by keeping its buffer full, so it waits while there is room and never otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Reply {
    /// The item goes on this machine.
    Place(usize),
    /// The item takes a free place in the buffer.
    Wait,
    /// The item takes the place of a waiting item, which goes on a machine.
    Swap {
        /// The index of that item in [`Board::waiting`].
        held: usize,
        /// Where it goes.
        machine: usize,
    },
}

impl Reply {
    /// The machine that receives an item.
    pub fn machine(self) -> Option<usize> {
        match self {
            Self::Place(machine) | Self::Swap { machine, .. } => Some(machine),
            Self::Wait => None,
        }
    }

    /// The same reply with its machine renumbered.
    pub fn map_machine(self, renumber: impl FnOnce(usize) -> usize) -> Self {
        match self {
            Self::Place(machine) => Self::Place(renumber(machine)),
            Self::Wait => Self::Wait,
            Self::Swap { held, machine } => Self::Swap { held, machine: renumber(machine) },
        }
    }
}

/// The items sent so far and where the algorithm has put them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Board {
    sent: Vec<Item>,
    machines: Vec<Vec<Item>>,
    loads: Vec<Real>,
    waiting: Vec<Item>,
}

/// The algorithm's best schedule once it has emptied its buffer and rearranged.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finish {
    /// The items on each machine.
    pub machines: Vec<Vec<Item>>,
    /// The load of each machine.
    pub loads: Vec<Real>,
    /// The [`Model::score`] of those loads.
    pub score: Real,
}

impl Board {
    /// The board before the first item.
    pub fn new(model: &Model) -> Self {
        let count = model.machines().len();
        Self {
            sent: Vec::new(),
            machines: vec![Vec::new(); count],
            loads: vec![Real::ZERO; count],
            waiting: Vec::new(),
        }
    }

    /// Every item, in the order of arrival.
    pub fn sent(&self) -> &[Item] {
        &self.sent
    }

    /// The items on each machine, in the order of placement.
    pub fn machines(&self) -> &[Vec<Item>] {
        &self.machines
    }

    /// The load of each machine.
    pub fn loads(&self) -> &[Real] {
        &self.loads
    }

    /// The items in the buffer, ascending.
    pub fn waiting(&self) -> &[Item] {
        &self.waiting
    }

    /// Every legal reply to the item, including those that mirror each other.
    pub fn replies(&self, model: &Model, item: &Item) -> Vec<Reply> {
        if self.waiting.len() < model.buffer() {
            return vec![Reply::Wait];
        }
        let fitting =
            |item: &Item| (0..self.loads.len()).filter(|&i| model.machines()[i].takes(item)).collect::<Vec<_>>();
        let swaps =
            self.waiting.iter().enumerate().flat_map(|(held, waiting)| {
                fitting(waiting).into_iter().map(move |machine| Reply::Swap { held, machine })
            });
        fitting(item).into_iter().map(Reply::Place).chain(swaps).collect()
    }

    /// The legal replies, grouped so that those with the same outcome up to symmetry stand together.
    pub fn distinct_replies(&self, model: &Model, item: &Item) -> Vec<Vec<Reply>> {
        let outcome = |reply: Reply| {
            let placed = if let Reply::Swap { held, .. } = reply { &self.waiting[held] } else { item };
            reply.machine().map(|i| (placed, &model.machines()[i], &self.loads[i], self.movable(model, i)))
        };
        let mut groups: Vec<Vec<Reply>> = Vec::new();
        for reply in self.replies(model, item) {
            match groups.iter_mut().find(|group| outcome(group[0]) == outcome(reply)) {
                Some(group) => group.push(reply),
                None => groups.push(vec![reply]),
            }
        }
        groups
    }

    /// The board after one of [`Board::replies`].
    pub fn after(&self, item: &Item, reply: Reply) -> Self {
        let mut next = self.clone();
        next.sent.push(item.clone());
        let placed = match reply {
            Reply::Swap { held, .. } => next.waiting.remove(held),
            _ => item.clone(),
        };
        if !matches!(reply, Reply::Place(_)) {
            next.waiting.insert(next.waiting.partition_point(|waiting| waiting < item), item.clone());
        }
        if let Some(machine) = reply.machine() {
            next.loads[machine] += &placed.size;
            next.machines[machine].push(placed);
        }
        next
    }

    /// Which machine stands at each position once identical machines are sorted by descending load. With
    /// rearrangement, ties go to the machine whose items, listed in descending order, compare greater.
    pub fn canonical_order(&self, model: &Model) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.loads.len()).collect();
        for class in model.identical_machines() {
            let mut sorted = class.clone();
            sorted.sort_by_cached_key(|&i| std::cmp::Reverse((&self.loads[i], self.movable(model, i))));
            class.into_iter().zip(sorted).for_each(|(position, machine)| order[position] = machine);
        }
        order
    }

    /// The board without what cannot affect the rest of the game. Boards with equal keys are interchangeable.
    pub fn key(&self, model: &Model) -> Self {
        let order = self.canonical_order(model);
        let mut sent = self.sent.clone();
        sent.sort();
        Self {
            sent,
            machines: order.iter().map(|&i| self.movable(model, i)).collect(),
            loads: order.iter().map(|&i| self.loads[i].clone()).collect(),
            waiting: self.waiting.clone(),
        }
    }

    fn movable(&self, model: &Model, machine: usize) -> Vec<Item> {
        let mut items = if model.rearrange() > 0 { self.machines[machine].clone() } else { Vec::new() };
        items.sort_by(|a, b| b.cmp(a));
        items
    }

    /// The algorithm's best schedule if the adversary stops now.
    pub fn finish(&self, model: &Model) -> Result<Finish, InputError> {
        model.finish(&self.loads, &self.machines, &self.waiting)
    }
}

/// An item taken from a machine, or from the buffer, and the machine that it goes on.
type Shift<'a> = (&'a Item, Option<usize>, usize);

impl Model {
    /// The best schedule that places the `waiting` items and moves at most [`Model::rearrange`] of those on the
    /// `machines`, whose loads are `loads`. Refuses if there are over 200,000 schedules to compare.
    pub fn finish(&self, loads: &[Real], machines: &[Vec<Item>], waiting: &[Item]) -> Result<Finish, InputError> {
        self.finish_within(loads, machines, waiting, &Limits::default()).expect("no limit was set")
    }

    /// Like [`Model::finish`], unless a limit comes first.
    pub fn finish_within(
        &self,
        loads: &[Real],
        machines: &[Vec<Item>],
        waiting: &[Item],
        limits: &Limits,
    ) -> Result<Result<Finish, InputError>, Stop> {
        let movable = machines.iter().enumerate().filter(|_| self.rearrange > 0);
        let placed = movable.flat_map(|(from, items)| items.iter().map(move |item| (item, Some(from))));
        // The shifts that reach each vector of loads with the fewest moves.
        let mut reached: HashMap<Vec<Real>, Vec<Shift>> = HashMap::from([(loads.to_vec(), Vec::new())]);
        for (item, from) in placed.chain(waiting.iter().map(|item| (item, None))) {
            let mut next = if from.is_some() { reached.clone() } else { HashMap::new() };
            for (loads, shifts) in reached.iter().filter(|(_, shifts)| from.is_none() || shifts.len() < self.rearrange)
            {
                limits.check()?;
                for to in (0..loads.len()).filter(|&to| self.machines[to].takes(item) && Some(to) != from) {
                    let (mut loads, mut shifts) = (loads.clone(), shifts.clone());
                    loads[to] += &item.size;
                    from.into_iter().for_each(|from| loads[from] -= &item.size);
                    shifts.push((item, from, to));
                    if next.get(&loads).is_none_or(|known| (shifts.len(), &shifts) < (known.len(), known)) {
                        next.insert(loads, shifts);
                    }
                }
                if next.len() > MAX_FINISHES {
                    let message = format!("the algorithm has over {MAX_FINISHES} ways to finish, which is the limit");
                    return Ok(Err(InputError::new(message)));
                }
            }
            reached = next;
        }
        let badness = |score: Real| if self.objective.minimises() { score } else { -score };
        let mut ranked = Vec::with_capacity(reached.len());
        for (loads, shifts) in reached {
            limits.check()?;
            ranked.push((badness(self.score(&loads)), shifts.len(), shifts, loads));
        }
        let Some((.., shifts, loads)) = ranked.into_iter().min() else {
            return Ok(Err(InputError::new("a waiting item fits no machine")));
        };
        let mut machines = machines.to_vec();
        for (item, from, to) in shifts {
            if let Some((from, index)) =
                from.and_then(|from| Some((from, machines[from].iter().position(|i| i == item)?)))
            {
                machines[from].remove(index);
            }
            machines[to].push(item.clone());
        }
        Ok(Ok(Finish { score: self.score(&loads), machines, loads }))
    }
}
