//! A lower limit on sizes.

use super::{Definition, Demand, Takes};
use crate::{InputError, Math};

/// No size is below the value.
pub const MIN_SIZE: Definition = Definition {
    key: "min-size",
    takes: Takes::AmountOr(0),
    help: "No size is below X",
    demands: |least, _| vec![Demand::SizeAtLeast(least.clone())],
    check: |least, model| match &model.promises().max_size {
        most if least.value > *most => {
            Err(InputError::new(format!("{} is above the greatest size, {most}", least.value))
                .with_help("lower it, or raise max-size (1 by default) or largest"))
        }
        _ => Ok(()),
    },
    sentence: |least, _, style| {
        (!least.is_default()).then(|| format!("no size is below {}", style.value(&least.value)))
    },
    phrase: |least, _, style| {
        (!least.is_default())
            .then(|| format!("sizes {}", style.ending_in(Math { tex: r"\ge ", plain: "≥ " }, &least.value)))
    },
};
