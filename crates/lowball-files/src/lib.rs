//! The files under `adversaries/`, built in as they are. The crates that read a format give them their meaning.

/// Each file's path from `adversaries/`, and its bytes, in the order of the paths.
pub static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// Each rule file's name and text. `algorithms/NAME.toml` is `NAME`, and `PAPER/algorithms/NAME.toml` is `PAPER/NAME`.
pub static ALGORITHMS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/algorithms.rs"));
