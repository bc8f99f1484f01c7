//! `lowball sweep`.

use std::path::{Path, PathBuf};

use clap::Args;
use lowball_model::input::printable;
use lowball_model::{InputError, ModelSpec};
use lowball_proof::{is_standard_output, write_atomically};
use lowball_refine::sweep::{Row, Store, Sweep};
use lowball_search::{Limits, Stop};
use serde_json::{Map, Value, json};

use super::bracket::upper_bounds;
use super::compare::curve_values;
use super::formulas::Formulas;
use super::rows::{Line, csv, table};
use crate::cli::cluster::run_sweep;
use crate::cli::limit_args::LimitArgs;
use crate::cli::model_args::ModelArgs;
use crate::cli::output::{Answer, Failure, Status, check_json_name, extension, note, reserve_output};
use crate::cli::progress::progress;

#[derive(Args)]
#[command(after_help = "Each point uses the least grid from --grid up on which its promises lie.

Examples:
  lowball sweep --objective extensible --grades 1,2 --over largest=1/24..1:1/24 --compare '1+beta/4'
  lowball sweep --objective makespan --over speed=1..3:1/4 --grid 8 --refine -o speeds.json
  lowball sweep --objective extensible --grades 1,2 --over T1=1/3,2/3 --over T2=1..2:1/3 --csv
  lowball sweep --objective early-work --grades 1,2 --over largest=1/2..1:1/12 --formulas")]
pub struct SweepArgs {
    /// largest, total, total-of-H, speed, another key or a name that the model uses, with FROM..TO:STEP or A,B,C
    #[arg(long, value_name = "NAME=VALUES", required = true)]
    over: Vec<String>,
    /// Refine each point's strategy off the grid
    #[arg(long)]
    refine: bool,
    /// Mark where the bound falls short of, meets or beats an expression or a built-in claim
    #[arg(long, value_name = "CURVE", allow_hyphen_values = true)]
    compare: Option<String>,
    /// Also prove an upper bound at each point, and show [lower, upper]
    #[arg(long)]
    bracket: bool,
    /// Derive formulas in the parameter, and write them to DIR as written adversaries
    #[arg(long)]
    formulas: bool,
    /// Where finished points and their certificates are kept, so that a sweep resumes
    #[arg(long, value_name = "DIR", default_value = "lowball-sweep")]
    dir: PathBuf,
    /// Print CSV instead of a table
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Also write the result: CSV if the name ends in .csv, otherwise JSON; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

/// All that a sweep has found.
struct Findings<'a> {
    spec: &'a ModelSpec,
    sweep: &'a Sweep,
    lines: Vec<Line<'a>>,
    formulas: Option<Formulas>,
    stop: Option<Stop>,
}

impl SweepArgs {
    pub fn run(self) -> Result<Answer, Failure> {
        let spec = &self.model.spec()?;
        let sweep = &Sweep::new(spec, &self.over, self.refine)?;
        let curve = self.compare.as_deref().map(|text| curve_values(text, spec, sweep));
        let curve = curve.transpose().map_err(|error| error.about("--compare"))?;
        self.formulas.then(|| sweep.check_for_formulas()).transpose()?;
        if let Some(path) = self.output.as_ref().filter(|path| !self.writes_csv(path)) {
            let help = "end the name in .json or .csv; `lowball table` and `lowball plot` typeset the JSON";
            check_json_name(path).map_err(|error| error.with_help(help))?;
        }
        let store = Store::open(&self.dir)?;
        self.output.iter().try_for_each(|path| reserve_output(path, self.model.file()))?;
        let limits = self.limits.start()?;
        let rows = run_with_progress(sweep, &store, &self.limits, &limits)?;
        let uppers = if self.bracket { upper_bounds(sweep, &store, &limits)? } else { Vec::new() };
        let (mut curve, mut uppers) = (curve.into_iter().flatten(), uppers.into_iter());
        let line = |(point, row)| Line { point, row, compared: curve.next().flatten(), upper: uppers.next().flatten() };
        let lines: Vec<Line> = sweep.points().iter().zip(&rows).map(line).collect();
        let formulas = self.formulas.then(|| Formulas::derive(sweep, &rows, &store, &limits)).transpose()?;
        let stop = lines.iter().find_map(Line::stop).or(limits.check().err().filter(|_| self.formulas || self.bracket));
        let findings = Findings { spec, sweep, lines, formulas, stop };
        let here = Path::new("");
        let mut answer = Answer {
            text: if self.csv { csv(sweep, &findings.lines, here) } else { self.text(&findings) },
            json: self.json(&findings, here),
            status: match stop {
                _ if findings.lines.iter().any(|line| line.contradiction().is_some()) => Status::ClaimFails,
                Some(_) => Status::Stopped,
                None => Status::Done,
            },
        };
        // The rows are still worth printing when the disk is full.
        if let Err(error) = self.write(&findings) {
            note(format_args!("error: {error}"));
            answer.status = Status::BadInput;
        }
        Ok(answer)
    }

