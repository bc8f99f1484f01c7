//! The one expression language of flags, claims, written adversaries and algorithm rules.

mod eval;
mod lexer;
mod parser;
mod print;
mod rewrite;

use std::collections::BTreeMap;

use crate::Real;

pub use lexer::canonical_name;

/// The values of names. Keys are in the form that [`canonical_name`] gives.
pub type Bindings = BTreeMap<String, Real>;

/// A number or a condition, as typed in a paper: `1+β/4`, `2/3 < L1 + s <= 4/3 and not seen`.
///
/// A condition has the value 1 or 0, and a number counts as true unless it is 0.
///
/// ```
/// use lowball_exact::{Bindings, Expr, Real};
///
/// let curve: Expr = "√(4+2β)/2".parse()?;
/// let at = Bindings::from([("beta".to_owned(), "(√13−1)/4".parse()?)]);
/// assert_eq!(curve.eval(&at)?, "(√13+1)/4".parse::<Real>()?);
/// # Ok::<(), lowball_exact::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Expr {
    /// A constant.
    Number(Real),
    /// A parameter or a quantity, by its canonical name.
    Name(String),
    /// `-a`.
    Neg(Box<Expr>),
    /// `a + b` and the like.
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// `f(a, …)`, with as many arguments as the function takes.
    Call(Function, Vec<Expr>),
    /// `a < b` and the like. A chain `a < b < c` is read as two comparisons joined by `and`.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// `a and b`.
    And(Box<Expr>, Box<Expr>),
    /// `a or b`.
    Or(Box<Expr>, Box<Expr>),
    /// `not a`.
    Not(Box<Expr>),
    /// The unknown of the `root` around it. It is not a name, so no name that is put into the polynomial can become it.
    Unknown,
    /// A value that the program keeps, by its index. No text reads as one, so no name of a user can stand for it.
    Slot(usize),
}

/// An arithmetic operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `*`, or a number written before a name or a bracket
    Mul,
    /// `/`
    Div,
    /// `^`, with a rational exponent
    Pow,
}

/// A relation between two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `<`
    Less,
    /// `<=` or `≤`
    LessOrEqual,
    /// `=` or `==`
    Equal,
    /// `!=` or `≠`
    NotEqual,
    /// `>=` or `≥`
    GreaterOrEqual,
    /// `>`
    Greater,
}

/// A built-in function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Function {
    /// `sqrt(a)` or `√a`
    Sqrt,
    /// `min(a, …)`
    Min,
    /// `max(a, …)`
    Max,
    /// `abs(a)`
    Abs,
    /// `floor(a)`
    Floor,
    /// `ceil(a)`
    Ceil,
    /// `if(condition, then, otherwise)`, which evaluates only the branch taken
    If,
    /// `root(p, a)`: the real root nearest to `a` of `p`, a polynomial in [`Expr::Unknown`] with rational
    /// coefficients. The unknown is typed as `x`, or as the name that a third argument gives.
    Root,
}

impl Function {
    const ALL: [Self; 8] = [Self::Sqrt, Self::Min, Self::Max, Self::Abs, Self::Floor, Self::Ceil, Self::If, Self::Root];

    /// The name as it is typed.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sqrt => "sqrt",
            Self::Min => "min",
            Self::Max => "max",
            Self::Abs => "abs",
            Self::Floor => "floor",
            Self::Ceil => "ceil",
            Self::If => "if",
            Self::Root => "root",
        }
    }

    fn accepts(self, count: usize) -> Result<(), String> {
        let (accepted, wanted) = match self {
            Self::Min | Self::Max => (count >= 1, "one argument or more"),
            Self::If => (count == 3, "three arguments"),
            Self::Root => (count == 2, "two arguments"),
            _ => (count == 1, "one argument"),
        };
        if accepted { Ok(()) } else { Err(format!("`{}` takes {wanted}", self.name())) }
    }
}

impl Comparison {
    /// Whether the relation holds between two values that compare as `ordering`.
    pub fn holds(self, ordering: std::cmp::Ordering) -> bool {
        match self {
            Self::Less => ordering.is_lt(),
            Self::LessOrEqual => ordering.is_le(),
            Self::Equal => ordering.is_eq(),
            Self::NotEqual => ordering.is_ne(),
            Self::GreaterOrEqual => ordering.is_ge(),
            Self::Greater => ordering.is_gt(),
        }
    }
}

/// How the unknown of a `root` is typed, unless a third argument says otherwise.
const ROOT_VARIABLE: &str = "x";
