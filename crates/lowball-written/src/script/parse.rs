//! Reads the lines of a proof as moves.

use std::collections::BTreeSet;

use lowball_exact::{Comparison, Expr, Function, Operator, Real, canonical_name};
use lowball_model::input::{Place, expression, formula, split_list, unknown};
use lowball_model::{Grade, InputError};

use super::lines::{Line, outline};
use super::{Action, Amount, Block, Label, Step};
use crate::names::{check_new_name, is_built_in, require_known};

const MOVES: [&str; 6] = ["send", "batch", "sand", "stream", "let", "stop"];
const HEADS: [&str; 7] = ["on", "otherwise", "until", "if", "elif", "else", "repeat"];

/// `names` are the parameters and the named quantities, and `first` is the number of the text's first line.
pub(crate) fn parse(file: &str, first: usize, text: &str, names: BTreeSet<String>) -> Result<Block, InputError> {
    let mut block = Block::new();
    Parser { known: names.clone(), fixed: names }.lines(&outline(file, first, text)?, &mut block)?;
    finished(block)
}

struct Parser {
    /// The names that `let` must not change.
    fixed: BTreeSet<String>,
    known: BTreeSet<String>,
}

/// The first word in lower case, and the rest.
fn keyword(text: &str) -> (String, &str) {
    let (word, rest) = text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
    (word.to_lowercase(), rest.trim())
}

fn finished(block: Block) -> Result<Block, InputError> {
    match block.iter().find(|step| matches!(&step.action, Action::Stream(_, thresholds) if thresholds.is_empty())) {
        Some(step) => Err(InputError::new("this stream has no threshold")
            .at(&step.place)
            .with_help("follow it with lines such as `until L1 = 1/2:`, or use `sand TOTAL:GRADE`")),
        None => Ok(block),
    }
}

impl Parser {
    fn lines(&mut self, lines: &[Line], block: &mut Block) -> Result<(), InputError> {
        lines.iter().try_for_each(|line| self.line(line, block).map_err(|error| error.at(&line.place)))
    }

    fn line(&mut self, line: &Line, block: &mut Block) -> Result<(), InputError> {
        let (word, rest) = keyword(line.text);
        if !HEADS.contains(&word.as_str()) {
            return self.moves(line.text, line, block);
        }
        let (head, inline) = rest.split_once(':').unwrap_or((rest, ""));
        let mut body = Block::new();
        if inline.trim().is_empty() {
            self.lines(&line.below, &mut body)?;
        } else {
            self.moves(inline, line, &mut body)?;
        }
        self.head(&word, head.trim(), finished(body)?, &line.place, block)
    }

    /// The moves on one line. The cases of the last may be indented below it.
    fn moves(&mut self, text: &str, line: &Line, block: &mut Block) -> Result<(), InputError> {
        for text in text.split(';').map(str::trim).filter(|text| !text.is_empty()) {
            let actions = self.actions(text)?;
            block.extend(actions.into_iter().map(|action| Step { action, place: line.place.clone() }));
        }
        let is_case = |line: &&Line| matches!(keyword(line.text).0.as_str(), "on" | "otherwise" | "until");
        match line.below.iter().find(|line| !is_case(line)) {
            Some(stray) => Err(InputError::new("this line is indented, but no block starts above it").at(&stray.place)),
            None => self.lines(&line.below, block),
        }
    }

    fn actions(&mut self, text: &str) -> Result<Vec<Action>, InputError> {
        let (word, rest) = keyword(text);
        let list = |action: fn(Amount) -> Action| match split_list(rest).as_slice() {
            [] => Err(InputError::new(format!("`{word}` needs SIZE:GRADE"))),
            items => items.iter().map(|item| self.amount(item).map(action)).collect(),
        };
        match word.as_str() {
            "send" => list(|item| Action::Send(item, Vec::new())),
            "batch" => list(Action::Batch),
            "sand" => list(Action::Sand),
            "stream" => {
                let rest = rest.to_lowercase();
                let named = rest.trim_start_matches("grade").trim_end_matches(':').trim();
                let grade = (!named.is_empty()).then(|| grade(named)).transpose();
                let help = "write `stream grade 2`, and each `until` on a line of its own";
                Ok(vec![Action::Stream(grade.map_err(|error| error.with_help(help))?, Vec::new())])
            }
            "let" => {
                let (name, value) = rest.split_once('=').ok_or_else(|| InputError::new("`let` needs NAME = VALUE"))?;
                let (name, value) = (canonical_name(name), self.expression(value)?);
                check_new_name(&name, &self.fixed)?;
                self.known.insert(name.clone());
                Ok(vec![Action::Let(name, value)])
            }
            "stop" if rest.is_empty() => Ok(vec![Action::Stop]),
            "stop" => Err(InputError::new("nothing follows `stop`")),
            _ if HEADS.contains(&word.as_str()) => Err(InputError::new(format!("`{word}` must start its own line"))),
            _ => Err(unknown("move", text.split_whitespace().next().unwrap_or(text), MOVES.iter().chain(&HEADS))),
        }
    }

