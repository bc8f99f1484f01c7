//! Early work: what each machine does before the due date 1.

use super::{Combine, Definition, Function, Line, Sense, Words};
use crate::Math;

pub(super) const DEFINITION: Definition = Definition {
    name: "early-work",
    sense: Sense::Maximise,
    combine: Combine::Sum,
    function: Function::Lines(&[Line::TIME, Line::ONE]),
    words: Words {
        short: "early work",
        aim: "the early work",
        formula: Math { tex: r"\sum_i \min(L_i, 1)", plain: "Σ min(Lᵢ, 1)" },
        machine: "machine",
    },
};
