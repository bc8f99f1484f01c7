//! Upper bounds at the points of a sweep. They depend on the model alone, so every sweep of it shares them.

use std::path::PathBuf;

use lowball_check::file::Document;
use lowball_model::{InputError, Limits, Model};
use lowball_upper::UpperBound;

use crate::Store;

impl Store {
    /// The finished upper bound for exactly this model and the path of its certificate, which is checked again.
    pub fn load_upper(&self, label: &str, model: &Model, limits: &Limits) -> Option<(UpperBound, PathBuf)> {
        let path = self.path(label, model, "upper.json.gz");
        let bound = UpperBound::check(&Document::read(&path).ok()?, limits).ok()?;
        (bound.model().as_ref() == Some(model)).then_some((bound, path))
    }

    /// Writes the certificate and returns its path. One that is not `finished` is never loaded again.
    pub fn save_upper(
        &self,
        label: &str,
        model: &Model,
        bound: &UpperBound,
        finished: bool,
    ) -> Result<PathBuf, InputError> {
        let path = self.path(label, model, if finished { "upper.json.gz" } else { "upper.partial.json.gz" });
        bound.write(&path).map(|()| path)
    }
}
