//! Items that arrive in order of size.

use super::{Definition, Demand, Takes};

/// Sizes never increase.
pub const DECREASING: Definition = Definition {
    key: "decreasing",
    takes: Takes::Switch,
    help: "Sizes never increase (--decreasing=false overrides a file)",
    demands: |_, _| vec![Demand::NoGrowth],
    check: |_, _| Ok(()),
    sentence: |_, _, _| Some("sizes never increase".into()),
    phrase: |_, _, _| Some("decreasing".into()),
};
