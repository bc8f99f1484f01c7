//! The search loop: try the moves of one state, and build the lesson that says why they won or failed.

use super::{Depth, Expansion, Halt, Loss, Move, Node, UNLIMITED, Verdict, Win, Worker};
use crate::bits;
use crate::game::Payoff;
use crate::offline::{Image, Layer, Vectors};
use crate::techniques::Technique;

/// A move in a state.
struct Attempt<'a> {
    step: Move<'a>,
    image: Image<'a>,
    /// The items that may follow it.
    below: Depth,
}

impl Attempt<'_> {
    /// The move fails from every vector whose image misses what the refutation needed.
    #[inline]
    fn add_failure(&self, loss: &mut Loss, refutation: &Loss) {
        self.image.passage.add_preimage(&refutation.needed, &mut loss.needed);
        loss.depth = loss.depth.min(refutation.depth.saturating_add(1));
    }
}

impl<'a> Worker<'a> {
    pub(super) fn explore(&mut self, node: &'a Node, set: &[u64], depth: Depth) -> Result<Verdict, Halt> {
        let layer = self.solver.offline.layer(self.solver.game.total(&node.position))?;
        let expansion = self.expansion(node)?;
        let mut verdict = match self.win_by_stopping(expansion, layer, set) {
            Some(win) => Verdict::Won(win),
            None => self.try_moves(node, expansion, layer, set, depth)?,
        };
        // Without generalisation a lesson holds only by plain dominance.
        match &mut verdict {
            _ if self.solver.game.techniques.uses(Technique::GeneralLessons) => {}
            Verdict::Lost(loss) => loss.needed = layer.all.iter().zip(set).map(|(all, set)| all & !set).collect(),
            Verdict::Won(win) => win.used = bits::members(set).map(|vector| vector as u32).collect(),
        }
        Ok(verdict)
    }

    fn win_by_stopping(&self, expansion: &Expansion, layer: &Layer, set: &[u64]) -> Option<Win> {
        let (online, _) = expansion.goal.as_deref().filter(|(_, good)| !bits::disjoint(good, set))?;
        let best = layer.best(self.solver.game, set)?;
        let payoff = self.solver.game.payoff(*online, layer.scores[best])?;
        Some(Win { used: Vectors::from_slice(&[best as u32]), payoff, depth: 0, item: 0 })
    }

    fn try_moves(
        &mut self,
        node: &Node,
        expansion: &'a Expansion,
        layer: &'a Layer,
        set: &[u64],
        depth: Depth,
    ) -> Result<Verdict, Halt> {
        let needed = expansion.goal.as_ref().map_or_else(|| bits::empty(set.len()), |goal| goal.1.clone());
        let mut loss = Loss { needed, depth: UNLIMITED };
        let below = match depth {
            UNLIMITED => UNLIMITED,
            0 if expansion.moves().next().is_some() => return Ok(Verdict::Lost(Loss { depth: 0, ..loss })),
            _ => depth.saturating_sub(1),
        };
        // Every move is looked up before any is searched.
        let (mut open, members) = (Vec::new(), bits::count(set));
        for step in expansion.moves() {
            self.work += 8 + set.len() as u64;
            // In a large layer even one move takes a while, as its table may have to be built.
            self.spend(set.len() as u64 / 256)?;
            let passage = self.solver.offline.passage(layer, step.item)?;
            let mut attempt = Attempt { step, image: Image::new(passage, set, members), below };
            if let Some(refutation) = self.known_refutation(&mut attempt) {
                attempt.add_failure(&mut loss, &refutation);
            } else if attempt.image.is_empty() {
                passage.add_preimage(&passage.to.all, &mut loss.needed);
            } else if self.is_known_to_win(&attempt) {
                open = vec![attempt];
                break;
            } else {
                open.push(attempt);
            }
        }
        for polite in [true, false] {
            let mut deferred = Vec::new();
            for mut attempt in open {
                match self.try_move(node, set, &mut attempt, polite && self.in_company) {
                    Ok(Verdict::Won(win)) => return Ok(Verdict::Won(win)),
                    Ok(Verdict::Lost(refutation)) => attempt.add_failure(&mut loss, &refutation),
                    Err(Halt::Waiting) if self.frontier.as_ref().is_none_or(|frontier| frontier.forks >= 0) => {
                        deferred.push(attempt)
                    }
                    Err(halt) => return Err(halt),
                }
            }
            if self.frontier.is_some() && !deferred.is_empty() {
                return Err(Halt::Waiting);
            }
            open = deferred;
        }
        Ok(Verdict::Lost(loss))
    }

    #[inline]
    fn known_refutation(&self, attempt: &mut Attempt) -> Option<Loss> {
        let Attempt { step, image, below } = attempt;
        let mut replies = step.open.iter().map(|id| self.solver.node(*id));
        replies.find_map(|reply| reply.lessons.read().loss_after(image, *below).inspect(|_| reply.note_use()))
    }

    #[inline]
    fn is_known_to_win(&self, attempt: &Attempt) -> bool {
        let wins = |id: &u32| {
            self.solver.node(*id).lessons.read().is_won_after(&attempt.image, attempt.below, self.solver.threshold)
        };
        attempt.step.open.iter().all(wins)
    }

    /// A win from `node` if every reply loses, or else the loss that follows one reply. A `polite` worker leaves
    /// alone the replies that another thread is busy with.
    fn try_move(&mut self, node: &Node, set: &[u64], attempt: &mut Attempt, polite: bool) -> Result<Verdict, Halt> {
        if let Some(refutation) = self.known_refutation(attempt) {
            return Ok(Verdict::Lost(refutation));
        }
        let Attempt { step, image, below } = attempt;
        let (passage, image) = (image.passage, image.whole());
        let (mut used, mut payoff, mut depth, mut waiting) = (Vectors::new(), Payoff::INFINITE, 0, false);
        for id in step.open {
            let reply = self.solver.node(*id);
            let verdict = match polite && reply.is_busy() {
                true => self.recall(reply, image, *below).ok_or(Halt::Waiting),
                false => self.solve(*id, image, *below),
            };
            match verdict {
                Ok(Verdict::Won(win)) => {
                    used.extend_from_slice(&win.used);
                    (payoff, depth) = (payoff.min(win.payoff), depth.max(win.depth));
                }
                // The first reply usually refutes a move. Once it has failed to, the others are worth working on.
                Err(Halt::Waiting) if !used.is_empty() => waiting = true,
                refuted_or_halted => return refuted_or_halted,
            }
        }
        if waiting {
            return Err(Halt::Waiting);
        }
        // A settled reply needs only that some offline vector is reachable.
        if used.is_empty() {
            used.extend(bits::members(image).take(1).map(|vector| vector as u32));
        }
        let payoff = payoff.min(self.solver.settled_payoff(&node.position, step.item));
        Ok(Verdict::Won(Win { used: passage.sources(&used, set), payoff, depth: depth + 1, item: step.item }))
    }
}
