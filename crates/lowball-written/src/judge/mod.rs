//! Plays a written adversary against every algorithm at once.
//!
//! What is not known as a number stays a [`Term`]: the share of a stream on each machine and, for a proof over a whole
//! range, the parameters. Each play carries the [`Region`] of those unknowns in which it happens. Every rule of the
//! game becomes a condition, and a point of the region that breaks it is a fault.

mod end;
mod items;
mod position;
mod rules;
mod schedules;
mod streams;

use std::collections::{BTreeMap, BTreeSet};

use lowball_exact::symbolic::{Condition, Constants, Lowering, Term};
use lowball_exact::{Error, Expr, Real};
use lowball_model::input::Place;
use lowball_model::{Grade, InputError, Limits, Model};

use self::end::Weakest;
use self::position::{Event, Piece, Position};
use self::rules::Rules;
pub(crate) use self::rules::check_structure;
use crate::region::{Point, Region};
use crate::script::{Action, Block, Step};
use crate::{Bound, Family, Fault, JudgeError, Leaf};

const MAX_REPEATS: i64 = 1000;
/// Bounds time and memory. A position counts once for each item in it and each move still ahead.
const MAX_WORK: usize = 3_000_000;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    FirstFault,
    EveryFault,
}

pub(crate) struct Findings {
    pub faults: Vec<(Point, Fault)>,
    pub weakest: Option<Leaf>,
}

/// A play in progress.
#[derive(Clone)]
struct State<'a, R> {
    region: R,
    /// Equal only for equal regions.
    region_id: usize,
    /// What is still to do, last first.
    todo: Vec<Task<'a>>,
    position: Position,
    events: Vec<Event>,
    /// The line of the last move.
    place: &'a Place,
}

#[derive(Clone)]
enum Task<'a> {
    Step(&'a Step),
    /// One piece of a batch.
    Piece(Piece),
}

/// Why a play is not followed further.
enum Halt {
    /// It has a fault, which is recorded.
    Fault,
    Error(JudgeError),
}

impl<E: Into<JudgeError>> From<E> for Halt {
    fn from(error: E) -> Self {
        Self::Error(error.into())
    }
}

/// The ways in which a play goes on.
type Next<'a, R> = Result<Vec<State<'a, R>>, Halt>;

pub(crate) struct Judge<'a> {
    model: &'a Model,
    rules: Rules,
    goal: Goal,
    limits: &'a Limits,
    constants: &'a Constants,
    regions: usize,
    faults: Vec<(Point, Fault)>,
    weakest: Option<Weakest>,
    /// The offline score of each input so far, by its single items and its fluid totals.
    optima: BTreeMap<(Vec<Piece>, BTreeMap<Grade, Term>), Term>,
}

impl<'a> Judge<'a> {
    /// `model` is the family's model at any value of the parameters. Only what they cannot change is read from it.
    pub fn new(model: &'a Model, goal: Goal, constants: &'a Constants, limits: &'a Limits) -> Self {
        let (rules, optima) = Default::default();
        Self { model, rules, goal, limits, constants, regions: 0, faults: Vec::new(), weakest: None, optima }
    }

    pub fn run<R: Region>(
        mut self,
        family: &'a Family,
        claim: &'a Bound,
        moves: &'a Block,
        names: BTreeMap<String, Term>,
        region: R,
    ) -> Result<Findings, JudgeError> {
        let position = Position::new(self.model, names);
        let mut start =
            State { region, region_id: 0, todo: Vec::new(), position, events: Vec::new(), place: &claim.place };
        start.enter(moves);
        let mut open = match self.read_rules(family, claim, &mut start) {
            Ok(()) => vec![start],
            Err(halt) => halted(halt, start.place)?,
        };
        let (mut seen, mut work) = (BTreeSet::new(), 0);
        while let Some(mut state) = open.pop().filter(|_| self.goal == Goal::EveryFault || self.faults.is_empty()) {
            self.limits.check()?;
            work += 1 + state.events.len() + state.todo.len() + state.position.names.len();
            if work > MAX_WORK {
                return Err(JudgeError::past_limit(MAX_WORK, "moves in all its positions"));
            }
            if !seen.insert(state.key()) {
                continue;
            }
            let task = state.todo.pop();
            if let Some(Task::Step(step)) = task {
                state.place = &step.place;
            }
            let place = state.place;
            let next = match task {
                Some(Task::Step(step)) => self.step(state, &step.action),
                Some(Task::Piece(piece)) => self.send(state, piece, &[]),
                None => self.end(&state).map(|()| Vec::new()),
            };
            open.extend(next.or_else(|halt| halted(halt, place))?.into_iter().rev());
        }
        let weakest = self.weakest.map(|weakest| weakest.leaf(self.model)).transpose()?;
        Ok(Findings { faults: self.faults, weakest })
    }

