//! The top of a game tree that is shared out among processes, and the subgames just below it.

use rustc_hash::FxHashMap;

use super::{Halt, State};

/// Makes a worker survey the top of the tree and list the subgames below it, instead of solving them.
#[derive(Default)]
pub(crate) struct Frontier {
    /// The states that belong to the top, each with whether the last survey met it.
    top: FxHashMap<State, bool>,
    /// The unsolved subgames, most urgent first.
    pub wanted: Vec<State>,
    /// The survey ends once it has this many.
    enough: usize,
    /// For this many more levels every move is surveyed. Below, only the first that is not yet refuted.
    pub forks: i32,
}

impl Frontier {
    /// Adds a subgame to the top, so that surveys list its own subgames.
    pub fn split(&mut self, state: State) {
        self.top.insert(state, true);
    }

    pub fn top_size(&self) -> usize {
        self.top.len()
    }

    /// Prepares for a survey that lists up to `enough` subgames.
    pub fn begin(&mut self, enough: usize) {
        // Nearly all that the last survey did not meet is solved. The rest is split again if it comes up.
        if self.top.len() > 16 * enough {
            self.top.retain(|_, met| *met);
        }
        self.top.values_mut().for_each(|met| *met = false);
        self.wanted.clear();
        self.enough = enough;
    }

    /// Lets a survey into a state of the top, and lists any other.
    pub(super) fn enter(&mut self, state: State) -> Result<(), Halt> {
        if let Some(met) = self.top.get_mut(&state) {
            *met = true;
            return Ok(());
        }
        if !self.wanted.contains(&state) {
            self.wanted.push(state);
        }
        Err(if self.wanted.len() < self.enough { Halt::Waiting } else { Halt::Dismissed })
    }
}

#[cfg(test)]
mod tests {
    use lowball_model::ModelSpec;

    use super::*;
    use crate::game::Game;
    use crate::{Grid, Techniques};

    #[test]
    fn the_top_stays_small_and_keeps_what_surveys_meet() {
        let model = ModelSpec::from_flags("--objective makespan").unwrap().model().unwrap();
        let game = Game::new(&model, Grid::new(&model, 2, None).unwrap(), Techniques::default()).unwrap();
        let state = |word: u64| State { position: game.start(), set: [word][..].into() };
        let mut frontier = Frontier::default();
        frontier.split(state(0));
        for word in 1..1000 {
            frontier.split(state(word));
            frontier.begin(2);
            assert_eq!(frontier.enter(state(0)), Ok(()));
            assert_eq!(frontier.enter(state(word)), Ok(()));
            assert!(frontier.top_size() <= 32);
        }
        assert_eq!(frontier.enter(state(1)), Err(Halt::Waiting));
    }
}
