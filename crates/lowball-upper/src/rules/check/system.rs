//! The variables of a play against a rule file, and the model's promises as linear forms in them.
//!
//! The adversary names each item's offline machine when it sends the item, so the offline loads are part of the state
//! and no estimate of the optimum is needed.

use std::collections::BTreeMap;

use lowball_algorithm::{Known, Rules, Variable, known_quantities, substitute};
use lowball_exact::polyhedron::{Cone, inner_point};
use lowball_exact::{Bindings, Constraint, Expr, Form, Real};
use lowball_model::input::expression;
use lowball_model::{Grade, InputError, Model, Objective};

use super::cases::{Names, unknown};
use super::columns::{Column, spellings};
use super::curves::Curves;
use super::interval::Interval;
use super::{Obstacle, Proposer, Refutations};
use crate::rules::Statement;

const MAX_MACHINES: usize = 5;
const MAX_VARIABLES: usize = 28;
/// The keys of a model that may use an open parameter, with the names that rules know them by.
const AMOUNTS: [(&str, &str); 6] = [
    ("min-size", "min_size"),
    ("max-size", "max_size"),
    ("largest", "max_size"),
    ("largest", "largest"),
    ("total", "total"),
    ("optimum", "optimum"),
];

pub(crate) struct System {
    /// The model at one value of the parameters. Its amounts are in `known`, and only its other parts are read.
    pub model: Model,
    pub rules: Rules,
    /// The open parameters come first, from 1, and then the curves.
    columns: Vec<Column>,
    /// What a certificate calls each column.
    pub spellings: Vec<String>,
    /// What the rules can see.
    pub names: Names,
    pub space: Refutations,
    pub parameters: Vec<String>,
    pub curves: Curves,
    pub range: Vec<Constraint>,
    /// The range, if there is exactly one parameter.
    pub interval: Option<Interval>,
    /// The promised amounts, by the names that rules know them by.
    pub known: BTreeMap<String, Form>,
    /// For each state variable, whether the rules only ever give it constant values.
    pub is_discrete: Vec<bool>,
}

fn unsupported(what: impl std::fmt::Display) -> Obstacle {
    let help = "`attack` handles every model, on a grid";
    Obstacle::Input(InputError::new(format!("ratios of rule files cannot be proved for {what}")).with_help(help))
}

fn as_known(bindings: &Bindings) -> Known {
    bindings.iter().map(|(name, value)| (name.clone(), Expr::Number(value.clone()))).collect()
}

/// The expression with the fixed parameters put in.
pub(crate) fn fixed(statement: &Statement, expr: &Expr) -> Expr {
    substitute(expr, &as_known(statement.spec.bindings()))
}

fn range_in(statement: &Statement, names: &Names) -> Result<Vec<Constraint>, Obstacle> {
    let Some(range) = &statement.range else { return Ok(Vec::new()) };
    names.conjunction(&fixed(statement, range)).map_err(|_| {
        let error = InputError::new(format!("the range `{range}` is not made of linear comparisons joined by `and`"));
        Obstacle::Input(error.with_help("write it like 0 < beta <= 1"))
    })
}

/// The model at some point of the range.
fn sample_model(statement: &Statement, parameters: &[String]) -> Result<Model, Obstacle> {
    let names = Names::of(parameters);
    let range = range_in(statement, &names)?;
    let middle = inner_point(parameters.len() + 1, &range)
        .ok_or_else(|| InputError::new("no value of the parameters is in the range"))?;
    let model_at = |point: Form| {
        statement
            .at(&parameters.iter().cloned().zip((1..).map(|index| point.entry(index).clone())).collect())
            .spec
            .model()
    };
    let others = Cone::of(parameters.len() + 1, &range).generators();
    let mut others = others.iter().map(|towards| (towards.scaled(&Real::from(10)) + &middle).normalised());
    Ok(model_at(middle.clone()).or_else(|error| others.find_map(|point| model_at(point).ok()).ok_or(error))?)
}

/// The promised amounts that the specification states, in terms of the open parameters.
fn amounts(statement: &Statement, model: &Model) -> Result<Known, InputError> {
    let spec = &statement.spec;
    let stated = AMOUNTS.iter().filter_map(|(key, name)| Some(((*name).to_owned(), spec.get(key)?)));
    let texts = stated.chain(spec.totals_of().map(|(grade, text)| (format!("t{grade}"), text)));
    let mut amounts = Known::from([
        ("min_size".to_owned(), Expr::Number(Real::ZERO)),
        ("max_size".to_owned(), Expr::Number(Real::ONE)),
    ]);
    for (name, text) in texts {
        amounts.insert(name, fixed(statement, &expression(text)?));
    }
    if !amounts.contains_key("total") && spec.totals_of().count() == model.grades().len() {
        let totals = model.grades().into_iter().map(|grade| amounts[&format!("t{grade}")].clone());
        let sum = totals.reduce(|a, b| Expr::Binary(lowball_exact::Operator::Add, a.into(), b.into()));
        amounts.extend(sum.map(|sum| ("total".to_owned(), fixed(statement, &sum))));
    }
    Ok(amounts)
}

fn check_support(statement: &Statement, model: &Model, parameters: &[String]) -> Result<(), Obstacle> {
    let mut shape = statement.spec.clone();
    AMOUNTS.iter().map(|(key, _)| *key).chain(["total-of", "grid", "max-total"]).for_each(|key| shape.unset(key));
    if let Some(name) = parameters.iter().find(|name| shape.parameters().contains(*name)) {
        return Err(unsupported(format_args!("a range of `{name}`, since the machines depend on it")));
    }
    match model.objective() {
        _ if model.buffer() > 0 => Err(unsupported("a buffer")),
        _ if model.machines().len() > MAX_MACHINES => {
            Err(unsupported(format_args!("more than {MAX_MACHINES} machines")))
        }
        Objective::Extensible | Objective::EarlyWork | Objective::Makespan | Objective::Covering => Ok(()),
        other => Err(unsupported(format_args!("the objective {other}, which is not piecewise linear"))),
    }
}

