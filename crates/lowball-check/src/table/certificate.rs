//! A checked table, and its file.

use lowball_exact::{Ratio, Real};
use lowball_model::{Limits, Model};
use serde::{Deserialize, Serialize};

use super::check::check;
use super::game::{Game, Runs};
use crate::Refusal;
use crate::file::Document;

/// An algorithm that keeps its loads within a set of cells, with the ratio that the checker has found for it. It is a
/// [`Player`](crate::algorithm::Player) for its own model.
#[derive(Clone, Debug)]
pub struct Table {
    model: Model,
    ratio: Ratio,
    pub(super) game: Game,
    pub(super) runs: Runs,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: String,
    version: serde_json::Value,
    model: Model,
    ratio: Ratio,
    grid: u32,
    layers: Runs,
}

impl Table {
    /// The `format` of the certificate.
    pub const FORMAT: &str = "lowball-table";

    /// Writes the certificate and checks its text, so that the bound is what a reader of the file will be told.
    #[doc(hidden)]
    pub fn new(model: Model, game: Game, runs: Runs, limits: &Limits) -> Result<Self, Refusal> {
        let unchecked = Self { model, ratio: Ratio::Infinite, game, runs };
        Self::check(&Document::from_text("the table", unchecked.to_json())?, limits)
    }

    /// The only way to a table.
    pub fn check(document: &Document, limits: &Limits) -> Result<Self, Refusal> {
        document.expect_format(Self::FORMAT, 1)?;
        let File { model, ratio, grid, layers, .. } = document.parse_json()?;
        let game = Game::new(&model, grid)?;
        let (top, bottom) = check(&game, &layers, limits)?;
        let table = Self { model, ratio: Real::fraction(top, bottom).into(), game, runs: layers };
        if table.ratio > ratio {
            let message = format!("the table has a cell with the ratio {}, above the claim {ratio}", table.ratio);
            return Err(Refusal::Rejected { rule: "ratio", message });
        }
        Ok(table)
    }

    /// The problem.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The algorithm's competitive ratio is at most this.
    pub fn ratio(&self) -> &Ratio {
        &self.ratio
    }

    /// The number of cells in a load of 1.
    pub fn grid(&self) -> u32 {
        self.game.unit as u32
    }

    /// The certificate.
    pub fn to_json(&self) -> String {
        let Self { model, ratio, runs: layers, .. } = self.clone();
        let file = File { format: Self::FORMAT.to_owned(), version: 1.into(), model, ratio, grid: self.grid(), layers };
        serde_json::to_string(&file).expect("every key is a string") + "\n"
    }
}
