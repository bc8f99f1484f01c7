//! Writing files so that a failure loses nothing.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use lowball_model::{ExitGuard, InputError};

use crate::file::Document;
use crate::file::document::read_unpacked;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Writes a file beside `path` and renames it into place, so that `path` holds its old or its new contents and never
/// a part. A name that ends in `.gz` or `.xz` is compressed.
///
/// [Standard output](is_standard_output), another open descriptor, a pipe or a device is appended to.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), InputError> {
    let written = if is_stream(path) { append(path, write) } else { replace(path, write, |_| Ok(())) };
    written.map_err(|error| cannot_write(path, &error))
}

/// Like [`write_atomically`], but the file is read back, and takes its place only if `verify` accepts it. A stream
/// cannot be read back, so its text is verified before any of it is sent.
pub fn write_verified(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    verify: impl FnOnce(&Document) -> Result<(), InputError>,
) -> Result<(), InputError> {
    let verified = |bytes: Vec<u8>| {
        Document::from_bytes(&path.display().to_string(), bytes)
            .and_then(|document| verify(&document))
            .map_err(|error| io::Error::other(format!("it does not read back as it should: {}", error.message())))
    };
    let written = if is_stream(path) {
        let mut bytes = Vec::new();
        write(&mut bytes)
            .and_then(|()| verified(bytes.clone()))
            .and_then(|()| append(path, |out| out.write_all(&bytes)))
    } else {
        replace(path, write, |mut file| {
            file.rewind()?;
            verified(read_unpacked(file)?)
        })
    };
    written.map_err(|error| cannot_write(path, &error))
}

/// Whether a path to write to is `-`, or another name of standard output such as `/dev/stdout`.
pub fn is_standard_output(path: &Path) -> bool {
    descriptor(path) == Some(1)
}

/// The open descriptor that a path names. The file behind it is the shell's, and may be a log with earlier contents.
fn descriptor(path: &Path) -> Option<u32> {
    if path.as_os_str() == "-" {
        return Some(1);
    }
    let descriptors = fs::canonicalize("/dev/fd").ok()?;
    let follow = |link: &std::path::PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    let mut names = std::iter::successors(Some(path.to_owned()), follow).take(MAX_LINKS);
    let name = names.find(|name| fs::canonicalize(folder_of(name)).is_ok_and(|folder| folder == descriptors))?;
    name.file_name()?.to_str()?.parse().ok()
}

fn is_stream(path: &Path) -> bool {
    descriptor(path).is_some() || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn cannot_write(path: &Path, error: &io::Error) -> InputError {
    InputError::new(format!("cannot write {}: {error}", path.display()))
}

fn append(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    match descriptor(path) {
        Some(1) => match write_packed(path, io::stdout().lock(), write).and_then(|()| io::stdout().flush()) {
            // A reader such as `head` has seen all that it wants.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written,
        },
        Some(2) => write_packed(path, io::stderr().lock(), write),
        _ => write_packed(path, File::options().append(true).open(path)?, write),
    }
}

fn replace(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    verify: impl FnOnce(&File) -> io::Result<()>,
) -> io::Result<()> {
    let _writing = ExitGuard::hold();
    let existing = fs::metadata(path).ok();
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = folder_of(&target);
    if !folder.is_dir() {
        return Err(io::Error::other(format!("the folder {} does not exist", folder.display())));
    }
    // Created like any other file, so that it gets the permissions of the user's umask.
    let prefix =
        format!(".{}.", target.file_name().unwrap_or_default().to_string_lossy().chars().take(40).collect::<String>());
    let temporary = tempfile::Builder::new().prefix(&prefix).make_in(folder, |name| File::create_new(name))?;
    existing.into_iter().try_for_each(|metadata| temporary.as_file().set_permissions(metadata.permissions()))?;
    write_packed(path, temporary.as_file(), write)?;
    temporary.as_file().sync_all()?;
    verify(temporary.as_file())?;
    temporary.persist(target).map(drop).map_err(|error| error.error)
}

fn write_packed(path: &Path, file: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    fn buffered<W: Write>(inner: W, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<W> {
        let mut out = BufWriter::with_capacity(1 << 16, inner);
        write(&mut out)?;
        out.into_inner().map_err(io::IntoInnerError::into_error)
    }
    match path.extension().map(|extension| extension.to_ascii_lowercase()).as_ref().and_then(|e| e.to_str()) {
        Some("gz") => {
            buffered(flate2::write::GzEncoder::new(file, flate2::Compression::default()), write)?.finish().map(drop)
        }
        Some("xz") => {
            buffered(lzma_rust2::XzWriter::new(file, lzma_rust2::XzOptions::with_preset(3))?, write)?.finish().map(drop)
        }
        _ => buffered(file, write).map(drop),
    }
}
