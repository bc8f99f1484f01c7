//! The scores of the algorithm and of the offline player, as terms.
//!
//! Each is the best over the ways to place some single items. The offline player then pours the tiny items on top,
//! which has a closed form for each objective.

use std::collections::{BTreeMap, BTreeSet};

use lowball_exact::Real;
use lowball_exact::symbolic::Term;
use lowball_model::{Grade, InputError, Item, Limits, Model, Objective};
use lowball_offline::OfflineError;

use super::position::{Piece, Position, fitting};
use crate::JudgeError;

const MAX_SCHEDULES: usize = 5000;
/// The closed forms grow exponentially with the machines.
const MAX_POURED_MACHINES: usize = 6;

type Loads = Vec<Term>;

pub(super) struct Schedules<'a> {
    pub model: &'a Model,
    pub speeds: &'a [Term],
    pub limits: &'a Limits,
}

impl Schedules<'_> {
    /// The algorithm's score once it has emptied its buffer and rearranged.
    pub fn online(&self, position: &Position) -> Result<Term, JudgeError> {
        // The loads that remain, and the items that are lifted off them.
        let mut starts = BTreeSet::from([(position.loads.clone(), Vec::new())]);
        for (machine, item) in
            position.movable.iter().enumerate().flat_map(|(i, all)| all.iter().map(move |one| (i, one)))
        {
            for (mut loads, mut lifted) in
                starts.clone().into_iter().filter(|(_, up)| up.len() < self.model.rearrange())
            {
                loads[machine] = &loads[machine] - &item.size;
                lifted.push(item);
                starts.insert((loads, lifted));
            }
            check_count(starts.len())?;
        }
        let mut finishes = BTreeSet::new();
        for (loads, lifted) in starts {
            finishes.extend(self.spread(loads, lifted.into_iter().chain(&position.waiting))?);
            check_count(finishes.len())?;
        }
        self.best(finishes.iter().map(|loads| self.score(loads)))
    }

    pub fn offline(&self, position: &Position) -> Result<Term, JudgeError> {
        let mut pieces = position.items.clone();
        let mut poured = BTreeMap::new();
        for (&grade, total) in position.fluid.iter().filter(|(_, total)| !total.is_zero()) {
            if fitting(self.model, grade).len() == 1 {
                pieces.push(Piece { size: total.clone(), grade });
            } else {
                poured.insert(grade, total.clone());
            }
        }
        let known = |piece: &Piece| Some(Item { size: piece.size.constant()?.clone(), grade: piece.grade });
        let items = pieces.iter().map(known).collect::<Option<Vec<Item>>>();
        if let Some(items) = items.filter(|_| poured.is_empty() && self.speeds.iter().all(|s| s.constant().is_some())) {
            return match lowball_offline::optimum_within(self.model, &items, self.limits) {
                Ok(schedule) => Ok(schedule.score.into()),
                Err(OfflineError::Input(error)) => Err(error.into()),
                Err(error) => {
                    self.limits.check()?;
                    Err(JudgeError::Undecided(error.to_string()))
                }
            };
        }
        let schedules = self.spread(vec![Term::default(); self.speeds.len()], pieces.iter())?;
        self.best(
            schedules.iter().map(|loads| if poured.is_empty() { self.score(loads) } else { self.pour(loads, &poured) }),
        )
    }

    fn best(&self, scores: impl Iterator<Item = Result<Term, JudgeError>>) -> Result<Term, JudgeError> {
        let scores = scores.map(|score| self.limits.check().map_err(JudgeError::from).and(score));
        let scores = scores.collect::<Result<Vec<Term>, _>>()?;
        Ok(if self.model.objective().minimises() { Term::least(scores) } else { Term::greatest(scores) })
    }

    fn grade(&self, machine: usize) -> Grade {
        self.model.machines()[machine].grade
    }

    /// The loads that placing the items can lead to, up to the order of identical machines.
    fn spread<'p>(&self, start: Loads, items: impl Iterator<Item = &'p Piece>) -> Result<BTreeSet<Loads>, JudgeError> {
        let mut reached = BTreeSet::from([start]);
        for item in items {
            let mut next = BTreeSet::new();
            for machine in fitting(self.model, item.grade) {
                let twin =
                    |i: &usize| (self.grade(*i), &self.speeds[*i]) == (self.grade(machine), &self.speeds[machine]);
                let twins: Vec<usize> = (0..self.speeds.len()).filter(twin).collect();
                for mut loads in reached.iter().cloned() {
                    self.limits.check()?;
                    loads[machine] = &loads[machine] + &item.size;
                    let mut sorted: Loads = twins.iter().map(|&i| loads[i].clone()).collect();
                    sorted.sort();
                    twins.iter().zip(sorted).for_each(|(&i, load)| loads[i] = load);
                    next.insert(loads);
                }
                check_count(next.len())?;
            }
            reached = next;
        }
        Ok(reached)
    }

    /// `Objective::score` for terms.
    fn score(&self, loads: &[Term]) -> Result<Term, JudgeError> {
        let times = loads.iter().zip(self.speeds).map(|(load, speed)| load * &speed.reciprocal());
        Ok(match self.model.objective() {
            Objective::Extensible => times.map(|time| Term::greatest([time, Real::ONE.into()])).sum(),
            Objective::EarlyWork => times.map(|time| Term::least([time, Real::ONE.into()])).sum(),
            Objective::Makespan => Term::greatest(times),
            Objective::Covering => Term::least(times),
            Objective::Lp(power) => times.map(|time| time.power(power)).sum(),
            other => return Err(InputError::new(format!("written adversaries do not cover {other}")).into()),
        })
    }

    /// The best score when a total of each grade is poured onto the loads.
    fn pour(&self, loads: &[Term], poured: &BTreeMap<Grade, Term>) -> Result<Term, JudgeError> {
        let count = loads.len();
        if count > MAX_POURED_MACHINES {
            return Err(JudgeError::past_limit(MAX_POURED_MACHINES, "machines together with tiny items"));
        }
        let level = |machines: &[usize], fluid: Term| {
            let volume = &machines.iter().map(|&i| &loads[i]).sum::<Term>() + &fluid;
            &volume * &machines.iter().map(|&i| &self.speeds[i]).sum::<Term>().reciprocal()
        };
        match self.model.objective() {
            // The machines up to a grade must hold all that is poured of the grades up to it.
            Objective::Makespan => {
                let forced =
                    |&grade: &Grade| level(&fitting(self.model, grade), poured.range(..=grade).map(|p| p.1).sum());
                Ok(Term::greatest(poured.keys().map(forced).chain([self.score(loads)?])))
            }
            // No set of machines gets more than all that fits one of them.
            Objective::Covering => Ok(Term::least((1..1usize << count).map(|set| {
                let machines: Vec<usize> = (0..count).filter(|i| set >> i & 1 == 1).collect();
                let lowest = machines.iter().map(|&i| self.grade(i)).min().unwrap_or_default();
                level(&machines, poured.range(lowest..).map(|(_, total)| total).sum())
            }))),
            _ => self.fill(loads, poured),
        }
    }

    /// For the objectives that compare loads with 1. The amounts that the machines can receive form a polymatroid, so
    /// it is best to fill each to 1 in the order of what a unit gains there, and to put the rest on the fastest.
    fn fill(&self, loads: &[Term], poured: &BTreeMap<Grade, Term>) -> Result<Term, JudgeError> {
        let speeds = self.speeds.iter().map(Term::constant).collect::<Option<Vec<&Real>>>().ok_or_else(|| {
            InputError::new("with this objective and tiny items, the speeds must be known numbers")
                .with_help("fix their parameters with --set")
        })?;
        let (machines, minimises) = (0..loads.len(), self.model.objective().minimises());
        let gap = |i: usize| Term::greatest([&self.speeds[i] - &loads[i], Term::default()]);
        // The most that a set of machines can receive, each up to its gap or without limit. It is the least cut: all
        // that fits the machines from some grade on, and the gaps of the others.
        let capacity = |set: &[(usize, bool)]| {
            let cuts = self.model.grades().into_iter().chain([Grade::MAX]).filter_map(|from| {
                let below = set.iter().filter(|(i, _)| self.grade(*i) < from);
                let gaps: Vec<Term> = below.map(|&(i, capped)| capped.then(|| gap(i))).collect::<Option<_>>()?;
                Some(gaps.iter().chain(poured.range(from..).map(|(_, total)| total)).sum())
            });
            Term::least(cuts)
        };
        // Each slot is a machine, whether it is filled only up to 1, and what a unit in it adds to the score.
        let rate = |i: usize| Real::ONE / speeds[i];
        let mut slots: Vec<(usize, bool, Real)> =
            machines.clone().map(|i| (i, true, if minimises { Real::ZERO } else { rate(i) })).collect();
        slots.extend(machines.filter(|_| minimises).map(|i| (i, false, rate(i))));
        slots.sort_by(|a, b| if minimises { a.2.cmp(&b.2) } else { b.2.cmp(&a.2) });
        let (mut score, mut filled, mut set) = (self.score(loads)?, Term::default(), Vec::new());
        for equals in slots.chunk_by(|a, b| a.2 == b.2) {
            set.extend(equals.iter().map(|(machine, capped, _)| (*machine, *capped)));
            let now = capacity(&set);
            score = &score + &(&now - &filled).scaled(&equals[0].2);
            filled = now;
        }
        Ok(score)
    }
}

fn check_count(schedules: usize) -> Result<(), JudgeError> {
    if schedules > MAX_SCHEDULES {
        Err(JudgeError::past_limit(MAX_SCHEDULES, "schedules to compare in one play"))
    } else {
        Ok(())
    }
}
