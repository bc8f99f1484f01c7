//! Writes a strategy in floats as a written adversary in exact numbers.

use lowball_exact::Real;
use lowball_model::{Limits, Reply};

use crate::cell::Cell;
use crate::cover::Cover;
use crate::endgame::Endgame;
use crate::form::{Form, MACHINES, SLIGHT};
use crate::numbers;
use crate::plan::{Condition, Plan};
use crate::position::{Move, Position};
use crate::rules::Rules;

type Exact = [Real; MACHINES + 1];
type Lines = Vec<String>;

/// In its text, `x1`, `x2`, … are the variables of the forms.
pub struct Writer<'a> {
    rules: &'a Rules<'a>,
    /// The amounts are fractions, or else in the field of this number.
    theta: Option<&'a Real>,
    /// A form that is 0 wherever the text applies.
    zero: Form,
}

impl<'a> Writer<'a> {
    pub fn new(rules: &'a Rules, theta: Option<&'a Real>) -> Self {
        Self { rules, theta, zero: Form::default() }
    }

    pub fn file(&self, title: &str, range: Option<&str>, claim: &str, proof: &str) -> String {
        let (model, range) =
            (self.rules.model, range.map(|range| format!("range = \"{range}\"\n")).unwrap_or_default());
        format!(
            "version = 1\ntitle = \"{title}\"\nmodel = \"{model}\"\n{range}claim = \"{claim}\"\n\n\
             proof = \"\"\"\n{proof}\n\"\"\"\n"
        )
    }

    /// A stream of the grade up to the cover's faces, and on each the first plan that forces the claim.
    pub fn proof(&self, grade: usize, cover: &Cover, claim: &Real, limits: &Limits) -> Option<String> {
        let mut lines = Vec::new();
        for (face, plans) in cover {
            let on_face = Self { zero: face.equation, ..*self };
            let guarded = plans.iter().map(|plan| {
                limits.check().ok()?;
                let moves = on_face.endgame(&plan.endgame, &mut Position::new(self.rules, Some(grade)));
                Some((on_face.guard(plan, &face.cell, claim), moves))
            });
            let chosen = choice(guarded.collect::<Option<_>>()?);
            let is_used = |machine: &usize| chosen.iter().any(|line| line.contains(&format!("x{machine}")));
            let mut body: Lines = (1..=MACHINES).filter(is_used).map(|i| format!("let x{i} = L{i}")).collect();
            body.extend(chosen);
            let level = self.number(face.level);
            lines.extend(match face.machine {
                None if cover.len() == 1 => {
                    return Some([vec![format!("sand {}", self.graded(level, grade))], body].concat().join("\n"));
                }
                None => block(&format!("until sent = {level}"), body),
                Some(machine) => block(&format!("until L{} = {level}", machine + 1), body),
            });
        }
        let named =
            if self.rules.grades.len() > 1 { format!(" grade {}", self.rules.grades[grade]) } else { "".into() };
        Some(format!("stream{named}\n{}", lines.join("\n")))
    }

    /// The plan's conditions, without those that the others imply in the cell.
    fn guard(&self, plan: &Plan, cell: &Cell, claim: &Real) -> String {
        let ratio = claim.to_f64();
        let mut needed: Vec<&Condition> =
            plan.conditions.iter().filter(|one| !cell.obeys(&one.margin(ratio))).collect();
        for index in (0..needed.len()).rev() {
            let condition = needed.remove(index);
            let others: Vec<Form> = needed.iter().map(|other| other.margin(ratio)).collect();
            if !cell.within(&others).is_some_and(|rest| rest.obeys(&condition.margin(ratio))) {
                needed.insert(index, condition);
            }
        }
        let texts: Vec<String> = needed.into_iter().map(|condition| self.condition(condition, claim)).collect();
        if texts.is_empty() { "0 <= 0".into() } else { texts.join(" and ") }
    }

    fn condition(&self, condition: &Condition, claim: &Real) -> String {
        let margin = match condition {
            Condition::Legal(form) => self.exact(form),
            Condition::Forces(top, bottom) => {
                let (top, bottom) = (self.exact(top), self.exact(bottom));
                std::array::from_fn(|index| &top[index] - &(&bottom[index] * claim))
            }
        };
        let margin = self.shortest(margin);
        let lead = margin[1..].iter().find(|entry| !entry.is_zero()).cloned().unwrap_or(Real::ONE);
        let mut left = margin.map(|entry| entry / &lead);
        let right = -std::mem::take(&mut left[0]);
        format!("{} {} {right}", linear(&left, 'L'), if lead.is_positive() { ">=" } else { "<=" })
    }

