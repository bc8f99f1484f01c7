//! From lowball's grid strategies to exact algebraic bounds.
//!
//! ```
//! use lowball_model::ModelSpec;
//! use lowball_offgrid::{Options, refine};
//!
//! let spec = ModelSpec::from_flags("--objective early-work --grades 1,2 --grid 5")?;
//! let refined = refine(&spec, &Options::default())?.best.expect("no limit was set");
//! assert_eq!(refined.proof.ratio().to_string(), "sqrt(2)");
//! # Ok::<(), lowball_model::InputError>(())
//! ```

// The hidden items are what `lowball-sweep` derives its formulas with.
#[doc(hidden)]
pub mod algebra;
#[doc(hidden)]
pub mod parameter;
mod refine;
#[doc(hidden)]
pub mod tree;

#[doc(inline)]
pub use parameter::Parameter;
pub use refine::{Exactness, Options, Outcome, Refined, refine, refine_proof};
#[doc(hidden)]
pub use refine::{GRACE, Seed, Space};
