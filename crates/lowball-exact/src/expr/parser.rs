//! Recursive descent, from the loosest binding (`or`) to the tightest (a bracket).

use std::str::FromStr;

use super::lexer::{Token, syntax, tokens};
use super::{Expr, Function, Operator, ROOT_VARIABLE};
use crate::{Error, Real};

const MAX_CHARACTERS: usize = 100_000;
const MAX_NESTING: usize = 64;
/// Bounds the height of the tree, and with it the stack that evaluation needs.
const MAX_HEIGHT: usize = 256;

impl FromStr for Expr {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        if text.chars().nth(MAX_CHARACTERS).is_some() {
            return Err(Error::Limit(format!("an expression has at most {MAX_CHARACTERS} characters")));
        }
        let mut parser = Parser { tokens: tokens(text)?, at: 0, nesting: 0, height: 0 };
        let expr = parser.disjunction()?;
        match parser.peek() {
            Token::End => Ok(expr),
            Token::Symbol(',') => Err(parser.error("unexpected comma; write decimals with a point, as in 0.65")),
            Token::Symbol(')') => Err(parser.error("this bracket was never opened")),
            _ => Err(parser.error("an operator is missing here")),
        }
    }
}

struct Parser {
    tokens: Vec<(usize, Token)>,
    at: usize,
    nesting: usize,
    /// The height of the expression that was parsed last.
    height: usize,
}

type Parsed = Result<Expr, Error>;

impl Parser {
    fn peek(&self) -> &Token {
        &self.tokens[self.at].1
    }

    fn error(&self, message: impl Into<String>) -> Error {
        syntax(self.tokens[self.at].0, message)
    }

    fn eat(&mut self, symbol: char) -> bool {
        let found = *self.peek() == Token::Symbol(symbol);
        self.at += usize::from(found);
        found
    }

