//! Evaluates a specification, and refuses promises that contradict each other.

use std::ops::RangeInclusive;

use lowball_exact::Real;

use crate::input::list::entries;
use crate::input::{InputError, flag, number};
use crate::spec::Setting;
use crate::{Grade, Machine, Model, ModelSpec, Objective, Promises};

const MAX_MACHINES: u32 = 64;
const MAX_GRADE: u32 = 1000;
const MAX_GRID: u32 = 10_000;
/// The most items that may wait or move. The checker tries every way to place them.
const MAX_RECOURSE: u32 = 6;

impl ModelSpec {
    /// The model, or what is wrong with it.
    pub fn model(&self) -> Result<Model, InputError> {
        let objective: Option<Objective> = self.read("objective", str::parse)?;
        let objective = objective.ok_or_else(|| {
            InputError::new("the model has no objective")
                .with_help("add --objective with extensible, early-work, makespan, covering or lp:P")
        })?;
        let recourse =
            |key| Ok::<_, InputError>(self.read(key, |t| self.whole(t, 0..=MAX_RECOURSE))?.unwrap_or(0) as usize);
        let mut model = Model {
            objective,
            machines: self.machines()?,
            promises: self.promises()?,
            buffer: recourse("buffer")?,
            rearrange: recourse("rearrange")?,
        };
        Real::unify(model.numbers_mut())?;
        self.check_grades(&model)?;
        self.check_totals(&model)?;
        self.check_optimum(&model)?;
        Ok(model)
    }

    /// The search setting `grid`.
    pub fn grid(&self) -> Result<Option<u32>, InputError> {
        self.read("grid", |text| self.whole(text, 1..=MAX_GRID))
    }

    /// The search setting `max-total`.
    pub fn max_total(&self) -> Result<Option<Real>, InputError> {
        self.read("max-total", |text| self.positive(text))
    }

    fn read<T>(&self, key: &str, parse: impl Fn(&str) -> Result<T, InputError>) -> Result<Option<T>, InputError> {
        self.settings.get(key).map(|setting| parse(&setting.text).map_err(|error| setting.blame(error))).transpose()
    }

    fn whole(&self, text: &str, range: RangeInclusive<u32>) -> Result<u32, InputError> {
        let value = number(text, &self.bindings)?;
        value.to_i64().and_then(|value| u32::try_from(value).ok()).filter(|value| range.contains(value)).ok_or_else(
            || InputError::new(format!("{value} is not a whole number from {} to {}", range.start(), range.end())),
        )
    }

    fn positive(&self, text: &str) -> Result<Real, InputError> {
        let value = number(text, &self.bindings)?;
        if value.is_positive() { Ok(value) } else { Err(InputError::new(format!("{value} is not positive"))) }
    }

    fn not_negative(&self, text: &str) -> Result<Real, InputError> {
        let value = number(text, &self.bindings)?;
        if value.is_negative() { Err(InputError::new(format!("{value} is negative"))) } else { Ok(value) }
    }

    fn conflict(&self, key: &str, message: String) -> InputError {
        let setting = self.settings.get(key).or(self.totals_of.values().next());
        match setting {
            Some(setting) => setting.blame(InputError::new(message)),
            None => InputError::new(message),
        }
    }

    fn machines(&self) -> Result<Vec<Machine>, InputError> {
        let grades: Option<Vec<Grade>> =
            self.read("grades", |t| per_machine(t, |grade| self.whole(grade, 1..=MAX_GRADE)))?;
        let speeds: Option<Vec<Real>> = self.read("speeds", |text| per_machine(text, |speed| self.positive(speed)))?;
        let stated = self.read("machines", |text| self.whole(text, 1..=MAX_MACHINES))?.map(|count| count as usize);
        let lengths = [("grades", grades.as_ref().map(Vec::len)), ("speeds", speeds.as_ref().map(Vec::len))];
        let count = stated.or(lengths[0].1).or(lengths[1].1).unwrap_or(2);
        if let Some((key, Some(length))) = lengths.into_iter().find(|(_, length)| length.is_some_and(|n| n != count)) {
            let error = self.conflict(key, format!("the list has {length} entries, but there are {count} machines"));
            return Err(error.with_help("give one entry per machine"));
        }
        let (grades, speeds) = (grades.unwrap_or(vec![1; count]), speeds.unwrap_or(vec![Real::ONE; count]));
        Ok(grades.into_iter().zip(speeds).map(|(grade, speed)| Machine { grade, speed }).collect())
    }

