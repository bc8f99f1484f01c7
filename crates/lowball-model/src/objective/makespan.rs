//! The makespan: the time at which the last machine finishes.

use super::{Combine, Definition, Function, Line, Sense, Words};
use crate::Math;

pub(super) const DEFINITION: Definition = Definition {
    name: "makespan",
    sense: Sense::Minimise,
    combine: Combine::Worst,
    function: Function::Lines(&[Line::TIME]),
    words: Words {
        short: "makespan",
        aim: "the makespan",
        formula: Math { tex: r"\max_i L_i", plain: "max Lᵢ" },
        machine: "machine",
    },
};
