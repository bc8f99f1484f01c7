//! The `.gen` format of Böhm and Simon's bin-stretching proofs: a DOT graph with one statement a line.

mod parse;
mod read;
mod write;

use crate::lower::{ItemId, Node, NodeId};

pub(crate) use read::read_gen;
pub use write::write_gen;

/// An offline schedule of the items up to and including that of a sending node.
///
/// The format has a packing only at the end of a play. It serves for every earlier item too, once the later items
/// are taken out. `known` gives a node's own packing if it has one, and `descend` one of its successors.
fn packing_at(
    nodes: &[Node],
    mut node: NodeId,
    known: impl Fn(NodeId) -> Option<Vec<Vec<ItemId>>>,
    descend: impl Fn(NodeId) -> Option<NodeId>,
) -> Option<Vec<Vec<ItemId>>> {
    let mut later = Vec::new();
    let mut packing = loop {
        if let Some(packing) = known(node) {
            break packing;
        }
        node = descend(node)?;
        if let Node::Send { item, .. } = &nodes[node as usize] {
            later.push(*item);
        }
    };
    for item in later {
        if let Some((bin, at)) =
            packing.iter_mut().find_map(|bin| bin.iter().position(|i| *i == item).map(|at| (bin, at)))
        {
            bin.remove(at);
        }
    }
    Some(packing)
}
