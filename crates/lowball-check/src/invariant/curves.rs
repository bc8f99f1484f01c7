//! Gives a slot to each part of an expression that is a nonlinear function of the parameters alone, so that the rest
//! is linear.

use lowball_exact::{Expr, Function, Operator};

use crate::algorithm::Variable;

/// The parts, in the order in which they were met.
#[derive(Clone, Debug, Default)]
pub(super) struct Curves(pub Vec<Expr>);

impl Curves {
    /// The expression with each curve replaced by the [`Variable::Extra`] of its index.
    pub fn extract(&mut self, expr: &Expr) -> Expr {
        let bends = match expr {
            Expr::Binary(Operator::Mul, a, b) => a.varies() && b.varies(),
            Expr::Binary(Operator::Div, _, b) => b.varies(),
            Expr::Binary(Operator::Pow, ..) | Expr::Call(Function::Sqrt, _) => expr.varies(),
            _ => false,
        };
        if bends && !expr.parts().any(|part| matches!(part, Expr::Slot(_))) {
            let index = self.0.iter().position(|known| known == expr).unwrap_or_else(|| {
                self.0.push(expr.clone());
                self.0.len() - 1
            });
            return Variable::Extra(index).into();
        }
        expr.map_operands(|operand| self.extract(operand))
    }
}
