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
    let stated = SIZE_VARIABLES.iter().find_map(|name| std::env::var(name).ok()?.parse::<usize>().ok());
    // PMIx, which Slurm's srun uses, does not say how many ranks there are.
    stated.map_or(cfg!(feature = "mpi") && std::env::var_os("PMIX_RANK").is_some(), |ranks| ranks > 1)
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
    if let Some(universe) = transport::start() {
        return transport::run(&universe, command).map(finish);
    }
    let refusal = InputError::new("this lowball cannot use MPI, so every rank would repeat the same work");
    Some(finish(Err(refusal.with_help("build it with `cargo install --path crates/lowball --features mpi`").into())))
}
