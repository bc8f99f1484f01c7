//! Exact evaluation, within the limits on digits and degree.

use dashu::rational::RBig;

use super::{Bindings, Expr, Function, Operator, ROOT_VARIABLE};
use crate::polynomial::Poly;
use crate::{Error, Real, Ring};

const MAX_EXPONENT: u32 = 1000;
const MAX_ROOT_DEGREE: usize = 48;

/// The value of a name or a slot.
type Lookup<'a> = &'a dyn Fn(&Expr) -> Option<Real>;

impl Expr {
    /// The exact value.
    pub fn eval(&self, bindings: &Bindings) -> Result<Real, Error> {
        self.eval_with(&|name| bindings.get(name).cloned())
    }

    /// Whether the condition holds.
    pub fn holds(&self, bindings: &Bindings) -> Result<bool, Error> {
        Ok(!self.eval(bindings)?.is_zero())
    }

    /// The exact value, with the values of names taken from a function.
    pub fn eval_with(&self, lookup: &dyn Fn(&str) -> Option<Real>) -> Result<Real, Error> {
        self.value(&|leaf| if let Self::Name(name) = leaf { lookup(name) } else { None })
    }

    /// The exact value of an expression without names, with the values of slots taken from a function.
    pub fn eval_slots(&self, lookup: &dyn Fn(usize) -> Option<Real>) -> Result<Real, Error> {
        self.value(&|leaf| if let Self::Slot(index) = leaf { lookup(*index) } else { None })
    }

    pub(crate) fn value(&self, lookup: Lookup) -> Result<Real, Error> {
        let holds = |condition: &Self| condition.value(lookup).map(|value| !value.is_zero());
        let truth = |holds: bool| Real::from(i32::from(holds));
        Ok(match self {
            Self::Number(value) => value.clone(),
            Self::Name(_) | Self::Slot(_) => lookup(self).ok_or_else(|| Error::UnknownName(self.to_string()))?,
            Self::Unknown => return Err(Error::Undefined("an unknown has no value outside its `root`".into())),
            Self::Neg(a) => -a.value(lookup)?,
            Self::Binary(operator, a, b) => apply(*operator, a.value(lookup)?, b.value(lookup)?)?,
            Self::Call(function, arguments) => call(*function, arguments, lookup)?,
            Self::Compare(relation, a, b) => truth(relation.holds(a.value(lookup)?.cmp(&b.value(lookup)?))),
            Self::And(a, b) => truth(holds(a)? && holds(b)?),
            Self::Or(a, b) => truth(holds(a)? || holds(b)?),
            Self::Not(a) => truth(!holds(a)?),
        })
    }
}

fn apply(operator: Operator, mut a: Real, mut b: Real) -> Result<Real, Error> {
    if !a.is_rational() && !b.is_rational() {
        Real::unify([&mut a, &mut b])?;
    }
    match operator {
        Operator::Add => a + b,
        Operator::Sub => a - b,
        Operator::Mul => a * b,
        Operator::Div => a.checked_div(&b)?,
        Operator::Pow => power(&a, &b)?,
    }
    .within_limits()
}

fn power(base: &Real, exponent: &Real) -> Result<Real, Error> {
    let small = |part: i128| u32::try_from(part.unsigned_abs()).ok().filter(|part| *part <= MAX_EXPONENT);
    let parts = exponent.to_fraction().and_then(|(top, bottom)| small(top).zip(small(bottom)));
    let (top, bottom) = parts.ok_or_else(|| {
        Error::Limit(format!("an exponent must be a fraction whose terms are at most {MAX_EXPONENT}"))
    })?;
    let power = base.nth_root(bottom)?.checked_pow(top)?;
    if exponent.is_negative() { Real::ONE.checked_div(&power) } else { Ok(power) }
}

