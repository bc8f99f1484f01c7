//! The trees that formulas are derived from: those of the sweep, and the smaller ones of coarser grids.

use lowball_check::lower::Proof;
use lowball_exact::Real;
use lowball_model::Limits;
use lowball_offgrid::parameter::value_in;
use lowball_offgrid::tree::Shape;
use lowball_offgrid::{Seed, Space};
use lowball_search::{Options, search};
use rayon::prelude::*;

use super::family::Family;
use super::piece::Start;
use crate::{Row, Sweep};

/// The most moves in a tree that is written out.
const MAX_MOVES: usize = 200;
const FINEST_EXTRA_GRID: u32 = 16;

pub(super) struct Tree {
    shape: Shape,
    /// The value of the parameter that it was found at, and how far from there it is tried.
    pub value: f64,
    pub reach: f64,
}

impl Tree {
    pub fn start(&self) -> Start<'_> {
        let sizes = self.shape.items.iter().map(|item| item.size.to_f64());
        Start { shape: &self.shape, point: sizes.chain([self.value]).collect() }
    }
}

impl Family<'_> {
    pub(super) fn trees(&self, sweep: &Sweep, rows: &[Row], limits: &Limits) -> Vec<Tree> {
        let spacing = (&self.range.1 - &self.range.0).to_f64() / (rows.len() - 1) as f64;
        let mut options = Options::default();
        (options.threads, options.limits) = (1, limits.shared_by(rayon::current_num_threads()));
        let coarse = self.coarse_games(sweep).into_par_iter().filter_map(|seed| {
            let mut options = options.clone();
            (options.grid, options.max_total) = (Some(seed.grid), seed.max_total);
            self.tree(&search(&seed.model, &options).ok()?.proof?, spacing.max(1.0 / f64::from(seed.grid)))
        });
        rows.par_iter().filter_map(|row| self.tree(row.proof()?, 2.0 * spacing)).chain(coarse).collect()
    }

    fn coarse_games(&self, sweep: &Sweep) -> Vec<Seed> {
        let mut games: Vec<Seed> = Vec::new();
        for point in sweep.points() {
            let (Ok(task), Ok(space)) = (&point.task, Space::new(&self.spec_at(&point.values[0]), &[])) else {
                continue;
            };
            for seed in (1..task.grid.min(FINEST_EXTRA_GRID + 1)).flat_map(|grid| space.seeds(grid)) {
                if !games.iter().any(|game| game.grid == seed.grid && game.model == seed.model) {
                    games.push(seed);
                }
            }
        }
        games
    }

    fn tree(&self, proof: &Proof, reach: f64) -> Option<Tree> {
        let value = value_in(proof.model(), self.amount).map(Real::to_f64)?;
        let shape = Shape::of(proof).filter(|shape| shape.unfolded_moves() <= MAX_MOVES)?;
        Some(Tree { shape, value, reach })
    }
}
