//! The constants that a stage of the search may use.

use crate::form::{NOISE, distinct};
use crate::rules::Rules;

/// Only grids up to this one have marks that depend on a small size limit, since those are many.
const COARSE: u32 = 4;

pub struct Grid<'a> {
    pub rules: &'a Rules<'a>,
    /// The number of steps in the model's scale, and in its size limit.
    pub steps: u32,
}

impl Grid<'_> {
    fn parts(&self, whole: f64) -> impl Iterator<Item = f64> + use<> {
        let steps = f64::from(self.steps);
        (1..).map(move |count| whole * f64::from(count) / steps)
    }

    pub fn sizes(&self) -> Vec<f64> {
        let Rules { max_size, scale, .. } = *self.rules;
        let sizes = [max_size, scale].into_iter().flat_map(|whole| self.parts(whole).take(self.steps as usize));
        distinct(sizes.filter(|size| *size <= max_size + NOISE))
    }

    /// Loads and totals up to a limit.
    pub fn marks(&self, most: f64) -> Vec<f64> {
        let Rules { max_size, scale, .. } = *self.rules;
        let mut marks: Vec<f64> = self.parts(scale).take_while(|mark| *mark <= most + NOISE).collect();
        if max_size < scale && self.steps <= COARSE {
            for whole in (0..=(most / scale).ceil() as u32).map(|count| f64::from(count) * scale) {
                marks.extend(
                    self.parts(max_size).take(self.steps as usize).flat_map(|part| [whole - part, whole + part]),
                );
            }
        }
        distinct(marks.into_iter().filter(|mark| *mark > NOISE && *mark <= most + NOISE))
    }

    /// The points of the grid that are closest to a number.
    pub fn near(&self, number: f64) -> Vec<f64> {
        let Rules { max_size, scale, .. } = *self.rules;
        let (whole, step) = ((number / scale).round() * scale, max_size.min(scale) / f64::from(self.steps));
        let closest = ((number - whole) / step).round();
        [0.0, -1.0, 1.0].map(|shift| whole + (closest + shift) * step).into()
    }
}
