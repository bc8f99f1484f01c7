//! `lowball show`.

use std::path::PathBuf;

use lowball_check::file::is_standard_output;
use lowball_check::lower::Proof;
pub use lowball_report::ProofFormat as Format;
use lowball_report::show;
use serde::Serialize;

use crate::answer::{Bound, Failure};
use crate::context::Context;
use crate::output::reserve;
use crate::request::{Input, Kind};
use crate::typeset::{Delivered, Destination};

/// Write a certificate as a proof, a game tree or a page to play on
#[derive(Clone, Debug, Default, clap::Args)]
#[non_exhaustive]
#[command(after_help = "Examples:
  lowball show proof.json
  lowball show proof.json --format latex --standalone -o proof.tex
  lowball show proof.json --format tikz --depth 3
  lowball show proof.json -o proof.html")]
pub struct Request {
    /// A lower-bound certificate, a .gen proof or a name from the catalogue; it is checked first
    pub certificate: PathBuf,
    /// What to write [default: text]
    #[arg(long, ignore_case = true)]
    pub format: Option<Format>,
    /// Show only the first N items of each play
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub depth: Option<u32>,
    /// Write LaTeX and TikZ as a document that compiles by itself
    #[arg(long)]
    pub standalone: bool,
    /// Write to this file instead of standard output; its extension picks the format unless --format does
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

/// The answer of `show`.
pub type Answer = crate::answer::Answer<Found>;

/// A typeset proof.
#[derive(Clone, Debug, Serialize)]
pub struct Found {
    /// The proof.
    #[serde(skip)]
    pub proof: Proof,
    #[serde(flatten)]
    delivered: Delivered,
    #[serde(flatten)]
    bound: Bound,
}

impl Request {
    /// Checks the certificate, and typesets it.
    pub fn run(&self, context: &Context) -> Result<Answer, Failure> {
        reserve(self.output.as_deref().filter(|path| !is_standard_output(path)), [&self.certificate], context)?;
        let destination = Destination::new(&self.output, self.format)?;
        let proof = Input::load(&self.certificate, Kind::Certificate)?.into_proof(&context.limits)??;
        let answer = destination.deliver(show(&proof, destination.format, self.depth, self.standalone)?)?;
        Ok(answer.map(|delivered| Found { bound: Bound::lower(proof.ratio()), proof, delivered }))
    }
}