    /// Parses one more operand of a node whose earlier operands were parsed last.
    fn operand(&mut self, rule: fn(&mut Self) -> Parsed) -> Result<Box<Expr>, Error> {
        let earlier = self.height;
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(Error::Limit(format!("an expression nests at most {MAX_NESTING} deep")));
        }
        let operand = rule(self)?;
        self.nesting -= 1;
        self.height = self.height.max(earlier) + 1;
        if self.height > MAX_HEIGHT {
            return Err(Error::Limit(format!("an expression chains at most {MAX_HEIGHT} operations")));
        }
        Ok(Box::new(operand))
    }

    fn only_operand(&mut self, rule: fn(&mut Self) -> Parsed) -> Result<Box<Expr>, Error> {
        self.height = 0;
        self.operand(rule)
    }

    fn disjunction(&mut self) -> Parsed {
        let mut left = self.conjunction()?;
        while self.eat('|') {
            left = Expr::Or(left.into(), self.operand(Self::conjunction)?);
        }
        Ok(left)
    }

    fn conjunction(&mut self) -> Parsed {
        let mut left = self.comparison()?;
        while self.eat('&') {
            left = Expr::And(left.into(), self.operand(Self::comparison)?);
        }
        Ok(left)
    }

    fn comparison(&mut self) -> Parsed {
        if self.eat('!') {
            return Ok(Expr::Not(self.only_operand(Self::comparison)?));
        }
        let mut left = Box::new(self.sum()?);
        let mut chain: Option<Expr> = None;
        while let Token::Compare(relation) = *self.peek() {
            // A chain repeats its middle terms, so chains within chains would double at each level.
            if chain.is_some() && has_comparison(&left) {
                return Err(self.error("the middle of a chain of comparisons must be a plain number; use `and`"));
            }
            self.at += 1;
            let right = self.operand(Self::sum)?;
            let link = Expr::Compare(relation, std::mem::replace(&mut left, right.clone()), right);
            chain = Some(match chain {
                Some(earlier) => Expr::And(earlier.into(), link.into()),
                None => link,
            });
        }
        Ok(chain.unwrap_or(*left))
    }

    fn sum(&mut self) -> Parsed {
        let mut left = self.product()?;
        loop {
            let operator = match () {
                () if self.eat('+') => Operator::Add,
                () if self.eat('-') => Operator::Sub,
                () => return Ok(left),
            };
            left = Expr::Binary(operator, left.into(), self.operand(Self::product)?);
        }
    }

    fn product(&mut self) -> Parsed {
        let mut left = self.signed()?;
        let mut after_division = false;
        loop {
            let operator = match self.peek() {
                Token::Symbol('*') => Operator::Mul,
                Token::Symbol('/') => Operator::Div,
                Token::Name(_) | Token::Symbol('(' | '√' | '∛') if after_division => {
                    return Err(self.error("a/b c is ambiguous; write a/(b*c) or a/b*c"));
                }
                Token::Name(_) | Token::Symbol('(' | '√' | '∛') => Operator::Mul,
                _ => return Ok(left),
            };
            after_division = operator == Operator::Div;
            self.eat(if after_division { '/' } else { '*' });
            left = Expr::Binary(operator, left.into(), self.operand(Self::signed)?);
        }
    }

    fn signed(&mut self) -> Parsed {
        if self.eat('-') {
            return Ok(Expr::Neg(self.only_operand(Self::signed)?));
        }
        self.eat('+');
        let base = self.atom()?;
        let exponent = match self.peek().clone() {
            Token::Superscript(exponent) => {
                self.at += 1;
                Box::new(Expr::Number(exponent.into()))
            }
            _ if self.eat('^') => self.operand(Self::signed)?,
            _ => return Ok(base),
        };
        Ok(Expr::Binary(Operator::Pow, base.into(), exponent))
    }

    fn atom(&mut self) -> Parsed {
        let token = self.peek().clone();
        if !matches!(token, Token::Number(_) | Token::Name(_) | Token::Symbol('(' | '√' | '∛')) {
            return Err(self.error("expected a number, a name or a bracket"));
        }
        self.at += 1;
        self.height = 0;
        match token {
            Token::Number(value) => Ok(Expr::Number(value)),
            Token::Name(name) => match Function::ALL.into_iter().find(|function| function.name() == name) {
                Some(function) => self.call(function),
                None if name == "cbrt" => self.cube_root(),
                None => Ok(Expr::Name(name)),
            },
            Token::Symbol('√') => Ok(Expr::Call(Function::Sqrt, vec![*self.operand(Self::atom)?])),
            Token::Symbol('∛') => self.cube_root(),
            _ => {
                let inner = self.operand(Self::disjunction)?;
                self.close().map(|()| *inner)
            }
        }
    }

    fn cube_root(&mut self) -> Parsed {
        Ok(Expr::Binary(Operator::Pow, self.operand(Self::atom)?, Expr::Number(Real::fraction(1, 3)).into()))
    }

    fn call(&mut self, function: Function) -> Parsed {
        if !self.eat('(') {
            return Err(self.error(format!("`{}` needs brackets around its arguments", function.name())));
        }
        let mut arguments = vec![*self.operand(Self::disjunction)?];
        while self.eat(',') {
            arguments.push(*self.operand(Self::disjunction)?);
        }
        if function == Function::Root {
            bind_unknown(&mut arguments).map_err(|message| self.error(message))?;
        }
        function.accepts(arguments.len()).map_err(|message| self.error(message))?;
        self.close().map(|()| Expr::Call(function, arguments))
    }

    fn close(&mut self) -> Result<(), Error> {
        if self.eat(')') { Ok(()) } else { Err(self.error("a closing bracket is missing")) }
    }
}

/// Turns the name that stands for the unknown of a `root` into [`Expr::Unknown`], and drops the argument that gives it.
fn bind_unknown(arguments: &mut Vec<Expr>) -> Result<(), String> {
    let named = matches!(arguments[..], [_, _, Expr::Name(_)]).then(|| arguments.remove(2));
    let name = named.unwrap_or_else(|| Expr::Name(ROOT_VARIABLE.to_owned()));
    arguments[0] = arguments[0].replace_own(&name, &Expr::Unknown);
    if !arguments[0].has_own(&Expr::Unknown) || arguments[0].parts().any(|part| *part == name) {
        return Err(format!("`root` needs a polynomial in {name} with rational coefficients"));
    }
    Ok(())
}

fn has_comparison(expr: &Expr) -> bool {
    expr.parts().any(|part| matches!(part, Expr::Compare(..)))
}
