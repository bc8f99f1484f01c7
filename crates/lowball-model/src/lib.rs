//! The rules of lowball's online scheduling games: objectives, machines and promises.
//!
//! ```
//! use lowball_model::ModelSpec;
//!
//! let model = ModelSpec::from_flags("--objective extensible --grades 1,2 --largest 2/3")?.model()?;
//! let items = model.parse_items("2/3:2, 1/2:1")?;
//! assert!(model.check_stop(&items).is_ok());
//! assert!(model.check_stop(&items[1..]).is_err(), "no item of size 2/3 arrived");
//! # Ok::<(), lowball_model::InputError>(())
//! ```

mod board;
mod describe;
pub mod input;
mod item;
mod limits;
mod model;
mod objective;
mod promise;
mod spec;
mod validate;

pub use board::{Board, Finish, Reply};
pub use input::InputError;
pub use item::{Grade, Item};
pub use limits::{ExitGuard, Limits, Stop};
pub use model::{Machine, Model};
pub use objective::Objective;
pub use promise::{BrokenPromise, Promises};
pub use spec::ModelSpec;
