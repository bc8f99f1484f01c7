//! `lowball table`.

pub use lowball_report::TableFormat as Format;

use crate::answer::Failure;
use crate::context::Context;
pub use crate::typeset::{Sources, Typeset};

/// Set certified bounds beside the published ones, as text, LaTeX, Markdown or CSV
#[derive(Clone, Debug, Default, clap::Args)]
#[non_exhaustive]
#[command(after_help = "Examples:
  lowball table curve.json
  lowball table certificates/ --format latex -o table.tex
  lowball table curve.json --published-lower '1+beta/4' -o table.md")]
pub struct Request {
    /// What to write [default: text]
    #[arg(long, ignore_case = true)]
    pub format: Option<Format>,
    /// Write LaTeX as a document that compiles by itself
    #[arg(long)]
    pub standalone: bool,
    /// What to typeset
    #[command(flatten)]
    pub sources: Sources,
}

/// The answer of `table`.
pub type Answer = crate::answer::Answer<Typeset>;

impl Request {
    /// Checks every certificate, and typesets the results.
    pub fn run(&self, context: &Context) -> Result<Answer, Failure> {
        self.sources.typeset(self.format, context, |results, format| results.table(*format, self.standalone))
    }
}
