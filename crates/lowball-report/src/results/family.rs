//! Models that differ in one parameter.

use std::collections::HashSet;

use lowball_exact::{Expr, Real};
use lowball_model::input::split_list;
use lowball_model::{InputError, Model, ModelSpec};

use super::Row;
use crate::notation::Notation;
use crate::statement::phrases;

/// Rows that share a table.
#[derive(Debug)]
pub(crate) struct Section {
    pub title: Option<String>,
    /// Set if the rows differ in one parameter, which makes them a curve.
    pub family: Option<Family>,
    pub rows: Vec<Row>,
}

/// Fewer certificates than this are not taken for a curve.
const LEAST_POINTS: usize = 3;

#[derive(Clone, Debug)]
pub struct Family {
    /// The model, with the symbol in place of the parameter.
    pub spec: ModelSpec,
    pub symbol: String,
    /// The curve that a sweep was compared with.
    pub compared: Option<Expr>,
}

impl Family {
    pub fn spec_at(&self, value: &Real) -> ModelSpec {
        let mut spec = self.spec.clone();
        spec.bind(&self.symbol, value.clone());
        spec
    }

    pub fn model_at(&self, value: &Real) -> Result<Model, InputError> {
        self.spec_at(value).model()
    }

    /// The model in a few words, without the parameter's value.
    pub fn name(&self, rows: &[Row], n: &Notation) -> String {
        let Some(model) = rows.iter().rev().find_map(|row| row.model.as_ref()) else { return String::new() };
        let symbol = lowball_exact::canonical_name(&self.symbol);
        let varies = |text: &str| {
            let parts = split_list(text);
            parts.iter().any(|part| part.parse().is_ok_and(|expr: Expr| expr.names().contains(&symbol)))
        };
        let phrase = |(key, phrase): (String, String)| {
            let stated = self.spec.texts().find(|(own, _)| own.to_string() == key).map(|(_, text)| text);
            match stated.filter(|text| varies(text)) {
                Some(text) => format!(
                    "{} {}",
                    key.replace("-of-", " of grade "),
                    split_list(text).into_iter().map(|part| n.typed_formula(part)).collect::<Vec<_>>().join(", ")
                ),
                None => phrase,
            }
        };
        // "largest of grade 1" needs no "largest β" before it.
        let implied = model.promises().largest_grade.is_some() && self.spec.get("largest") == Some(&self.symbol);
        phrases(model, n)
            .into_iter()
            .filter(|(key, _)| !implied || key != "largest")
            .map(phrase)
            .collect::<Vec<_>>()
            .join(", ")
    }
}

/// The ways to see a model as a member of a family: a key, its text with the symbol in it, the symbol and its value.
fn parameters(model: &Model) -> Vec<(&'static str, String, String, Real)> {
    let promises = model.promises();
    let plain =
        |key, symbol: &str, value: Option<Real>| value.map(|value| (key, symbol.to_owned(), symbol.to_owned(), value));
    let totals =
        promises.total_of.iter().map(|(h, total)| ("total-of", format!("{h}=T{h}"), format!("T{h}"), total.clone()));
    let speeds: Vec<&Real> = model.machines().iter().map(|machine| &machine.speed).collect();
    let speed = speeds.split_last().map(|(last, others)| {
        let text = others.iter().map(|speed| speed.to_stored_string() + ",").collect::<String>() + "s";
        ("speeds", text, "s".to_owned(), (*last).clone())
    });
    let first = [plain("largest", "beta", promises.largest.clone()), plain("total", "T", promises.total.clone())];
    let last = [
        speed,
        plain("min-size", "min_size", Some(promises.min_size.clone())),
        plain("max-size", "max_size", promises.largest.is_none().then(|| promises.max_size.clone())),
        plain("optimum", "optimum", promises.optimum.clone()),
        plain("machines", "m", Some(speeds.len().into())),
    ];
    first.into_iter().flatten().chain(totals).chain(last.into_iter().flatten()).collect()
}

/// Sorts rows into the curves that they form, and one last section for the rest.
pub fn sections(mut rows: Vec<Row>) -> Vec<Section> {
    let mut sections = Vec::new();
    let mut others = Vec::new();
    while !rows.is_empty() {
        match rows[0].model.as_ref().and_then(|model| largest_family(model, &rows)) {
            Some((family, values)) => {
                let placed = rows.into_iter().zip(values).map(|(row, at)| Row { at, ..row });
                let mut members: Vec<Row>;
                (members, rows) = placed.partition(|row| row.at.is_some());
                members.sort_by(|a, b| a.at.cmp(&b.at));
                sections.push(Section { title: None, family: Some(family), rows: members });
            }
            None => others.push(rows.remove(0)),
        }
    }
    sections.extend((!others.is_empty()).then_some(Section { title: None, family: None, rows: others }));
    sections
}

/// The family of this model that has the most points among the rows, and each row's place in it.
fn largest_family(model: &Model, rows: &[Row]) -> Option<(Family, Vec<Option<Real>>)> {
    let candidates = parameters(model).into_iter().filter_map(|(key, text, symbol, _)| {
        let mut spec = model.to_spec();
        spec.set(key, &text).ok()?;
        let family = Family { spec, symbol, compared: None };
        let place = |row: &Row| {
            let other = row.model.as_ref().filter(|other| other.objective() == model.objective())?;
            let (.., value) = parameters(other).into_iter().find(|(_, own, ..)| *own == text)?;
            (family.model_at(&value).ok()? == *other).then_some(value)
        };
        let values: Vec<Option<Real>> = rows.iter().map(place).collect();
        Some((values.iter().flatten().collect::<HashSet<_>>().len(), family, values))
    });
    let best = candidates.rev().max_by_key(|(points, ..)| *points);
    best.filter(|(points, ..)| *points >= LEAST_POINTS).map(|(_, family, values)| (family, values))
}