    /// Adds a line that starts a block, as a step or as one more case of the step before it.
    fn head(&self, word: &str, head: &str, body: Block, place: &Place, block: &mut Block) -> Result<(), InputError> {
        let always = Expr::Number(Real::ONE);
        let mut new = None;
        match (word, block.last_mut().map(|step| &mut step.action)) {
            ("if", _) => new = Some(Action::If(vec![(self.condition(head)?, body)])),
            ("repeat", _) => new = Some(Action::Repeat(self.count(head)?, body)),
            ("else" | "elif" | "otherwise", Some(Action::If(branches))) => {
                if branches.last().is_some_and(|(condition, _)| *condition == always) {
                    return Err(InputError::new("the `else` above leaves no case for this line"));
                }
                let condition = match keyword(head) {
                    // A condition may itself start with `if(…)` or with a name such as `if2`.
                    (first, rest) if first == "if" => self.condition(head).or_else(|_| self.condition(rest))?,
                    _ if head.is_empty() && word != "elif" => always,
                    _ => self.condition(head)?,
                };
                branches.push((condition, body));
            }
            ("on" | "otherwise" | "else", Some(Action::Send(_, cases))) if (word == "on") != head.is_empty() => {
                let labels: Vec<Label> = match word {
                    "on" => split_list(head).into_iter().map(label).collect::<Result<_, _>>()?,
                    _ => vec![Label::Otherwise],
                };
                if cases.iter().any(|(earlier, _)| earlier.iter().any(|label| labels.contains(label))) {
                    return Err(InputError::new("this reply has a case already"));
                }
                cases.push((labels, body));
            }
            ("until", Some(Action::Stream(_, thresholds))) => thresholds.push((self.threshold(head)?, body)),
            ("until", _) => return Err(InputError::new("`until` must follow `stream` or another `until`")),
            ("on", _) => return Err(InputError::new("`on MACHINE:` must follow `send` or another of its cases")),
            _ => return Err(InputError::new(format!("`{word}` must follow `if` or the cases of a `send`"))),
        }
        block.extend(new.map(|action| Step { action, place: place.clone() }));
        Ok(())
    }

    fn expression(&self, text: &str) -> Result<Expr, InputError> {
        let value = expression(text)?;
        require_known(value.names().into_iter().filter(|name| !is_built_in(name)), &self.known)?;
        Ok(value)
    }

    /// The word `times` may follow the count, unless it is a name or the end of one.
    fn count(&self, text: &str) -> Result<Expr, InputError> {
        match (self.expression(text), text.strip_suffix("times")) {
            (Err(_), Some(count)) => self.expression(count),
            (whole, _) => whole,
        }
    }

    fn condition(&self, text: &str) -> Result<Expr, InputError> {
        Ok(match self.expression(text)? {
            number @ Expr::Number(_) => Expr::Not(Expr::Not(number.into()).into()),
            condition => condition,
        })
    }

    fn amount(&self, text: &str) -> Result<Amount, InputError> {
        // Papers write an item as the pair (size, grade).
        let pair = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).map(split_list);
        let (size, named) = match (text.rsplit_once(':'), pair.as_deref()) {
            (Some((size, grade)), _) => (size, Some(grade)),
            (None, Some([size, grade])) => (*size, Some(*grade)),
            _ => (text, None),
        };
        formula(size)?;
        Ok(Amount { size: self.expression(size)?, grade: named.map(grade).transpose()? })
    }

    fn threshold(&self, text: &str) -> Result<Expr, InputError> {
        let uses_loads = |side: &Expr| side.names().iter().any(|name| is_built_in(name));
        let (rising, level) = match self.expression(text)? {
            Expr::Compare(Comparison::Equal, a, b) if !uses_loads(&a) => (b, a),
            Expr::Compare(Comparison::Equal | Comparison::GreaterOrEqual | Comparison::Greater, a, b) => (a, b),
            Expr::Compare(Comparison::LessOrEqual | Comparison::Less, a, b) => (b, a),
            _ => return Err(InputError::new("a threshold is one comparison, such as L1 = 1/2")),
        };
        let distance = Expr::Binary(Operator::Sub, rising, level);
        if jumps(&distance) {
            return Err(InputError::new("a threshold must be continuous in the loads"));
        }
        Ok(distance)
    }
}

/// Whether a small change in the loads may change the value by much.
fn jumps(expr: &Expr) -> bool {
    match expr {
        _ if !expr.names().iter().any(|name| is_built_in(name)) => false,
        Expr::Name(_) => false,
        Expr::Neg(a) => jumps(a),
        Expr::Binary(Operator::Div, _, b) if b.names().iter().any(|name| is_built_in(name)) => true,
        Expr::Binary(_, a, b) => jumps(a) || jumps(b),
        Expr::Call(Function::Min | Function::Max | Function::Abs | Function::Sqrt, all) => all.iter().any(jumps),
        _ => true,
    }
}

fn grade(text: &str) -> Result<Grade, InputError> {
    text.trim().parse().map_err(|_| InputError::new(format!("the grade `{}` is not a whole number", text.trim())))
}

/// Reads `2`, `M2`, `B₂`, `machine 2` or `wait`.
fn label(text: &str) -> Result<Label, InputError> {
    let name = canonical_name(text);
    let (word, number) = keyword(&name);
    match (word.as_str(), number.parse::<usize>()) {
        ("wait", _) if number.is_empty() => Ok(Label::Wait),
        ("" | "m" | "b" | "machine" | "bin", Ok(number @ 1..)) => Ok(Label::Machine(number - 1)),
        _ => Err(InputError::new(format!("`{text}` is neither the number of a machine, from 1, nor `wait`"))),
    }
}
