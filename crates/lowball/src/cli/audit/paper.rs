//! `lowball audit`.

use std::path::{Path, PathBuf};

use clap::Args;
use lowball_audit::{AuditError, Paper, Report, Side, Verdict, catalogue, mark_contradictions};
use lowball_model::InputError;
use lowball_model::input::{printable, unknown};
use lowball_search::Limits;
use lowball_written::values_text;
use rayon::prelude::*;
use serde_json::json;

use super::{aligned, tally};
use crate::cli::limit_args::LimitArgs;
use crate::cli::output::{Answer, Failure, Status};
use crate::cli::progress::progress;

/// A longer bound is left to the details below the table.
const MAX_CELL: usize = 36;

const EXAMPLES: &str = "\
Examples:
  lowball audit yang-xiao-li-2024
  lowball audit yang-xiao-li-2024 --claim theorem-17
  lowball audit my-paper/ --strict
  lowball audit --all";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct AuditArgs {
    /// A folder with a paper.toml, a built-in paper, or an entry of the catalogue
    #[arg(required_unless_present = "all")]
    paper: Option<PathBuf>,
    /// Check every certificate of the catalogue, and compare it with the published bounds
    #[arg(long, conflicts_with_all = ["paper", "claim"])]
    all: bool,
    /// Audit only the claim with this id (repeatable)
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    claim: Vec<String>,
    /// Exit with 1 if a claim is not proved as printed, or if a published bound is not reached
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

impl AuditArgs {
    pub fn run(mut self) -> Result<Answer, Failure> {
        let limits = self.limits.start()?;
        let Some(path) = &self.paper else { return super::catalogue::audit(catalogue()?, self.strict, &limits) };
        let name = path.to_string_lossy();
        let entry = catalogue()?.iter().find(|entry| entry.name == name && !path.exists() && self.claim.is_empty());
        if let Some(entry) = entry {
            return super::catalogue::audit(std::slice::from_ref(entry), self.strict, &limits);
        }
        let mut paper = load(path, &mut self.claim)?;
        if let Some(id) = self.claim.iter().find(|id| paper.claims.iter().all(|claim| claim.id != **id)) {
            return Err(unknown("claim", id, paper.claims.iter().map(|claim| &claim.id)).into());
        }
        paper.claims.retain(|claim| self.claim.is_empty() || self.claim.contains(&claim.id));
        self.audit(&paper, &limits)
    }

    fn audit(&self, paper: &Paper, limits: &Limits) -> Result<Answer, Failure> {
        let bar = progress(Some(paper.claims.len() as u64));
        let each = limits.clone().with_memory(limits.memory() / rayon::current_num_threads());
        let audited = paper.claims.par_iter().with_max_len(1).map(|claim| claim.audit(&each)).inspect(|_| bar.inc(1));
        let (mut reports, mut stop) = (Vec::new(), None);
        for result in audited.collect::<Vec<_>>() {
            match result {
                Ok(report) => reports.push(report),
                Err(AuditError::Input(error)) => return Err(error.into()),
                Err(stopped) => stop = Some(stopped),
            }
        }
        mark_contradictions(&paper.claims, &mut reports);
        let mut text = text(paper, &reports, !self.claim.is_empty());
        if let Some(stop) = &stop {
            text += &format!("{} more have no verdict: {stop}.\n", paper.claims.len() - reports.len());
        }
        let json = json!({
            "format": "lowball-audit",
            "version": 1,
            "paper": paper.name,
            "title": paper.title,
            "citation": paper.citation,
            "complete": stop.is_none(),
            "claims": reports,
        });
        let fails = reports.iter().any(|report| !matches!(report.verdict, Verdict::Confirmed | Verdict::Tightened));
        let status = match stop {
            _ if reports.iter().any(|report| !report.contradicts.is_empty()) => Status::ClaimFails,
            Some(_) => Status::Stopped,
            None if self.strict && fails => Status::ClaimFails,
            None => Status::Done,
        };
        Ok(Answer { text, json, status })
    }
}

/// A built-in name may go on to name one claim, which is then added to `claims`.
fn load(path: &Path, claims: &mut Vec<String>) -> Result<Paper, InputError> {
    if path.exists() {
        return Paper::read(path);
    }
    let typed = path.to_string_lossy();
    let (name, id) = typed.split_once('/').unwrap_or((&typed, ""));
    claims.extend((!id.is_empty()).then(|| id.to_owned()));
    Paper::built_in(name)?.ok_or_else(|| {
        InputError::new(format!("{typed} is neither a folder nor a built-in paper"))
            .with_help(format!("built in are {} and the entries of `lowball list`", Paper::built_in_names().join(", ")))
    })
}

fn text(paper: &Paper, reports: &[Report], every_detail: bool) -> String {
    let relation = |report: &Report| if report.side == Side::Lower { ">=" } else { "<=" };
    let row = |report: &Report| {
        let claimed = match report.claimed.char_indices().nth(MAX_CELL) {
            Some((end, _)) => format!("{}…", &report.claimed[..end]),
            None => report.claimed.clone(),
        };
        [
            report.id.clone(),
            report.verdict.to_string(),
            format!("{} {claimed}", relation(report)),
            report.computed.clone(),
        ]
    };
    let header = ["claim", "verdict", "ratio", "computed"].map(str::to_owned);
    let mut text: String = paper.title.iter().chain(&paper.citation).map(|line| printable(line) + "\n").collect();
    text += if text.is_empty() { "" } else { "\n" };
    text += &aligned([header].into_iter().chain(reports.iter().map(row)));
    let is_news = |report: &Report| report.verdict != Verdict::Confirmed || !report.contradicts.is_empty();
    for report in reports.iter().filter(|report| every_detail || is_news(report)) {
        let scope = match &report.at {
            _ if report.range.is_empty() => String::new(),
            Some(at) => format!(" at the worst of {} (it picks {})", report.range, values_text(at)),
            None => format!(", {}", report.range),
        };
        let head = format!(
            "{} ({}). {}: ratio {} {}{scope}",
            report.id,
            report.verdict,
            report.statement,
            relation(report),
            report.claimed
        );
        text += &format!("\n{}\n", printable(&head));
        text.extend(report.models.iter().chain(&report.findings).map(|line| format!("  {}\n", printable(line))));
    }
    if !reports.is_empty() {
        text += &format!("\nVerdicts: {}.\n", tally(reports.iter().map(|report| report.verdict)));
    }
    let ids = |wanted: fn(&Report) -> bool| {
        let ids: Vec<&str> = reports.iter().filter(|report| wanted(report)).map(|report| report.id.as_str()).collect();
        (!ids.is_empty()).then(|| printable(&ids.join(", ")))
    };
    text.extend(ids(|report| report.needs_z3).map(|ids| {
        format!("Only sampled, because z3 is not on the PATH: {ids}.\nInstall z3, as with `apt install z3`, and audit again to settle them.\n")
    }));
    text.extend(
        ids(|report| !report.contradicts.is_empty())
            .map(|ids| format!("CONTRADICTION: a lower bound is above an upper bound among {ids}.\n")),
    );
    text
}
