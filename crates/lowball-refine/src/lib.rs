//! [`lowball_offgrid`] and [`lowball_sweep`] under one name.

pub use lowball_offgrid::{Exactness, Options, Outcome, Parameter, Refined, refine, refine_proof};
pub use lowball_sweep as sweep;
pub use lowball_sweep::Formula;
