//! Keeps the names that a proof defines apart from those of another file.

use std::collections::BTreeSet;

use lowball_exact::Expr;

use super::{Action, Block};

/// Adds a prime to each of these names, which no typed name has.
pub(crate) fn set_apart(block: &mut Block, names: &BTreeSet<String>) {
    let primed = |name: &String| format!("{name}′");
    let values = names.iter().map(|name| (name.clone(), Expr::Name(primed(name)))).collect();
    let rename = |expr: &mut Expr| *expr = expr.substitute(&values);
    for step in block {
        match &mut step.action {
            Action::Send(amount, cases) => {
                rename(&mut amount.size);
                cases.iter_mut().for_each(|(_, block)| set_apart(block, names));
            }
            Action::Batch(amount) | Action::Sand(amount) => rename(&mut amount.size),
            Action::Stream(_, branches) | Action::If(branches) => {
                for (condition, block) in branches {
                    rename(condition);
                    set_apart(block, names);
                }
            }
            Action::Let(name, value) => {
                rename(value);
                if names.contains(name) {
                    *name = primed(name);
                }
            }
            Action::Repeat(count, block) => {
                rename(count);
                set_apart(block, names);
            }
            Action::Stop => {}
        }
    }
}
