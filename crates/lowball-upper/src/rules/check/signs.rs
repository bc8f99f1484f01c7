//! Where an expression in one parameter can change its sign.
//!
//! Near a sample, where each `min`, `max` and `if` keeps to one branch, the expression is a quotient of polynomials in
//! the parameter and some square roots. The sign of a + b√p is fixed by the signs of a, b, p and a² − b²p, so removing
//! the roots one by one leaves plain polynomials, between whose zeros no sign changes.

use std::collections::BTreeMap;

use lowball_exact::{Bindings, Expr, Function, Operator, Real};

const MAX_ROOTS: usize = 4;
const MAX_DEGREE: usize = 48;

/// The coefficient of each product of square roots (one bit each) and power of the parameter.
type Surd = BTreeMap<(u32, usize), Real>;
/// A numerator and a denominator.
type Quotient = (Surd, Surd);

struct Expansion<'a> {
    sample: &'a Bindings,
    /// What is under each root. It uses only earlier roots.
    radicands: Vec<Surd>,
    /// The expansion is right as long as these keep their signs.
    watched: Vec<Surd>,
}

/// Points such that each expression is defined and has one sign from the last of them below the sample to the first
/// above it, unless the sample is among them. `None` if an expression is past what this file handles.
pub(super) fn critical_points(exprs: &[Expr], sample: &Bindings) -> Option<Vec<Real>> {
    let mut expansion = Expansion { sample, radicands: Vec::new(), watched: Vec::new() };
    exprs.iter().try_for_each(|expr| expansion.sign(expr).map(drop))?;
    let (mut open, mut done, mut points) = (std::mem::take(&mut expansion.watched), Vec::new(), Vec::new());
    while let Some(surd) = open.pop() {
        let Some(&(roots, degree)) = surd.keys().next_back().filter(|_| !done.contains(&surd)) else { continue };
        if roots > 0 {
            let bit = 1 << roots.ilog2();
            let part = |wanted| surd.iter().filter(move |((roots, _), _)| roots & bit == wanted);
            let [a, b] =
                [0, bit].map(|wanted| part(wanted).map(|((r, d), c)| ((r & !bit, *d), c.clone())).collect::<Surd>());
            let square =
                expansion.product(&expansion.product(&b, &b)?, &expansion.radicands[roots.ilog2() as usize])?;
            open.extend([sum(expansion.product(&a, &a)?, &square, &-Real::ONE), a, b]);
        } else if degree > 0 {
            let coefficient = |power| surd.get(&(0, power)).cloned().unwrap_or_default();
            points.extend(Real::real_roots(&(0..=degree).rev().map(coefficient).collect::<Vec<_>>()).ok()?);
        }
        done.push(surd);
    }
    Some(points)
}

fn term(roots: u32, degree: usize, coefficient: Real) -> Surd {
    (!coefficient.is_zero()).then_some(((roots, degree), coefficient)).into_iter().collect()
}

fn one() -> Surd {
    term(0, 0, Real::ONE)
}

/// `a + factor * b`.
fn sum(mut a: Surd, b: &Surd, factor: &Real) -> Surd {
    b.iter().for_each(|(key, coefficient)| *a.entry(*key).or_default() += coefficient * factor);
    a.retain(|_, coefficient| !coefficient.is_zero());
    a
}

fn scaled((top, bottom): Quotient, factor: i32) -> Quotient {
    (sum(Surd::new(), &top, &factor.into()), bottom)
}

