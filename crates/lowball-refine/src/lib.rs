//! From lowball's grid strategies to exact constants, sweeps and formulas.
//!
//! ```
//! use lowball_model::ModelSpec;
//! use lowball_refine::{Options, refine};
//!
//! let spec = ModelSpec::from_flags("--objective early-work --grades 1,2 --grid 5")?;
//! let refined = refine(&spec, &Options::default())?.best.expect("no limit was set");
//! assert_eq!(refined.proof.ratio().to_string(), "sqrt(2)");
//! # Ok::<(), lowball_model::InputError>(())
//! ```

mod algebra;
mod formula;
mod parameter;
mod refine;
pub mod sweep;
mod tree;

pub use formula::Formula;
pub use parameter::Parameter;
pub use refine::{Exactness, Options, Outcome, Refined, refine, refine_proof};

/// The time that making the best result exact gets, even after a limit has passed.
const GRACE: std::time::Duration = std::time::Duration::from_millis(500);