fn call(function: Function, arguments: &[Expr], lookup: Lookup) -> Result<Real, Error> {
    function.accepts(arguments.len()).map_err(Error::Undefined)?;
    let value = |index: usize| arguments[index].value(lookup);
    let extreme =
        |pick: fn(Real, Real) -> Real| (1..arguments.len()).try_fold(value(0)?, |a, i| Ok(pick(a, value(i)?)));
    match function {
        Function::Sqrt => value(0)?.sqrt(),
        Function::Min => extreme(Real::min),
        Function::Max => extreme(Real::max),
        Function::Abs => Ok(value(0)?.abs()),
        Function::Floor => Ok(value(0)?.floor()),
        Function::Ceil => Ok(value(0)?.ceil()),
        Function::If => value(if value(0)?.is_zero() { 2 } else { 1 }),
        Function::Root if arguments[0].has_own(&Expr::Unknown) => {
            nearest_root(&polynomial(&arguments[0], lookup)?, &value(1)?)
        }
        // The parser never gives this, but a program may build the call from a polynomial in the name `x`.
        Function::Root => {
            let bound = arguments[0].replace_own(&Expr::Name(ROOT_VARIABLE.to_owned()), &Expr::Unknown);
            nearest_root(&polynomial(&bound, lookup)?, &value(1)?)
        }
    }
}

fn nearest_root(poly: &Poly, near: &Real) -> Result<Real, Error> {
    if !near.is_rational() {
        return Err(Error::Undefined("the second argument of `root` must be a fraction or a decimal".into()));
    }
    let mut roots: Vec<(Real, Real)> = Real::roots_of(poly)?.into_iter().map(|r| ((&r - near).abs(), r)).collect();
    roots.sort();
    match roots.as_slice() {
        [] => Err(Error::Undefined("the polynomial has no real root".into())),
        [first, second, ..] if first.0 == second.0 => {
            Err(Error::Undefined(format!("two roots are equally near {near}")))
        }
        [(_, root), ..] => Ok(root.clone()),
    }
}

/// Expands an expression in the unknown.
fn polynomial(expr: &Expr, lookup: Lookup) -> Result<Poly, Error> {
    let invalid = || Error::Undefined("`root` needs a polynomial in x with rational coefficients".into());
    let constant = |expr: &Expr| expr.value(lookup)?.as_rational().cloned().ok_or_else(invalid);
    let has_variable = |expr: &Expr| expr.has_own(&Expr::Unknown);
    let product = |a: &Poly, b: &Poly| {
        let product = a.times(b);
        product.coefficients().iter().try_for_each(|c| Real::rational(c.clone()).within_limits().map(drop))?;
        let too_high = || Error::Limit(format!("`root` takes a polynomial of degree at most {MAX_ROOT_DEGREE}"));
        if product.degree() > MAX_ROOT_DEGREE { Err(too_high()) } else { Ok(product) }
    };
    match expr {
        _ if !has_variable(expr) => Ok(Poly::constant(constant(expr)?)),
        Expr::Unknown => Ok(Poly::x()),
        Expr::Neg(a) => Ok(polynomial(a, lookup)?.negated()),
        Expr::Binary(Operator::Add, a, b) => Ok(polynomial(a, lookup)?.plus(&polynomial(b, lookup)?)),
        Expr::Binary(Operator::Sub, a, b) => Ok(polynomial(a, lookup)?.plus(&polynomial(b, lookup)?.negated())),
        Expr::Binary(Operator::Mul, a, b) => product(&polynomial(a, lookup)?, &polynomial(b, lookup)?),
        Expr::Binary(Operator::Div, a, b) if !has_variable(b) => {
            let divisor = Some(constant(b)?).filter(|divisor| !divisor.is_zero()).ok_or(Error::DivisionByZero)?;
            Ok(polynomial(a, lookup)?.scaled(&(RBig::ONE / divisor)))
        }
        Expr::Binary(Operator::Pow, a, b) if !has_variable(b) => {
            let exponent = b.value(lookup)?.to_i64().filter(|n| (0..=MAX_EXPONENT.into()).contains(n));
            let base = polynomial(a, lookup)?;
            (0..exponent.ok_or_else(invalid)?).try_fold(Poly::constant(RBig::ONE), |power, _| product(&power, &base))
        }
        _ => Err(invalid()),
    }
}
