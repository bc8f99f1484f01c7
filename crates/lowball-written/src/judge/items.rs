//! Single items and batches: whether they may be sent, and the case for each reply.

use lowball_exact::Real;
use lowball_exact::symbolic::{Condition, Term};
use lowball_model::{Grade, InputError, Reply};

use super::position::{Event, Piece, Position};
use super::{Halt, Judge, Next, State, Task};
use crate::region::Region;
use crate::script::{Amount, Block, Label};

const MAX_PIECES: u32 = 1000;
/// Each possible number of pieces is a play of its own.
const MAX_PIECE_COUNTS: usize = 12;

type Cases = [(Vec<Label>, Block)];

impl<'a> Judge<'a> {
    pub(super) fn grade(&self, named: Option<Grade>) -> Result<Grade, InputError> {
        match (named, self.model.grades().as_slice()) {
            (None, [only]) => Ok(*only),
            (Some(grade), grades) if grades.contains(&grade) => Ok(grade),
            (_, grades) => Err(InputError::new(format!("this needs one of the machines' grades, {grades:?}"))
                .with_help("write SIZE:GRADE, or `stream grade H`")),
        }
    }

    /// The amount's value, which must not be negative.
    pub(super) fn piece<R: Region>(&mut self, state: &State<R>, amount: &Amount) -> Result<Piece, Halt> {
        let (size, grade) = (self.term(state, &amount.size)?, self.grade(amount.grade)?);
        self.forbid(state, &Condition::below(&size, &Term::default()), "negative-size", |point| {
            Ok(format!("the size {} is negative", size.at(point)?))
        })?;
        Ok(Piece { size, grade })
    }

    fn check_item<R: Region>(&mut self, state: &State<R>, size: &Term) -> Result<(), Halt> {
        let demands = self.rules.demands.clone();
        demands.judge_item(size, state.position.previous.as_ref(), |breach| self.forbid_breach(state, breach))?;
        if self.model.buffer() > 0 {
            let message = "an item of size 0 cannot be skipped, since it would take a place in the buffer";
            self.forbid(state, &Condition::at_most(size, &Term::default()), "positive-size", |_| Ok(message.into()))?;
        }
        Ok(())
    }

    /// Whether some promise counts the items of this grade one by one.
    pub(super) fn counts_items(&self, grade: Grade) -> bool {
        self.rules.demands.counters().any(|counter| counter.weight(false, grade, true) == Some(true))
    }

    pub(super) fn send<R: Region>(&mut self, state: State<'a, R>, item: Piece, cases: &'a Cases) -> Next<'a, R> {
        let count = self.model.machines().len();
        let labels = || cases.iter().flat_map(|(labels, _)| labels);
        if labels().any(|label| matches!(label, Label::Machine(machine) if *machine >= count)) {
            return Err(InputError::new(format!("a case of this item names a machine past the last, {count}")).into());
        }
        self.check_item(&state, &item.size)?;
        let case = |label: Label| cases.iter().find(|(labels, _)| labels.contains(&label)).map(|(_, block)| block);
        let label =
            |reply: Reply| if let Reply::Place(machine) = reply { Label::Machine(machine) } else { Label::Wait };
        let mut next = Vec::new();
        for mirrors in self.mirrored_replies(&state.position, item.grade) {
            let mut chosen: Vec<_> = mirrors.iter().map(|&reply| (reply, case(label(reply)))).collect();
            chosen.retain(|(_, block)| block.is_some());
            if chosen.is_empty() {
                chosen.push((mirrors[0], case(Label::Otherwise)));
            }
            for (reply, block) in chosen {
                let mut state = state.clone();
                let events = state.position.add_item(self.model, &item, reply);
                state.events.extend(events);
                match block {
                    Some(block) => next.push(state.entering(block)),
                    None if cases.is_empty() => next.push(state),
                    None => {
                        let place = match label(reply) {
                            Label::Machine(machine) => format!("goes on machine {}", machine + 1),
                            _ => "enters the buffer".into(),
                        };
                        let message = format!("no case says what follows when the item {place}");
                        self.record(&state, "missing-case", message, state.region.point()?)?;
                    }
                }
            }
        }
        Ok(next)
    }

    /// The legal replies, grouped so that those that differ only in the names of the machines stand together.
    fn mirrored_replies(&self, position: &Position, grade: Grade) -> Vec<Vec<Reply>> {
        let outcome = |reply: Reply| {
            let released = if let Reply::Swap { held, .. } = reply { Some(&position.waiting[held]) } else { None };
            let machine = |i: usize| (self.model.machines()[i].grade, &self.rules.speeds[i]);
            reply.machine().map(|i| (released, machine(i), &position.loads[i], &position.movable[i]))
        };
        let mut groups: Vec<Vec<Reply>> = Vec::new();
        for reply in self.model.replies(position.waiting.iter().map(|held| held.grade), grade) {
            match groups.iter_mut().find(|group| outcome(group[0]) == outcome(reply)) {
                Some(group) => group.push(reply),
                None => groups.push(vec![reply]),
            }
        }
        groups
    }

    pub(super) fn batch<R: Region>(&mut self, mut state: State<'a, R>, total: Piece) -> Next<'a, R> {
        let cut_matters = self.model.buffer() > 0
            || self.model.promises().decreasing
            || !self.rules.demands.min_size().is_zero()
            || self.counts_items(total.grade);
        if let ([machine], false) = (self.model.takers(total.grade).collect::<Vec<_>>().as_slice(), cut_matters) {
            state.position.add_fluid(total.grade, *machine, &total.size);
            state.events.push(Event::Batch(total, *machine));
            return Ok(vec![state]);
        }
        let limit =
            state.position.previous.clone().filter(|size| !size.is_zero()).unwrap_or(self.rules.demands.max_size());
        let (mut next, mut rest) = (Vec::new(), state);
        for count in 0..=MAX_PIECES {
            let enough = Condition::at_most(&total.size, &limit.scaled(&count.into()));
            if let Some(mut state) = self.narrow(&rest, &enough)? {
                let size = total.size.scaled(&Real::fraction(1, count.max(1)));
                state.todo.extend((0..count).map(|_| Task::Piece(Piece { size: size.clone(), grade: total.grade })));
                next.push(state);
            }
            match self.narrow(&rest, &enough.negated())? {
                Some(_) if next.len() == MAX_PIECE_COUNTS => break,
                Some(state) => rest = state,
                None => return Ok(next),
            }
        }
        let limits = format!("over {MAX_PIECES} pieces, or over {MAX_PIECE_COUNTS} different numbers of them");
        Err(InputError::new(format!("this batch may need {limits}, which is the limit"))
            .with_help("use `sand`, or narrow the range")
            .into())
    }
}
