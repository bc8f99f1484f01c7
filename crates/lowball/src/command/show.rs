//! `lowball show`.

use std::path::PathBuf;

use lowball_check::file::is_standard_output;
use lowball_check::lower::{Proof, write_gen};
use lowball_model::InputError;
use lowball_report::{ProofFormat, show};
use serde::Serialize;

use crate::answer::{Bound, Failure};
use crate::context::Context;
use crate::output::reserve;
use crate::request::{Input, Kind};
use crate::typeset::{Delivered, Destination};

/// What can be written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// An indented case analysis
    #[default]
    #[value(alias = "txt")]
    Text,
    /// A theorem with its proof
    #[value(alias = "tex")]
    Latex,
    /// The game tree, for LaTeX
    Tikz,
    /// The game tree, for Graphviz
    #[value(alias = "gv")]
    Dot,
    /// The game tree, as a picture
    Svg,
    /// One page on which the reader plays the algorithm
    #[value(alias = "htm")]
    Html,
    /// A bin-stretching proof in the format of Böhm and Simon
    Gen,
}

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
        let written = |format| show(&proof, format, self.depth, self.standalone);
        let content = match destination.format {
            Format::Text => written(ProofFormat::Text),
            Format::Latex => written(ProofFormat::Latex),
            Format::Tikz => written(ProofFormat::Tikz),
            Format::Dot => written(ProofFormat::Dot),
            Format::Svg => written(ProofFormat::Svg),
            Format::Html => written(ProofFormat::Html),
            Format::Gen if self.depth.is_some() => {
                Err(InputError::new("a .gen file holds a whole proof, so --depth does not apply"))
            }
            Format::Gen => gen_text(&proof),
        }?;
        Ok(destination.deliver(content)?.map(|delivered| Found {
            bound: Bound::lower(proof.ratio()),
            proof,
            delivered,
        }))
    }
}

fn gen_text(proof: &Proof) -> Result<String, InputError> {
    let mut bytes = Vec::new();
    write_gen(proof, &mut bytes).map_err(|error| InputError::new(error.to_string()))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
