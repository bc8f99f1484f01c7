//! Runs `search` and `sweep` on the ranks of an MPI job.
//!
//! Rank 0 runs the command. Every rank, rank 0 included, also has a member that does the job that the command
//! sends it. Only `transport` knows of MPI; the rest sees channels.

mod member;
mod search;
mod sweep;
#[cfg(feature = "mpi")]
mod transport;

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender};

use lowball_model::InputError;

pub use self::search::{effort_json, search_team};
pub use self::sweep::run_sweep;
use super::output::{Answer, Failure};

/// The variables in which launchers give the number of ranks.
const SIZE_VARIABLES: [&str; 2] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"];

/// Rank 0's ends of the channels to every member. Its own member is the last.
struct Hub {
    outboxes: Vec<Sender<Vec<u8>>>,
    inbox: Receiver<(usize, Vec<u8>)>,
    /// The ranks on this machine, which share its memory.
    neighbours: usize,
}

static HUB: Mutex<Option<Hub>> = Mutex::new(None);

/// The hub, if this is rank 0 of several and no command has taken it yet.
fn take_hub() -> Option<Hub> {
    HUB.lock().ok()?.take()
}

fn launched_as_several_ranks() -> bool {
    let number = |name: &str| std::env::var(name).ok()?.parse::<usize>().ok();
    if let Some(ranks) = SIZE_VARIABLES.into_iter().find_map(number) {
        return ranks > 1;
    }
    // PMIx, which Slurm's srun uses, does not say how many ranks there are. MPI can ask it, and Slurm says so itself.
    let tasks = number("SLURM_STEP_NUM_TASKS").or_else(|| number("SLURM_NTASKS"));
    number("PMIX_RANK").is_some_and(|rank| cfg!(feature = "mpi") || rank > 0 || tasks.is_some_and(|tasks| tasks > 1))
}

/// Runs the command, and `finish` on its result. On the other ranks of an MPI job it serves rank 0 instead, and
/// returns `None`.
pub fn launch<T>(
    command: impl FnOnce() -> Result<Answer, Failure> + Send,
    finish: impl FnOnce(Result<Answer, Failure>) -> T,
) -> Option<T> {
    if !launched_as_several_ranks() {
        return Some(finish(command()));
    }
    #[cfg(feature = "mpi")]
    match transport::start() {
        Some(Ok(universe)) => return transport::run(&universe, command).map(finish),
        Some(Err(refusal)) => return Some(finish(Err(refusal.into()))),
        None => {}
    }
    let refusal = InputError::new("this lowball cannot use MPI, so every rank would repeat the same work");
    Some(finish(Err(refusal.with_help("build it with `cargo install --path crates/lowball --features mpi`").into())))
}
