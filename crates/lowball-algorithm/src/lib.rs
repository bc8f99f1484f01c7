//! Online algorithms as rule files or outside programs, and the worst input for one on a grid.
//!
//! ```
//! use lowball_algorithm::{Algorithm, attack};
//! use lowball_model::ModelSpec;
//! use lowball_search::{Grid, Limits};
//!
//! let spec = ModelSpec::from_flags("--objective makespan --machines 3")?;
//! let model = spec.model()?;
//! let mut player = Algorithm::load("list-scheduling")?.player(&model, spec.bindings())?;
//! let outcome = attack(&model, &mut player, &Grid::new(&model, 3, None)?, &Limits::default())?;
//! assert_eq!(outcome.worst.map(|play| play.ratio.to_string()).as_deref(), Some("5/3"));
//! # Ok::<(), lowball_model::InputError>(())
//! ```

mod attack;
mod play;
mod program;

pub use attack::{Outcome, attack, default_grid};
pub use lowball_check::Refusal;
pub use lowball_check::algorithm::*;
pub use lowball_check::attack::Step;
pub use play::Play;
pub use program::Program;
