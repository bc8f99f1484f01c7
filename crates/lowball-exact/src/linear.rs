//! Linear forms, and the constraints that they state.

use std::ops::{Add, Neg, Sub};

use crate::{Real, Ring};

/// A sum of variables of any kind, each with a coefficient that is not 0. Equal sums have equal forms.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear<V, C = Real>(Vec<(V, C)>);

impl<V, C> Default for Linear<V, C> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<V: Clone + Ord, C: Ring> Linear<V, C> {
    /// The variables, ascending, with their coefficients.
    pub fn terms(&self) -> &[(V, C)] {
        &self.0
    }

    /// The coefficient of a variable, unless it is 0.
    pub fn get(&self, variable: &V) -> Option<&C> {
        self.place(variable).ok().map(|place| &self.0[place].1)
    }

    /// Takes a variable out, and returns its coefficient.
    pub fn remove(&mut self, variable: &V) -> C {
        self.place(variable).map(|place| self.0.remove(place).1).unwrap_or_default()
    }

    /// Adds a multiple of a variable.
    pub fn add_term(&mut self, variable: V, coefficient: C) {
        match self.place(&variable) {
            Ok(place) => match self.0[place].1.plus(&coefficient) {
                sum if sum.is_zero() => drop(self.0.remove(place)),
                sum => self.0[place].1 = sum,
            },
            Err(place) if !coefficient.is_zero() => self.0.insert(place, (variable, coefficient)),
            Err(_) => {}
        }
    }

    /// Adds a multiple of another form.
    pub fn add_scaled(&mut self, factor: &C, other: &Self) {
        if !factor.is_zero() {
            other.0.iter().for_each(|(variable, c)| self.add_term(variable.clone(), c.times(factor)));
        }
    }

    /// The product with a coefficient.
    pub fn scaled(&self, factor: &C) -> Self {
        self.0.iter().map(|(variable, c)| (variable.clone(), c.times(factor))).collect()
    }

    fn place(&self, variable: &V) -> Result<usize, usize> {
        self.0.binary_search_by(|(known, _)| known.cmp(variable))
    }
}

impl<V: Clone + Ord, C: Ring> FromIterator<(V, C)> for Linear<V, C> {
    fn from_iter<I: IntoIterator<Item = (V, C)>>(terms: I) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|(variable, coefficient)| sum.add_term(variable, coefficient));
        sum
    }
}

impl<V: Clone + Ord, C: Ring> Add<&Self> for Linear<V, C> {
    type Output = Self;
    fn add(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|(variable, c)| self.add_term(variable.clone(), c.clone()));
        self
    }
}

impl<V: Clone + Ord, C: Ring> Sub<&Self> for Linear<V, C> {
    type Output = Self;
    fn sub(self, other: &Self) -> Self {
        self + &-other
    }
}

impl<V: Clone, C: Ring> Neg for &Linear<V, C> {
    type Output = Linear<V, C>;
    fn neg(self) -> Linear<V, C> {
        Linear(self.0.iter().map(|(variable, c)| (variable.clone(), c.negated())).collect())
    }
}

/// An affine form: entry 0 is the constant, and entry i the coefficient of variable i. The same type holds a point
/// (entry 0 is 1) or a direction (entry 0 is 0).
pub type Form = Linear<usize>;

impl Form {
    /// The form without variables.
    pub fn constant(value: impl Into<Real>) -> Self {
        Self::from_iter([(0, value.into())])
    }

    /// The form that is one variable.
    pub fn variable(index: usize) -> Self {
        Self(vec![(index, Real::ONE)])
    }

    /// One entry.
    pub fn entry(&self, index: usize) -> &Real {
        static ZERO: Real = Real::ZERO;
        self.get(&index).unwrap_or(&ZERO)
    }

    /// The variables that occur, ascending.
    pub fn support(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().map(|(index, _)| *index).filter(|index| *index > 0)
    }

    /// The value, if no variable occurs.
    pub fn as_constant(&self) -> Option<&Real> {
        self.support().next().is_none().then(|| self.entry(0))
    }

    /// The value at a point, or the slope in a direction.
    pub fn dot(&self, other: &Self) -> Real {
        let products = self.0.iter().filter_map(|(index, a)| Some(a * other.get(index)?));
        products.reduce(|sum, product| sum + product).unwrap_or_default()
    }

    /// The form with each variable i replaced by `values[i]`. `values[0]` is the constant 1.
    pub fn after(&self, values: &[Self]) -> Self {
        let mut result = Self::default();
        self.0.iter().for_each(|(index, factor)| result.add_scaled(factor, &values[*index]));
        result
    }

    /// The positive multiple whose first entry other than 0 is 1 or −1.
    pub fn normalised(self) -> Self {
        match self.0.first().map(|(_, lead)| lead.abs()) {
            Some(lead) if lead != Real::ONE => self.scaled(&(Real::ONE / lead)),
            _ => self,
        }
    }
}

/// That a form is not negative, or that it is positive.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    /// The form.
    pub form: Form,
    /// Whether it must be positive.
    pub strict: bool,
}

impl Constraint {
    /// `low <= high`.
    pub fn at_most(low: &Form, high: &Form) -> Self {
        Self { form: high.clone() - low, strict: false }
    }

    /// `low < high`.
    pub fn below(low: &Form, high: &Form) -> Self {
        Self { form: high.clone() - low, strict: true }
    }

    /// `a = b`.
    pub fn equal(a: &Form, b: &Form) -> [Self; 2] {
        [Self::at_most(a, b), Self::at_most(b, a)]
    }

    /// The constraint that holds exactly where this one fails.
    pub fn negated(&self) -> Self {
        Self { form: -&self.form, strict: !self.strict }
    }

    /// See [`Form::after`].
    pub fn after(&self, values: &[Form]) -> Self {
        Self { form: self.form.after(values), strict: self.strict }
    }

    /// Whether the constraint holds where its form has this value.
    pub fn accepts(&self, value: &Real) -> bool {
        if self.strict { value.is_positive() } else { !value.is_negative() }
    }
}
