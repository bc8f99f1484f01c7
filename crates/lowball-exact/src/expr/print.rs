//! Prints an expression in ASCII, with only the brackets that it needs to read back the same.

use std::fmt;

use super::{Comparison, Expr, Function, Operator, ROOT_VARIABLE};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    Compare,
    Sum,
    Product,
    Signed,
    Atom,
}

impl Expr {
    /// The text, in brackets if it binds more loosely than `least`.
    fn text(&self, least: Binding) -> String {
        use Binding::{And, Atom, Compare, Or, Product, Signed, Sum};
        let infix =
            |a: &Self, left, symbol: &str, b: &Self, right| format!("{}{symbol}{}", a.text(left), b.text(right));
        let (binding, text) = match self {
            Self::Number(value) if value.is_integer() && !value.is_negative() => (Atom, value.to_string()),
            Self::Number(value) if value.is_rational() && !value.is_negative() => (Product, value.to_string()),
            Self::Number(value) => (Sum, value.to_string()),
            Self::Name(name) => (Atom, name.clone()),
            Self::Neg(a) => (Signed, format!("-{}", a.text(Signed))),
            Self::Binary(Operator::Add, a, b) => (Sum, infix(a, Sum, "+", b, Product)),
            Self::Binary(Operator::Sub, a, b) => (Sum, infix(a, Sum, "-", b, Product)),
            Self::Binary(Operator::Mul, a, b) => (Product, infix(a, Product, "*", b, Signed)),
            Self::Binary(Operator::Div, a, b) => (Product, infix(a, Product, "/", b, Signed)),
            Self::Binary(Operator::Pow, a, b) => (Signed, infix(a, Atom, "^", b, Atom)),
            Self::Unknown => (Atom, ROOT_VARIABLE.to_owned()),
            Self::Slot(index) => (Atom, format!("#{index}")),
            Self::Call(Function::Root, arguments) if let Some(name) = other_unknown(arguments) => {
                let polynomial = arguments[0].replace_own(&Self::Unknown, &Self::Name(name.clone()));
                (Atom, format!("root({}, {}, {name})", polynomial.text(Or), arguments[1].text(Or)))
            }
            Self::Call(function, arguments) => {
                let arguments: Vec<String> = arguments.iter().map(|argument| argument.text(Or)).collect();
                (Atom, format!("{}({})", function.name(), arguments.join(", ")))
            }
            Self::Compare(relation, a, b) => (Compare, infix(a, Sum, &format!(" {relation} "), b, Sum)),
            Self::And(a, b) => (And, infix(a, And, " and ", b, Compare)),
            Self::Or(a, b) => (Or, infix(a, Or, " or ", b, And)),
            Self::Not(a) => (Compare, format!("not {}", a.text(Atom))),
        };
        if binding < least { format!("({text})") } else { text }
    }
}

/// A name for the unknown of a `root` whose coefficients use the usual one.
fn other_unknown(arguments: &[Expr]) -> Option<String> {
    let [polynomial, _] = arguments else { return None };
    let taken = polynomial.names();
    let clashes = taken.contains(ROOT_VARIABLE) && polynomial.has_own(&Expr::Unknown);
    (1..).map(|number| format!("{ROOT_VARIABLE}{number}")).find(|name| !taken.contains(name)).filter(|_| clashes)
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text(Binding::Or))
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::GreaterOrEqual => ">=",
            Self::Greater => ">",
        })
    }
}
