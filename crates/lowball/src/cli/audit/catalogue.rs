//! The catalogue's certificates against the published bounds: `audit --all`, and `check` on an entry.

use lowball_audit::{CatalogueEntry, Published, Side, Standing};
use lowball_exact::Ratio;
use lowball_model::InputError;
use lowball_report::proof_size;
use lowball_search::Limits;
use rayon::prelude::*;
use serde_json::{Value, json};

use super::{aligned, tally};
use crate::cli::output::{Answer, Failure, Status, decimal_down, lower_bound_text};
use crate::cli::progress::progress;

/// The published bounds at the entry's own model.
pub struct Bounds {
    lower: Option<Published>,
    upper: Option<Published>,
}

impl Bounds {
    pub fn of(entry: &CatalogueEntry) -> Result<Self, InputError> {
        Ok(Self { lower: entry.bound_at(Side::Lower, &entry.at)?, upper: entry.bound_at(Side::Upper, &entry.at)? })
    }

    pub fn text(&self) -> String {
        match (&self.lower, &self.upper) {
            (Some(lower), _) if !self.is_gap() => lower.to_string(),
            (Some(lower), Some(upper)) => format!("[{lower}, {upper}]"),
            (Some(lower), None) => format!(">= {lower}"),
            (None, upper) => upper.iter().map(|upper| format!("<= {upper}")).collect(),
        }
    }

    pub fn is_gap(&self) -> bool {
        self.lower.as_ref().map(|lower| &lower.ratio) != self.upper.as_ref().map(|upper| &upper.ratio)
    }

    fn standing(&self, found: &Ratio) -> Standing {
        Standing::of(found, self.lower.as_ref(), self.upper.as_ref())
    }
}

/// The sources in short, with a mark on those that were not confirmed.
pub fn sources_text(entry: &CatalogueEntry) -> String {
    let marked = entry
        .sources
        .iter()
        .map(|source| format!("{}{}", source.short, if source.confirmed_in.is_some() { "" } else { "*" }));
    marked.collect::<Vec<_>>().join("; ")
}

pub const UNCONFIRMED: &str = "* The bound was not confirmed against this source.\n";

pub fn entry_json(entry: &CatalogueEntry, bounds: &Bounds) -> Result<Value, InputError> {
    Ok(json!({
        "id": entry.name,
        "name": entry.name,
        "problem": entry.problem,
        "model": entry.model()?,
        "lower": bounds.lower.as_ref().map(Published::to_string),
        "upper": bounds.upper.as_ref().map(Published::to_string),
        "sources": entry.sources,
        "found_by": entry.found_by,
        "note": entry.note,
    }))
}

pub fn check(entry: &CatalogueEntry) -> Result<Answer, Failure> {
    let (proof, bounds) = (entry.proof()?, Bounds::of(entry)?);
    let (ratio, standing) = (proof.ratio(), bounds.standing(proof.ratio()));
    let mut text = format!(
        "{}\nValid: no deterministic algorithm has a ratio below {}.\n",
        entry.problem,
        lower_bound_text(ratio)
    );
    text += &format!("Model: {}\nStrategy: {}.\n", proof.model(), proof_size(&proof));
    text += &format!("Published: {} ({}): {standing}.\n", bounds.text(), sources_text(entry));
    let json = json!({
        "valid": true,
        "ratio": ratio,
        "decimal": decimal_down(ratio),
        "model": proof.model(),
        "depth": proof.depth(),
        "leaves": proof.leaves(),
        "standing": standing,
    });
    Ok(Answer {
        text,
        json,
        status: if standing == Standing::Contradiction { Status::ClaimFails } else { Status::Done },
    })
}

pub fn audit(entries: &[CatalogueEntry], strict: bool, limits: &Limits) -> Result<Answer, Failure> {
    let bar = progress(Some(entries.len() as u64));
    let checked = entries.par_iter().with_max_len(1).map(|entry| {
        limits
            .check()
            .map_err(|stop| Failure::limit(format!("stopped by {stop} before every certificate was checked")))?;
        let (found, bounds) = (entry.proof()?.ratio().clone(), Bounds::of(entry)?);
        bar.inc(1);
        Ok((entry, bounds.standing(&found), bounds, found))
    });
    let checked = checked.collect::<Result<Vec<_>, Failure>>()?;
    let mut rows = vec![["entry", "published", "certified", "standing", "sources"].map(str::to_owned)];
    let mut listed = Vec::new();
    for (entry, standing, bounds, found) in &checked {
        let exact = Some(found.to_string()).filter(|text| !text.contains("root"));
        let certified = exact.unwrap_or_else(|| format!("{}…", found.decimal_down(6)));
        rows.push([entry.name.clone(), bounds.text(), certified, standing.to_string(), sources_text(entry)]);
        let mut json = entry_json(entry, bounds)?;
        (json["ratio"], json["decimal"], json["standing"]) = (json!(found), decimal_down(found), json!(standing));
        listed.push(json);
    }
    let standings = || checked.iter().map(|(_, standing, ..)| *standing);
    let mut text = aligned(rows) + "\n";
    text.extend(entries.iter().filter_map(|entry| Some(format!("{}: {}\n", entry.name, entry.note.as_ref()?))));
    if entries.iter().flat_map(|entry| &entry.sources).any(|source| source.confirmed_in.is_none()) {
        text += UNCONFIRMED;
    }
    text += &format!("Certificates checked: {}.\n", tally(standings()));
    let contradicted = standings().any(|standing| standing == Standing::Contradiction);
    if contradicted {
        text += "CONTRADICTION: a certified lower bound is above a published upper bound. The model, lowball or the paper is wrong.\n";
    }
    let fails = contradicted || (strict && standings().any(|standing| standing == Standing::NotReached));
    let json = json!({ "format": "lowball-catalogue", "version": 1, "entries": listed });
    Ok(Answer { text, json, status: if fails { Status::ClaimFails } else { Status::Done } })
}
