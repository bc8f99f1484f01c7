//! The curve that a sweep is compared with.

use std::cmp::Ordering;

use lowball_audit::{Side, built_in_adversary, built_in_claim, catalogue, published_bounds};
use lowball_exact::{Bindings, Expr, Ratio, Real, canonical_name};
use lowball_model::input::{expression, unknown};
use lowball_model::{InputError, ModelSpec};
use lowball_sweep::{Point, Sweep};

type Function = Box<dyn Fn(&Point, &Bindings) -> Option<Real>>;

/// The value of the curve at each point, where it is defined.
pub fn curve_values(text: &str, spec: &ModelSpec, sweep: &Sweep) -> Result<Vec<Option<Real>>, InputError> {
    let bindings = |point: &Point| {
        let symbols = sweep.parameters().iter().map(|parameter| canonical_name(&parameter.symbol));
        spec.bindings().clone().into_iter().chain(symbols.zip(point.values.iter().cloned())).collect::<Bindings>()
    };
    let curve = match built_in(text.trim())? {
        Some(curve) => curve,
        None => typed(text, &bindings(&sweep.points()[0]))?,
    };
    let values: Vec<Option<Real>> = sweep.points().iter().map(|point| curve(point, &bindings(point))).collect();
    if values.iter().all(Option::is_none) {
        return Err(InputError::new(format!("`{text}` has no value at any point of this sweep"))
            .with_help("check its range and its parameters; `lowball list` shows the built-in names"));
    }
    Ok(values)
}

fn typed(text: &str, known: &Bindings) -> Result<Function, InputError> {
    let formula: Expr = expression(text)?;
    match formula.names().into_iter().find(|name| !known.contains_key(name)) {
        Some(name) => {
            Err(unknown("name", &name, known.keys()).about(format!("in `{text}`, which is not a built-in name")))
        }
        None => Ok(Box::new(move |_, values| formula.eval(values).ok())),
    }
}

/// A paper's claim or a written adversary's, which may be about another model, or a catalogue entry for this one.
fn built_in(name: &str) -> Result<Option<Function>, InputError> {
    if let Some(claim) = built_in_claim(name)? {
        return Ok(Some(Box::new(move |_, values| claim.bound_at(values).ok()?)));
    }
    if let Some(adversary) = built_in_adversary(name)? {
        return Ok(Some(Box::new(move |_, values| {
            let family = adversary.family();
            family.range.contains(values).ok()?.then(|| family.bound_at(adversary.claim(), values).ok())?
        })));
    }
    let entry = catalogue()?.iter().find(|entry| entry.name == name);
    Ok(entry.map(|entry| -> Function {
        Box::new(|point, _| {
            let bounds = published_bounds(&point.task.as_ref().ok()?.model).ok()?;
            let own = bounds.into_iter().filter(|bound| bound.name == entry.name);
            own.min_by_key(|bound| bound.side != Side::Lower)?.ratio.finite().cloned()
        })
    }))
}

pub fn verdict(found: &Ratio, curve: &Real) -> &'static str {
    match found.cmp(&Ratio::Finite(curve.clone())) {
        Ordering::Less => "short",
        Ordering::Equal => "meets",
        Ordering::Greater => "beats",
    }
}
