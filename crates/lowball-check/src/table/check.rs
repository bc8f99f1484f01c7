//! The checker of tables: the start is safe, every item can be placed safely, and no safe cell has a worse stop.

use lowball_model::Limits;
use rayon::prelude::*;

use super::game::{Game, Layer, Runs};
use super::stop::{Fraction, greater};
use crate::Refusal;

/// One layer of the safe set, both row by row and column by column. Settled cells are safe.
struct Sheet {
    rows: Vec<Vec<bool>>,
    columns: Vec<Vec<bool>>,
}

impl Sheet {
    fn new(game: &Game, runs: &[Vec<(usize, usize)>]) -> Self {
        let row = |(i, runs): (usize, &Vec<(usize, usize)>)| {
            let mut row: Vec<bool> = (0..game.columns()).map(|j| game.is_settled(i, j)).collect();
            runs.iter().for_each(|&(first, last)| row[first..=last].fill(true));
            row
        };
        let rows: Vec<Vec<bool>> = runs.iter().enumerate().map(row).collect();
        Self {
            columns: (0..game.columns()).into_par_iter().map(|j| rows.iter().map(|row| row[j]).collect()).collect(),
            rows,
        }
    }
}

fn rejected(rule: &'static str, message: String) -> Refusal {
    Refusal::Rejected { rule, message }
}

/// The ratio that the safe set guarantees.
pub(super) fn check(game: &Game, runs: &Runs, limits: &Limits) -> Result<Fraction, Refusal> {
    let layers = game.layers();
    let ascending = |row: &Vec<(usize, usize)>| {
        row.iter().flat_map(|&(first, last)| [first, last]).is_sorted()
            && row.iter().all(|(_, last)| *last < game.columns())
    };
    let fits = |(layer, rows): (&Layer, &Vec<Vec<_>>)| rows.len() == game.rows(*layer) && rows.iter().all(ascending);
    if runs.len() != layers.len() || !layers.iter().zip(runs).all(fits) {
        return Err(rejected("shape", "the layers, rows or runs are not those of this model and grid".into()));
    }
    if game.cells().saturating_mul(2) > limits.memory() {
        return Err(lowball_model::Stop::Memory.into());
    }
    let sheets: Vec<Sheet> = runs.iter().map(|rows| Sheet::new(game, rows)).collect();
    if !sheets[Layer::START.index()].rows[0][0] {
        return Err(rejected("start", "the empty schedule is not in the table".into()));
    }
    let check_row = |(layer, i): (Layer, usize)| {
        limits.check()?;
        let mut safe = (0..game.columns()).filter(|&j| sheets[layer.index()].rows[i][j] && !game.is_settled(i, j));
        safe.try_fold((1, 1), |worst, j| match answers_every_item(game, &sheets, layer, i, j) {
            true => Ok(greater(worst, game.stop_ratio(layer, i, j))),
            false => Err(rejected(
                "step",
                format!("some item has no safe place from cell ({i}, {j}) of layer {}", layer.index()),
            )),
        })
    };
    let rows: Vec<(Layer, usize)> =
        layers.iter().flat_map(|&layer| (0..game.rows(layer)).map(move |i| (layer, i))).collect();
    let checked: Vec<Result<Fraction, Refusal>> = rows.into_par_iter().map(check_row).collect();
    checked.into_iter().try_fold((1, 1), |worst, row| Ok(greater(worst, row?)))
}

/// A size from k to k + 1 steps moves a load k or k + 1 cells on, and the adversary picks which. So for each k, both
/// cells must be safe on one of the machines.
fn answers_every_item(game: &Game, sheets: &[Sheet], layer: Layer, i: usize, j: usize) -> bool {
    let targets = |is_promised: bool, least: usize, most: usize| {
        let [on_a, on_b] = layer.after(is_promised).map(|next| &sheets[next.index()]);
        (on_a.columns[j].get(i + least..=i + most), on_b.rows[i].get(j + least..=j + most))
    };
    let all = |cells: Option<&[bool]>| cells.is_some_and(|cells| !cells.contains(&false));
    let ordinary = match targets(false, game.least, game.most) {
        (Some(a), Some(b)) => {
            let pairs = a.iter().zip(&a[1..]).zip(b.iter().zip(&b[1..]));
            pairs.fold(true, |so_far, ((a0, a1), (b0, b1))| so_far & ((a0 & a1) | (b0 & b1)))
        }
        (a, b) => all(a) || all(b),
    };
    let promised = game.flexible_largest.filter(|_| !layer.seen).map(|(least, most)| targets(true, least, most));
    ordinary && promised.is_none_or(|(a, b)| all(a) || all(b))
}
