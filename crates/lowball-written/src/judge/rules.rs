//! The numbers of a model and its claim as terms in the parameters.

use std::rc::Rc;

use lowball_exact::symbolic::{Condition, Term};
use lowball_exact::{Bindings, Expr};
use lowball_model::InputError;
use lowball_model::input::{entries, expression};
use lowball_model::promise::{Breach, Demands, LARGEST, MAX_SIZE, Promised};

use super::{Halt, Judge, State};
use crate::region::Region;
use crate::{Bound, Family};

#[derive(Default)]
pub(super) struct Rules {
    pub speeds: Vec<Term>,
    pub demands: Rc<Demands<Term>>,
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
    // The judge keeps the speeds open too.
    match family.model.structural_parameters().find(|(key, name)| *key != "speeds" && !known.contains_key(name)) {
        Some((key, name)) => {
            Err(InputError::new(format!("`{key}` takes whole numbers, so `{name}` cannot run over a range"))
                .with_help("fix the parameter with --set"))
        }
        None => Ok(()),
    }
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
        let (spec, state, model) = (&family.model, &*state, self.model);
        let demands = model.demands_as(|promised: &Promised| {
            self.amount(
                state,
                promised.definition.key,
                &spec.expression(promised)?,
                promised.definition.takes.allows_zero(),
            )
        })?;
        self.forbid(state, &Condition::below(&demands.max_size(), &demands.min_size()), "model", |_| {
            Ok("`min-size` is above the greatest size".into())
        })?;
        if let Some((largest, limit)) = spec.get(LARGEST.key).zip(spec.get(MAX_SIZE.key)) {
            let (largest, limit) = (self.term(state, &expression(largest)?)?, self.term(state, &expression(limit)?)?);
            self.forbid(state, &Condition::below(&limit, &largest), "model", |_| {
                Ok("`largest` is above `max-size`".into())
            })?;
        }
        let speeds = spec.get("speeds").map_or(Ok(vec!["1"; model.machines().len()]), entries)?;
        let speeds = speeds.into_iter().map(|text| self.amount(state, "speeds", &expression(text)?, false));
        self.rules = Rules {
            speeds: speeds.collect::<Result<_, _>>()?,
            demands: demands.into(),
            claim: self.term(state, &claim.value)?,
        };
        Ok(())
    }

    fn amount<R: Region>(&mut self, state: &State<R>, key: &str, expr: &Expr, allows_zero: bool) -> Result<Term, Halt> {
        let (value, zero) = (self.term(state, expr)?, Term::default());
        let invalid = if allows_zero { Condition::below(&value, &zero) } else { Condition::at_most(&value, &zero) };
        self.forbid(state, &invalid, "model", |point| Ok(format!("`{key}` cannot be {}", value.at(point)?)))?;
        Ok(value)
    }

    /// Records a fault if the promise can be broken in this way.
    pub(super) fn forbid_breach<R: Region>(&mut self, state: &State<R>, breach: Breach<Term>) -> Result<(), Halt> {
        let happens = Condition::all(breach.when.iter().map(|(a, b)| Condition::below(a, b)));
        self.forbid(state, &happens, breach.rule, |point| {
            Ok((breach.message)(&|term| {
                term.at(point).map_or_else(|error| error.to_string(), |value| value.to_string())
            }))
        })
    }
}
