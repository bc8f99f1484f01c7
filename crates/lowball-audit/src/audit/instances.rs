//! The models of a claim that the search and the attack try.

use lowball_exact::{Bindings, Real};
use lowball_model::{InputError, Model};
use lowball_search::coarsest_grid;
use lowball_written::Family;

use crate::Claim;

/// How many values of each parameter the search and the attack try, by the number of parameters.
const POINTS: [usize; 3] = [36, 12, 4];

pub(super) struct Instance<'a> {
    pub family: &'a Family,
    pub at: Bindings,
    pub model: Model,
    pub grid: u32,
}

impl Claim {
    /// How many values of each parameter to try.
    pub(super) fn points_per_parameter(&self) -> usize {
        POINTS[self.families[0].range.names().count().clamp(1, POINTS.len()) - 1]
    }

    /// The members of the claim's families that lie on a grid, simplest first. Values at which the promises
    /// contradict each other are left out, unless that leaves nothing.
    pub(super) fn instances(&self) -> Result<Vec<Instance<'_>>, InputError> {
        let mut points = self.families[0].range.multiples(self.grid, self.points_per_parameter())?;
        points.sort_by_cached_key(|at| Real::common_denominator(at.values()));
        let (mut instances, mut refusal) = (Vec::new(), None);
        for (at, family) in points.iter().flat_map(|at| self.families.iter().map(move |family| (at, family))) {
            match family.model_at(at) {
                Ok(model) => instances.extend(coarsest_grid(&model).ok().map(|coarsest| Instance {
                    family,
                    at: at.clone(),
                    grid: self.grid.next_multiple_of(coarsest),
                    model,
                })),
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        refusal.filter(|_| instances.is_empty()).map_or(Ok(instances), Err)
    }
}
