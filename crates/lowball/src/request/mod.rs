//! The parts that several requests share.

pub(crate) mod given;
pub(crate) mod model;
mod quantity;

pub use lowball_report::{Input, Kind};

pub use self::given::Given;
pub use self::model::ModelInput;
pub use self::quantity::{parse_memory, parse_time};
