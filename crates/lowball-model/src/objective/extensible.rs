//! Extensible bins: each costs 1, and more once its load passes 1.

use super::{Combine, Definition, Function, Line, Sense, Words};
use crate::Math;

pub(super) const DEFINITION: Definition = Definition {
    name: "extensible",
    sense: Sense::Minimise,
    combine: Combine::Sum,
    function: Function::Lines(&[Line::ONE, Line::TIME]),
    words: Words {
        short: "extensible bins",
        aim: "the total size",
        formula: Math { tex: r"\sum_i \max(L_i, 1)", plain: "Σ max(Lᵢ, 1)" },
        machine: "bin",
    },
};
