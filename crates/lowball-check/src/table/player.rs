//! A table as an algorithm: each item goes where the loads stay in a safe cell.

use lowball_exact::Real;
use lowball_model::{InputError, Reply};

use super::Table;
use super::game::Layer;
use crate::algorithm::{Decision, Player, StoredAlgorithm, Turn};

impl Table {
    fn is_safe(&self, layer: Layer, loads: [&Real; 2]) -> bool {
        let cell =
            |load: &Real| (load * Real::from(self.grid())).ceil().to_i64().map_or(usize::MAX, |cell| cell as usize);
        let [i, j] = loads.map(cell);
        let runs = self.runs[layer.index()].get(i);
        self.game.is_settled(i, j)
            || runs.is_some_and(|runs| runs.iter().any(|&(first, last)| (first..=last).contains(&j)))
    }
}

/// The state is the flexible load of machine A and the index of the layer.
impl Player for Table {
    fn initial_state(&self) -> Vec<Real> {
        vec![Real::ZERO, Layer::START.index().into()]
    }

    fn decide(&mut self, turn: Turn) -> Result<Decision, InputError> {
        let ([machine_a, machine_b], size) = (self.game.machines, &turn.item.size);
        if turn.item.grade != self.game.flexible_grade {
            return Ok(Decision::new(Reply::Place(machine_a), turn.state.to_vec()));
        }
        let lost = || InputError::new("the table has no safe place for the item, which is outside its model");
        let ([a, index], Some(b)) = (turn.state, turn.loads.get(machine_b)) else { return Err(lost()) };
        let layer =
            self.game.layers().into_iter().find(|layer| Real::from(layer.index()) == *index).ok_or_else(lost)?;
        let is_largest = self.model().promises().largest.as_ref() == Some(size);
        let [on_a, on_b] = layer.after(is_largest && !layer.seen && self.game.flexible_largest.is_some());
        let (machine, a, layer) = match a + size {
            _ if self.is_safe(on_b, [a, &(b + size)]) => (machine_b, a.clone(), on_b),
            grown if self.is_safe(on_a, [&grown, b]) => (machine_a, grown, on_a),
            _ => return Err(lost()),
        };
        Ok(Decision::new(Reply::Place(machine), vec![a, layer.index().into()]))
    }

    fn reads_load(&self, machine: usize) -> bool {
        machine == self.game.machines[1]
    }

    fn stored(&self) -> StoredAlgorithm {
        StoredAlgorithm::named(format!("the table of grid {}", self.grid()))
    }
}
