//! Conditions as SMT-LIB over the reals.
//!
//! The solver's time grows steeply with its variables, so only unknowns and roots get one. Denominators are cleared.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::rc::Rc;

use lowball_exact::symbolic::{Atom, Condition, Term};
use lowball_exact::{Expr, Function, Operator, Real};

/// The declarations and assertions that say that the condition holds. The unknowns are `u0`, `u1`, ….
pub(super) fn script(unknowns: usize, condition: &Condition) -> String {
    let mut writer = Writer::default();
    (0..unknowns).for_each(|index| writer.line(format_args!("(declare-const u{index} Real)")));
    let text = writer.condition(condition);
    writer.line(format_args!("(assert {text})"));
    writer.text
}

/// The factors of a denominator, each with its exponent.
type Factors = BTreeMap<String, u32>;

#[derive(Clone)]
struct Quotient {
    numerator: String,
    denominator: Factors,
}

impl Quotient {
    fn whole(numerator: String) -> Self {
        Self { numerator, denominator: Factors::new() }
    }

    /// The numerator over a multiple of the denominator.
    fn over(&self, common: &Factors) -> String {
        let missing =
            |(factor, exponent): (&String, &u32)| power(factor, exponent - self.denominator.get(factor).unwrap_or(&0));
        format!(
            "(* {} {})",
            self.numerator,
            common.iter().map(missing).chain(["1".into()]).collect::<Vec<_>>().join(" ")
        )
    }

    /// A polynomial with the same sign.
    fn sign(&self) -> String {
        self.over(
            &self.denominator.iter().map(|(factor, exponent)| (factor.clone(), exponent.next_multiple_of(2))).collect(),
        )
    }
}

fn common_denominator<'a>(quotients: impl IntoIterator<Item = &'a Quotient>) -> Factors {
    let mut common = Factors::new();
    for (factor, exponent) in quotients.into_iter().flat_map(|quotient| &quotient.denominator) {
        let known = common.entry(factor.clone()).or_default();
        *known = (*known).max(*exponent);
    }
    common
}

#[derive(Default)]
struct Writer {
    text: String,
    atoms: BTreeMap<Rc<Atom>, Quotient>,
    irrationals: BTreeMap<Real, String>,
    names: usize,
}

