//! The order of the attempts, and the judge's word on what they find.

use std::rc::Rc;
use std::time::{Duration, Instant};

use lowball_exact::{Bindings, Ratio, Real};
use lowball_model::Limits;
use lowball_written::Adversary;

use crate::Poured;
use crate::cover::{Cover, GAIN, Stage};
use crate::grid::Grid;
use crate::menu::Menu;
use crate::meter::Meter;
use crate::numbers;
use crate::plan::Plan;
use crate::position::Position;
use crate::rules::Rules;
use crate::script::Writer;
use crate::surface::Surface;

/// The grid and the number of choices in an endgame, from cheap to dear.
#[rustfmt::skip]
const STAGES: [(u32, usize); 22] = [
    (1, 1), (2, 1), (3, 1), (4, 1), (1, 2), (2, 2), (5, 1), (6, 1), (3, 2), (4, 2), (1, 3), (7, 1), (8, 1), (9, 1),
    (10, 1), (12, 1), (2, 3), (5, 2), (6, 2), (20, 1), (8, 2), (3, 3),
];
/// The grids on which the constants of the best strategy are then shifted.
const FINE_GRIDS: [u32; 24] =
    [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 18, 20, 24, 30, 40, 60, 100, 150, 250, 500];
/// The work allowed for one pass through the stages. One stage may take a fifth of it.
const WORK: u64 = 350_000_000;
/// The time that the judge has for the best strategy once a limit is reached.
const GRACE: Duration = Duration::from_millis(120);
/// The time that the judge has in all. One stage may take half of it.
const JUDGE_TIME: Duration = Duration::from_secs(3);

pub fn best(rules: &Rules, to_beat: &Ratio, limits: &Limits) -> Option<Poured> {
    let plans = vec![Vec::new(); rules.grades.len()];
    let mut hunt = Hunt {
        rules,
        to_beat,
        limits,
        plans,
        theta: rules.irrational().cloned(),
        judge_time: JUDGE_TIME,
        leader: None,
        poured: None,
    };
    let floor = to_beat.to_f64().max(1.0);
    hunt.sweep(floor, WORK);
    // A strategy that falls short on the coarse grids may pass on a fine one.
    if hunt.leader.is_none() && floor > 1.0 {
        hunt.sweep(1.0, WORK / 4);
    }
    hunt.close_in(WORK / 3);
    hunt.snap(WORK / 20);
    hunt.poured
}

/// A strategy in floats.
struct Found {
    ratio: f64,
    grade: usize,
    choices: usize,
    surface: Surface,
    cover: Cover,
}

impl Found {
    /// Whether irrational numbers are worth their cost to the judge. A long strategy is only an approximation anyway.
    fn is_short(&self) -> bool {
        self.cover.iter().map(|(_, plans)| plans.len()).sum::<usize>() <= 12
    }
}

struct Hunt<'a> {
    rules: &'a Rules<'a>,
    to_beat: &'a Ratio,
    limits: &'a Limits,
    /// For a stream of each grade.
    plans: Vec<Vec<Rc<Plan>>>,
    /// The irrational number that amounts may involve.
    theta: Option<Real>,
    /// What is left of the judge's time.
    judge_time: Duration,
    /// The best strategy that the judge has not refused.
    leader: Option<Found>,
    poured: Option<Poured>,
}