    pub fn endgame(&self, endgame: &Endgame, position: &mut Position) -> Lines {
        let Endgame::Go(sent, cases) = endgame else { return Vec::new() };
        let word = if sent.is_sand { "sand" } else { "send" };
        let line = format!("{word} {}", self.graded(self.amount(&sent.size), sent.grade));
        let mut follow =
            |(reply, rest): &(Reply, Endgame)| position.after(sent, *reply, |next| self.endgame(rest, next));
        let mut blocks: Vec<Lines> = cases.iter().map(&mut follow).collect();
        if blocks.iter().all(|block| *block == blocks[0]) {
            return [vec![line], blocks.swap_remove(0)].concat();
        }
        let placed = cases.iter().filter_map(|(reply, _)| position.placed_by(*reply)).zip(blocks);
        if self.rules.model.buffer() == 0 {
            let cases = placed.flat_map(|((_, machine), body)| block(&format!("on {}", machine + 1), body));
            return [line].into_iter().chain(cases).collect();
        }
        // `on wait` does not tell which item left the buffer for which machine, but the change in the loads does.
        let before = |machine: usize| format!("{}{machine}", char::from(b'p' + position.pieces.len() as u8));
        let guarded = placed.map(|((index, machine), body)| {
            let Move { size, .. } = position.pieces.get(index).map_or(*sent, |piece| piece.sent);
            (format!("L{} - {} = {}", machine + 1, before(machine + 1), self.amount(&size)), body)
        });
        let loads = (1..=self.rules.speeds.len()).map(|machine| format!("let {} = L{machine}", before(machine)));
        loads.chain([line]).chain(choice(guarded.collect())).collect()
    }

    fn graded(&self, size: impl ToString, grade: usize) -> String {
        let grades = &self.rules.grades;
        if grades.len() > 1 { format!("{} : {}", size.to_string(), grades[grade]) } else { size.to_string() }
    }

    fn amount(&self, form: &Form) -> String {
        linear(&self.shortest(self.exact(form)), 'x')
    }

    /// The form with the fewest loads among those that are equal to this one where the text applies.
    fn shortest(&self, form: Exact) -> Exact {
        let zero = self.exact(&self.zero);
        let without = |index: usize| {
            let factor = &form[index] / &zero[index];
            std::array::from_fn(|other| &form[other] - &(&zero[other] * &factor))
        };
        let others = (1..=MACHINES).rev().filter(|index| self.zero.0[*index].abs() > SLIGHT).map(without);
        let length = |form: &Exact| form[1..].iter().filter(|entry| !entry.is_zero()).count();
        others.fold(form.clone(), |best, other| if length(&other) < length(&best) { other } else { best })
    }

    fn exact(&self, form: &Form) -> Exact {
        form.0.map(|entry| self.number(entry))
    }

    fn number(&self, value: f64) -> Real {
        numbers::amount(value, self.theta)
    }
}

fn linear(entries: &Exact, variable: char) -> String {
    let mut text = String::new();
    for (index, entry) in entries.iter().enumerate().filter(|(_, entry)| !entry.is_zero()) {
        text += match (text.is_empty(), entry.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let size = if entry.is_rational() { entry.abs().to_string() } else { format!("({})", entry.abs()) };
        text += &match index {
            0 => size,
            _ if entry.abs() == Real::ONE => format!("{variable}{index}"),
            _ => format!("{size}*{variable}{index}"),
        };
    }
    if text.is_empty() { "0".into() } else { text }
}

/// Any one of the blocks whose guard holds, given that some guard does.
fn choice(guarded: Vec<(String, Lines)>) -> Lines {
    let mut merged: Vec<(String, Lines)> = Vec::new();
    for (guard, body) in guarded {
        match merged.iter_mut().find(|(_, known)| *known == body) {
            Some((known, _)) => *known += &format!(" or {guard}"),
            None => merged.push((guard, body)),
        }
    }
    // The longest guard need not be written.
    merged.sort_by_key(|(guard, _)| guard.len());
    let (_, last) = merged.pop().unwrap_or_default();
    if merged.is_empty() {
        return last;
    }
    let case = |(index, (guard, body))| block(&format!("{}if {guard}", if index > 0 { "else " } else { "" }), body);
    merged.into_iter().enumerate().flat_map(case).chain(block("else", last)).collect()
}

fn block(head: &str, body: Lines) -> Lines {
    match body.as_slice() {
        [] => vec![format!("{head}: stop")],
        [only] => vec![format!("{head}: {only}")],
        _ => [format!("{head}:")].into_iter().chain(body.iter().map(|line| format!("  {line}"))).collect(),
    }
}
