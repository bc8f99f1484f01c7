//! A play after the stream, at one point of the loads that the stream may leave.

use std::convert::Infallible;
use std::rc::Rc;

use lowball_model::Reply;
use rustc_hash::FxHashMap;

use crate::form::{Amount, Form, MACHINES, SLIGHT};
use crate::rules::{Rules, Schedule};

/// The most moves after the stream.
pub const MOVES: usize = 7;

/// An item, or sand with this total.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub size: Form,
    pub grade: usize,
    pub is_sand: bool,
}

/// A move that was made.
#[derive(Clone, Copy)]
pub struct Piece {
    pub sent: Move,
    pub value: f64,
    /// Sand and waiting items have none. The algorithm may spread such sand after the stop, which only helps it.
    machine: Option<usize>,
}

/// A machine for each piece that is an item.
pub type Placement = [u8; MOVES];

#[derive(Clone, Copy, PartialEq)]
pub enum Player {
    Online,
    Offline,
}

pub struct Position<'a> {
    pub rules: &'a Rules<'a>,
    pub point: Form,
    pub pieces: Vec<Piece>,
    /// The grade of the stream, if there was one.
    stream: Option<usize>,
    /// The stream's share of each machine.
    shares: [Form; MACHINES],
    placements: FxHashMap<u64, Rc<[Placement]>>,
}

impl<'a> Position<'a> {
    pub fn new(rules: &'a Rules, stream: Option<usize>) -> Self {
        let mut shares = [Form::default(); MACHINES];
        stream.into_iter().flat_map(|grade| rules.takers(grade)).for_each(|i| shares[i] = Form::load(i));
        Self { rules, point: 1.0.into(), pieces: Vec::new(), stream, shares, placements: FxHashMap::default() }
    }

    /// The total of one grade, or of all.
    pub fn sent(&self, grade: Option<usize>) -> Form {
        let streamed = self.shares.iter().copied().filter(|_| grade.is_none() || grade == self.stream);
        let pieces = self.pieces.iter().filter(|piece| grade.is_none_or(|grade| grade == piece.sent.grade));
        streamed.chain(pieces.map(|piece| piece.sent.size)).sum()
    }

    /// The algorithm's loads, without the sand that it may still spread.
    pub fn loads(&self) -> [Form; MACHINES] {
        let mut loads = self.shares;
        for Piece { sent, machine, .. } in &self.pieces {
            let mut takers = self.rules.model.takers(self.rules.grades[sent.grade]);
            let only = takers.next().filter(|_| sent.is_sand && takers.next().is_none());
            machine.or(only).into_iter().for_each(|machine| loads[machine] = loads[machine] + sent.size);
        }
        loads
    }

    pub fn items(&self) -> impl Iterator<Item = (usize, &Piece)> {
        self.pieces.iter().enumerate().filter(|(_, piece)| !piece.sent.is_sand)
    }

    /// The indices of the pieces in the buffer.
    pub fn waiting(&self) -> Vec<usize> {
        self.items().filter(|(_, piece)| piece.machine.is_none()).map(|(index, _)| index).collect()
    }

    /// An item that keeps the promise of an arrival.
    pub fn arrived(&self, (size, grade): (f64, Option<usize>)) -> Option<&Piece> {
        let fits = |piece: &&Piece| piece.value >= size - SLIGHT && grade.is_none_or(|grade| grade == piece.sent.grade);
        self.items().map(|(_, piece)| piece).find(fits)
    }

    /// The legal replies. Sand has one, which places nothing.
    pub fn replies(&self, sent: &Move) -> Vec<Reply> {
        if sent.is_sand {
            return vec![Reply::Wait];
        }
        let grades = &self.rules.grades;
        let waiting = self.waiting().into_iter().map(|index| grades[self.pieces[index].sent.grade]);
        self.rules.model.replies(waiting, grades[sent.grade])
    }

    /// The index of the piece that a reply to the next move places, and its machine.
    pub fn placed_by(&self, reply: Reply) -> Option<(usize, usize)> {
        let index = if let Reply::Swap { held, .. } = reply { self.waiting()[held] } else { self.pieces.len() };
        reply.machine().map(|machine| (index, machine))
    }

    /// Looks at the position after a move and its reply.
    pub fn after<T>(&mut self, sent: &Move, reply: Reply, look: impl FnOnce(&mut Self) -> T) -> T {
        let placed = self.placed_by(reply);
        self.pieces.push(Piece { sent: *sent, value: sent.size.at(&self.point), machine: None });
        placed.into_iter().for_each(|(index, machine)| self.pieces[index].machine = Some(machine));
        let seen = look(self);
        placed.into_iter().for_each(|(index, _)| self.pieces[index].machine = None);
        self.pieces.pop();
        seen
    }

    /// Every way in which the player can have placed the items in the end.
    pub fn placements(&mut self, player: Player) -> Rc<[Placement]> {
        let from = |piece: &Piece| piece.machine.filter(|_| player == Player::Online);
        let code = |piece: &Piece| match piece.sent.is_sand {
            true => 255,
            false => (piece.sent.grade * 8 + from(piece).map_or(1, |machine| machine + 2)) as u64,
        };
        let key = self.pieces.iter().fold(0, |key, piece| key << 8 | code(piece));
        if let Some(known) = self.placements.get(&key) {
            return known.clone();
        }
        let mut items: Vec<_> =
            self.items().map(|(index, piece)| (index, self.rules.grades[piece.sent.grade], from(piece))).collect();
        items.sort_by_key(|(.., from)| from.is_none());
        let start: Placement = std::array::from_fn(|index| self.pieces.get(index).and_then(from).unwrap_or(0) as u8);
        let shift = |placement: &mut Placement, (index, _, to): (usize, _, usize)| placement[index] = to as u8;
        let Ok(reached) = self.rules.model.finishes(start, items, shift, |_| Ok::<_, Infallible>(()));
        self.placements.entry(key).or_insert(reached.into_keys().collect()).clone()
    }

    /// The player's schedule without the items.
    pub fn ground<T: Amount>(&self, player: Player, amount: impl Fn(&Form) -> T) -> Schedule<T> {
        let mut schedule = Schedule::default();
        match (player, self.stream) {
            (Player::Offline, Some(grade)) => schedule.sand[grade] = amount(&self.shares.iter().copied().sum()),
            _ => schedule.loads = self.shares.each_ref().map(&amount),
        }
        for Piece { sent, .. } in self.pieces.iter().filter(|piece| piece.sent.is_sand) {
            schedule.sand[sent.grade] = schedule.sand[sent.grade] + amount(&sent.size);
        }
        schedule
    }

    /// The schedule with the items added.
    pub fn place<T: Amount>(&self, mut on: Schedule<T>, placement: &Placement, size: fn(&Piece) -> T) -> Schedule<T> {
        for (index, piece) in self.items() {
            let load = &mut on.loads[usize::from(placement[index])];
            *load = *load + size(piece);
        }
        on
    }

    /// The player's best score at the point, and a placement that has it.
    pub fn best(&mut self, player: Player, work: &mut u64) -> (f64, Placement) {
        let (rules, placements) = (self.rules, self.placements(player));
        *work += (20 + placements.len() * (rules.prices.len() + 2)) as u64;
        let ground = self.ground(player, |form| form.at(&self.point));
        let scored = placements.iter().map(|way| (rules.score(&self.place(ground, way, |piece| piece.value)), *way));
        scored.min_by(|a, b| (rules.sign * a.0).total_cmp(&(rules.sign * b.0))).unwrap_or_default()
    }
}
