//! The rows of a sweep as JSON, as CSV and as a table.

use std::path::{Path, PathBuf};

use lowball_exact::Real;
use lowball_model::input::printable;
use lowball_proof::Proof;
use lowball_refine::sweep::{Point, Row, Sweep};
use lowball_report::csv_text;
use lowball_search::Stop;
use lowball_upper::NoBound;
use serde_json::{Map, Value, json};

use super::bracket::Upper;
use super::compare::verdict;
use crate::cli::algorithms::decimal_up;
use crate::cli::audit::lower_bound_above;
use crate::cli::output::decimal_down;

/// The title of each column after the parameters, and where the JSON of a row has its value.
const CSV_COLUMNS: [(&str, &str); 12] = [
    ("ratio", "/ratio"),
    ("decimal", "/decimal"),
    ("complete", "/complete"),
    ("grid", "/grid"),
    ("max_total", "/max_total"),
    ("certificate", "/certificate"),
    ("compared", "/compared"),
    ("verdict", "/verdict"),
    ("upper", "/upper/ratio"),
    ("upper_decimal", "/upper/decimal"),
    ("tight", "/upper/tight"),
    ("note", "/note"),
];

pub struct Line<'a> {
    pub point: &'a Point,
    pub row: &'a Row,
    pub compared: Option<Real>,
    pub upper: Option<Result<Upper, NoBound>>,
}

impl Line<'_> {
    /// The path of the certificate starts from `folder`.
    pub fn json(&self, sweep: &Sweep, folder: &Path) -> Value {
        let (solved, ratio) = (self.row.solved.as_ref().ok(), self.row.proof().map(Proof::ratio));
        let values = sweep.parameters().iter().zip(&self.point.values);
        json!({
            "values": values.map(|(p, value)| (p.name.clone(), value.to_string().into())).collect::<Map<_, _>>(),
            "model": self.point.task.as_ref().ok().map(|task| &task.model),
            "ratio": ratio,
            "decimal": ratio.map(decimal_down),
            "complete": self.row.stop().is_none(),
            "grid": solved.and_then(|solved| solved.grid),
            "max_total": solved.and_then(|solved| solved.max_total.as_ref()),
            "certificate": self.row.certificate.as_ref().map(|path| seen_from(folder, path).display().to_string()),
            "compared": self.compared.as_ref().map(Real::to_string),
            "verdict": self.verdict(),
            "upper": self.upper().map(|upper| json!({
                "ratio": upper.ratio,
                "decimal": decimal_up(&upper.ratio),
                "source": upper.source,
                "tight": ratio == Some(&upper.ratio),
                "contradiction": self.contradiction().is_some(),
                "certificate": seen_from(folder, &upper.certificate).display().to_string(),
            })),
            "note": self.note(),
        })
    }

    fn verdict(&self) -> Option<&'static str> {
        Some(verdict(self.row.proof()?.ratio(), self.compared.as_ref()?))
    }

    fn upper(&self) -> Option<&Upper> {
        self.upper.as_ref()?.as_ref().ok()
    }

    fn bracket(&self) -> Option<String> {
        let (lower, upper) = (self.row.proof()?.ratio(), &self.upper()?.ratio);
        Some(format!(
            "[{}, {}]{}",
            lower.decimal_down(6),
            upper.decimal_up(6),
            if lower == upper { " tight" } else { "" }
        ))
    }

    pub fn stop(&self) -> Option<Stop> {
        self.row.stop().or(if let Some(Err(NoBound::Stopped(stop))) = self.upper { Some(stop) } else { None })
    }

    /// Says so if a lower bound, ours or a published one, is above our upper bound.
    pub fn contradiction(&self) -> Option<String> {
        let model = &self.point.task.as_ref().ok()?.model;
        lower_bound_above(model, self.row.proof().map(Proof::ratio), &self.upper()?.ratio)
    }

    fn note(&self) -> Option<String> {
        if let Some(contradiction) = self.contradiction() {
            return Some(contradiction);
        }
        match (&self.row.solved, &self.upper) {
            (Err(error), _) => Some(printable(error.message())),
            (_, Some(Err(NoBound::Unsupported(error)))) if self.stop().is_none() => {
                Some(format!("no upper bound: {}", printable(error.message())))
            }
            _ => self.stop().map(|stop| format!("unfinished because of {stop}")),
        }
    }
}

/// The way from a folder to a file. Both are given from the working folder, which is the empty path.
pub fn seen_from(folder: &Path, file: &Path) -> PathBuf {
    let (Ok(folder), Ok(file)) = (folder.canonicalize(), file.canonicalize()) else { return file.to_owned() };
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    let up: PathBuf = folder.components().skip(shared).map(|_| "..").collect();
    up.components().chain(file.components().skip(shared)).collect()
}

pub fn csv(sweep: &Sweep, lines: &[Line], folder: &Path) -> String {
    let titles = sweep.parameters().iter().map(|p| p.name.as_str()).chain(CSV_COLUMNS.map(|(title, _)| title));
    let records = lines.iter().map(|line| {
        let json = line.json(sweep, folder);
        let values = line.point.values.iter().map(|value| json!(value.to_string()));
        values.chain(CSV_COLUMNS.map(|(_, place)| json!(json.pointer(place)))).collect()
    });
    csv_text(std::iter::once(titles.map(Value::from).collect()).chain(records))
}

/// Columns with nothing in them are left out.
pub fn table(sweep: &Sweep, lines: &[Line]) -> String {
    let column = |title: &str, cell: &dyn Fn(&Line) -> Option<String>| -> Vec<String> {
        std::iter::once(title.to_owned()).chain(lines.iter().map(|line| cell(line).unwrap_or_default())).collect()
    };
    let values = sweep.parameters().iter().enumerate();
    let values = values.map(|(index, p)| column(&p.name, &|line| Some(line.point.values[index].to_string())));
    let others = [
        column("ratio", &|line| Some(line.row.proof()?.ratio().to_string())),
        column("decimal", &|line| Some(line.row.proof()?.ratio().decimal_down(6))),
        column("grid", &|line| Some(line.row.solved.as_ref().ok()?.grid?.to_string())),
        column("max-total", &|line| Some(line.row.solved.as_ref().ok()?.max_total.as_ref()?.to_string())),
        column("[lower, upper]", &|line| line.bracket()),
        column("compared", &|line| Some(line.compared.as_ref()?.decimal_down(6))),
        column("verdict", &|line| line.verdict().map(str::to_owned)),
        column("note", &|line| line.note()),
    ];
    let columns: Vec<Vec<String>> =
        values.chain(others).filter(|cells| cells[1..].iter().any(|c| !c.is_empty())).collect();
    let widths: Vec<usize> =
        columns.iter().map(|cells| cells.iter().map(|c| c.chars().count()).max().unwrap_or(0)).collect();
    let text = |index: usize| {
        let cells = columns.iter().zip(&widths).map(|(cells, width)| format!("{:width$}  ", cells[index]));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    (0..=lines.len()).map(text).collect()
}
