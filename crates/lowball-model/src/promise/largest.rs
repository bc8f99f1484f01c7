//! The largest size, and the grade of an item that has it.

use super::{Definition, Demand, Promised, Promises, Takes};
use crate::{Grade, InputError, Math, Model};

/// No size is above the value, and an item of that size arrives.
pub const LARGEST: Definition = Definition {
    key: "largest",
    takes: Takes::Amount,
    help: "No size is above X, and an item of size X arrives",
    demands: |size, _| vec![Demand::SizeAtMost(size.clone()), Demand::Arrives(size.clone(), None)],
    check: check_room,
    sentence: |size, model, style| {
        let reached = model.promises().largest_grade.map(|grade| format!(" (reached by an item of grade {grade})"));
        Some(format!("the largest size is {}{}", style.value(&size.value), reached.unwrap_or_default()))
    },
    phrase: |size, _, style| Some(style.ending_in(Math { tex: r"\beta = ", plain: "β = " }, &size.value)),
};

/// An item of the largest size has this grade.
pub const LARGEST_GRADE: Definition =
    Definition {
        key: "largest-grade",
        takes: Takes::Grade,
        help: "That largest item has grade H",
        demands: |grade, model| {
            model.promised(&LARGEST).map(|size| Demand::Arrives(size.clone(), Some(grade.whole()))).collect()
        },
        check: |_, model| match model.promises().largest {
            None => Err(InputError::new("the size of the largest item is not promised")
                .with_help("add --largest with that size")),
            Some(_) => Ok(()),
        },
        sentence: |_, _, _| None,
        phrase: |grade, _, _| Some(format!("largest of grade {}", grade.value)),
    };

fn check_room(size: &Promised, model: &Model) -> Result<(), InputError> {
    let Promises { largest_grade, total, total_of, .. } = model.promises();
    // A total below those of the grades is a fault of its own.
    let rest = total
        .as_ref()
        .map(|total| total - total_of.values().sum::<lowball_exact::Real>())
        .filter(|rest| !rest.is_negative());
    let has_room = |grade: &Grade| total_of.get(grade).or(rest.as_ref()).is_none_or(|room| *room >= size.value);
    if largest_grade.map_or(model.grades(), |grade| vec![grade]).iter().any(has_room) {
        return Ok(());
    }
    Err(InputError::new(format!("the promised totals leave no room for an item of size {}", size.value)))
}
