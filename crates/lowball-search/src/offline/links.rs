//! Tables of where one item leads from each vector of a layer, for any number of machines.

use super::adjacency::Adjacency;
use super::{Layer, Offline, VECTORS_PER_CHECK};
use crate::Stop;
use crate::game::Kind;

pub(super) struct Links {
    pub forward: Adjacency,
    pub backward: Adjacency,
}

impl Links {
    pub fn new(offline: &Offline, from: &Layer, to: &Layer, kind: &Kind) -> Result<Box<Self>, Stop> {
        let game = offline.game;
        offline.meter.has_room(16 * from.scores.len() * game.machines)?;
        let mut edges: Vec<(u32, u32)> = Vec::with_capacity(from.scores.len() * game.machines);
        let mut near = vec![0; game.machines];
        for source in 0..from.scores.len() {
            if (source + 1) % VECTORS_PER_CHECK == 0 {
                offline.limits.check()?;
            }
            let loads = from.loads(source);
            let rank = offline.ranker.rank(loads).expect("a layer keeps the caps");
            for machine in (0..loads.len()).filter(|&i| kind.fits(i) && loads[i] + kind.size <= offline.caps[i]) {
                if game.earlier_twin[machine].is_none_or(|twin| loads[twin] != loads[machine]) {
                    let next = offline.ranker.rank_after(rank, loads, machine, kind.size, &game.earlier_twin);
                    let target = next.and_then(|next| to.index_of(next, &mut near[machine]));
                    edges.extend(target.map(|target| (source as u32, target)));
                }
            }
        }
        let forward = Adjacency::new(from.scores.len(), to.scores.len(), edges.iter().copied());
        let backward =
            Adjacency::new(to.scores.len(), from.scores.len(), edges.iter().map(|&(source, target)| (target, source)));
        Ok(Box::new(Self { forward, backward }))
    }

    pub fn bytes(&self) -> usize {
        self.forward.bytes() + self.backward.bytes()
    }
}
