//! The numbers of a model and its claim as terms in the parameters.

use std::collections::BTreeMap;

use lowball_exact::symbolic::{Condition, Term};
use lowball_exact::{Bindings, Real};
use lowball_model::input::{expression, split_list};
use lowball_model::{Grade, InputError};

use super::{Halt, Judge, State};
use crate::region::Region;
use crate::{Bound, Family};

/// The keys that give the game its shape.
const WHOLE_KEYS: [&str; 5] = ["machines", "grades", "largest-grade", "buffer", "rearrange"];

/// See `lowball_model::Promises`.
#[derive(Default)]
pub(super) struct Rules {
    pub speeds: Vec<Term>,
    pub min_size: Term,
    pub max_size: Term,
    pub total: Option<Term>,
    pub total_of: BTreeMap<Grade, Term>,
    pub optimum: Option<Term>,
    pub claim: Term,
}

/// Refuses a model whose shape depends on a parameter that is not `fixed`.
pub(crate) fn check_structure(family: &Family, fixed: &Bindings) -> Result<(), InputError> {
    let mut known = fixed.clone();
    for quantity in &family.quantities {
        if let Ok(value) = quantity.value.eval(&known) {
            known.insert(quantity.name.clone(), value);
        }
    }
    for key in WHOLE_KEYS {
        let parts = family.model.get(key).map(split_list).unwrap_or_default();
        let mut names = parts.into_iter().filter_map(|part| expression(part).ok()).flat_map(|part| part.names());
        if let Some(name) = names.find(|name| !known.contains_key(name)) {
            let error = InputError::new(format!("`{key}` takes whole numbers, so `{name}` cannot run over a range"));
            return Err(error.with_help("fix the parameter with --set"));
        }
    }
    Ok(())
}

impl<'a> Judge<'a> {
    pub(super) fn read_rules<R: Region>(
        &mut self,
        family: &'a Family,
        claim: &'a Bound,
        state: &mut State<'a, R>,
    ) -> Result<(), Halt> {
        for quantity in &family.quantities {
            state.place = &quantity.place;
            let value = self.term(state, &quantity.value)?;
            state.position.names.insert(quantity.name.clone(), value);
        }
        state.place = &claim.place;
        let (spec, state) = (&family.model, &*state);
        let mut positive = |key| spec.get(key).map(|text| self.amount(state, key, text, true)).transpose();
        let (largest, stated_max) = (positive("largest")?, positive("max-size")?);
        let (total, optimum) = (positive("total")?, positive("optimum")?);
        if let Some((largest, max)) = largest.as_ref().zip(stated_max.as_ref()) {
            self.forbid(state, &Condition::below(max, largest), "model", |_| {
                Ok("`largest` is above `max-size`".into())
            })?;
        }
        let min_size = spec.get("min-size").map(|text| self.amount(state, "min-size", text, false)).transpose()?;
        let total_of = spec.totals_of().map(|(grade, text)| Ok((grade, self.amount(state, "total-of", text, false)?)));
        let total_of = total_of.collect::<Result<_, Halt>>()?;
        let speeds = match spec.get("speeds").map(split_list) {
            Some(texts) if texts.len() == self.model.machines().len() => {
                texts.iter().map(|text| self.amount(state, "speeds", text, true)).collect::<Result<_, _>>()?
            }
            _ => self.model.machines().iter().map(|machine| machine.speed.clone().into()).collect(),
        };
        self.rules = Rules {
            speeds,
            min_size: min_size.unwrap_or_default(),
            max_size: largest.or(stated_max).unwrap_or(Real::ONE.into()),
            total,
            total_of,
            optimum,
            claim: self.term(state, &claim.value)?,
        };
        Ok(())
    }

    fn amount<R: Region>(&mut self, state: &State<R>, key: &str, text: &str, positive: bool) -> Result<Term, Halt> {
        let (value, zero) = (self.term(state, &expression(text)?)?, Term::default());
        let invalid = if positive { Condition::at_most(&value, &zero) } else { Condition::below(&value, &zero) };
        self.forbid(state, &invalid, "model", |point| Ok(format!("`{key}` cannot be {}", value.at(point)?)))?;
        Ok(value)
    }
}
