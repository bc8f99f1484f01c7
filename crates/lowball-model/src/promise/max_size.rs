//! An upper limit on sizes. Every model has one, unless the largest size takes its place.

use super::{Definition, Demand, Takes};
use crate::Math;

/// No size is above the value.
pub const MAX_SIZE: Definition = Definition {
    key: "max-size",
    takes: Takes::AmountOr(1),
    help: "No size is above X [default: 1]",
    demands: |most, _| vec![Demand::SizeAtMost(most.clone())],
    check: |_, _| Ok(()),
    sentence: |most, _, style| Some(format!("no size exceeds {}", style.value(&most.value))),
    phrase: |most, _, style| {
        (!most.is_default())
            .then(|| format!("sizes {}", style.ending_in(Math { tex: r"\le ", plain: "≤ " }, &most.value)))
    },
};
