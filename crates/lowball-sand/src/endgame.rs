//! The best few moves after the stream, at one point.

use lowball_model::Reply;

use crate::form::SLIGHT;
use crate::menu::Menu;
use crate::meter::Meter;
use crate::position::{Move, Player, Position};

/// Greater ratios count as this.
pub const HUGE: f64 = 1e6;

/// The adversary's strategy after the stream.
#[derive(Clone, Debug, PartialEq)]
pub enum Endgame {
    Stop,
    Go(Move, Vec<(Reply, Endgame)>),
}

impl Endgame {
    /// The moves of all its plays.
    pub fn moves(&self) -> Vec<Move> {
        let Self::Go(sent, cases) = self else { return Vec::new() };
        cases.iter().flat_map(|(_, rest)| rest.moves()).chain([*sent]).collect()
    }
}

/// The endgame that forces the most at the position's point, if that is above `floor`. One that reaches `enough` will
/// do.
pub fn search(position: &mut Position, menu: &Menu, floor: f64, enough: f64, meter: &mut Meter) -> Option<Endgame> {
    Search { menu, meter }.best(position, menu.choices, floor, enough).map(|(_, endgame)| endgame)
}

struct Search<'a, 'b> {
    menu: &'a Menu,
    meter: &'a mut Meter<'b>,
}

impl Search<'_, '_> {
    fn best(&mut self, position: &mut Position, choices: usize, floor: f64, enough: f64) -> Option<(f64, Endgame)> {
        let stop = self.payoff(position, floor)?;
        let mut best = (stop > floor).then_some((stop, Endgame::Stop));
        if stop >= enough {
            return best;
        }
        let moves = self.menu.moves(position, choices > 0);
        self.meter.work += (30 + moves.len() * (10 + moves.len() / 4)) as u64;
        for (sent, cost) in moves {
            let floor = best.as_ref().map_or(floor, |(ratio, _)| ratio + SLIGHT);
            if floor >= enough || self.meter.is_spent() {
                break;
            }
            best = self.answered(position, sent, choices - cost, floor, enough).or(best);
        }
        best
    }

    /// What a move forces against every reply.
    fn answered(
        &mut self,
        position: &mut Position,
        sent: Move,
        choices: usize,
        floor: f64,
        enough: f64,
    ) -> Option<(f64, Endgame)> {
        let (mut least, mut cases) = (enough, Vec::new());
        for reply in position.replies(&sent) {
            let (ratio, endgame) = position.after(&sent, reply, |next| self.best(next, choices, floor, least))?;
            least = least.min(ratio);
            cases.push((reply, endgame));
        }
        Some((least, Endgame::Go(sent, cases)))
    }

    /// The ratio on stopping, or 0 if that is not allowed or does not pass `floor`. `None` if it never will be allowed.
    fn payoff(&mut self, position: &mut Position, floor: f64) -> Option<f64> {
        let (rules, work) = (position.rules, &mut self.meter.work);
        let mut may_stop = rules.arrivals.iter().all(|arrival| position.arrived(*arrival).is_some())
            && rules.totals.iter().all(|(total, grade)| position.sent(*grade).at(&position.point) > total - SLIGHT);
        if let Some(optimum) = rules.optimum
            && rules.sign * (position.best(Player::Offline, work).0 - optimum) > SLIGHT
        {
            // More items can only raise a score.
            may_stop = (rules.sign < 0.0).then_some(false)?;
        }
        if !may_stop {
            return Some(0.0);
        }
        let online = position.best(Player::Online, work).0;
        let against = |offline: f64| {
            let (top, bottom) = rules.model.objective().top_and_bottom(online, offline);
            ratio(top, bottom)
        };
        if let Some(optimum) = rules.optimum {
            return Some(against(optimum));
        }
        let mut fluid = position.ground(Player::Offline, |form| form.at(&position.point));
        position.items().for_each(|(_, piece)| fluid.sand[piece.sent.grade] += piece.value);
        Some(if against(rules.score(&fluid)) > floor { against(position.best(Player::Offline, work).0) } else { 0.0 })
    }
}

/// The payoff in floats. As in the model, 0/0 is 1.
pub fn ratio(top: f64, bottom: f64) -> f64 {
    if top < SLIGHT { 1.0 } else { (top / bottom.max(0.0)).abs().min(HUGE) }
}
