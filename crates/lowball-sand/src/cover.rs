//! Covers a surface with plans: while some point of it has no plan that forces enough, one is searched for there.

use std::rc::Rc;

use crate::endgame::{HUGE, search};
use crate::form::{Form, NOISE};
use crate::menu::Menu;
use crate::meter::Meter;
use crate::plan::Plan;
use crate::position::Position;
use crate::surface::{Face, Surface};

/// The least gain that is looked for.
pub const GAIN: f64 = 1e-6;
/// The most plans on one face.
const PLANS: usize = 30;
/// The greatest ratio that is claimed.
const GREATEST: f64 = 1000.0;

/// The faces of a surface, each with the plans that cover it.
pub type Cover = Vec<(Face, Vec<Rc<Plan>>)>;

/// The search with one menu, for a stream of one grade.
pub struct Stage<'a> {
    pub position: Position<'a>,
    pub menu: Menu,
    pub meter: Meter<'a>,
    /// All that were found for this stream, in any stage.
    pub plans: &'a mut Vec<Rc<Plan>>,
    /// Points at which the menu has no endgame that beats the record.
    pub refuges: Vec<Form>,
}

impl Stage<'_> {
    /// The greatest ratio above the record with which plans are found to cover the surface.
    pub fn best_cover(&mut self, surface: &Surface, record: f64) -> Option<(f64, Cover)> {
        self.meter.work += 20 + self.refuges.len() as u64;
        if self.refuges.iter().any(|refuge| surface.contains(refuge)) {
            return None;
        }
        self.meter.work += 500;
        let mut cover: Cover = surface.faces().into_iter().map(|face| (face, Vec::new())).collect();
        // Corners are shared by many surfaces, so a refuge there rules out the most.
        for corner in cover.iter().flat_map(|(face, _)| face.cell.vertices()) {
            self.plan_at(corner, record + GAIN)?;
        }
        let mut ratio = record;
        while !cover.is_empty() && ratio + GAIN < GREATEST && self.extend(&mut cover, ratio + GAIN).is_some() {
            ratio = self.value(&cover, ratio + GAIN);
            self.prune(&mut cover, ratio - 10.0 * NOISE);
        }
        if ratio == record {
            return None;
        }
        self.prune(&mut cover, ratio - 10.0 * NOISE);
        Some((ratio, cover))
    }

    /// Adds plans until they force the ratio everywhere.
    fn extend(&mut self, cover: &mut Cover, ratio: f64) -> Option<()> {
        for (face, plans) in cover {
            while let Some(point) = self.uncovered(face, plans, ratio) {
                if plans.len() >= PLANS || self.meter.is_spent() {
                    return None;
                }
                let plan = self.plan_at(&point, ratio)?;
                if plans.iter().any(|known| Rc::ptr_eq(known, &plan)) {
                    return None;
                }
                plans.push(plan);
            }
        }
        Some(())
    }

    fn uncovered(&mut self, face: &Face, plans: &[Rc<Plan>], ratio: f64) -> Option<Form> {
        let regions: Vec<_> = plans.iter().map(|plan| plan.region(ratio)).collect();
        face.cell.uncovered(&regions, &mut self.meter)
    }

    /// A plan that forces more than the ratio at the point: the best known, or else a new one.
    fn plan_at(&mut self, point: &Form, ratio: f64) -> Option<Rc<Plan>> {
        self.meter.work += self.plans.iter().map(|plan| plan.conditions.len() as u64).sum::<u64>();
        let valued = self.plans.iter().rev().map(|plan| (plan.value(point), plan));
        if let Some((_, plan)) = valued.filter(|(value, _)| *value > ratio).max_by(|a, b| a.0.total_cmp(&b.0)) {
            return Some(plan.clone());
        }
        self.position.point = *point;
        let Some(endgame) = search(&mut self.position, &self.menu, ratio, HUGE, &mut self.meter) else {
            self.refuges.push(*point);
            return None;
        };
        self.plans.push(Plan::new(endgame, &mut self.position).into());
        self.plans.last().cloned()
    }

    /// The greatest ratio that the cover forces, given one that it does.
    fn value(&mut self, cover: &Cover, mut low: f64) -> f64 {
        let mut high = GREATEST;
        while high - low > NOISE * low && !self.meter.is_spent() {
            let middle = (low * high).sqrt();
            let holds = cover.iter().all(|(face, plans)| self.uncovered(face, plans, middle).is_none());
            *(if holds { &mut low } else { &mut high }) = middle;
        }
        low
    }

    /// Drops the plans that are not needed for the ratio, the longest first.
    fn prune(&mut self, cover: &mut Cover, ratio: f64) {
        for (face, plans) in cover {
            plans.sort_by_key(|plan| plan.conditions.len());
            for index in (0..plans.len()).rev() {
                let plan = plans.remove(index);
                if self.uncovered(face, plans, ratio).is_some() {
                    plans.insert(index, plan);
                }
            }
        }
    }
}
