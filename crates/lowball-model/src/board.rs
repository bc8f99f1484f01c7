//! The algorithm's side of a game in progress: its schedule, its legal replies and its last word after the stop.

use lowball_exact::Real;

use crate::{InputError, Item, Limits, Model, Reply, Shift, Stop};

/// The most schedules that [`Board::finish`] compares.
const MAX_FINISHES: usize = 200_000;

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
        model.replies(self.waiting.iter().map(|held| held.grade), item.grade)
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
        if let Some((placed, machine)) = reply.apply(&mut next.waiting, item.clone()) {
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
        let placed =
            machines.iter().enumerate().flat_map(|(from, items)| items.iter().map(move |item| (item, Some(from))));
        let items = placed.chain(waiting.iter().map(|item| (item, None))).map(|(item, from)| (item, item.grade, from));
        let shift = |loads: &mut Vec<Real>, (item, from, to): Shift<&Item>| {
            loads[to] += &item.size;
            from.into_iter().for_each(|from| loads[from] -= &item.size);
        };
        let allow = |count| if count > MAX_FINISHES { Err(None) } else { limits.check().map_err(Some) };
        let reached = match self.finishes(loads.to_vec(), items, shift, allow) {
            Ok(reached) => reached,
            Err(Some(stop)) => return Err(stop),
            Err(None) => {
                let message = format!("the algorithm has over {MAX_FINISHES} ways to finish, which is the limit");
                return Ok(Err(InputError::new(message)));
            }
        };
        let scored =
            reached.into_iter().map(|(loads, shifts)| limits.check().map(|()| (self.score(&loads), shifts, loads)));
        let best =
            scored.collect::<Result<Vec<_>, Stop>>()?.into_iter().min_by(|(a, a_shifts, _), (b, b_shifts, _)| {
                self.objective.compare(a, b).then((a_shifts.len(), a_shifts).cmp(&(b_shifts.len(), b_shifts)))
            });
        let Some((score, shifts, loads)) = best else {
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
        Ok(Ok(Finish { score, machines, loads }))
    }
}