    fn writes_csv(&self, path: &Path) -> bool {
        if is_standard_output(path) { self.csv } else { extension(path).as_deref() == Some("csv") }
    }

    fn write(&self, findings: &Findings) -> Result<(), InputError> {
        let Some(path) = &self.output else { return Ok(()) };
        let folder = path.parent().filter(|_| !is_standard_output(path)).unwrap_or(Path::new(""));
        let text = if self.writes_csv(path) {
            csv(findings.sweep, &findings.lines, folder)
        } else {
            format!("{:#}\n", self.json(findings, folder))
        };
        write_atomically(path, |out| out.write_all(text.as_bytes()))
    }

    fn json(&self, Findings { spec, sweep, lines, formulas, stop }: &Findings, folder: &Path) -> Value {
        json!({
            "format": "lowball-sweep",
            "version": 1,
            "title": spec.title(),
            "model": sweep.model_keys().into_iter().map(|(key, text)| (key.into(), text.into())).collect::<Map<_, _>>(),
            "parameters": sweep.parameters(),
            "refined": self.refine,
            "compare": self.compare,
            "complete": stop.is_none(),
            "reused": lines.iter().filter(|line| line.row.reused).count(),
            "rows": lines.iter().map(|line| line.json(sweep, folder)).collect::<Vec<_>>(),
            "formulas": formulas.as_ref().map(|formulas| formulas.json(folder)),
        })
    }

    fn text(&self, Findings { sweep, lines, formulas, stop, .. }: &Findings) -> String {
        let kind = if self.refine { "the best that was found" } else { "the best on its grid unless it is unfinished" };
        let folder = printable(&self.dir.display().to_string());
        let mut text = table(sweep, lines);
        text += &format!("\nEach ratio is a lower bound, {kind}.\nThe checked certificates are in {folder}.\n");
        if self.bracket {
            text += "Each upper bound is for sizes up to the model's limit, which is 1 unless it states another.\n";
        }
        let reused = lines.iter().filter(|line| line.row.reused).count();
        if reused > 0 {
            text += &format!("{reused} of {} points were already there.\n", lines.len());
        }
        text.extend(formulas.iter().map(|formulas| formulas.text(&sweep.parameters()[0].symbol)));
        text.extend(stop.map(|stop| format!("Incomplete: {stop} cut the sweep short. Run it again to resume.\n")));
        text
    }
}

/// Fails if every point does.
fn run_with_progress(sweep: &Sweep, store: &Store, flags: &LimitArgs, limits: &Limits) -> Result<Vec<Row>, InputError> {
    let bar = progress(Some(sweep.points().len() as u64));
    let rows = run_sweep(sweep, store, flags, limits, &|point| {
        bar.set_message(point.label.clone());
        bar.inc(1);
    })?;
    match &rows[0].solved {
        Err(error) if rows.iter().all(|row| row.solved.is_err()) => Err(error.clone().about(&sweep.points()[0].label)),
        _ => Ok(rows),
    }
}
