//! Convex sets of loads, in floats.

use crate::form::{Form, NOISE};
use crate::meter::Meter;

/// A polytope, by its vertices.
#[derive(Clone, Debug)]
pub struct Cell {
    /// Each has a bit for every cut that it lies on.
    vertices: Vec<(Form, u128)>,
    cuts: u32,
}

impl Cell {
    pub fn simplex(corners: impl IntoIterator<Item = Form>) -> Self {
        let corners: Vec<Form> = corners.into_iter().collect();
        let all = (1 << corners.len()) - 1;
        let vertices = corners.iter().enumerate().map(|(index, corner)| (*corner, all ^ (1 << index))).collect();
        Self { vertices, cuts: corners.len() as u32 }
    }

    pub fn vertices(&self) -> impl Iterator<Item = &Form> {
        self.vertices.iter().map(|(point, _)| point)
    }

    /// A point inside. The weights are uneven, so that no two amounts are equal there by accident.
    pub fn inner_point(&self) -> Form {
        let sum: Form = self.vertices().zip(5..).map(|(point, index)| *point * f64::from(index).ln()).sum();
        sum * sum.0[0].recip()
    }

    /// Whether the form is nowhere negative.
    pub fn obeys(&self, form: &Form) -> bool {
        self.vertices().all(|point| form.at(point) >= -NOISE)
    }

    /// The face on which a form that it obeys is 0.
    pub fn face(&self, form: &Form) -> Self {
        let vertices = self.vertices.iter().filter(|(point, _)| form.at(point) <= NOISE).copied().collect();
        Self { vertices, cuts: self.cuts }
    }

    /// The part where no form is negative, unless it has a lower dimension.
    pub fn within<'a>(&self, forms: impl IntoIterator<Item = &'a Form>) -> Option<Self> {
        forms
            .into_iter()
            .try_fold(self.clone(), |cell, form| if cell.obeys(form) { Some(cell) } else { cell.cut(form) })
    }

    fn cut(&self, form: &Form) -> Option<Self> {
        let bit = 1u128.rotate_left(self.cuts);
        let valued = || self.vertices.iter().map(|(point, cuts)| (*point, *cuts, form.at(point)));
        let mut vertices = Vec::new();
        for (inner, inner_cuts, above) in valued().filter(|(.., value)| *value > NOISE) {
            vertices.push((inner, inner_cuts));
            for (outer, outer_cuts, below) in valued().filter(|(.., value)| *value < -NOISE) {
                // Two vertices span an edge if no third lies on all the cuts that they share.
                let shared = inner_cuts & outer_cuts;
                if self.vertices.iter().filter(|(_, cuts)| cuts & shared == shared).count() == 2 {
                    vertices.push((inner + (outer - inner) * (above / (above - below)), shared | bit));
                }
            }
        }
        if vertices.is_empty() {
            return None;
        }
        vertices
            .extend(valued().filter(|(.., value)| value.abs() <= NOISE).map(|(point, cuts, _)| (point, cuts | bit)));
        Some(Self { vertices, cuts: self.cuts + 1 })
    }

    /// A point that lies in none of the regions, each of which is where none of its forms is negative. Once the meter
    /// is spent, nothing counts as covered.
    pub fn uncovered(&self, regions: &[Vec<Form>], meter: &mut Meter) -> Option<Form> {
        let Some((region, others)) = regions.split_first().filter(|_| !meter.is_spent()) else {
            return Some(self.inner_point());
        };
        meter.work += (region.len() * self.vertices.len() + 50) as u64;
        if self.within(region).is_none() {
            return self.uncovered(others, meter);
        }
        let mut rest = self.clone();
        for form in region {
            if !rest.obeys(form) {
                if let Some(point) = rest.cut(&(*form * -1.0)).and_then(|outside| outside.uncovered(others, meter)) {
                    return Some(point);
                }
                rest = rest.cut(form)?;
            }
        }
        None
    }
}
