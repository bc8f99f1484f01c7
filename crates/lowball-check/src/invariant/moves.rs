//! How a play starts, goes on and ends, as linear constraints and affine maps.

use lowball_exact::symbolic::Space;
use lowball_exact::{Constraint, Form, Real};
use lowball_model::Grade;
use lowball_model::promise::Demand;

use super::cases::{Names, Split};
use super::columns::Column;
use super::obstacle::Obstacle;
use super::system::System;
use crate::algorithm::{Choice, Rule, Variable};

/// The part of a state that takes finitely many values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mode {
    /// The discrete state variables, in the file's order.
    pub state: Vec<Real>,
    pub awaits_largest: bool,
}

/// One way for a play to go on.
#[derive(Clone, Debug)]
pub struct Move {
    /// What the state and the item's size satisfy.
    pub guard: Vec<Constraint>,
    pub grade: Grade,
    /// `None` if no rule places the item.
    pub effect: Option<Effect>,
}

#[derive(Clone, Debug)]
pub struct Effect {
    /// The next value of every variable.
    pub update: Vec<Form>,
    pub mode: Mode,
    pub rule: usize,
    pub machine: usize,
    pub offline: usize,
}

/// The rule that applies and its choice, or `None` if there is none.
type Placement<'a> = Option<(usize, &'a Choice)>;

impl System {
    pub fn identity(&self) -> Vec<Form> {
        (0..self.width()).map(Form::variable).collect()
    }

    /// Puts the values of the state variables into an update, and returns those of the discrete ones.
    fn assign(&self, values: Vec<Form>, update: &mut [Form]) -> Vec<Real> {
        let mut discrete = Vec::new();
        for (variable, value) in values.into_iter().enumerate() {
            match self.index(Column::State(variable)) {
                Some(index) => update[index] = value,
                None => discrete.push(value.entry(0).clone()),
            }
        }
        discrete
    }

    /// The first mode and the first value of every variable, for cases that cover the range.
    pub fn starts(&self) -> Split<(Mode, Vec<Form>)> {
        let first = self.rules.state.iter().map(|(_, first)| first);
        self.space.refine(self.names.values(&self.space, first, self.range.clone())?, |within, values| {
            let mut update = self.identity();
            update[self.fixed_width()..self.size()].fill(Form::constant(0));
            let limit =
                self.demands.iter().find_map(|d| if let Demand::SizeAtMost(most) = d { Some(most) } else { None });
            if let Some((index, limit)) = self.index(Column::PreviousSize).zip(limit) {
                update[index] = limit.clone();
            }
            let mode = Mode { state: self.assign(values, &mut update), awaits_largest: self.awaited().is_some() };
            Ok(vec![(within, (mode, update))])
        })
    }

    /// The item that a mode may await. Any other is left out, which only gives the adversary more inputs.
    fn awaited(&self) -> Option<(&Form, Option<Grade>)> {
        self.demands
            .iter()
            .find_map(|demand| if let Demand::Arrives(size, grade) = demand { Some((size, *grade)) } else { None })
    }

    /// What the promises ask of the next item.
    fn item_limits(&self, grade: Grade) -> Vec<Constraint> {
        let size = Form::variable(self.size());
        let limit = |demand: &Demand<Form>| match demand {
            Demand::SizeAtLeast(least) => Some(Constraint::at_most(least, &size)),
            Demand::SizeAtMost(most) => Some(Constraint::at_most(&size, most)),
            Demand::NoGrowth => Some(Constraint::at_most(&size, &Form::variable(self.index(Column::PreviousSize)?))),
            Demand::Between(counter, _, most) => {
                let weight = counter.weight(size.clone(), grade, Form::constant(1))?;
                Some(Constraint::at_most(&(weight + &self.counter(*counter)), most.as_ref()?))
            }
            Demand::Arrives(..) | Demand::Optimum(_) => None,
        };
        let positive = Constraint::below(&Form::default(), &size);
        self.range.iter().cloned().chain([positive]).chain(self.demands.iter().filter_map(limit)).collect()
    }

    /// Moves that cover every item that may come in this mode, with every offline machine for it.
    pub fn moves(&self, mode: &Mode) -> Result<Vec<Move>, Obstacle> {
        let mut names = self.names.clone();
        let discrete = (0..self.is_discrete.len()).filter(|&index| self.is_discrete[index]);
        for (index, value) in discrete.zip(&mode.state) {
            let word = self.rules.state[index].0.clone();
            names.0.insert(Variable::State(index).into(), (word, value.clone().into()));
        }
        let mut moves = Vec::new();
        for grade in self.model.grades() {
            names.0.insert(Variable::Grade.into(), ("grade".to_owned(), Real::from(grade).into()));
            let counts = |(_, wanted): &(_, Option<Grade>)| mode.awaits_largest && wanted.is_none_or(|h| h == grade);
            let items = match self.awaited().filter(counts) {
                Some((largest, _)) => self.space.branch(
                    self.item_limits(grade),
                    Constraint::below(&Form::variable(self.size()), largest),
                    true,
                    false,
                ),
                None => vec![(self.item_limits(grade), mode.awaits_largest)],
            };
            for (within, awaits_largest) in items {
                for (within, placement) in self.placements(&names, grade, within)? {
                    let next = placement.map_or(&[][..], |(_, choice)| &choice.state);
                    for (guard, values) in names.values(&self.space, next, within)? {
                        moves.extend(
                            self.model
                                .takers(grade)
                                .map(|offline| self.step(&guard, grade, placement, &values, awaits_largest, offline)),
                        );
                    }
                }
            }
        }
        Ok(moves)
    }