    fn step<R: Region>(&mut self, mut state: State<'a, R>, action: &'a Action) -> Next<'a, R> {
        match action {
            Action::Send(item, cases) => {
                return self.piece(&state, item).and_then(|item| self.send(state, item, cases));
            }
            Action::Batch(total) => return self.piece(&state, total).and_then(|total| self.batch(state, total)),
            Action::Sand(total) => return self.piece(&state, total).and_then(|total| self.sand(state, total)),
            Action::Stream(grade, thresholds) => return self.stream(state, *grade, thresholds),
            Action::If(branches) => return self.choose(state, branches),
            Action::Let(name, value) => {
                let value = self.term(&state, value)?;
                state.position.names.insert(name.clone(), value);
            }
            Action::Repeat(count, block) => {
                let count = self.term(&state, count)?.constant().and_then(Real::to_i64);
                let count = count.filter(|count| (0..=MAX_REPEATS).contains(count)).ok_or_else(|| {
                    InputError::new(format!("`repeat` needs a known whole number from 0 to {MAX_REPEATS}"))
                })?;
                (0..count).for_each(|_| state.enter(block));
            }
            Action::Stop => state.todo.clear(),
        }
        Ok(vec![state])
    }

    /// Splits the play by the first condition that holds. Where none does, it goes on without a block.
    fn choose<R: Region>(&mut self, state: State<'a, R>, branches: &'a [(Expr, Block)]) -> Next<'a, R> {
        let (mut next, mut rest) = (Vec::new(), state);
        for (condition, block) in branches {
            let condition = self.lower(&rest, |lowering| lowering.condition(condition))?;
            next.extend(self.narrow(&rest, &condition)?.map(|state| state.entering(block)));
            match self.narrow(&rest, &condition.negated())? {
                Some(state) => rest = state,
                None => return Ok(next),
            }
        }
        next.push(rest);
        Ok(next)
    }

    /// The play in the part of its region where the condition holds.
    fn narrow<R: Region>(&mut self, state: &State<'a, R>, to: &Condition) -> Result<Option<State<'a, R>>, JudgeError> {
        if let Some(always) = to.constant() {
            return Ok(always.then(|| state.clone()));
        }
        self.regions += 1;
        Ok(state.region.restrict(to)?.map(|region| State { region, region_id: self.regions, ..state.clone() }))
    }

    fn term<R: Region>(&mut self, state: &State<R>, expr: &Expr) -> Result<Term, Halt> {
        self.lower(state, |lowering| lowering.term(expr))
    }

    /// Evaluates in the play's position. A value that can be undefined is a fault.
    fn lower<R: Region, T>(
        &mut self,
        state: &State<R>,
        lower: impl FnOnce(&mut Lowering) -> Result<T, Error>,
    ) -> Result<T, Halt> {
        let lookup = |name: &Expr| state.position.value(&name.to_string());
        let mut lowering = Lowering::new(&lookup, self.constants);
        let lowered = lower(&mut lowering)?;
        for undefined in lowering.undefined {
            self.forbid(state, &undefined.when, "undefined", |_| Ok(undefined.reason))?;
        }
        Ok(lowered)
    }

    /// Records a fault and halts the play if the condition holds anywhere in its region.
    fn forbid<R: Region>(
        &mut self,
        state: &State<R>,
        condition: &Condition,
        rule: &'static str,
        message: impl FnOnce(&[Real]) -> Result<String, Error>,
    ) -> Result<(), Halt> {
        if condition.constant() == Some(false) {
            return Ok(());
        }
        let Some(part) = state.region.restrict(condition)? else { return Ok(()) };
        let point = part.point()?;
        self.record(state, rule, message(&point)?, point)?;
        Err(Halt::Fault)
    }

    fn record<R>(&mut self, state: &State<R>, rule: &'static str, message: String, point: Point) -> Result<(), Error> {
        let line = state.place.line();
        if !self.faults.iter().any(|(_, known)| (known.rule, known.line) == (rule, line)) {
            let play = position::play_at(&state.events, &point)?;
            self.faults.push((point, Fault { rule, message, line, play }));
        }
        Ok(())
    }
}

fn halted<T>(halt: Halt, place: &Place) -> Result<Vec<T>, JudgeError> {
    match halt {
        Halt::Fault => Ok(Vec::new()),
        Halt::Error(JudgeError::Input(error)) => Err(error.at(place).into()),
        Halt::Error(JudgeError::Undecided(why)) => Err(JudgeError::Undecided(format!("{why} (at {place})"))),
        Halt::Error(error) => Err(error),
    }
}

impl<'a, R> State<'a, R> {
    fn enter(&mut self, block: &'a Block) {
        self.todo.extend(block.iter().rev().map(Task::Step));
    }

    fn entering(mut self, block: &'a Block) -> Self {
        self.enter(block);
        self
    }

    /// Plays with equal keys have the same future.
    fn key(&self) -> (usize, Vec<Result<*const Step, Piece>>, Position) {
        let task = |task: &Task| match task {
            Task::Step(step) => Ok(std::ptr::from_ref(*step)),
            Task::Piece(piece) => Err(piece.clone()),
        };
        (self.region_id, self.todo.iter().map(task).collect(), self.position.clone())
    }
}
