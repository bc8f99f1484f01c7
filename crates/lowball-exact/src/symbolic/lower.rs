//! Turns an expression into a term, and lists the ways in which it could be undefined.

use super::{Atom, Condition, Constants, Term};
use crate::{Error, Expr, Function, Operator, Real};

const MAX_ATOMS: usize = 2000;
/// The greatest numerator or denominator of the exponent of an unknown number.
const MAX_EXPONENT: u32 = 48;

/// Where an expression has no value, and why.
pub struct Undefined {
    /// Where.
    pub when: Condition,
    /// Why, in words.
    pub reason: String,
}

/// Evaluates expressions whose names and slots stand for terms.
pub struct Lowering<'a> {
    lookup: &'a dyn Fn(&Expr) -> Option<Term>,
    constants: &'a Constants,
    /// The conditions under which the part at hand is evaluated at all.
    guards: Vec<Condition>,
    /// A term means nothing until each of these, in order, is known not to happen.
    pub undefined: Vec<Undefined>,
}

impl<'a> Lowering<'a> {
    /// `lookup` gives the term for a name or a slot.
    pub fn new(lookup: &'a dyn Fn(&Expr) -> Option<Term>, constants: &'a Constants) -> Self {
        Self { lookup, constants, guards: Vec::new(), undefined: Vec::new() }
    }

    /// The expression as a number.
    pub fn term(&mut self, expr: &Expr) -> Result<Term, Error> {
        let term = match expr.value(&|leaf| (self.lookup)(leaf)?.constant().cloned()) {
            Ok(value) => self.constants.admit(value)?.into(),
            Err(Error::UnknownName(_)) => self.symbolic(expr)?,
            Err(error @ (Error::DivisionByZero | Error::Undefined(_))) => {
                self.fails_when(Condition::TRUE, format!("{expr} is undefined: {error}"));
                Term::default()
            }
            Err(error) => return Err(error),
        };
        if !term.fits(&mut { MAX_ATOMS }) {
            return Err(Error::Limit(format!("written out, this has over {MAX_ATOMS} parts, which is the limit")));
        }
        Ok(term)
    }

    /// The expression as a condition.
    pub fn condition(&mut self, expr: &Expr) -> Result<Condition, Error> {
        Ok(match expr {
            Expr::Compare(relation, a, b) => Condition::compare(&self.term(a)?, *relation, &self.term(b)?),
            Expr::Not(a) => self.condition(a)?.negated(),
            Expr::And(a, b) => {
                let first = self.condition(a)?;
                Condition::all([first.clone(), self.given(first, Condition::FALSE, |this| this.condition(b))?])
            }
            Expr::Or(a, b) => {
                let first = self.condition(a)?;
                Condition::any([first.clone(), self.given(first.negated(), Condition::TRUE, |this| this.condition(b))?])
            }
            number => Condition::equal(&self.term(number)?, &Term::default()).negated(),
        })
    }

    fn symbolic(&mut self, expr: &Expr) -> Result<Term, Error> {
        Ok(match expr {
            Expr::Name(_) | Expr::Slot(_) => (self.lookup)(expr).ok_or_else(|| Error::UnknownName(expr.to_string()))?,
            Expr::Neg(a) => -&self.term(a)?,
            Expr::Binary(Operator::Add, a, b) => &self.term(a)? + &self.term(b)?,
            Expr::Binary(Operator::Sub, a, b) => &self.term(a)? - &self.term(b)?,
            Expr::Binary(Operator::Mul, a, b) => &self.term(a)? * &self.term(b)?,
            Expr::Binary(Operator::Div, a, b) => {
                let (dividend, divisor) = (self.term(a)?, self.term(b)?);
                &dividend * &self.reciprocal(&divisor, expr)
            }
            Expr::Binary(Operator::Pow, base, exponent) => {
                let exponent = self.term(exponent)?;
                self.power(base, exponent.constant().and_then(Real::to_fraction), expr)?
            }
            Expr::Call(function, arguments) => self.call(*function, arguments, expr)?,
            Expr::Compare(..) | Expr::And(..) | Expr::Or(..) | Expr::Not(_) => {
                Term::choice(self.condition(expr)?, Real::ONE.into(), Term::default())
            }
            _ => return Err(Error::NeedsNumbers(expr.to_string())),
        })
    }

    fn call(&mut self, function: Function, arguments: &[Expr], whole: &Expr) -> Result<Term, Error> {
        let mut terms = || arguments.iter().map(|argument| self.term(argument)).collect::<Result<Vec<_>, _>>();
        Ok(match (function, arguments) {
            (Function::Min, _) => Term::least(terms()?),
            (Function::Max, _) => Term::greatest(terms()?),
            (Function::Abs, _) => Term::greatest(terms()?.into_iter().flat_map(|term| [-&term, term])),
            (Function::Sqrt, [radicand]) => self.power(radicand, Some((1, 2)), whole)?,
            (Function::If, [condition, then, otherwise]) => {
                let condition = self.condition(condition)?;
                let then = self.given(condition.clone(), Term::default(), |this| this.term(then))?;
                let otherwise = self.given(condition.negated(), Term::default(), |this| this.term(otherwise))?;
                Term::choice(condition, then, otherwise)
            }
            _ => return Err(Error::NeedsNumbers(whole.to_string())),
        })
    }

    fn power(&mut self, base: &Expr, exponent: Option<(i128, i128)>, whole: &Expr) -> Result<Term, Error> {
        let small = |part: i128| u32::try_from(part.unsigned_abs()).ok().filter(|part| *part <= MAX_EXPONENT);
        let parts = exponent.and_then(|(top, bottom)| Some((small(top)?, small(bottom)?, top < 0)));
        let (top, bottom, inverted) = parts.ok_or_else(|| Error::NeedsNumbers(whole.to_string()))?;
        let mut base = self.term(base)?;
        if bottom > 1 {
            self.fails_when(
                Condition::below(&base, &Term::default()),
                format!("{whole} is the root of a negative number"),
            );
            base = Atom::Root(base, bottom).into();
        }
        let power = base.power(top);
        Ok(if inverted { self.reciprocal(&power, whole) } else { power })
    }

    fn reciprocal(&mut self, divisor: &Term, whole: &Expr) -> Term {
        let vanishes = Condition::equal(divisor, &Term::default());
        self.fails_when(vanishes.clone(), format!("{whole} divides by zero"));
        // Denominators get multiplied out, so not even that of a branch that is not taken may be 0.
        if self.guards.is_empty() { divisor.clone() } else { Term::choice(vanishes, Real::ONE.into(), divisor.clone()) }
            .reciprocal()
    }

    /// Lowers a part that is evaluated only under the guard. If that never holds, `unused` stands for the part.
    fn given<T>(
        &mut self,
        guard: Condition,
        unused: T,
        lower: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if guard == Condition::FALSE {
            return Ok(unused);
        }
        self.guards.push(guard);
        let lowered = lower(self);
        self.guards.pop();
        lowered
    }

    fn fails_when(&mut self, failure: Condition, reason: String) {
        let when = Condition::all(self.guards.iter().cloned().chain([failure]));
        self.undefined.push(Undefined { when, reason });
    }
}