impl Expansion<'_> {
    fn product(&self, a: &Surd, b: &Surd) -> Option<Surd> {
        let mut total = Surd::new();
        for ((roots_a, degree_a), factor_a) in a {
            for ((roots_b, degree_b), factor_b) in b {
                let mut part =
                    term(roots_a ^ roots_b, Some(degree_a + degree_b).filter(|d| *d <= MAX_DEGREE)?, Real::ONE);
                for squared in (0..self.radicands.len()).filter(|root| (roots_a & roots_b) >> root & 1 == 1) {
                    part = self.product(&part, &self.radicands[squared])?;
                }
                total = sum(total, &part, &(factor_a * factor_b));
            }
        }
        Some(total)
    }

    /// The sign at the sample, which is watched from now on.
    fn sign(&mut self, expr: &Expr) -> Option<std::cmp::Ordering> {
        let (top, bottom) = self.expand(expr)?;
        self.watched.extend([top, bottom]);
        Some(expr.eval(self.sample).ok()?.cmp(&Real::ZERO))
    }

    fn compare(&mut self, a: &Expr, b: &Expr) -> Option<std::cmp::Ordering> {
        self.sign(&Expr::Binary(Operator::Sub, a.clone().into(), b.clone().into()))
    }

    fn expand(&mut self, expr: &Expr) -> Option<Quotient> {
        let truth = |holds: bool| Some((term(0, 0, i32::from(holds).into()), one()));
        match expr {
            Expr::Number(value) if value.is_rational() => Some((term(0, 0, value.clone()), one())),
            // A quadratic irrational is written with the square root of a whole number.
            Expr::Number(value) => self.expand(&value.to_string().parse().ok().filter(|written| written != expr)?),
            Expr::Name(_) => Some((term(0, 1, Real::ONE), one())),
            Expr::Neg(a) => Some(scaled(self.expand(a)?, -1)),
            Expr::Binary(Operator::Pow, base, power) => self.power(base, power),
            Expr::Binary(operator, a, b) => {
                let (a, b) = (self.expand(a)?, self.expand(b)?);
                self.combine(*operator, a, b)
            }
            Expr::Call(function, arguments) => self.call(*function, arguments),
            Expr::Compare(relation, a, b) => truth(relation.holds(self.compare(a, b)?)),
            Expr::And(a, b) => truth(self.sign(a)?.is_ne() && self.sign(b)?.is_ne()),
            Expr::Or(a, b) => truth(self.sign(a)?.is_ne() || self.sign(b)?.is_ne()),
            Expr::Not(a) => truth(self.sign(a)?.is_eq()),
            _ => None,
        }
    }

    fn combine(&mut self, operator: Operator, (a, b): Quotient, (c, d): Quotient) -> Option<Quotient> {
        let crossed =
            |sign: i32| Some((sum(self.product(&a, &d)?, &self.product(&c, &b)?, &sign.into()), self.product(&b, &d)?));
        match operator {
            Operator::Add => crossed(1),
            Operator::Sub => crossed(-1),
            Operator::Mul => Some((self.product(&a, &c)?, self.product(&b, &d)?)),
            Operator::Div => {
                self.watched.push(c.clone());
                Some((self.product(&a, &d)?, self.product(&b, &c)?))
            }
            Operator::Pow => None,
        }
    }

    fn power(&mut self, base: &Expr, power: &Expr) -> Option<Quotient> {
        let (count, base) = match power.eval(&Bindings::new()).ok()?.to_fraction()? {
            (count, 1) => (count, self.expand(base)?),
            (count, 2) => (count, self.call(Function::Sqrt, std::slice::from_ref(base))?),
            _ => return None,
        };
        let operator = if count < 0 { Operator::Div } else { Operator::Mul };
        (0..count.unsigned_abs()).try_fold((one(), one()), |product, _| self.combine(operator, product, base.clone()))
    }

    fn call(&mut self, function: Function, arguments: &[Expr]) -> Option<Quotient> {
        match (function, arguments) {
            (Function::If, [test, then, otherwise]) => {
                let holds = self.sign(test)?.is_ne();
                self.expand(if holds { then } else { otherwise })
            }
            (Function::Abs, [a]) => Some(scaled(self.expand(a)?, self.sign(a)? as i32)),
            (Function::Min | Function::Max, [first, rest @ ..]) => {
                let better = |best, next| {
                    Some(if self.compare(next, best)?.is_lt() == (function == Function::Min) { next } else { best })
                };
                let best = rest.iter().try_fold(first, better)?;
                self.expand(best)
            }
            (Function::Sqrt, [a]) => {
                // √(n/d) is √(nd)/|d|.
                let (top, bottom) = self.expand(a)?;
                let radicand = self.product(&top, &bottom)?;
                let sign = self.value(&bottom)?.cmp(&Real::ZERO) as i32;
                let root = self.radicands.iter().position(|known| *known == radicand).unwrap_or(self.radicands.len());
                if root == self.radicands.len() {
                    self.radicands.push(Some(radicand.clone()).filter(|_| root < MAX_ROOTS)?);
                }
                self.watched.extend([radicand, bottom.clone()]);
                Some((term(1 << root, 0, sign.into()), bottom))
            }
            _ => None,
        }
    }

    fn value(&self, surd: &Surd) -> Option<Real> {
        let parameter = self.sample.values().next()?;
        let of_term = |(&(roots, degree), coefficient): (&(u32, usize), &Real)| {
            let mut used = self.radicands.iter().enumerate().filter(|(root, _)| roots >> root & 1 == 1);
            used.try_fold(coefficient * parameter.pow(degree as u32), |product, (_, radicand)| {
                Some(product * self.value(radicand)?.sqrt().ok()?)
            })
        };
        surd.iter().map(of_term).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(value: &Real) -> Bindings {
        Bindings::from([("b".to_owned(), value.clone())])
    }

    fn points(text: &str, sample: &Real) -> Option<Vec<Real>> {
        critical_points(&[text.parse().unwrap()], &at(sample))
    }

    #[test]
    fn zeros_poles_branches_and_the_ends_of_roots_are_all_found() {
        for (text, expected) in [
            ("2b^2 - 1", "sqrt(2)/2"),
            ("(3b - 1)^2", "1/3"),
            ("(b - 1/5)/(b - 1/5)", "1/5"),
            ("1/(1/(b - 1/5))", "1/5"),
            ("1 + sqrt(b - 1/7)", "1/7"),
            ("sqrt(1 + b) - 2b", "(1 + sqrt(17))/8"),
            ("sqrt(1 + sqrt(b)) - 4/3", "49/81"),
            ("b - sqrt(3)/2", "sqrt(3)/2"),
            ("if(b = 5/7, -1, 1)", "5/7"),
            ("min(1, 3 - 3b)", "2/3"),
            ("1 + abs(b - 4/5)", "4/5"),
        ] {
            assert!(points(text, &Real::fraction(1, 2)).unwrap().contains(&expected.parse().unwrap()), "{text}");
        }
        for text in ["floor(100b)", "b^(1/3)", "root(x^2 - b, 1)", "2^b"] {
            assert_eq!(points(text, &Real::fraction(1, 2)), None, "{text}");
        }
    }

    fn draw(random: &mut fastrand::Rng, depth: u32) -> String {
        if depth == 0 {
            return format!("({}*b + {}/4)", random.i32(-2..=2), random.i32(-4..=6));
        }
        let (a, b) = (draw(random, depth - 1), draw(random, depth - 1));
        match random.u32(..8) {
            0 => format!("({a} - {b})"),
            1 => format!("({a} * {b})"),
            2 => format!("({a} / {b})"),
            3 => format!("min({a}, {b})"),
            4 => format!("(abs({a}) - {b})"),
            5 => format!("if({a} <= 0 or b > 1, {b}, -1)"),
            _ => format!("(sqrt({a}) - {b})"),
        }
    }

    #[test]
    fn no_sign_changes_between_the_points_next_to_the_sample() {
        let (mut random, mut compared) = (fastrand::Rng::with_seed(13), 0);
        for _ in 0..150 {
            let (text, sample) = (draw(&mut random, 2), Real::fraction(random.i32(-20..40), 23));
            let sign = |value: &Real| text.parse::<Expr>().unwrap().eval(&at(value)).map(|v| v.cmp(&Real::ZERO)).ok();
            let Some(points) = points(&text, &sample) else { continue };
            for other in (-12..=18).map(|step| Real::fraction(step, 8)) {
                let (low, high) = (other.clone().min(sample.clone()), other.clone().max(sample.clone()));
                if !points.iter().any(|point| (&low..=&high).contains(&point)) {
                    assert_eq!(sign(&other), sign(&sample), "{text} at {other} and {sample}");
                    compared += 1;
                }
            }
        }
        assert!(compared > 300, "{compared}");
    }
}