impl System {
    pub fn new(statement: &Statement, proposer: Option<Proposer>) -> Result<Self, Obstacle> {
        let parameters = statement.open_parameters();
        let model = sample_model(statement, &parameters)?;
        check_support(statement, &model, &parameters)?;
        let mut amounts = amounts(statement, &model)?;
        let mut quantities = known_quantities(&model, &Bindings::new());
        quantities.extend(amounts.clone());
        let mut given = as_known(statement.spec.bindings());
        given.extend(parameters.iter().map(|name| (name.clone(), Expr::Name(name.clone()))));
        let mut rules = statement.algorithm.compile(&model, &quantities, &given)?;

        let mut curves = Curves::default();
        amounts.values_mut().chain(rules.expressions_mut()).for_each(|expr| *expr = curves.extract(expr));
        let is_discrete: Vec<bool> = (0..rules.state.len()).map(|index| only_takes_constants(&rules, index)).collect();

        let machines = || 0..model.machines().len();
        let mut columns = vec![Column::Constant];
        columns.extend(parameters.iter().cloned().map(Column::Parameter));
        columns.extend((0..curves.0.len()).map(Column::Curve));
        columns.extend(machines().map(Column::Load).chain(machines().map(Column::OfflineLoad)));
        columns.extend(model.promises().total_of.keys().copied().map(Column::SentOfGrade));
        columns.extend(model.promises().decreasing.then_some(Column::PreviousSize));
        columns.extend((0..rules.state.len()).filter(|&index| !is_discrete[index]).map(Column::State));
        columns.extend([Column::Size, Column::RatioTop, Column::RatioBottom]);
        if columns.len() > MAX_VARIABLES {
            return Err(unsupported(format_args!("more than {MAX_VARIABLES} loads, parameters and state variables")));
        }
        let spellings = spellings(&columns, &rules);
        let seen = |index: usize| Some((columns[index].in_rules()?, (spellings[index].clone(), unknown(index))));
        let (names, space) = (Names((1..columns.len()).filter_map(seen).collect()), Refutations::new(proposer));
        let range = range_in(statement, &names)?;
        let interval = if let [only] = &parameters[..] { Some(Interval::new(only, &range)) } else { None };
        let known = amounts.iter().map(|(name, value)| Ok((name.clone(), names.linear(value)?)));
        let known = known.collect::<Result<_, Obstacle>>()?;
        Ok(Self {
            model,
            rules,
            columns,
            spellings,
            names,
            space,
            parameters,
            curves,
            range,
            interval,
            known,
            is_discrete,
        })
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// How many entries of a form are the constant, the parameters and the curves.
    pub fn fixed_width(&self) -> usize {
        1 + self.parameters.len() + self.curves.0.len()
    }

    /// The size of the next item. It and the two variables after it are no part of a state.
    pub fn size(&self) -> usize {
        self.width() - 3
    }

    pub(super) fn index(&self, column: Column) -> Option<usize> {
        self.columns.iter().position(|known| *known == column)
    }

    pub fn load(&self, machine: usize) -> usize {
        self.fixed_width() + machine
    }

    pub fn offline_load(&self, machine: usize) -> usize {
        self.load(self.model.machines().len() + machine)
    }

    /// The sum of the variables that `load` names for the machines.
    pub fn sum(&self, load: fn(&Self, usize) -> usize) -> Form {
        (0..self.model.machines().len())
            .fold(Form::constant(0), |sum, machine| sum + &Form::variable(load(self, machine)))
    }

    /// The variable that adds up the sizes of a grade, and its promised total.
    pub fn total_of(&self, grade: Grade) -> Option<(usize, &Form)> {
        self.index(Column::SentOfGrade(grade)).zip(self.known.get(&format!("t{grade}")))
    }

    /// Forms whose greatest is the objective when it is minimised, and whose least is when it is maximised.
    pub fn pieces(&self, load: fn(&Self, usize) -> usize) -> Vec<Form> {
        let machines = self.model.machines().iter().enumerate();
        let times =
            machines.map(|(index, machine)| Form::variable(load(self, index)).scaled(&(Real::ONE / &machine.speed)));
        if !self.model.objective().has_unit() {
            return times.collect();
        }
        times.fold(vec![Form::constant(0)], |sums, time| {
            sums.into_iter().flat_map(|sum| [sum.clone() + &time, sum + &Form::constant(1)]).collect()
        })
    }

    /// That the offline schedule is as good as the promised optimum, if there is one.
    pub fn optimum_is_met(&self) -> Vec<Constraint> {
        let Some(optimum) = self.known.get("optimum") else { return Vec::new() };
        let minimises = self.model.objective().minimises();
        let met = |piece: &Form| {
            if minimises { Constraint::at_most(piece, optimum) } else { Constraint::at_most(optimum, piece) }
        };
        self.pieces(Self::offline_load).iter().map(met).collect()
    }
}

fn only_takes_constants(rules: &Rules, index: usize) -> bool {
    let (_, first) = &rules.state[index];
    let mut next = rules.rules.iter().flat_map(|rule| &rule.choices).map(|choice| &choice.state[index]);
    matches!(first, Expr::Number(_))
        && next.all(|value| matches!(value, Expr::Number(_)) || *value == Variable::State(index).into())
}
