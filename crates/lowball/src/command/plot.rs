//! `lowball plot`.

pub use lowball_report::PlotFormat as Format;

use crate::answer::Failure;
use crate::context::Context;
pub use crate::typeset::{Sources, Typeset};

/// Draw the ratio against a parameter, as SVG or pgfplots
#[derive(Clone, Debug, Default, clap::Args)]
#[non_exhaustive]
#[command(after_help = "Examples:
  lowball plot curve.json -o curve.svg
  lowball plot first.json second.json --format pgfplots --standalone -o figure.tex")]
pub struct Request {
    /// What to write [default: svg]
    #[arg(long, ignore_case = true)]
    pub format: Option<Format>,
    /// Write pgfplots as a document that compiles by itself
    #[arg(long)]
    pub standalone: bool,
    /// What to typeset
    #[command(flatten)]
    pub sources: Sources,
}

/// The answer of `plot`.
pub type Answer = crate::answer::Answer<Typeset>;

impl Request {
    /// Checks every certificate, and typesets the results.
    pub fn run(&self, context: &Context) -> Result<Answer, Failure> {
        self.sources.typeset(self.format, context, |results, format| results.plot(*format, self.standalone))
    }
}
