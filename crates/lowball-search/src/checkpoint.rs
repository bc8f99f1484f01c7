//! Saves the table of a search, so that the same search can go on after its process has ended.
//!
//! The file is one line of JSON that names the game, the threshold and the lessons in binary, and a CRC-32 of all that.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use lowball_check::file::write_atomically;
use lowball_model::{ExitGuard, InputError};
use serde_json::{Value, json};

use crate::Checkpoint;
use crate::solver::Solver;
use crate::solver::wire::{Decode, Encode, invalid};

const FORMAT: &str = "lowball-checkpoint";
const VERSION: u64 = 1;
const FILE: &str = "search.checkpoint";
const MAX_HEADER_BYTES: u64 = 1 << 20;

/// A checkpoint folder that this process has to itself.
pub(crate) struct Saver {
    path: PathBuf,
    interval: Duration,
    /// `None` if the interval is too long for the clock.
    pub due: Option<Instant>,
    /// The system releases the lock when the process ends, however it ends.
    _lock: File,
}

fn identity(solver: &Solver) -> Value {
    let game = solver.game;
    let (grid, target) = (&game.grid, &solver.options.target);
    json!({ "format": FORMAT, "version": VERSION, "model": game.model, "grid": grid.steps, "max-total": grid.amount(grid.max_total), "target": target })
}

impl Saver {
    /// Takes the folder, and loads its checkpoint if it has one.
    pub fn resume(settings: &Checkpoint, solver: &mut Solver) -> Result<Self, InputError> {
        let Checkpoint { folder, interval } = settings;
        let unusable = |error: io::Error| {
            InputError::new(format!("cannot use the checkpoint folder {}: {error}", folder.display()))
        };
        fs::create_dir_all(folder).map_err(unusable)?;
        // Windows cannot lock a handle that may only append.
        let lock = File::options().create(true).truncate(false).write(true).open(folder.join("search.lock"));
        let lock = lock.map_err(unusable)?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(fs::TryLockError::WouldBlock) => {
                let refusal = InputError::new(format!("another search is using {}", folder.display()));
                return Err(refusal.with_help("wait for it to end, or use another folder"));
            }
            // Some network file systems have no locks.
            Err(fs::TryLockError::Error(error)) => solver.options.progress.warn(format!(
                "cannot lock {}: {error}; make sure that no other search uses the folder",
                folder.display()
            )),
        }
        let path = folder.join(FILE);
        if path.exists() {
            load(&path, solver).map_err(|error| {
                let refusal = InputError::new(format!("cannot resume from {}: {error}", path.display()));
                refusal.with_help(match error.kind() {
                    io::ErrorKind::OutOfMemory => "raise --memory-limit",
                    _ => "it is left untouched; use another folder, or remove it to start again",
                })
            })?;
        }
        // A process that was killed while it saved leaves its unfinished file behind.
        let unfinished = |entry: &fs::DirEntry| entry.file_name().to_string_lossy().starts_with(&format!(".{FILE}."));
        fs::read_dir(folder)
            .map_err(unusable)?
            .flatten()
            .filter(unfinished)
            .for_each(|entry| drop(fs::remove_file(entry.path())));
        Ok(Self { path, interval: *interval, due: Instant::now().checked_add(*interval), _lock: lock })
    }

    /// A failure, such as a full disk, leaves the last checkpoint as it was and does not end the search.
    pub fn save(&mut self, solver: &Solver) {
        let _writing = ExitGuard::hold();
        let saved = write_atomically(&self.path, |out| {
            let mut summed = io::BufWriter::new(Summed { out, sum: crc32fast::Hasher::new() });
            writeln!(summed, "{}", identity(solver))?;
            summed.put_threshold(solver.threshold())?;
            solver.try_each_lesson(|position, verdict| summed.put_lesson(position, verdict))?;
            summed.end_lessons()?;
            let Summed { out, sum } = summed.into_inner().map_err(io::IntoInnerError::into_error)?;
            out.write_all(&sum.finalize().to_le_bytes())
        });
        if let Err(error) = saved {
            solver.options.progress.warn(format!("{error}; the last checkpoint stands"));
        }
        self.due = Instant::now().checked_add(self.interval);
    }
}

struct Summed<W> {
    out: W,
    sum: crc32fast::Hasher,
}

impl<W: Write> Write for Summed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).inspect(|written| self.sum.update(&bytes[..*written]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn load(path: &Path, solver: &mut Solver) -> io::Result<()> {
    let mut file = BufReader::new(File::open(path)?);
    let mut line = Vec::new();
    file.by_ref().take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)?;
    let header = serde_json::from_slice::<Value>(&line).ok().filter(|header| header["format"] == FORMAT);
    let header = header.ok_or_else(|| invalid("it is damaged, or is not a checkpoint"))?;
    if header["version"] != VERSION {
        return Err(invalid(&format!(
            "it has format version {}, and this lowball reads up to {VERSION}",
            header["version"]
        )));
    }
    verify_sum(&mut file)?;
    let own = identity(solver);
    if let Some(key) = ["model", "grid", "max-total", "target"].into_iter().find(|key| header[key] != own[key]) {
        return Err(invalid(&format!("it belongs to another search, whose {key} is {}", header[key])));
    }
    file.seek(io::SeekFrom::Start(line.len() as u64))?;
    solver.set_threshold(file.get_threshold()?);
    file.learn_lessons(solver)
}

fn verify_sum(file: &mut BufReader<File>) -> io::Result<()> {
    let length = file.seek(io::SeekFrom::End(0))?;
    file.rewind()?;
    let mut summed = Summed { out: io::sink(), sum: crc32fast::Hasher::new() };
    io::copy(&mut file.by_ref().take(length.saturating_sub(4)), &mut summed)?;
    if file.array()? == summed.sum.finalize().to_le_bytes() {
        Ok(())
    } else {
        Err(invalid("it is damaged or truncated: its checksum is wrong"))
    }
}
