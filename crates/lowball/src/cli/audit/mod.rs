//! The commands about papers and the catalogue, and the checking of written adversaries.

mod catalogue;
mod list;
mod paper;
mod published;
mod written;

use clap::Subcommand;
use lowball_model::input::printable;

pub use lowball_audit::built_in_model;
pub use published::{compare_with_published, lower_bound_above};
pub use written::{WrittenArgs, check_written};

use super::output::{Answer, Failure};

#[derive(Subcommand)]
pub enum Command {
    /// Give a verdict on every claim of a paper, or compare the catalogue with its certificates
    Audit(paper::AuditArgs),
    /// Show what is built in: papers, written adversaries, algorithms and the catalogue of published bounds
    List(list::ListArgs),
}

impl Command {
    pub fn run(self) -> Result<Answer, Failure> {
        match self {
            Self::Audit(args) => args.run(),
            Self::List(args) => args.run(),
        }
    }
}

/// Rows with their cells lined up.
fn aligned<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: Vec<[String; N]> = rows.into_iter().map(|row| row.map(|cell| printable(&cell))).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: [usize; N] = std::array::from_fn(width);
    let line = |row: &[String; N]| {
        let cells =
            row.iter().zip(widths).map(|(cell, width)| cell.clone() + &" ".repeat(width + 2 - cell.chars().count()));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// How many there are of each kind, as in `3 confirmed, 1 refuted`.
fn tally<T: Ord + std::fmt::Display>(kinds: impl IntoIterator<Item = T>) -> String {
    let mut kinds: Vec<T> = kinds.into_iter().collect();
    kinds.sort();
    kinds.chunk_by(T::eq).map(|same| format!("{} {}", same.len(), same[0])).collect::<Vec<_>>().join(", ")
}
