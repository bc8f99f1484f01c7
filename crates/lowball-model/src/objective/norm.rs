//! The ℓp norm of the times.

use super::{Combine, Definition, Function, Sense, Words};
use crate::Math;

pub(super) const fn definition(power: u32) -> Definition {
    let formula = Math { tex: r"(\sum_i L_i^{{p}})^{1/{p}}", plain: "(Σ Lᵢ^{p})^(1/{p})" };
    let words = Words { short: "ℓ{p} norm", aim: "the norm", formula, machine: "machine" };
    Definition {
        name: "lp:{p}",
        sense: Sense::Minimise,
        combine: Combine::Sum,
        function: Function::Power(power),
        words,
    }
}
