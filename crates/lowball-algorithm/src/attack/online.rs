//! The states that the algorithm and the promises can be in, as a graph that grows when it is asked.

use lowball_check::attack::{legal_decision, on_input};
use lowball_exact::Real;
use lowball_model::{InputError, Item, Model, Reply};
use lowball_search::{Grid, Limits};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::promises::{Progress, Promises};
use super::search::Halt;
use crate::{Decision, Player, Turn};

pub(super) type NodeId = u32;
pub(super) type Loads = SmallVec<[u32; 4]>;
/// Indices of items, ascending.
type Bag = SmallVec<[u32; 4]>;

const UNASKED: NodeId = NodeId::MAX;
const FORBIDDEN: NodeId = NodeId::MAX - 1;

/// An item on the grid with its size in steps.
pub(super) struct Sendable {
    pub item: Item,
    pub steps: u32,
}

/// What the algorithm sees besides the item.
#[derive(Clone, PartialEq, Eq, Hash)]
struct View {
    loads: Loads,
    waiting: Bag,
    memory: u32,
}

impl View {
    /// Faster than `clone`, which takes the elements one by one.
    fn copied(&self) -> Self {
        Self { loads: Loads::from_slice(&self.loads), waiting: Bag::from_slice(&self.waiting), memory: self.memory }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    view: View,
    /// With rearrangement, the (machine, item) pairs, each only as often as it could be moved.
    movable: Vec<(u32, u32)>,
    progress: Progress,
}

struct Node {
    state: State,
    /// The node and the item by which it was first reached.
    origin: (NodeId, u32),
    next: Box<[NodeId]>,
}

pub(super) struct Online<'a> {
    model: &'a Model,
    promises: Promises,
    player: &'a mut dyn Player,
    reads_load: Vec<bool>,
    /// Ascending, as the buffer is.
    pub items: Vec<Sendable>,
    amounts: Vec<Real>,
    nodes: Vec<Node>,
    ids: FxHashMap<State, NodeId>,
    memories: Vec<Vec<Real>>,
    memory_ids: FxHashMap<Vec<Real>, u32>,
    decisions: FxHashMap<(View, u32), (Reply, u32)>,
}

