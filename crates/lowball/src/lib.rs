//! Finds, checks and typesets bounds on the competitive ratio of online scheduling and packing problems.
//!
//! This crate holds the command line, and re-exports the library crates under short names.

pub use lowball_algorithm as algorithm;
pub use lowball_audit as audit;
pub use lowball_check as check;
pub use lowball_exact as exact;
pub use lowball_model as model;
pub use lowball_offline as offline;
pub use lowball_proof as proof;
pub use lowball_refine as refine;
pub use lowball_report as report;
pub use lowball_search as search;
pub use lowball_upper as upper;
pub use lowball_written as written;