impl Hunt<'_> {
    fn is_over(&self) -> bool {
        self.judge_time.is_zero() || self.limits.check().is_err()
    }

    fn sweep(&mut self, floor: f64, work: u64) {
        let (rules, mut left) = (self.rules, work);
        for (steps, choices) in STAGES {
            for grade in (0..rules.grades.len()).rev().filter(|grade| rules.takers(*grade).len() > 1) {
                if left == 0 || self.is_over() {
                    return;
                }
                let grid = Grid { rules, steps };
                let (menu, surfaces) = (Menu::on_grid(rules, &grid, choices), Surface::on_grid(rules, grade, &grid));
                left = left.saturating_sub(self.stage(grade, menu, surfaces, floor, left.min(work / 5)));
            }
        }
    }

    fn close_in(&mut self, work: u64) {
        let mut left = work;
        for steps in FINE_GRIDS {
            let grid = Grid { rules: self.rules, steps };
            left = left.saturating_sub(self.shift(&|number| grid.near(number), left.min(work / 5)));
        }
    }

    /// No grid reaches an irrational limit, so this guesses its field and moves the constants into that.
    fn snap(&mut self, work: u64) {
        let Some(ratio) = self.leader.as_ref().filter(|leader| leader.is_short()).map(|leader| leader.ratio) else {
            return;
        };
        for theta in self.theta.clone().map_or_else(|| numbers::limits_above(ratio), |theta| vec![theta]) {
            let near = theta.to_f64();
            self.theta = Some(theta);
            self.shift(&|number| numbers::simple_near(number, near), work);
            // The amounts of one strategy must stay in one field.
            if self.leader.as_ref().is_some_and(|leader| leader.ratio > ratio) {
                return;
            }
        }
    }

    /// Tries the leader with its constants shifted to nearby values, and returns the work done.
    fn shift(&mut self, near: &dyn Fn(f64) -> Vec<f64>, work: u64) -> u64 {
        let Some(leader) = self.leader.as_ref().filter(|_| work > 0 && !self.is_over()) else { return 0 };
        let plans = leader.cover.iter().flat_map(|(_, plans)| plans);
        let moves: Vec<_> = plans.flat_map(|plan| plan.endgame.moves()).collect();
        let menu = Menu::near(self.rules, near, leader.choices, &moves);
        self.stage(leader.grade, menu, leader.surface.near(self.rules, near), 1.0, work)
    }

    /// Tries the surfaces with one menu, has the judge decide the best, and returns the work done.
    fn stage(&mut self, grade: usize, menu: Menu, surfaces: Vec<Surface>, floor: f64, work: u64) -> u64 {
        let (position, meter) = (Position::new(self.rules, Some(grade)), Meter::new(work, self.limits));
        let choices = menu.choices.max(self.leader.as_ref().map_or(0, |leader| leader.choices));
        let mut stage = Stage { position, menu, meter, plans: &mut self.plans[grade], refuges: Vec::new() };
        let (mut record, mut found) = (self.leader.as_ref().map_or(floor, |leader| leader.ratio), Vec::new());
        for surface in surfaces {
            if stage.meter.is_spent() {
                break;
            }
            if let Some((ratio, cover)) = stage.best_cover(&surface, record) {
                record = ratio;
                found.push(Found { ratio, grade, choices, surface, cover });
            }
        }
        let (work, start) = (stage.meter.work, Instant::now());
        let limits = self.limits.clone().with_time(self.judge_time.min(JUDGE_TIME / 2)).with_grace(GRACE);
        for found in found.into_iter().rev().take_while(|_| limits.check().is_ok()) {
            if found.ratio > self.to_beat.to_f64() + GAIN / 2.0 {
                let Some(poured) = lift(self.rules, self.theta.as_ref(), &found, &limits) else { continue };
                if poured.ratio > *self.poured.as_ref().map_or(self.to_beat, |known| &known.ratio) {
                    self.poured = Some(poured);
                }
            }
            self.leader = Some(found);
            break;
        }
        self.judge_time = self.judge_time.saturating_sub(start.elapsed());
        work
    }
}

/// Has the judge decide a strategy, with the exact number that its ratio seems to be or else with a fraction below it.
fn lift(rules: &Rules, theta: Option<&Real>, found: &Found, limits: &Limits) -> Option<Poured> {
    let writer = Writer::new(rules, theta);
    let judged = |proof: &str, claim: &Real| {
        let text = writer.file("A proof with tiny items", None, &claim.to_string(), proof);
        let judgement = Adversary::parse("poured", &text).ok()?.judge_within(&Bindings::new(), limits).ok()?;
        Some(Poured { ratio: judgement.valid().then_some(judgement.ratio)??, text })
    };
    let below = numbers::fraction_near(found.ratio - GAIN / 4.0, GAIN / 5.0);
    let exact =
        numbers::ratio(found.ratio, theta).filter(|exact| exact.is_rational() || theta.is_some() || found.is_short());
    exact.into_iter().chain(below).find_map(|claim| {
        let proof = writer.proof(found.grade, &found.cover, &claim, limits)?;
        let poured = judged(&proof, &claim)?;
        // The conditions of a plan suffice but are not necessary, so the proof may force more than it claims.
        match poured.ratio.finite() {
            Some(forced) if *forced != claim => judged(&proof, forced),
            _ => Some(poured),
        }
    })
}
