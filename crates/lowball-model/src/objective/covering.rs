//! Machine covering: the time for which every machine is busy.

use super::{Combine, Definition, Function, Line, Sense, Words};
use crate::Math;

pub(super) const DEFINITION: Definition = Definition {
    name: "covering",
    sense: Sense::Maximise,
    combine: Combine::Worst,
    function: Function::Lines(&[Line::TIME]),
    words: Words {
        short: "covering",
        aim: "the least load",
        formula: Math { tex: r"\min_i L_i", plain: "min Lᵢ" },
        machine: "machine",
    },
};
