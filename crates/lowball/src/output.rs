//! The files that commands write. A path is vetted before any work is spent.

use std::path::Path;

use lowball_algorithm::Play;
use lowball_check::file::{Document, is_standard_output, write_verified};
use lowball_check::lower::{Certificate, Proof};
use lowball_model::InputError;

use crate::answer::Status;
use crate::context::{Context, Event};

/// Extensions that promise something else than JSON. Any other is the user's own, as in `proof.cert` or `beta=0.5`.
const OTHER_FORMATS: &str = "tex latex tikz pgf txt text md markdown rst csv tsv htm html svg dot gv gen toml yaml yml xml \
                             pdf ps eps png jpg jpeg doc docx xls xlsx ods v lean py zip tar tgz bz2 zst 7z";

/// The extension of a file in lower case, apart from `.gz` and `.xz`.
pub fn extension(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    Some(name.trim_end_matches(".gz").trim_end_matches(".xz").rsplit_once('.')?.1.to_owned())
}

/// Refuses a name for a JSON file that promises another format.
pub fn check_json_name(path: &Path, help: &str) -> Result<(), InputError> {
    let promised = extension(path).filter(|extension| OTHER_FORMATS.split(' ').any(|other| other == extension));
    let Some(other) = promised else { return Ok(()) };
    Err(InputError::new(format!("cannot write {}: this command writes no .{other} files", path.display()))
        .with_help(help))
}

/// Refuses a path that cannot be written or that would replace an input.
pub fn reserve(
    path: Option<&Path>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    context: &Context,
) -> Result<(), InputError> {
    let Some(path) = path else { return Ok(()) };
    if is_standard_output(path) {
        context.tell(Event::StandardOutputTaken);
        return Ok(());
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let target = path.canonicalize().ok();
    let fault = match () {
        () if path.is_dir() => "it is a folder".to_owned(),
        () if !folder.is_dir() => format!("the folder {} does not exist", folder.display()),
        () if target.is_some() && inputs.into_iter().any(|input| input.as_ref().canonicalize().ok() == target) => {
            "it is an input of this command".to_owned()
        }
        () => return Ok(()),
    };
    Err(InputError::new(format!("cannot write {}: {fault}", path.display())))
}

/// Like [`reserve`], for a certificate.
pub fn reserve_certificate(
    path: Option<&Path>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    context: &Context,
) -> Result<(), InputError> {
    reserve(path, inputs, context)?;
    let help = "a certificate is JSON, so end its name in .json; `lowball show` typesets that of a lower bound";
    path.map_or(Ok(()), |path| check_json_name(path, help))
}

/// The path for a lower bound, unless a run that was cut short would replace a better one for the same model.
pub fn unless_worse<'a>(
    path: Option<&'a Path>,
    proof: Option<&Proof>,
    status: Status,
    context: &Context,
) -> Option<&'a Path> {
    let better = || {
        let (path, proof) = path.zip(proof).filter(|(path, _)| status == Status::Stopped && path.is_file())?;
        let kept = Certificate::read(path).ok().filter(|_| !is_standard_output(path))?;
        let note = format!("{} is left as it is, since it states the better bound {}", path.display(), kept.ratio);
        (kept.model == *proof.model() && kept.ratio > *proof.ratio()).then_some(note)
    };
    let Some(note) = better() else { return path };
    context.tell(Event::Warning(note));
    None
}

/// What reaches the disk must be the very text that has been checked.
pub fn write_checked(path: &Path, text: &str) -> Result<(), InputError> {
    let same = |read: &Document| (read.text() == text).then_some(()).ok_or_else(|| InputError::new("it differs"));
    write_verified(path, |out| out.write_all(text.as_bytes()), same)
}

/// Writes the certificate of a play, once it has been replayed from its text.
pub fn write_play(path: &Path, play: &Play) -> Result<(), InputError> {
    let document = Document::from_text("the certificate", play.to_json())?;
    let replayed = Play::check(&document).map_err(|refusal| InputError::new(refusal.to_string()))?;
    write_checked(path, &replayed.to_json())
}
