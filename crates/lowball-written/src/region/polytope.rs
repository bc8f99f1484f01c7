//! Bounded polytopes that may lack some of their faces, as a space to split terms in.

use lowball_exact::polyhedron::{Cone, has_point};
use lowball_exact::symbolic::{Constants, Space};
use lowball_exact::{Constraint, Error, Form, Real};
use lowball_model::Limits;

use crate::JudgeError;

const MAX_CELLS: usize = 20_000;

/// It has a point.
#[derive(Clone)]
pub(super) struct Polytope {
    closure: Cone,
    pub vertices: Vec<Form>,
    strict: Vec<Constraint>,
}

impl Polytope {
    fn new(closure: Cone, strict: Vec<Constraint>) -> Self {
        Self { vertices: closure.generators(), closure, strict }
    }

    /// The one point of a space without unknowns.
    pub fn origin() -> Self {
        Self::new(Cone::of(1, []), Vec::new())
    }

    /// A vertex if one belongs to the polytope, and otherwise their mean.
    pub fn point(&self) -> Form {
        let belongs = |point: &&Form| self.strict.iter().all(|test| test.form.dot(point).is_positive());
        let mean = || self.vertices.iter().fold(Form::default(), |sum, vertex| sum + vertex).normalised();
        self.vertices.iter().find(belongs).cloned().unwrap_or_else(mean)
    }

    /// Adds a variable that runs from 0 to a form that is nowhere negative.
    pub fn extended(self, index: usize, most: &Form) -> Self {
        let variable = Form::variable(index);
        let ends = [Constraint::at_most(&Form::default(), &variable), Constraint::at_most(&variable, most)];
        Self::new(self.closure.with_variable(index).within(&ends), self.strict)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Polytopes<'a> {
    pub constants: &'a Constants,
    pub limits: &'a Limits,
}

impl Space for Polytopes<'_> {
    type Cell = Polytope;
    type Error = JudgeError;

    fn meets(&self, cell: &Polytope, test: &Constraint) -> bool {
        let with = |sign: fn(&Real) -> bool| cell.vertices.iter().filter(move |vertex| sign(&test.form.dot(vertex)));
        let touches = || has_point(&with(Real::is_zero).cloned().collect::<Vec<_>>(), &cell.strict);
        with(Real::is_positive).next().is_some() || (!test.strict && touches())
    }

    fn within(&self, mut cell: Polytope, test: Constraint) -> Polytope {
        let closure = cell.closure.within([&test]);
        cell.strict.extend(test.strict.then_some(test));
        Polytope::new(closure, cell.strict)
    }

    fn allow(&self, cases: usize) -> Result<(), JudgeError> {
        self.limits.check()?;
        if cases > MAX_CELLS { Err(JudgeError::past_limit(MAX_CELLS, "linear pieces in one play")) } else { Ok(()) }
    }

    fn fixed(&self, cell: &Polytope, form: &Form) -> Option<Real> {
        let mut values = cell.vertices.iter().map(|vertex| form.dot(vertex));
        values.next().filter(|first| values.all(|value| value == *first))
    }

    fn admit(&self, value: Real) -> Result<Real, Error> {
        self.constants.admit(value)
    }
}
