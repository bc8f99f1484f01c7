//! Models from values, for programs.

use lowball_exact::Real;

use super::ModelSpec;
use crate::promise::{Definition, Key, Takes};
use crate::{Grade, Objective};

/// ```
/// use lowball_exact::Real;
/// use lowball_model::{ModelSpec, Objective, promise};
///
/// let spec = ModelSpec::new(Objective::Extensible).with_grades([1, 2]).promising(&promise::LARGEST, Real::fraction(2, 3));
/// assert_eq!(spec.model()?.to_string(), "--objective extensible --grades 1,2 --largest 2/3");
/// # Ok::<(), lowball_model::InputError>(())
/// ```
impl ModelSpec {
    /// Two identical machines and no promise. The values that are added are validated by [`ModelSpec::model`].
    pub fn new(objective: Objective) -> Self {
        let mut spec = Self::default();
        spec.set_text(Key("objective", None), objective.to_string());
        spec
    }

    /// Sets the number of machines.
    pub fn with_machines(self, count: u32) -> Self {
        self.with(Key("machines", None), [count])
    }

    /// Gives each machine a grade.
    pub fn with_grades(self, grades: impl IntoIterator<Item = Grade>) -> Self {
        self.with(Key("grades", None), grades)
    }

    /// Gives each machine a speed.
    pub fn with_speeds(self, speeds: impl IntoIterator<Item = Real>) -> Self {
        self.with(Key("speeds", None), speeds)
    }

    /// Lets this many items wait, and this many be moved after the stop.
    pub fn with_recourse(self, buffer: u32, rearrange: u32) -> Self {
        self.with(Key("buffer", None), [buffer]).with(Key("rearrange", None), [rearrange])
    }

    /// Sets the grid of a search.
    pub fn with_grid(self, grid: u32) -> Self {
        self.with(Key("grid", None), [grid])
    }

    /// Sets the most that the adversary of a search sends.
    pub fn with_max_total(self, total: Real) -> Self {
        self.with(Key("max-total", None), [total])
    }

    /// Makes a promise. A switch takes the value 1, and an amount of a grade is for grade 1.
    pub fn promising(self, promise: &Definition, value: impl Into<Real>) -> Self {
        self.with(Key(promise.key, (promise.takes == Takes::AmountPerGrade).then_some(1)), [value])
    }

    /// Makes a promise about one grade.
    pub fn promising_for(self, promise: &Definition, grade: Grade, value: impl Into<Real>) -> Self {
        self.with(Key(promise.key, (promise.takes == Takes::AmountPerGrade).then_some(grade)), [value])
    }

    fn with(mut self, key: Key, values: impl IntoIterator<Item = impl Into<Real>>) -> Self {
        let texts: Vec<String> = values.into_iter().map(|value| value.into().to_stored_string()).collect();
        self.set_text(key, texts.join(","));
        self
    }
}
