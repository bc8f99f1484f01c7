//! The verdicts on the claims of a paper.

use lowball_audit::{AuditError, Paper, Report, Side, Verdict, mark_contradictions};
use lowball_model::InputError;
use lowball_model::input::printable;
use lowball_report::headed;
use lowball_written::values_text;
use rayon::prelude::*;
use serde::Serialize;

use crate::answer::lists::tally;
use crate::answer::{Answer, Status};
use crate::context::Context;

/// A longer bound is left to the details below the table.
const MAX_CELL: usize = 36;

/// The audit of a paper.
#[derive(Clone, Debug, Serialize)]
pub struct PaperAudit {
    version: u32,
    paper: String,
    title: Option<String>,
    citation: Option<String>,
    /// Whether every claim has its verdict.
    pub complete: bool,
    /// The verdicts.
    pub claims: Vec<Report>,
}

pub fn audit(
    paper: Paper,
    strict: bool,
    every_detail: bool,
    context: &Context,
) -> Result<Answer<PaperAudit>, InputError> {
    let (limits, step) = (&context.limits, context.counting("", paper.claims.len()));
    let each = limits.shared_by(rayon::current_num_threads());
    let audited = paper.claims.par_iter().with_max_len(1).map(|claim| claim.audit(&each)).inspect(|_| step(""));
    let (mut reports, mut stop) = (Vec::new(), None);
    for result in audited.collect::<Vec<_>>() {
        match result {
            Ok(report) => reports.push(report),
            Err(AuditError::Input(error)) => return Err(error),
            Err(stopped) => stop = Some(stopped),
        }
    }
    mark_contradictions(&paper.claims, &mut reports);
    let (mut text, left) = (text(&paper, &reports, every_detail), paper.claims.len() - reports.len());
    text.extend(stop.iter().map(|stop| format!("{left} more have no verdict: {stop}.\n")));
    let fails = reports.iter().any(|report| !matches!(report.verdict, Verdict::Confirmed | Verdict::Tightened));
    let status = match stop {
        _ if reports.iter().any(|report| !report.contradicts.is_empty()) => Status::ClaimFails,
        Some(_) => Status::Stopped,
        None => Status::of(strict && fails, None),
    };
    let Paper { name, title, citation, .. } = paper;
    let audit = PaperAudit { version: 1, paper: name, title, citation, complete: stop.is_none(), claims: reports };
    Ok(Answer::new(audit, text, status))
}

fn text(paper: &Paper, reports: &[Report], every_detail: bool) -> String {
    let relation = |report: &Report| if report.side == Side::Lower { ">=" } else { "<=" };
    let row = |report: &Report| {
        let claimed = match report.claimed.char_indices().nth(MAX_CELL) {
            Some((end, _)) => format!("{} {}…", relation(report), &report.claimed[..end]),
            None => format!("{} {}", relation(report), report.claimed),
        };
        [report.id.clone(), report.verdict.to_string(), claimed, report.computed.clone()]
    };
    let mut text: String = paper.title.iter().chain(&paper.citation).map(|line| printable(line) + "\n").collect();
    text += if text.is_empty() { "" } else { "\n" };
    text += &headed(["claim", "verdict", "ratio", "computed"], reports.iter().map(row));
    let is_news = |report: &Report| report.verdict != Verdict::Confirmed || !report.contradicts.is_empty();
    for report in reports.iter().filter(|report| every_detail || is_news(report)) {
        let scope = match &report.at {
            _ if report.range.is_empty() => String::new(),
            Some(at) => format!(" at the worst of {} (it picks {})", report.range, values_text(at)),
            None => format!(", {}", report.range),
        };
        let Report { id, verdict, statement, claimed, .. } = report;
        let head = format!("{id} ({verdict}). {statement}: ratio {} {claimed}{scope}", relation(report));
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
