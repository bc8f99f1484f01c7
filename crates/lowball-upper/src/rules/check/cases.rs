//! Splits a piecewise linear expression into cases that together cover a polyhedron.

use std::collections::HashMap;

use lowball_exact::{Bindings, Comparison, Expr, Function, Operator, Real};

use super::Obstacle;
use super::farkas::contradictory;
use crate::rules::form::{Constraint, Form};

const MAX_CASES: usize = 2000;

/// Constraints, each with what holds under them.
pub(crate) type Cases<T> = Vec<(Vec<Constraint>, T)>;
type Split<T> = Result<Cases<T>, Obstacle>;

/// The form that each name or slot stands for.
#[derive(Clone, Debug)]
pub(crate) struct Names {
    pub width: usize,
    /// With the word for it in messages.
    pub forms: HashMap<Expr, (String, Form)>,
}

/// Splits each case further.
pub(crate) fn refine<T, U>(cases: Cases<T>, mut split: impl FnMut(Vec<Constraint>, T) -> Split<U>) -> Split<U> {
    let mut refined = Vec::new();
    for (within, value) in cases {
        refined.append(&mut split(within, value)?);
        if refined.len() > MAX_CASES {
            return Err(Obstacle::Undecided(format!("the rules split into more than {MAX_CASES} cases")));
        }
    }
    Ok(refined)
}

/// The parts where the constraint holds and where it fails. A part is dropped only if it is shown to be empty.
pub(crate) fn branch<T>(within: Vec<Constraint>, test: Constraint, holds: T, fails: T) -> Cases<T> {
    let failure = test.negated();
    let (never, always) = match test.form.as_constant() {
        Some(value) => (!test.accepts(value), test.accepts(value)),
        None => (contradictory(within.iter().chain([&test])), contradictory(within.iter().chain([&failure]))),
    };
    match (never, always) {
        (true, _) => vec![(within, fails)],
        (_, true) => vec![(within, holds)],
        _ => vec![([&within[..], &[test]].concat(), holds), ([within, vec![failure]].concat(), fails)],
    }
}

fn compare(within: Vec<Constraint>, relation: Comparison, a: &Form, b: &Form) -> Split<bool> {
    use std::cmp::Ordering::{Equal, Greater, Less};
    let [less, equal, greater] = [Less, Equal, Greater].map(|ordering| relation.holds(ordering));
    if less == equal {
        return Ok(branch(within, Constraint::at_most(a, b), less, greater));
    }
    refine(branch(within, Constraint::below(a, b), true, false), |within, is_less| match is_less {
        true => Ok(vec![(within, less)]),
        false if equal == greater => Ok(vec![(within, equal)]),
        false => Ok(branch(within, Constraint::at_most(a, b), equal, greater)),
    })
}

impl Names {
    /// A variable for each of these names, from entry 1 on.
    pub fn of(names: &[String]) -> Self {
        let width = names.len() + 1;
        let entry =
            |(name, index): (&String, _)| (Expr::Name(name.clone()), (name.clone(), Form::variable(width, index)));
        Self { width, forms: names.iter().zip(1..).map(entry).collect() }
    }

    pub fn number(&self, value: impl Into<Real>) -> Form {
        Form::constant(self.width, value.into())
    }

    /// The one form of an expression that needs no cases.
    pub fn linear(&self, expr: &Expr) -> Result<Form, Obstacle> {
        match <[_; 1]>::try_from(self.value(expr, Vec::new())?) {
            Ok([(_, form)]) => Ok(form),
            Err(_) => Err(self.not_linear(expr)),
        }
    }

    /// Linear comparisons joined by `and`.
    pub fn conjunction(&self, expr: &Expr) -> Result<Vec<Constraint>, Obstacle> {
        let (relation, a, b) = match expr {
            Expr::And(a, b) => return Ok([self.conjunction(a)?, self.conjunction(b)?].concat()),
            Expr::Compare(relation, a, b) => (relation, self.linear(a)?, self.linear(b)?),
            Expr::Number(truth) => return Ok(vec![Constraint::below(&self.number(0), &self.number(truth.abs()))]),
            _ => return Err(self.not_linear(expr)),
        };
        Ok(match relation {
            Comparison::Less => vec![Constraint::below(&a, &b)],
            Comparison::LessOrEqual => vec![Constraint::at_most(&a, &b)],
            Comparison::Equal => Constraint::equal(&a, &b).to_vec(),
            Comparison::GreaterOrEqual => vec![Constraint::at_most(&b, &a)],
            Comparison::Greater => vec![Constraint::below(&b, &a)],
            Comparison::NotEqual => return Err(self.not_linear(expr)),
        })
    }