    fn promises(&self) -> Result<Promises, InputError> {
        let positive = |key| self.read(key, |text| self.positive(text));
        let (largest, stated_max) = (positive("largest")?, positive("max-size")?);
        if let Some((largest, max)) = largest.as_ref().zip(stated_max.as_ref()).filter(|(largest, max)| largest > max) {
            return Err(self.conflict("largest", format!("the largest size {largest} is above max-size {max}")));
        }
        let max_size = largest.clone().or(stated_max).unwrap_or(Real::ONE);
        let min_size = self.read("min-size", |text| self.not_negative(text))?.unwrap_or_default();
        if min_size > max_size {
            let error = self.conflict("min-size", format!("{min_size} is above the greatest size, {max_size}"));
            return Err(error.with_help("lower it, or raise max-size (1 by default) or largest"));
        }
        let total_of = |(grade, setting): (&Grade, &Setting)| {
            Ok((*grade, self.not_negative(&setting.text).map_err(|error| setting.blame(error))?))
        };
        Ok(Promises {
            min_size,
            max_size,
            largest,
            largest_grade: self.read("largest-grade", |text| self.whole(text, 1..=MAX_GRADE))?,
            total: positive("total")?,
            total_of: self.totals_of.iter().map(total_of).collect::<Result<_, InputError>>()?,
            optimum: positive("optimum")?,
            decreasing: self.read("decreasing", flag)?.unwrap_or(false),
        })
    }

    fn check_grades(&self, model: &Model) -> Result<(), InputError> {
        let (promises, grades) = (model.promises(), model.grades());
        if promises.largest_grade.is_some() && promises.largest.is_none() {
            let error = self.conflict("largest-grade", "the size of the largest item is not promised".into());
            return Err(error.with_help("add --largest with that size"));
        }
        let totals = promises.total_of.keys().map(|grade| ("total-of", *grade));
        let mut named = promises.largest_grade.map(|grade| ("largest-grade", grade)).into_iter().chain(totals);
        match named.find(|(_, grade)| !grades.contains(grade)) {
            Some((key, grade)) => Err(self
                .conflict(key, format!("no machine has grade {grade}"))
                .with_help(format!("the machines' grades are {grades:?}; --grades sets them"))),
            None => Ok(()),
        }
    }

    fn check_totals(&self, model: &Model) -> Result<(), InputError> {
        let Promises { min_size, max_size, largest, largest_grade, total, total_of, .. } = model.promises();
        let of_grades: Real = total_of.values().sum();
        let all_grades = total_of.len() == model.grades().len();
        if let Some(total) = total.as_ref().filter(|total| of_grades > **total || (all_grades && of_grades != **total))
        {
            return Err(
                self.conflict("total", format!("it is {total}, but the totals of the grades sum to {of_grades}"))
            );
        }
        if all_grades && of_grades.is_zero() {
            return Err(self.conflict("total-of", "every total is 0, so no item can arrive".into()));
        }
        let rest = total.as_ref().map(|total| total - &of_grades);
        let named = total_of.values().map(|amount| ("total-of", amount)).chain(rest.iter().map(|rest| ("total", rest)));
        for (key, amount) in named {
            if (amount / max_size).ceil() * min_size > *amount {
                return Err(self.conflict(key, format!("no sizes from {min_size} to {max_size} sum to {amount}")));
            }
        }
        let Some(largest) = largest else { return Ok(()) };
        let has_room = |grade: &Grade| total_of.get(grade).or(rest.as_ref()).is_none_or(|room| room >= largest);
        if largest_grade.map_or(model.grades(), |grade| vec![grade]).iter().any(has_room) {
            return Ok(());
        }
        Err(self.conflict("largest", format!("the promised totals leave no room for an item of size {largest}")))
    }

    /// Catches the plain contradictions by volume and by one item. The search finds any others.
    fn check_optimum(&self, model: &Model) -> Result<(), InputError> {
        let promises = model.promises();
        let Some(optimum) = &promises.optimum else { return Ok(()) };
        let count = Real::from(model.machines().len());
        let speeds = || model.machines().iter().map(|machine| &machine.speed);
        let one_item = promises.largest.as_ref().unwrap_or(&promises.min_size) / speeds().max().unwrap_or(&Real::ONE);
        let average = promises.total.as_ref().map(|total| total / speeds().sum::<Real>());
        let best = match model.objective() {
            Objective::Extensible | Objective::EarlyWork => count,
            Objective::Makespan => average.unwrap_or_default().max(one_item),
            Objective::Covering => average.unwrap_or(optimum.clone()),
            Objective::Lp(_) => one_item,
        };
        if model.objective().at_least_as_good(&best, optimum) {
            return Ok(());
        }
        Err(self.conflict(
            "optimum",
            format!("no schedule is as good as {optimum}: the rest of the model allows {best} at best"),
        ))
    }
}

fn per_machine<T>(text: &str, parse: impl Fn(&str) -> Result<T, InputError>) -> Result<Vec<T>, InputError> {
    let parts = entries(text)?;
    if parts.is_empty() || parts.len() > MAX_MACHINES as usize {
        return Err(InputError::new(format!("the list needs one entry per machine, from 1 to {MAX_MACHINES}")));
    }
    parts.into_iter().map(parse).collect()
}
