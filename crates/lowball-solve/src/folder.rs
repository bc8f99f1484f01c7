//! A folder that keeps the bounds of one model, and from which a later run resumes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lowball_check::file::{Document, write_atomically};
use lowball_exact::Ratio;
use lowball_model::input::read_text;
use lowball_model::{InputError, Limits, Model};
use lowball_upper::UpperBound;
use serde::{Deserialize, Serialize};

use crate::{Attempt, LowerBound, State};

const CERTIFICATE: &str = "lower.json";
const ADVERSARY: &str = "lower.toml";
const UPPER: &str = "upper.json";
const NOTE: &str = "note.tex";
const PROGRESS: &str = "progress.json";

/// The work that need not be repeated. It holds only together with bounds as good as these.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Progress {
    format: String,
    version: u32,
    model: Model,
    lower: Option<Ratio>,
    upper: Option<Ratio>,
    found_by: Option<Attempt>,
    finished: BTreeSet<Attempt>,
}

/// Where the files of one model are kept.
#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
    model: Model,
}

impl Folder {
    /// The `format` of the file that records the work.
    pub const FORMAT: &str = "lowball-solve";

    /// Creates the folder, or checks every bound in it. One that holds another model's files is refused.
    pub fn open(path: &Path, model: &Model, limits: &Limits) -> Result<(Self, State), InputError> {
        std::fs::create_dir_all(path)
            .map_err(|error| InputError::new(format!("cannot use {} as a folder: {error}", path.display())))?;
        let folder = Self { path: path.to_owned(), model: model.clone() };
        let state = folder.read(limits).map_err(|error| {
            let error = error.about(format!("cannot resume from {}", path.display()));
            error.with_help("give another folder, or empty this one")
        })?;
        // This marks the folder as a run's own, and shows that it can be written before any work is spent.
        if !path.join(PROGRESS).exists() {
            folder.save(&state)?;
        }
        Ok((folder, state))
    }

    fn read(&self, limits: &Limits) -> Result<State, InputError> {
        let existing = |name: &str| Some(self.path.join(name)).filter(|path| path.exists());
        let rejected = |name, why: &dyn std::fmt::Display| InputError::new(why.to_string()).about(name);
        // What is there may be replaced, so it must be an earlier run's.
        let foreign = [CERTIFICATE, ADVERSARY, UPPER, NOTE].into_iter().find(|name| existing(name).is_some());
        if let Some(name) = foreign.filter(|_| existing(PROGRESS).is_none()) {
            return Err(InputError::new(format!("it has a file {name} that no earlier run wrote")));
        }
        let mut lowers = Vec::new();
        if let Some(path) = existing(CERTIFICATE) {
            lowers.push(Document::read(&path)?.into_proof().map_err(|error| rejected(CERTIFICATE, &error))?.into());
        }
        if let Some(path) = existing(ADVERSARY) {
            lowers.push(LowerBound::judged(ADVERSARY, read_text(&path)?, limits)?);
        }
        let mut state = State::default();
        if let Some(path) = existing(UPPER) {
            state.upper = Some(UpperBound::check(&Document::read(&path)?, limits).map_err(|e| rejected(UPPER, &e))?);
        }
        let other_model = || InputError::new("it holds the bounds of another model");
        // Ascending, so that the best is the one that stays.
        lowers.sort_by(|a, b| a.rank().cmp(&b.rank()));
        for lower in [None].into_iter().chain(lowers.into_iter().map(Some)) {
            state.lower = lower;
            state.is_about(&self.model).then_some(()).ok_or_else(other_model)?;
        }
        if let Some(path) = existing(PROGRESS) {
            let document = Document::read(&path)?;
            document.expect_format(Self::FORMAT, 1)?;
            let Progress { model, lower, upper, found_by, finished, .. } = document.parse_json()?;
            (model == self.model).then_some(()).ok_or_else(other_model)?;
            let known = state.ratios();
            if known.lower >= lower && known.upper <= upper.unwrap_or(Ratio::Infinite) {
                (state.found_by, state.finished) =
                    (found_by.filter(|by| by.is_for_lower_bound() && known.lower == lower), finished);
            }
        }
        Ok(state)
    }

    /// The file of a lower bound.
    pub fn lower_file(&self, lower: &LowerBound) -> PathBuf {
        self.path.join(if lower.proof().is_some() { CERTIFICATE } else { ADVERSARY })
    }

    /// The file of the upper bound.
    pub fn upper_file(&self) -> PathBuf {
        self.path.join(UPPER)
    }

    /// The file for a note on the bounds.
    pub fn note_file(&self) -> PathBuf {
        self.path.join(NOTE)
    }

    /// Writes the bounds, and then the work behind them.
    pub fn save(&self, state: &State) -> Result<(), InputError> {
        let write = |path: PathBuf, text: &str| write_atomically(&path, |out| out.write_all(text.as_bytes()));
        if let Some(lower) = &state.lower {
            lower.proof().map(|proof| proof.certificate().write(&self.lower_file(lower))).transpose()?;
            lower.written().map(|text| write(self.lower_file(lower), text)).transpose()?;
        }
        state.upper.as_ref().map(|upper| upper.write(&self.upper_file())).transpose()?;
        let progress = Progress {
            format: Self::FORMAT.to_owned(),
            version: 1,
            model: self.model.clone(),
            lower: state.ratios().lower,
            upper: state.upper_ratio(),
            found_by: state.found_by.clone(),
            finished: state.finished.clone(),
        };
        write(self.path.join(PROGRESS), &(serde_json::to_string(&progress).expect("every key is a string") + "\n"))
    }
}