    pub fn truth(&self, expr: &Expr, within: Vec<Constraint>) -> Split<bool> {
        let unless = |decisive: bool, a: &Expr, b: &Expr, within| {
            refine(
                self.truth(a, within)?,
                |within, a| if a == decisive { Ok(vec![(within, a)]) } else { self.truth(b, within) },
            )
        };
        match expr {
            Expr::And(a, b) => unless(false, a, b, within),
            Expr::Or(a, b) => unless(true, a, b, within),
            Expr::Not(a) => refine(self.truth(a, within)?, |within, a| Ok(vec![(within, !a)])),
            Expr::Compare(relation, a, b) => refine(self.values([&**a, &**b], within)?, |within, sides| {
                compare(within, *relation, &sides[0], &sides[1])
            }),
            _ => refine(self.value(expr, within)?, |within, a| {
                compare(within, Comparison::NotEqual, &a, &self.number(0))
            }),
        }
    }

    pub fn values<'a>(&self, exprs: impl IntoIterator<Item = &'a Expr>, within: Vec<Constraint>) -> Split<Vec<Form>> {
        exprs.into_iter().try_fold(vec![(within, Vec::new())], |cases, expr| {
            refine(cases, |within, earlier: Vec<Form>| {
                refine(self.value(expr, within)?, |within, form| Ok(vec![(within, [&earlier[..], &[form]].concat())]))
            })
        })
    }

    pub fn value(&self, expr: &Expr, within: Vec<Constraint>) -> Split<Form> {
        match expr {
            Expr::Number(value) => Ok(vec![(within, self.number(value.clone()))]),
            Expr::Name(_) | Expr::Slot(_) => match self.forms.get(expr) {
                Some((_, form)) => Ok(vec![(within, form.clone())]),
                None => Err(Obstacle::Input(lowball_exact::Error::UnknownName(expr.to_string()).into())),
            },
            Expr::Neg(a) => refine(self.value(a, within)?, |within, a| Ok(vec![(within, -&a)])),
            Expr::Binary(operator, a, b) => refine(self.values([&**a, &**b], within)?, |within, sides| {
                Ok(vec![(within, self.apply(*operator, &sides[0], &sides[1]).ok_or_else(|| self.not_linear(expr))?)])
            }),
            Expr::Call(Function::If, parts) if parts.len() == 3 => {
                refine(self.truth(&parts[0], within)?, |within, holds| {
                    self.value(&parts[if holds { 1 } else { 2 }], within)
                })
            }
            Expr::Call(function, arguments) => refine(self.values(arguments, within)?, |within, forms| {
                self.call(*function, &forms, within).unwrap_or_else(|| Err(self.not_linear(expr)))
            }),
            Expr::Compare(..) | Expr::And(..) | Expr::Or(..) | Expr::Not(_) => {
                refine(self.truth(expr, within)?, |within, holds| Ok(vec![(within, self.number(i32::from(holds)))]))
            }
            _ => Err(self.not_linear(expr)),
        }
    }

    fn apply(&self, operator: Operator, a: &Form, b: &Form) -> Option<Form> {
        match (operator, a.as_constant(), b.as_constant()) {
            (Operator::Add, ..) => Some(a.clone() + b),
            (Operator::Sub, ..) => Some(a.clone() - b),
            (Operator::Mul, Some(factor), _) => Some(b.times(factor)),
            (Operator::Mul, _, Some(factor)) => Some(a.times(factor)),
            (Operator::Div, _, Some(divisor)) => Some(a.times(&Real::ONE.checked_div(divisor).ok()?)),
            (Operator::Pow, Some(base), Some(power)) => {
                let [base, power] = [base, power].map(|value| Box::new(Expr::Number(value.clone())));
                Some(self.number(Expr::Binary(operator, base, power).eval(&Bindings::new()).ok()?))
            }
            _ => None,
        }
    }

    fn call(&self, function: Function, forms: &[Form], within: Vec<Constraint>) -> Option<Split<Form>> {
        let (first, rest) = forms.split_first()?;
        let extreme = |within, rest: &[Form], least: bool| {
            rest.iter().try_fold(vec![(within, first.clone())], |cases, next| {
                refine(cases, |within, best: Form| {
                    let stays = if least { Constraint::at_most(&best, next) } else { Constraint::at_most(next, &best) };
                    Ok(branch(within, stays, best, next.clone()))
                })
            })
        };
        Some(match function {
            Function::Min => extreme(within, rest, true),
            Function::Max => extreme(within, rest, false),
            Function::Abs => extreme(within, &[-first], false),
            _ => {
                let constants = forms.iter().map(|form| form.as_constant().cloned().map(Expr::Number));
                let value = Expr::Call(function, constants.collect::<Option<_>>()?).eval(&Bindings::new()).ok()?;
                Ok(vec![(within, self.number(value))])
            }
        })
    }

    fn not_linear(&self, expr: &Expr) -> Obstacle {
        let worded = expr.replace(&|part| self.forms.get(part).map(|(word, _)| Expr::Name(word.clone())));
        Obstacle::Undecided(format!("`{worded}` is not linear, or has no value"))
    }
}
