//! A written adversary: its file, and the three ways to judge it.

use std::collections::BTreeMap;
use std::path::Path;

use lowball_exact::symbolic::{Atom, Condition, Constants, Lowering, Term};
use lowball_exact::{Bindings, Expr, Real};
use lowball_model::input::{Entry, read_text};
use lowball_model::{InputError, Limits};
use rayon::prelude::*;

use crate::judge::{Goal, Judge, check_structure};
use crate::keep_going::as_long_as;
use crate::region::{Cells, Formula, Region, Solver};
use crate::script::{Action, Block, Step};
use crate::{Bound, Counterexample, Family, JudgeError, Judgement, KeepGoing, Samples, script, values_text};

const KEYS: [&str; 7] = ["version", "title", "model", "range", "let", "claim", "proof"];

/// A lower bound and the strategy that is meant to prove it.
#[derive(Clone, Debug)]
pub struct Adversary {
    title: Option<String>,
    family: Family,
    claim: Bound,
    moves: Block,
}

impl Adversary {
    /// Reads a file.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::parse(&path.display().to_string(), &read_text(path)?)
    }

    /// Reads the text of the named file.
    pub fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        let table = Entry::parse(file, text)?;
        table.check_version(1)?;
        let Some(proof) = table.get("proof") else {
            let misplaced = table.entries()?.iter().find_map(|inner| inner.get("proof"));
            return Err(misplaced.map_or_else(
                || {
                    InputError::new(format!(
                        "{file} is neither a certificate nor a written adversary: it has no `proof`"
                    ))
                },
                |proof| proof.error("this key belongs to the table above it").with_help("move it above every [table]"),
            ));
        };
        table.allow_only(&KEYS)?;
        let family = Family::from_entries(&table, table.require("model")?)?;
        let claim = family.read_bound(table.require("claim")?)?;
        // TOML drops a line break that follows the opening quotes.
        let opening = text.lines().nth(proof.place().line() - 1).unwrap_or_default();
        let first = proof.place().line() + usize::from(opening.ends_with("\"\"\"") || opening.ends_with("'''"));
        let first = if proof.text()?.contains('\n') { first } else { proof.place().line() };
        let moves = script::parse(file, first, proof.text()?, family.names())?;
        if moves.is_empty() {
            return Err(proof.error("there is no move"));
        }
        let title = table.get("title").map(Entry::text).transpose()?.filter(|title| !title.trim().is_empty());
        Ok(Self { title: title.map(str::to_owned), family, claim, moves })
    }

    /// The file's `title`. It is the user's text and may hold any character.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// The models that the claim is about.
    pub fn family(&self) -> &Family {
        &self.family
    }

    /// The lower bound that is claimed for each of them.
    pub fn claim(&self) -> &Bound {
        &self.claim
    }

    /// The same moves as a proof of another claim. They keep their own named quantities, and take their
    /// parameters by name from the new family.
    pub fn restated(&self, family: Family, claim: Bound) -> Self {
        let quantities = self.family.quantities.iter().map(|quantity| Step {
            action: Action::Let(quantity.name.clone(), quantity.value.clone()),
            place: quantity.place.clone(),
        });
        let mut moves = quantities.chain(self.moves.iter().cloned()).collect();
        let mut foreign = family.names();
        foreign.retain(|name| self.family.range.names().all(|parameter| parameter != name));
        script::set_apart(&mut moves, &foreign);
        Self { title: self.title.clone(), family, claim, moves }
    }

    /// Judges the proof exactly at one value of each parameter, over every reply and every split of each stream.
    pub fn judge(&self, values: &Bindings, keep_going: KeepGoing) -> Result<Judgement, JudgeError> {
        as_long_as(keep_going, |limits| self.judge_within(values, limits))
    }

    /// Like [`Adversary::judge`], unless a limit comes first.
    pub fn judge_within(&self, values: &Bindings, limits: &Limits) -> Result<Judgement, JudgeError> {
        limits.check()?;
        let range = &self.family.range;
        range.check_names(values)?;
        if !range.contains(values)? {
            return Err(range.excludes(values).into());
        }
        let (model, claim) = (self.family.model_at(values)?, self.family.bound_at(&self.claim, values)?);
        let names = values.iter().map(|(name, value)| (name.clone(), value.clone().into())).collect();
        let constants = Constants::default();
        let judge = Judge::new(&model, Goal::EveryFault, &constants, limits);
        let findings = judge.run(&self.family, &self.claim, &self.moves, names, Cells::new(&constants, limits))?;
        let faults: Vec<_> = findings.faults.into_iter().map(|(_, fault)| fault).collect();
        let playable = faults.iter().all(|fault| fault.rule == "ratio");
        let ratio = findings.weakest.as_ref().filter(|_| playable).map(|leaf| leaf.ratio.clone());
        Ok(Judgement { at: values.clone(), model, claim, ratio, weakest: findings.weakest, faults })
    }

    /// Judges the proof, in parallel, at the [samples](crate::Range::samples) of the parameters that are not `fixed`.
    pub fn sample(&self, fixed: &Bindings, count: usize, keep_going: KeepGoing) -> Result<Samples, JudgeError> {
        as_long_as(keep_going, |limits| self.sample_within(fixed, count, limits))
    }

    /// Like [`Adversary::sample`], unless a limit comes first. A failure found by then is still returned.
    pub fn sample_within(&self, fixed: &Bindings, count: usize, limits: &Limits) -> Result<Samples, JudgeError> {
        let points = self.family.range.samples(fixed, count)?;
        if points.is_empty() {
            return Err(self.family.range.excludes(fixed).into());
        }
        let each = limits.shared_by(points.len().min(rayon::current_num_threads()));
        let judged = points.par_iter().map(|values| match self.judge_within(values, &each) {
            Err(JudgeError::Undecided(why)) if !values.is_empty() => {
                Err(JudgeError::Undecided(format!("at {}, {why}", values_text(values))))
            }
            other => other,
        });
        let mut judged: Vec<_> = judged.collect();
        // One failure settles the matter, even if other samples are past a limit.
        if judged.iter().flatten().any(|judgement| !judgement.valid()) {
            judged.retain(|result| !matches!(result, Err(JudgeError::Undecided(_) | JudgeError::Stopped)));
        }
        judged.into_iter().collect::<Result<_, _>>().map(Samples)
    }

    /// Decides the proof for every value of the parameters that are not `fixed`, with the `z3` on the `PATH`.
    /// `None` means that it is proved.
    pub fn prove(&self, fixed: &Bindings, keep_going: KeepGoing) -> Result<Option<Counterexample>, JudgeError> {
        as_long_as(keep_going, |limits| self.prove_within(fixed, limits))
    }

    /// Like [`Adversary::prove`], unless a limit comes first.
    pub fn prove_within(&self, fixed: &Bindings, limits: &Limits) -> Result<Option<Counterexample>, JudgeError> {
        let range = &self.family.range;
        range.check_names(fixed)?;
        check_structure(&self.family, fixed)?;
        let free: Vec<&str> = range.names().filter(|name| !fixed.contains_key(*name)).collect();
        let values_at = |point: &[Real]| -> Bindings {
            free.iter().map(|name| (*name).to_owned()).zip(point.iter().cloned()).chain(fixed.clone()).collect()
        };
        let unknowns = free.iter().enumerate().map(|(index, name)| ((*name).to_owned(), Atom::Unknown(index).into()));
        let constants = fixed.iter().map(|(name, value)| (name.clone(), value.clone().into()));
        let names: BTreeMap<String, Term> = unknowns.chain(constants).collect();

        let (lookup, constants) = (|name: &Expr| names.get(&name.to_string()).cloned(), Constants::default());
        let mut lowering = Lowering::new(&lookup, &constants);
        let ends = range.conditions().iter().map(|end| lowering.condition(end)).collect::<Result<Vec<_>, _>>()?;
        let defined = lowering.undefined.iter().map(|undefined| undefined.when.negated());
        let space = Formula::new(Solver::start(limits)?, free.len());
        let region = space.restrict(&Condition::all(defined.chain(ends)))?.ok_or_else(|| range.excludes(fixed))?;

        let sample = range.samples(fixed, 3)?;
        let inner = sample.get(sample.len() / 2).cloned().map_or_else(|| region.point().map(|p| values_at(&p)), Ok)?;
        let model = self.family.model_at(&inner)?;
        let findings = Judge::new(&model, Goal::FirstFault, &constants, limits).run(
            &self.family,
            &self.claim,
            &self.moves,
            names,
            region,
        )?;
        Ok(findings.faults.into_iter().next().map(|(point, fault)| Counterexample { at: values_at(&point), fault }))
    }
}
