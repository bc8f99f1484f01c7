//! What the wording of a model needs from an output format.

use lowball_exact::Real;

/// Mathematics in both forms that lowball writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Math<'a> {
    /// For LaTeX, without dollar signs.
    pub tex: &'a str,
    /// For plain text.
    pub plain: &'a str,
}

impl Math<'_> {
    /// Nothing.
    pub const NONE: Self = Self { tex: "", plain: "" };
}

/// An output format.
pub trait Typesetter {
    /// Some mathematics followed by a number, as one formula.
    fn ending_in(&self, start: Math, value: &Real) -> String;

    /// A number as a formula.
    fn value(&self, value: &Real) -> String {
        self.ending_in(Math::NONE, value)
    }

    /// A letter with an index, in the form that this format needs within a formula.
    fn with_index(&self, letter: &str, index: u32) -> String;
}
