//! What formulas are about.

use lowball_exact::Real;
use lowball_model::ModelSpec;
use lowball_model::promise::Key;
use lowball_offgrid::parameter::{Parameter, bound};

/// A model with one promised amount that varies.
pub(super) struct Family<'a> {
    pub spec: &'a ModelSpec,
    pub parameter: &'a Parameter,
    pub amount: Key,
    pub range: (Real, Real),
}

impl Family<'_> {
    pub fn spec_at(&self, value: &Real) -> ModelSpec {
        bound(self.spec, [(self.parameter, value)])
    }
}
