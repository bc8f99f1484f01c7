//! Where a rendered text goes, and in which format.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use lowball_model::InputError;
use lowball_proof::{is_standard_output, write_atomically};
use serde_json::json;

use crate::cli::output::{Answer, Failure, Status, extension, reserve_output};

#[derive(Args)]
pub struct Destination {
    /// Write to this file instead of standard output; its extension picks the format unless --format does
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Destination {
    /// `-o -` is the same as no `-o`.
    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !is_standard_output(path))
    }

    pub fn check<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), InputError> {
        self.file().map_or(Ok(()), |path| reserve_output(path, inputs))
    }

    /// The chosen format, or else the one whose name or alias is the file's extension, apart from `.gz` and `.xz`.
    pub fn format<F: ValueEnum>(&self, chosen: Option<F>, default: F) -> Result<F, InputError> {
        match (chosen, self.file().and_then(extension)) {
            (None, Some(extension)) => F::from_str(&extension, true).map_err(|_| {
                let formats: Vec<String> = F::value_variants().iter().map(format_name).collect();
                InputError::new(format!("this command writes no .{extension} files"))
                    .with_help(format!("change the extension, or add --format with one of {}", formats.join(", ")))
            }),
            (chosen, _) => Ok(chosen.unwrap_or(default)),
        }
    }

    pub fn deliver(&self, format: &str, content: String) -> Result<Answer, Failure> {
        let (text, json) = match self.file() {
            Some(path) => {
                write_atomically(path, |out| out.write_all(content.as_bytes()))?;
                (String::new(), json!({ "format": format, "output": path.display().to_string() }))
            }
            None => (content.clone(), json!({ "format": format, "content": content })),
        };
        Ok(Answer { text, json, status: Status::Done })
    }
}

/// The name by which a format is typed.
pub fn format_name(format: &impl ValueEnum) -> String {
    format.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
