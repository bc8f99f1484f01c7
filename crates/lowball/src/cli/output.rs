//! What a command answers, and the one place that writes to standard output.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use lowball_exact::Ratio;
use lowball_model::InputError;
use lowball_model::input::printable;
use lowball_offline::OfflineError;
use lowball_proof::{CheckError, is_standard_output};
use serde_json::{Value, json};

/// Decimal places in text and in JSON.
pub const TEXT_PLACES: usize = 6;
pub const JSON_PLACES: usize = 12;

/// Extensions that promise something else than JSON. Any other is the user's own, as in `proof.cert` or `beta=0.5`.
const OTHER_FORMATS: &str = "tex latex tikz pgf txt text md markdown rst csv tsv htm html svg dot gv gen toml yaml yml xml \
                             pdf ps eps png jpg jpeg doc docx xls xlsx ods v lean py zip tar tgz bz2 zst 7z";

/// Set when `-o` names standard output. The answer then goes to standard error, so that the file stays whole.
static FILE_ON_STANDARD_OUTPUT: AtomicBool = AtomicBool::new(false);

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    ClaimFails = 1,
    BadInput = 2,
    Stopped = 3,
}

/// A result in both forms; `--json` picks one.
pub struct Answer {
    pub text: String,
    pub json: Value,
    pub status: Status,
}

impl Answer {
    /// Reports the writing of a certificate. The answer is still worth printing when the disk is full.
    pub fn record_certificate(&mut self, path: &Path, written: Result<(), InputError>) {
        match written {
            Ok(()) => {
                let name = path.display().to_string();
                let shown = if is_standard_output(path) { "standard output" } else { &name };
                self.text += &format!("\nCertificate: {}\n", printable(shown));
                self.json["certificate"] = name.into();
            }
            Err(error) => {
                note(format_args!("error: {error}"));
                self.status = Status::BadInput;
            }
        }
    }
}

/// An end without a result. The message goes to standard error.
#[derive(Clone, Debug)]
pub struct Failure {
    pub message: String,
    pub status: Status,
}

impl Failure {
    pub fn limit(message: impl Display) -> Self {
        Self { message: message.to_string(), status: Status::Stopped }
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self { message: error.to_string(), status: Status::BadInput }
    }
}

impl From<CheckError> for Failure {
    fn from(error: CheckError) -> Self {
        match error {
            CheckError::Malformed(error) => error.into(),
            rejected => {
                Self { message: format!("the certificate is rejected by {rejected}"), status: Status::ClaimFails }
            }
        }
    }
}

impl From<OfflineError> for Failure {
    fn from(error: OfflineError) -> Self {
        match error {
            OfflineError::Input(error) => error.into(),
            other => Self::limit(other),
        }
    }
}

/// A lower bound for people: `63/55 (1.145454…)`. The decimal is cut, never rounded up.
pub fn lower_bound_text(ratio: &Ratio) -> String {
    let decimal = ratio.decimal_down(TEXT_PLACES);
    match ratio.finite().filter(|value| !value.is_integer()) {
        None => ratio.to_string(),
        Some(_) if decimal == ratio.decimal_up(TEXT_PLACES) => format!("{ratio} ({})", decimal.trim_end_matches('0')),
        Some(_) => format!("{ratio} ({decimal}…)"),
    }
}

/// The `decimal` of a lower bound: a JSON number rounded down, or null for `inf`.
pub fn decimal_down(ratio: &Ratio) -> Value {
    ratio.decimal_down(JSON_PLACES).parse::<f64>().map_or(Value::Null, Value::from)
}

/// The extension of a file in lower case, apart from `.gz` and `.xz`.
pub fn extension(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    Some(name.trim_end_matches(".gz").trim_end_matches(".xz").rsplit_once('.')?.1.to_owned())
}

/// Refuses a name for a JSON file that promises another format.
pub fn check_json_name(path: &Path) -> Result<(), InputError> {
    match extension(path).filter(|extension| OTHER_FORMATS.split(' ').any(|other| other == extension)) {
        Some(extension) => {
            Err(InputError::new(format!("cannot write {}: this command writes no .{extension} files", path.display())))
        }
        None => Ok(()),
    }
}

/// Vets the `-o` of a command that writes a certificate, before any work is spent.
pub fn check_output_path<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), InputError> {
    reserve_output(path, inputs)?;
    let help = "a certificate is JSON, so end its name in .json; `lowball show` typesets that of a lower bound";
    check_json_name(path).map_err(|error| error.with_help(help))
}

/// Refuses a path that cannot be written or that would replace an input. If it names standard output, nothing but
/// the file will be printed there.
pub fn reserve_output<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), InputError> {
    if is_standard_output(path) {
        FILE_ON_STANDARD_OUTPUT.store(true, Ordering::Relaxed);
        return Ok(());
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let target = path.canonicalize().ok();
    let fault = match () {
        () if path.is_dir() => "it is a folder".to_owned(),
        () if !folder.is_dir() => format!("the folder {} does not exist", folder.display()),
        () if target.is_some() && inputs.into_iter().any(|input| input.canonicalize().ok() == target) => {
            "it is an input of this command".to_owned()
        }
        () => return Ok(()),
    };
    Err(InputError::new(format!("cannot write {}: {fault}", path.display())))
}

/// Writes a remark to standard error, which may be closed.
pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn finish(result: Result<Answer, Failure>, as_json: bool) -> ExitCode {
    let Answer { text, json, status } = result.unwrap_or_else(|Failure { message, status }| {
        note(format_args!("error: {message}"));
        Answer { text: String::new(), json: json!({ "error": message }), status }
    });
    let printed = if as_json { format!("{json:#}\n") } else { text };
    if FILE_ON_STANDARD_OUTPUT.load(Ordering::Relaxed) {
        let _ = io::stderr().write_all(printed.as_bytes());
        return ExitCode::from(status as u8);
    }
    let mut stdout = io::stdout().lock();
    match stdout.write_all(printed.as_bytes()).and_then(|()| stdout.flush()) {
        // A reader such as `head` has seen all that it wants.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            note(format_args!("error: cannot write to standard output: {error}"));
            ExitCode::from(Status::BadInput as u8)
        }
        _ => ExitCode::from(status as u8),
    }
}