impl Writer {
    fn line(&mut self, line: std::fmt::Arguments) {
        let _ = writeln!(self.text, "{line}");
    }

    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("a{}", self.names)
    }

    fn define(&mut self, value: &str) -> String {
        let name = self.fresh();
        self.line(format_args!("(define-fun {name} () Real {value})"));
        name
    }

    /// A new variable with a property that some value always has, so that it excludes no point.
    fn declare(&mut self, property: impl FnOnce(&str) -> String) -> String {
        let name = self.fresh();
        self.line(format_args!("(declare-const {name} Real)\n(assert {})", property(&name)));
        name
    }

    fn condition(&mut self, condition: &Condition) -> String {
        let mut list = |head: &str, parts: &[Condition]| {
            format!("({head} {})", parts.iter().map(|part| self.condition(part)).collect::<Vec<_>>().join(" "))
        };
        match condition {
            Condition::All(all) => list("and true", all),
            Condition::Any(any) => list("or false", any),
            Condition::Positive { term, strict } => {
                format!("({} {} 0)", if *strict { ">" } else { ">=" }, self.term(term).sign())
            }
        }
    }

    fn term(&mut self, term: &Term) -> Quotient {
        let mut parts = vec![Quotient::whole(self.number(term.offset()))];
        for (atom, factor) in term.parts() {
            let Quotient { numerator, denominator } = self.atom(atom);
            parts.push(Quotient { numerator: format!("(* {} {numerator})", self.number(factor)), denominator });
        }
        let denominator = common_denominator(&parts);
        let sum = parts.iter().map(|part| part.over(&denominator)).collect::<Vec<_>>().join(" ");
        Quotient { numerator: format!("(+ {sum})"), denominator }
    }

    fn choice(&mut self, condition: &str, then: &Quotient, otherwise: &Quotient) -> Quotient {
        let denominator = common_denominator([then, otherwise]);
        let numerator =
            self.define(&format!("(ite {condition} {} {})", then.over(&denominator), otherwise.over(&denominator)));
        Quotient { numerator, denominator }
    }

    fn atom(&mut self, atom: &Rc<Atom>) -> Quotient {
        if let Some(known) = self.atoms.get(atom) {
            return known.clone();
        }
        let one = Quotient::whole("1".into());
        let value = match &**atom {
            Atom::Unknown(index) => Quotient::whole(format!("u{index}")),
            Atom::Product(a, b) => {
                let (mut a, b) = (self.term(a), self.term(b));
                b.denominator
                    .into_iter()
                    .for_each(|(factor, exponent)| *a.denominator.entry(factor).or_default() += exponent);
                Quotient { numerator: self.define(&format!("(* {} {})", a.numerator, b.numerator)), ..a }
            }
            Atom::Reciprocal(term) => {
                let Quotient { numerator, denominator } = self.term(term);
                Quotient {
                    numerator: one.over(&denominator),
                    denominator: Factors::from([(self.define(&numerator), 1)]),
                }
            }
            Atom::Root(term, degree) => {
                let term = self.term(term);
                let (top, bottom, sign) = (&term.numerator, one.over(&term.denominator), term.sign());
                Quotient::whole(self.declare(|name| {
                    let is_root = format!("(= (* {} {bottom}) {top})", power(name, *degree));
                    format!("(and (>= {name} 0) (or (= {bottom} 0) (< {sign} 0) {is_root}))")
                }))
            }
            Atom::Max(all) => all[1..].iter().fold(self.term(&all[0]), |most, next| {
                let next = self.term(next);
                let denominator = common_denominator([&next, &most]);
                let numerator = format!("(- {} {})", next.over(&denominator), most.over(&denominator));
                self.choice(&format!("(> {} 0)", Quotient { numerator, denominator }.sign()), &next, &most)
            }),
            Atom::If(condition, a, b) => {
                let (condition, a, b) = (self.condition(condition), self.term(a), self.term(b));
                self.choice(&condition, &a, &b)
            }
        };
        self.atoms.insert(atom.clone(), value.clone());
        value
    }

    /// An irrational number is written through its stored form, so that the numbers of a field share one variable.
    fn number(&mut self, value: &Real) -> String {
        if value.is_rational() {
            return fraction(value);
        }
        let stored = value.to_stored_string().parse().ok();
        stored.and_then(|stored| self.closed_form(&stored)).unwrap_or_else(|| self.irrational(value))
    }

    fn closed_form(&mut self, expr: &Expr) -> Option<String> {
        let value = |expr: &Expr| expr.eval(&Default::default()).ok();
        let mut infix = |symbol, a, b| Some(format!("({symbol} {} {})", self.closed_form(a)?, self.closed_form(b)?));
        match expr {
            Expr::Binary(Operator::Add, a, b) => infix('+', a, b),
            Expr::Binary(Operator::Sub, a, b) => infix('-', a, b),
            Expr::Binary(Operator::Mul, a, b) => infix('*', a, b),
            Expr::Binary(Operator::Div, a, b) => infix('/', a, b),
            Expr::Binary(Operator::Pow, a, b) => {
                Some(power(&self.closed_form(a)?, value(b)?.to_i64()?.try_into().ok()?))
            }
            Expr::Neg(a) => Some(format!("(- {})", self.closed_form(a)?)),
            Expr::Number(number) if number.is_rational() => Some(fraction(number)),
            Expr::Call(Function::Sqrt | Function::Root, _) => Some(self.irrational(&value(expr)?)),
            _ => None,
        }
    }

    /// The one root of its minimal polynomial between two fractions.
    fn irrational(&mut self, value: &Real) -> String {
        if let Some(name) = self.irrationals.get(value) {
            return name.clone();
        }
        let coefficients = value.minimal_polynomial();
        let roots = Real::real_roots(&coefficients).unwrap_or_default();
        let below = roots.iter().filter(|root| *root < value).max().cloned().unwrap_or_else(|| value - Real::ONE);
        let above = roots.iter().filter(|root| *root > value).min().cloned().unwrap_or_else(|| value + Real::ONE);
        let [low, high] = [below, above].map(|other| fraction(&Real::simplest_between(&other, value)));
        let name = self.declare(|name| {
            let horner = |sum: String, next: &Real| format!("(+ (* {sum} {name}) {})", fraction(next));
            format!("(and (< {low} {name} {high}) (= 0 {}))", coefficients.iter().fold("0".to_owned(), horner))
        });
        self.irrationals.insert(value.clone(), name.clone());
        name
    }
}

fn power(base: &str, exponent: u32) -> String {
    format!("(* 1{})", format!(" {base}").repeat(exponent as usize))
}

fn fraction(value: &Real) -> String {
    let size = value.abs().to_string();
    let size = size.split_once('/').map_or(size.clone(), |(top, bottom)| format!("(/ {top} {bottom})"));
    if value.is_negative() { format!("(- {size})") } else { size }
}
