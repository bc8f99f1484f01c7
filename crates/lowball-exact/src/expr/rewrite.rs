//! Walks and rewrites expressions. Substitution never captures, because a `root` binds no name.

use std::collections::{BTreeMap, BTreeSet};

use super::{Bindings, Expr, Function};

impl Expr {
    /// The expressions that this one is directly made of.
    pub fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Number(_) | Self::Name(_) | Self::Unknown | Self::Slot(_) => Vec::new(),
            Self::Neg(a) | Self::Not(a) => vec![a],
            Self::Binary(_, a, b) | Self::Compare(_, a, b) | Self::And(a, b) | Self::Or(a, b) => vec![a, b],
            Self::Call(_, arguments) => arguments.iter().collect(),
        }
    }

    /// The same operation on changed operands.
    pub fn map_operands(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Number(_) | Self::Name(_) | Self::Unknown | Self::Slot(_) => self.clone(),
            Self::Neg(a) => Self::Neg(change(a).into()),
            Self::Not(a) => Self::Not(change(a).into()),
            Self::Binary(operator, a, b) => Self::Binary(*operator, change(a).into(), change(b).into()),
            Self::Compare(relation, a, b) => Self::Compare(*relation, change(a).into(), change(b).into()),
            Self::And(a, b) => Self::And(change(a).into(), change(b).into()),
            Self::Or(a, b) => Self::Or(change(a).into(), change(b).into()),
            Self::Call(function, arguments) => Self::Call(*function, arguments.iter().map(change).collect()),
        }
    }

    /// The expression and everything within it.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut open = vec![self];
        std::iter::from_fn(move || open.pop().inspect(|part| open.extend(part.operands())))
    }

    /// The names that need a value.
    pub fn names(&self) -> BTreeSet<String> {
        self.parts().filter_map(|part| if let Self::Name(name) = part { Some(name.clone()) } else { None }).collect()
    }

    /// Whether the expression uses a name or a slot.
    pub fn varies(&self) -> bool {
        self.parts().any(|part| matches!(part, Self::Name(_) | Self::Slot(_)))
    }

    /// Whether it is a comparison, or is joined by `and`, `or` or `not`.
    pub fn is_condition(&self) -> bool {
        matches!(self, Self::Compare(..) | Self::And(..) | Self::Or(..) | Self::Not(_))
    }

    /// Replaces the outermost parts for which `replacement` has an answer. What it puts in is not looked at again.
    pub fn replace(&self, replacement: &dyn Fn(&Self) -> Option<Self>) -> Self {
        replacement(self).unwrap_or_else(|| self.map_operands(|operand| operand.replace(replacement)))
    }

    /// Replaces all the names that have a value, at once.
    pub fn substitute(&self, values: &BTreeMap<String, Self>) -> Self {
        self.replace(&|part| if let Self::Name(name) = part { values.get(name).cloned() } else { None })
    }

    /// Evaluates every constant part. One that has no value is left as it is, since its branch may never be taken.
    pub fn folded(&self) -> Self {
        let folded = self.map_operands(Self::folded);
        folded.eval(&Bindings::new()).map_or(folded, Self::Number)
    }

    /// Whether a polynomial has this part outside the `root`s within it, which have unknowns of their own.
    pub(super) fn has_own(&self, wanted: &Self) -> bool {
        self == wanted || (!self.is_root() && self.operands().into_iter().any(|operand| operand.has_own(wanted)))
    }

    /// Replaces a part of a polynomial outside the `root`s within it.
    pub(super) fn replace_own(&self, old: &Self, new: &Self) -> Self {
        self.replace(&|part| if part == old { Some(new.clone()) } else { part.is_root().then(|| part.clone()) })
    }

    fn is_root(&self) -> bool {
        matches!(self, Self::Call(Function::Root, _))
    }
}
