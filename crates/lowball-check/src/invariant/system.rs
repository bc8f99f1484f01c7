//! The variables of a play against a rule file, and the model's promises as linear forms in them.
//!
//! The adversary names each item's offline machine when it sends the item, so the offline loads are part of the state
//! and no estimate of the optimum is needed.

use lowball_exact::polyhedron::{Cone, inner_point};
use lowball_exact::{Constraint, Expr, Form, Real};
use lowball_model::objective::Line;
use lowball_model::promise::{Counter, Demand, Promised};
use lowball_model::{InputError, Model};

use super::Statement;
use super::cases::{Names, unknown};
use super::columns::{Column, spellings};
use super::curves::Curves;
use super::farkas::{Proposer, Refutations};
use super::interval::Interval;
use super::obstacle::Obstacle;
use crate::algorithm::{Rules, Variable, quantities};

const MAX_MACHINES: usize = 5;
const MAX_VARIABLES: usize = 28;

pub struct System {
    /// The model at one value of the parameters. Its amounts are in `demands`, and only its other parts are read.
    pub model: Model,
    pub rules: Rules,
    /// The open parameters come first, from 1, and then the curves.
    columns: Vec<Column>,
    /// What a certificate calls each column.
    pub spellings: Vec<String>,
    /// What the rules can see.
    pub(super) names: Names,
    pub space: Refutations,
    pub parameters: Vec<String>,
    pub(super) curves: Curves,
    pub range: Vec<Constraint>,
    /// The range, if there is exactly one parameter.
    pub interval: Option<Interval>,
    pub demands: Vec<Demand<Form>>,
    /// The objective is the worst of these, each with a line for every machine.
    pieces: Vec<Vec<Line>>,
    /// For each state variable, whether the rules only ever give it constant values.
    pub is_discrete: Vec<bool>,
}

fn unsupported(what: impl std::fmt::Display) -> Obstacle {
    let help = "`attack` handles every model, on a grid";
    Obstacle::Input(InputError::new(format!("ratios of rule files cannot be proved for {what}")).with_help(help))
}

fn range_in(statement: &Statement, names: &Names) -> Result<Vec<Constraint>, Obstacle> {
    let Some(range) = &statement.range else { return Ok(Vec::new()) };
    names.conjunction(&statement.fixed(range)).map_err(|_| {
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

/// The linear pieces of the objective, unless the model is outside the method.
fn supported_pieces(statement: &Statement, model: &Model, parameters: &[String]) -> Result<Vec<Vec<Line>>, Obstacle> {
    if let Some((_, name)) = statement.spec.structural_parameters().find(|(_, name)| parameters.contains(name)) {
        return Err(unsupported(format_args!("a range of `{name}`, since the machines depend on it")));
    }
    let (objective, count) = (model.objective(), model.machines().len());
    if model.buffer() > 0 {
        return Err(unsupported("a buffer"));
    }
    if count > MAX_MACHINES {
        return Err(unsupported(format_args!("more than {MAX_MACHINES} machines")));
    }
    let curved = || unsupported(format_args!("the objective {objective}, which is not piecewise linear"));
    objective.definition().pieces(count).ok_or_else(curved)
}

impl System {
    pub fn new(statement: &Statement, proposer: Option<Proposer>) -> Result<Self, Obstacle> {
        let parameters = statement.open_parameters();
        parameters.iter().try_for_each(|name| statement.check_acts(name))?;
        let model = sample_model(statement, &parameters)?;
        let pieces = supported_pieces(statement, &model, &parameters)?;
        let amount = |promised: &Promised| Ok::<_, InputError>(statement.fixed(&statement.spec.expression(promised)?));
        let mut quantities = quantities(&model, amount)?;
        let mut given = statement.fixed_values();
        given.extend(parameters.iter().map(|name| (name.clone(), Expr::Name(name.clone()))));
        let mut rules = statement.algorithm.compile(&model, &quantities, &given)?;

        let mut curves = Curves::default();
        // Certificates number the curves in this order.
        quantities.values_mut().chain(rules.expressions_mut()).for_each(|expr| *expr = curves.extract(expr));
        let mut demands = Vec::new();
        for demand in model.demands() {
            demands.push(demand.try_map(|promised| Ok::<_, InputError>(curves.extract(&amount(promised)?)))?);
        }
        let is_discrete: Vec<bool> = (0..rules.state.len()).map(|index| only_takes_constants(&rules, index)).collect();

        let machines = || 0..model.machines().len();
        let mut columns = vec![Column::Constant];
        columns.extend(parameters.iter().cloned().map(Column::Parameter));
        columns.extend((0..curves.0.len()).map(Column::Curve));
        columns.extend(machines().map(Column::Load).chain(machines().map(Column::OfflineLoad)));
        for demand in &demands {
            let column = match demand {
                // The total of all sizes is that of the loads.
                Demand::Between(counter, ..) if *counter != Counter::Total(None) => Some(Column::Counter(*counter)),
                Demand::NoGrowth => Some(Column::PreviousSize),
                _ => None,
            };
            columns.extend(column.filter(|column| !columns.contains(column)));
        }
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
        let demands =
            demands.iter().map(|demand| demand.try_map(|amount| names.linear(amount))).collect::<Result<_, _>>()?;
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
            demands,
            pieces,
            is_discrete,
        })
    }

    /// The nonlinear functions of the parameters that have columns.
    pub fn curves(&self) -> &[Expr] {
        &self.curves.0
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

    /// The value of a counter.
    pub fn counter(&self, counter: Counter) -> Form {
        self.index(Column::Counter(counter)).map_or_else(|| self.sum(Self::load), Form::variable)
    }

    /// The counters that have columns of their own.
    pub(super) fn counters(&self) -> impl Iterator<Item = (usize, Counter)> + '_ {
        let counter = |(index, column): (usize, &Column)| {
            if let Column::Counter(own) = column { Some((index, *own)) } else { None }
        };
        self.columns.iter().enumerate().filter_map(counter)
    }

    pub fn optimum(&self) -> Option<&Form> {
        self.demands.iter().find_map(|demand| if let Demand::Optimum(optimum) = demand { Some(optimum) } else { None })
    }

    /// Forms whose greatest is the objective when it is minimised, and whose least is when it is maximised.
    pub fn pieces(&self, load: fn(&Self, usize) -> usize) -> Vec<Form> {
        let of_machine = |(index, line): (usize, &Line)| {
            [(0, line.offset.into()), (load(self, index), Real::from(line.slope) / &self.model.machines()[index].speed)]
        };
        self.pieces.iter().map(|lines| lines.iter().enumerate().flat_map(of_machine).collect()).collect()
    }

    /// That the offline schedule is as good as the promised optimum, if there is one.
    pub fn optimum_is_met(&self) -> Vec<Constraint> {
        let Some(optimum) = self.optimum() else { return Vec::new() };
        let met = |piece: &Form| {
            let (low, high) = self.model.objective().top_and_bottom(piece, optimum);
            Constraint::at_most(low, high)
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
