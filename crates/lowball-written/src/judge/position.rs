//! What has been sent and where it went, with sizes that may be unknown.

use std::collections::BTreeMap;

use lowball_exact::symbolic::Term;
use lowball_exact::{Error, Real};
use lowball_model::{Grade, Model, Reply};

use crate::names::{BuiltIn, built_in};
use crate::{Move, Play};

/// An item, or a total of one grade.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Piece {
    pub size: Term,
    pub grade: Grade,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    pub names: BTreeMap<String, Term>,
    pub loads: Vec<Term>,
    /// The single items, sorted.
    pub items: Vec<Piece>,
    /// For each grade, the total that the offline player may split as it likes.
    pub fluid: BTreeMap<Grade, Term>,
    pub waiting: Vec<Piece>,
    /// The items on each machine, sorted. They are kept only if the algorithm may rearrange.
    pub movable: Vec<Vec<Piece>>,
    /// The size of the last item, kept only if sizes must not increase.
    pub previous: Option<Term>,
}

/// A [`Move`] before its unknowns have values. Machines count from 0.
#[derive(Clone)]
pub(super) enum Event {
    Item(Piece, Option<usize>),
    Release(Piece, usize),
    Batch(Piece, usize),
    Stream(Grade, Vec<Term>),
}

fn insert_sorted(pieces: &mut Vec<Piece>, piece: &Piece) {
    pieces.insert(pieces.partition_point(|other| other < piece), piece.clone());
}

impl Position {
    pub fn new(model: &Model, names: BTreeMap<String, Term>) -> Self {
        let count = model.machines().len();
        Self {
            names,
            loads: vec![Term::default(); count],
            items: Vec::new(),
            fluid: model.grades().into_iter().map(|grade| (grade, Term::default())).collect(),
            waiting: Vec::new(),
            movable: vec![Vec::new(); count],
            previous: None,
        }
    }

    pub fn value(&self, name: &str) -> Option<Term> {
        match built_in(name) {
            Some(BuiltIn::Load(machine)) => self.loads.get(machine.checked_sub(1)?).cloned(),
            Some(BuiltIn::Sent(grade)) => grade.is_none_or(|h| self.fluid.contains_key(&h)).then(|| self.sent(grade)),
            None => self.names.get(name).cloned(),
        }
    }

    /// The total of one grade, or of all.
    pub fn sent(&self, grade: Option<Grade>) -> Term {
        let items = self.items.iter().map(|item| (&item.grade, &item.size));
        items.chain(&self.fluid).filter(|(own, _)| grade.is_none_or(|h| h == **own)).map(|(_, size)| size).sum()
    }

    /// Adds an item with the reply to it, and says what happened.
    pub fn add_item(&mut self, model: &Model, item: &Piece, reply: Reply) -> Vec<Event> {
        let placed = reply.apply(&mut self.waiting, item.clone());
        if let Some((placed, machine)) = &placed {
            self.loads[*machine] = &self.loads[*machine] + &placed.size;
            if model.rearrange() > 0 {
                insert_sorted(&mut self.movable[*machine], placed);
            }
        }
        if !item.size.is_zero() {
            insert_sorted(&mut self.items, item);
            self.previous = model.promises().decreasing.then(|| item.size.clone());
        }
        match reply {
            Reply::Place(machine) => vec![Event::Item(item.clone(), Some(machine))],
            _ => [Event::Item(item.clone(), None)]
                .into_iter()
                .chain(placed.map(|(held, to)| Event::Release(held, to)))
                .collect(),
        }
    }

    pub fn add_fluid(&mut self, grade: Grade, machine: usize, amount: &Term) {
        self.loads[machine] = &self.loads[machine] + amount;
        let total = self.fluid.entry(grade).or_default();
        *total = &*total + amount;
    }
}

pub(super) fn play_at(events: &[Event], point: &[Real]) -> Result<Play, Error> {
    let at = |event: &Event| {
        Ok(match event {
            Event::Item(Piece { size, grade }, machine) => {
                Move::Item { size: size.at(point)?, grade: *grade, machine: machine.map(|machine| machine + 1) }
            }
            Event::Release(Piece { size, grade }, machine) => {
                Move::Release { size: size.at(point)?, grade: *grade, machine: machine + 1 }
            }
            Event::Batch(Piece { size, grade }, machine) => {
                Move::Batch { size: size.at(point)?, grade: *grade, machine: machine + 1 }
            }
            Event::Stream(grade, shares) => {
                Move::Stream { grade: *grade, shares: shares.iter().map(|s| s.at(point)).collect::<Result<_, _>>()? }
            }
        })
    };
    let mut moves = events.iter().map(at).collect::<Result<Vec<Move>, _>>()?;
    moves.retain(|sent| !matches!(sent, Move::Batch { size, .. } if size.is_zero()));
    Ok(Play(moves))
}
