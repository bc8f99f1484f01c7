//! `lowball report`.

use crate::answer::Failure;
use crate::context::Context;
pub use crate::typeset::{Sources, Typeset};

#[derive(Clone, Default, clap::ValueEnum)]
enum Format {
    #[default]
    #[value(alias = "htm")]
    Html,
}

/// Write one offline page with tables, plots and proofs to play against
#[derive(Clone, Debug, Default, clap::Args)]
#[non_exhaustive]
#[command(after_help = "Examples:
  lowball report curve.json proof.json -o report.html
  lowball report audit.json certificates/ --title 'Two graded bins' -o report.html")]
pub struct Request {
    /// Keep only the first N items of each play, to make the page smaller
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub depth: Option<u32>,
    /// What to typeset
    #[command(flatten)]
    pub sources: Sources,
}

/// The answer of `report`.
pub type Answer = crate::answer::Answer<Typeset>;

impl Request {
    /// Checks every certificate, and typesets the results.
    pub fn run(&self, context: &Context) -> Result<Answer, Failure> {
        self.sources.typeset(None, context, |results, Format::Html| results.page(self.depth))
    }
}