impl<'a> Online<'a> {
    /// The start is node 0.
    pub fn new(model: &'a Model, player: &'a mut dyn Player, grid: &Grid) -> Result<Self, InputError> {
        let (grades, count) = (model.grades(), model.machines().len());
        let of_size = |steps| grades.iter().map(move |grade| Sendable { item: grid.item(steps, *grade), steps });
        let items: Vec<Sendable> = (grid.min_size..=grid.max_size).flat_map(of_size).collect();
        let mut online = Self {
            model,
            promises: Promises::new(model, grid, items.iter().map(|sendable| (sendable.steps, sendable.item.grade)))?,
            reads_load: (0..count).map(|machine| player.reads_load(machine)).collect(),
            items,
            amounts: (0..=grid.max_total).map(|steps| grid.amount(steps)).collect(),
            nodes: Vec::new(),
            ids: FxHashMap::default(),
            memories: vec![player.initial_state()],
            memory_ids: FxHashMap::from_iter([(player.initial_state(), 0)]),
            decisions: FxHashMap::default(),
            player,
        };
        let start = State {
            view: View { loads: Loads::from_elem(0, count), waiting: Bag::new(), memory: 0 },
            movable: Vec::new(),
            progress: online.promises.start(),
        };
        online.id(start, (0, 0));
        Ok(online)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// An estimate that allows for tables being half empty.
    pub fn bytes(&self) -> usize {
        let heap = 16 * self.model.machines().len() + if self.model.rearrange() > 0 { 256 } else { 0 };
        self.nodes.len() * (4 * size_of::<Node>() + 4 * self.items.len() + heap)
            + self.decisions.capacity() * 2 * size_of::<((View, u32), (Reply, u32))>()
            + self.memories.len() * 4 * size_of::<Real>() * (2 + self.memories[0].len())
    }

    pub fn total(&self, node: NodeId) -> u32 {
        self.nodes[node as usize].state.progress.total
    }

    pub fn may_stop(&self, node: NodeId) -> bool {
        self.promises.may_stop(&self.nodes[node as usize].state.progress)
    }

    /// The algorithm's score if the adversary stops here.
    pub fn score(&self, node: NodeId, limits: &Limits) -> Result<Real, Halt> {
        let State { view, movable, .. } = &self.nodes[node as usize].state;
        let (loads, waiting) = self.unpack(view);
        if waiting.is_empty() && movable.is_empty() {
            return Ok(self.model.score(&loads));
        }
        let mut machines = vec![Vec::new(); loads.len()];
        movable.iter().for_each(|&(machine, item)| machines[machine as usize].push(self.item(item).clone()));
        Ok(self.model.finish_within(&loads, &machines, &waiting, limits).map_err(Halt::Stopped)??.score)
    }

    /// The successors that [`Online::after`] has found.
    pub fn successors(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.nodes[node as usize].next.iter().copied().filter(|next| *next < FORBIDDEN)
    }

    /// The node after an item, unless the promises forbid the item.
    #[inline]
    pub fn after(&mut self, node: NodeId, item: usize) -> Result<Option<NodeId>, InputError> {
        if self.nodes[node as usize].next[item] == UNASKED {
            self.nodes[node as usize].next[item] = self.explore(node, item as u32)?;
        }
        Ok(Some(self.nodes[node as usize].next[item]).filter(|next| *next != FORBIDDEN))
    }

    /// The decision behind a step that [`Online::after`] has taken.
    pub fn decision(&mut self, node: NodeId, item: u32) -> Result<Decision, InputError> {
        let (reply, memory) = self.decide(&self.nodes[node as usize].state.view.clone(), item)?;
        Ok(Decision::new(reply, self.memories[memory as usize].clone()))
    }

    fn explore(&mut self, node: NodeId, item: u32) -> Result<NodeId, InputError> {
        let before = &self.nodes[node as usize].state;
        let Some(progress) = self.promises.send(&before.progress, item as usize) else { return Ok(FORBIDDEN) };
        let mut state = State { view: before.view.copied(), movable: before.movable.clone(), progress };
        let (reply, memory) =
            self.decide(&state.view, item).map_err(|error| on_input(error, &self.input(node, item)))?;
        let View { loads, waiting, .. } = &mut state.view;
        let mut buffer = waiting.to_vec();
        let placement = reply.apply(&mut buffer, item);
        *waiting = buffer.into();
        if let Some((placed, machine)) = placement {
            loads[machine] += self.items[placed as usize].steps;
            let pair = (machine as u32, placed);
            if state.movable.iter().filter(|known| **known == pair).count() < self.model.rearrange() {
                state.movable.insert(state.movable.partition_point(|known| *known < pair), pair);
            }
        }
        state.view.memory = memory;
        Ok(self.id(state, (node, item)))
    }

    fn decide(&mut self, view: &View, item: u32) -> Result<(Reply, u32), InputError> {
        let mut key = (view.copied(), item);
        key.0.loads.iter_mut().zip(&self.reads_load).filter(|(_, read)| !**read).for_each(|(load, _)| *load = 0);
        if let Some(known) = self.decisions.get(&key) {
            return Ok(*known);
        }
        let (loads, waiting) = self.unpack(view);
        let state = &self.memories[view.memory as usize];
        let turn = Turn::new(&self.items[item as usize].item, &loads, &waiting, state);
        let decision = legal_decision(self.model, self.player, turn)?;
        let memory = *self.memory_ids.entry(decision.state).or_insert_with_key(|state| {
            self.memories.push(state.clone());
            self.memories.len() as u32 - 1
        });
        Ok(*self.decisions.entry(key).or_insert((decision.reply, memory)))
    }

    fn id(&mut self, state: State, origin: (NodeId, u32)) -> NodeId {
        *self.ids.entry(state).or_insert_with_key(|state| {
            self.nodes.push(Node { state: state.clone(), origin, next: vec![UNASKED; self.items.len()].into() });
            self.nodes.len() as NodeId - 1
        })
    }

    fn item(&self, index: u32) -> &Item {
        &self.items[index as usize].item
    }

    fn unpack(&self, view: &View) -> (Vec<Real>, Vec<Item>) {
        let loads = view.loads.iter().map(|load| self.amounts[*load as usize].clone()).collect();
        (loads, view.waiting.iter().map(|item| self.item(*item).clone()).collect())
    }

    /// An input that reaches the node and goes on with the item.
    fn input(&self, node: NodeId, item: u32) -> Vec<Item> {
        let earlier = |&(node, _): &(NodeId, u32)| (node != 0).then(|| self.nodes[node as usize].origin);
        let mut items: Vec<Item> =
            std::iter::successors(Some((node, item)), earlier).map(|(_, item)| self.item(item).clone()).collect();
        items.reverse();
        items
    }
}
