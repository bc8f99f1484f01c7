//! `lowball table`, `plot` and `report`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use lowball_model::InputError;
use lowball_model::input::expression;
use lowball_report::{PlotFormat, ReadError, ReadOptions, Results, TableFormat};

use super::destination::{Destination, format_name};
use crate::cli::output::{Answer, Failure, Status, note};

#[derive(Args)]
struct Sources {
    /// Certificates, folders of them, the JSON of `sweep` or `audit`, or TOML lists of results
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Compare with this lower bound in place of the built-in ones, as in '1+beta/4'
    #[arg(long, value_name = "EXPR")]
    published_lower: Option<String>,
    /// Compare with this upper bound in place of the built-in ones
    #[arg(long, value_name = "EXPR")]
    published_upper: Option<String>,
    /// The caption or heading
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

impl Sources {
    fn write(
        self,
        format: &str,
        render: impl FnOnce(&Results) -> Result<String, InputError>,
    ) -> Result<Answer, Failure> {
        self.destination.check(self.inputs.iter().map(PathBuf::as_path))?;
        let curve = |text: Option<String>, flag| {
            text.map(|text| expression(&text).map_err(|error| error.about(flag))).transpose()
        };
        let mut options = ReadOptions::default();
        options.published_lower = curve(self.published_lower, "--published-lower")?;
        options.published_upper = curve(self.published_upper, "--published-upper")?;
        options.title = self.title;
        let results = Results::read(&self.inputs, &options).map_err(|error| match error {
            ReadError::Input(error) => error.into(),
            ReadError::Unproved(message) => Failure { message, status: Status::ClaimFails },
        })?;
        self.destination.check(results.files().iter().map(PathBuf::as_path))?;
        results.warnings().iter().for_each(|warning| note(format_args!("warning: {warning}")));
        let mut answer = self.destination.deliver(format, render(&results)?)?;
        answer.json["rows"] = results.records().into();
        answer.json["warnings"] = results.warnings().into();
        answer.json["contradictions"] = results.contradictions().into();
        if results.contradictions() > 0 {
            answer.status = Status::ClaimFails;
        }
        Ok(answer)
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum TableKind {
    /// Aligned columns
    #[value(alias = "txt")]
    Text,
    /// LaTeX with booktabs
    #[value(alias = "tex")]
    Latex,
    /// Markdown, with mathematics between dollar signs
    #[value(alias = "md")]
    Markdown,
    /// One record for each row
    Csv,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  lowball table curve.json
  lowball table certificates/ --format latex -o table.tex
  lowball table curve.json --published-lower '1+beta/4' -o table.md")]
pub struct TableArgs {
    /// What to write [default: text]
    #[arg(long, ignore_case = true)]
    format: Option<TableKind>,
    /// Write LaTeX as a document that compiles by itself
    #[arg(long)]
    standalone: bool,
    #[command(flatten)]
    sources: Sources,
}

impl TableArgs {
    pub fn run(self) -> Result<Answer, Failure> {
        let kind = self.sources.destination.format(self.format, TableKind::Text)?;
        let format = match kind {
            TableKind::Text => TableFormat::Text,
            TableKind::Latex => TableFormat::Latex,
            TableKind::Markdown => TableFormat::Markdown,
            TableKind::Csv => TableFormat::Csv,
        };
        self.sources.write(&format_name(&kind), |results| results.table(format, self.standalone))
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum PlotKind {
    /// A picture
    Svg,
    /// A figure for LaTeX
    #[value(aliases = ["tex", "latex", "tikz", "pgf"])]
    Pgfplots,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  lowball plot curve.json -o curve.svg
  lowball plot first.json second.json --format pgfplots --standalone -o figure.tex")]
pub struct PlotArgs {
    /// What to write [default: svg]
    #[arg(long, ignore_case = true)]
    format: Option<PlotKind>,
    /// Write pgfplots as a document that compiles by itself
    #[arg(long)]
    standalone: bool,
    #[command(flatten)]
    sources: Sources,
}

impl PlotArgs {
    pub fn run(self) -> Result<Answer, Failure> {
        let kind = self.sources.destination.format(self.format, PlotKind::Svg)?;
        let format = match kind {
            PlotKind::Svg => PlotFormat::Svg,
            PlotKind::Pgfplots => PlotFormat::Pgfplots,
        };
        self.sources.write(&format_name(&kind), |results| results.plot(format, self.standalone))
    }
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  lowball report curve.json proof.json -o report.html
  lowball report audit.json certificates/ --title 'Two graded bins' -o report.html")]
pub struct ReportArgs {
    /// Keep only the first N items of each play, to make the page smaller
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    depth: Option<u32>,
    #[command(flatten)]
    sources: Sources,
}

impl ReportArgs {
    pub fn run(self) -> Result<Answer, Failure> {
        let kind = self.sources.destination.format(None, PageKind::Html)?;
        self.sources.write(&format_name(&kind), |results| results.page(self.depth))
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum PageKind {
    #[value(alias = "htm")]
    Html,
}