    fn step(
        &self,
        guard: &[Constraint],
        grade: Grade,
        placement: Placement,
        values: &[Form],
        awaits_largest: bool,
        offline: usize,
    ) -> Move {
        let (mut guard, mut update, size) = (guard.to_vec(), self.identity(), Form::variable(self.size()));
        let grown =
            placement.map(|(_, choice)| self.load(choice.machine)).into_iter().chain([self.offline_load(offline)]);
        grown.for_each(|index| update[index] = Form::variable(index) + &size);
        for (index, counter) in self.counters() {
            update[index] =
                Form::variable(index) + &counter.weight(size.clone(), grade, Form::constant(1)).unwrap_or_default();
        }
        self.index(Column::PreviousSize).into_iter().for_each(|index| update[index] = size.clone());
        // A cost never falls, so an offline schedule that ends within the optimum is within it all along.
        if self.model.objective().minimises() {
            guard.extend(self.optimum_is_met().iter().map(|met| met.after(&update)));
        }
        let effect = placement.map(|(rule, choice)| {
            let mode = Mode { state: self.assign(values.to_vec(), &mut update), awaits_largest };
            Effect { update, mode, rule, machine: choice.machine, offline }
        });
        Move { guard, grade, effect }
    }

    fn placements(&self, names: &Names, grade: Grade, within: Vec<Constraint>) -> Split<Placement<'_>> {
        self.rules.rules.iter().enumerate().try_fold(vec![(within, None)], |cases, (index, rule)| {
            self.space.refine(cases, |within, placement: Placement| match placement {
                Some(_) => Ok(vec![(within, placement)]),
                None => self.space.refine(self.choose(names, rule, grade, within)?, |within, best| {
                    Ok(vec![(within, best.map(|(_, choice)| (index, choice)))])
                }),
            })
        })
    }

    /// The first choice of least cost among those that apply.
    fn choose<'a>(
        &self,
        names: &Names,
        rule: &'a Rule,
        grade: Grade,
        within: Vec<Constraint>,
    ) -> Split<Option<(Form, &'a Choice)>> {
        let mut allowed =
            rule.choices.iter().filter(|choice| self.model.takers(grade).any(|machine| machine == choice.machine));
        allowed.try_fold(vec![(within, None)], |cases, choice| {
            self.space.refine(cases, |within, best: Option<(Form, &Choice)>| {
                self.space.refine(names.truth(&self.space, &choice.when, within)?, |within, applies| match applies {
                    false => Ok(vec![(within, best.clone())]),
                    true => {
                        self.space.refine(names.value(&self.space, &choice.cost, within)?, |within, cost| match &best {
                            None => Ok(vec![(within, Some((cost, choice)))]),
                            Some((least, _)) => Ok(self.space.branch(
                                within,
                                Constraint::below(&cost, least),
                                Some((cost, choice)),
                                best.clone(),
                            )),
                        })
                    }
                })
            })
        })
    }

    /// The numerator and the denominator of the ratio.
    pub fn top_and_bottom(&self) -> [Form; 2] {
        [Form::variable(self.size() + 1), Form::variable(self.size() + 2)]
    }

    /// Cases in which the adversary may stop, with bounds on `ratio_top` and `ratio_bottom`. The true numerator and
    /// denominator satisfy one of them.
    pub fn ends(&self, mode: &Mode) -> Vec<Vec<Constraint>> {
        if mode.awaits_largest {
            return Vec::new();
        }
        let mut kept = self.optimum_is_met();
        kept.push(Constraint::below(&Form::constant(0), &self.sum(Self::load)));
        for demand in &self.demands {
            if let Demand::Between(counter, least, most) = demand {
                kept.extend(most.iter().map(|most| Constraint::at_most(&self.counter(*counter), most)));
                kept.extend(least.iter().map(|least| Constraint::at_most(least, &self.counter(*counter))));
            }
        }
        let [top, bottom] = self.top_and_bottom();
        let offline = self.optimum().map_or_else(|| self.pieces(Self::offline_load), |optimum| vec![optimum.clone()]);
        let case = |online: Form| {
            let online = std::slice::from_ref(&online);
            let (tops, bottoms) = self.model.objective().top_and_bottom(online, &offline[..]);
            let tops = tops.iter().map(|piece| Constraint::at_most(&top, piece));
            kept.iter()
                .cloned()
                .chain(tops)
                .chain(bottoms.iter().map(|piece| Constraint::at_most(piece, &bottom)))
                .collect()
        };
        self.pieces(Self::load).into_iter().map(case).collect()
    }
}
