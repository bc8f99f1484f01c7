//! Parses the command line and turns each command's answer into output and an exit code.

mod address_space;
mod algorithms;
mod allocator;
mod audit;
mod cluster;
mod core;
mod limit_args;
mod model_args;
mod output;
mod progress;
mod refine;
mod report;
mod signals;
mod watchdog;

use std::process::ExitCode;
use std::thread::{Scope, ScopedJoinHandle};

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::output::{Answer, Failure};

const AFTER_HELP: &str = "\
Examples:
  lowball search --objective extensible --grades 1,2 --largest 2/3 --grid 12 -o proof.json
  lowball check proof.json

Exit codes:
  0  done, or the claim holds
  1  the claim fails, or the target is out of reach
  2  bad input
  3  stopped by a limit";

/// Finds, checks and typesets bounds on the competitive ratio of online scheduling and packing problems
#[derive(Parser)]
#[command(name = "lowball", version, after_help = AFTER_HELP, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object instead of text
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Core(core::Command),
    #[command(flatten)]
    Algorithms(algorithms::Command),
    #[command(flatten)]
    Refine(refine::Command),
    #[command(flatten)]
    Audit(audit::Command),
    #[command(flatten)]
    Report(report::Command),
}

impl Command {
    fn run(self) -> Result<Answer, Failure> {
        match self {
            Self::Core(command) => command.run(),
            Self::Algorithms(command) => command.run(),
            Self::Refine(command) => command.run(),
            Self::Audit(command) => command.run(),
            Self::Report(command) => command.run(),
        }
    }
}

fn spawn_with_stack<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    run: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>, Failure> {
    let spawned = std::thread::Builder::new().stack_size(address_space::command_stack()).spawn_scoped(scope, run);
    spawned.map_err(|error| Failure::limit(format!("cannot start a thread: {error}")))
}

pub fn main() -> ExitCode {
    allocator::prepare();
    let arguments = Cli::command().get_matches();
    let Cli { command, json } = Cli::from_arg_matches(&arguments).unwrap_or_else(|error| error.exit());
    if let Err(failure) = watchdog::start(limit_args::stated_limits(&arguments), json) {
        return output::finish(Err(failure), json);
    }
    let run = || {
        let result = std::thread::scope(|scope| {
            spawn_with_stack(scope, || command.run())?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        watchdog::stand_down();
        result
    };
    cluster::launch(run, |result| output::finish(result, json)).unwrap_or(ExitCode::SUCCESS)
}
