//! The flags that every search takes.

use std::sync::OnceLock;
use std::time::Duration;

use clap::{ArgMatches, Args};
use lowball_search::Limits;
use serde::{Deserialize, Serialize};

use super::output::Failure;
use super::{address_space, watchdog};

const LEAST_MEMORY: f64 = (16u64 << 20) as f64;

#[derive(Args, Clone, Default, Serialize, Deserialize)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// Worker threads [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Stop after this long, with the best result so far: 30, 90s, 5m, 2h, 3d
    #[arg(long, value_name = "TIME", value_parser = parse_time, allow_hyphen_values = true)]
    pub time_limit: Option<Duration>,
    /// Use at most this much memory: 500M, 4G, 1.5GiB; a bare number is MiB [default: 3/4 of what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory, allow_hyphen_values = true)]
    pub memory_limit: Option<usize>,
}

impl LimitArgs {
    /// Sizes rayon's global pool, once, and returns the limits of the process.
    pub fn start(&self) -> Result<Limits, Failure> {
        static STARTED: OnceLock<Result<(), Failure>> = OnceLock::new();
        STARTED.get_or_init(|| self.start_threads()).clone().map(|()| watchdog::limits())
    }

    fn start_threads(&self) -> Result<(), Failure> {
        let by_rayon =
            std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok()).filter(|count| *count > 0);
        let cores = by_rayon.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let threads = self.threads.map_or(cores, usize::from).min(address_space::max_workers());
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(address_space::worker_stack(threads))
            .build_global()
            .map_err(|error| Failure::limit(format!("cannot start the threads: {error}")))
    }
}

/// The limits among the flags of any command. They are read here so that they also hold while it reads its input.
pub fn stated_limits(arguments: &ArgMatches) -> Limits {
    let flags = arguments.subcommand().map_or(arguments, |(_, flags)| flags);
    let mut limits = Limits::default();
    if let Ok(Some(time)) = flags.try_get_one::<Duration>("time_limit") {
        limits = limits.with_time(*time);
    }
    if let Ok(Some(bytes)) = flags.try_get_one::<usize>("memory_limit") {
        limits = limits.with_memory((*bytes).min(address_space::limit() / 3 * 2));
    }
    limits
}

/// Splits `1.5 GiB` into a positive number and a lower-case unit.
fn quantity(text: &str) -> Option<(f64, String)> {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let value: f64 = number.trim().parse().ok().filter(|value: &f64| value.is_finite() && *value > 0.0)?;
    Some((value, text.trim()[number.len()..].to_lowercase()))
}

pub fn parse_time(text: &str) -> Result<Duration, String> {
    let seconds = quantity(text).and_then(|(value, unit)| match unit.as_str() {
        "ms" => Some(value / 1000.0),
        "" | "s" | "sec" | "secs" | "seconds" => Some(value),
        "m" | "min" | "mins" | "minutes" => Some(value * 60.0),
        "h" | "hour" | "hours" => Some(value * 3600.0),
        "d" | "day" | "days" => Some(value * 86_400.0),
        _ => None,
    });
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "write a positive time such as 30s, 5m or 2h".into())
}

fn parse_memory(text: &str) -> Result<usize, String> {
    let bytes = quantity(text).and_then(|(value, unit)| {
        let power = ["b", "k", "m", "g", "t"].iter().position(|prefix| {
            ["", "b", "ib"].iter().any(|suffix| unit == format!("{prefix}{suffix}"))
                || (unit.is_empty() && *prefix == "m")
        })?;
        Some(value * 1024f64.powi(power as i32))
    });
    match bytes {
        Some(bytes) if bytes >= LEAST_MEMORY => Ok(bytes as usize),
        Some(_) => Err("the program itself needs 16M".into()),
        None => Err("write a positive size such as 500M or 4G".into()),
    }
}
