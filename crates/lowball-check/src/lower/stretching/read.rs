//! Translates a `.gen` proof into a certificate. The translation proves nothing: the checker judges its result.

use lowball_exact::Real;
use lowball_model::{InputError, Item, ModelSpec, Reply};
use rustc_hash::FxHashMap;

use super::packing_at;
use super::parse::{Graph, Vertex, parse};
use crate::file::Document;
use crate::lower::{Certificate, ItemId, Node, NodeId};

/// The certificate, and the first node whose labels disagree with the play that leads to it. Labels are no part of
/// the certificate, so the checker cannot see those.
pub(crate) fn read_gen(document: &Document) -> Result<(Certificate, Option<String>), InputError> {
    let graph = parse(document)?;
    let vertices = &graph.vertices;
    let mut spec = ModelSpec::from_flags("--objective makespan --optimum 1")?;
    spec.set("machines", &graph.bins.to_string())?;
    let model = spec.model().map_err(|error| error.about(document.name()))?;
    if vertices.first().is_none_or(|root| root.next_item.is_some()) {
        return Err(InputError::new(format!("{} does not start with a node of the adversary", document.name())));
    }
    let (mut items, mut item_ids) = (Vec::new(), FxHashMap::default());
    let mut item_id = |size: u32| {
        *item_ids.entry(size).or_insert_with(|| {
            items.push(Item { size: Real::fraction(size, graph.offline_load), grade: 1 });
            items.len() as ItemId - 1
        })
    };
    let adversary: Vec<usize> = (0..vertices.len()).filter(|index| vertices[*index].next_item.is_none()).collect();
    let node_of = |index: usize| adversary.partition_point(|earlier| *earlier < index) as NodeId;
    let (mut nodes, mut packings) = (Vec::new(), Vec::new());
    for vertex in adversary.iter().map(|index| &vertices[*index]) {
        let [(size, answer)] = vertex.edges[..] else {
            return Err(
                InputError::new("a node of the adversary has exactly one edge").at(&document.place(vertex.line))
            );
        };
        let answer = &vertices[answer];
        let replies =
            answer.edges.iter().map(|(bin, next)| (Reply::Place(bin.wrapping_sub(1) as usize), node_of(*next)));
        nodes.push(Node::Send { item: item_id(size), replies: replies.collect(), otherwise: None });
        let mut bin = |sizes: &Vec<u32>| sizes.iter().map(|size| item_id(*size)).collect::<Vec<_>>();
        packings.push(answer.packing.as_ref().map(|bins| bins.iter().map(&mut bin).collect::<Vec<_>>()));
    }
    let ratio = Real::fraction(graph.online_load, graph.offline_load).into();
    let mut certificate = Certificate::new(model, ratio, items, nodes, 0);
    certificate.validate().map_err(|error| error.about(document.name()))?;
    add_stops(&mut certificate.nodes, packings);
    Ok((certificate, wrong_label(&graph)))
}

/// The format leaves out the replies that overflow a bin. After each of them the adversary stops.
fn add_stops(nodes: &mut Vec<Node>, mut packings: Vec<Option<Vec<Vec<ItemId>>>>) {
    let mut stops: FxHashMap<Node, NodeId> = FxHashMap::default();
    let mut open = vec![0];
    let mut seen = vec![false; nodes.len()];
    // Only nodes below the root are known to be free of cycles.
    while let Some(id) = open.pop() {
        if std::mem::replace(&mut seen[id as usize], true) {
            continue;
        }
        open.extend(nodes[id as usize].successors());
        let first =
            |node: NodeId| nodes[node as usize].successors().next().filter(|next| (*next as usize) < seen.len());
        let Some(mut offline) = packing_at(nodes, id, |node| packings[node as usize].clone(), first) else { continue };
        packings[id as usize] = Some(offline.clone());
        offline.iter_mut().for_each(|bin| bin.sort_unstable());
        let stop = *stops.entry(Node::Stop { offline }).or_insert_with_key(|stop| {
            nodes.push(stop.clone());
            nodes.len() as NodeId - 1
        });
        if let Node::Send { otherwise, .. } = &mut nodes[id as usize] {
            *otherwise = Some(stop);
        }
    }
}

fn wrong_label(graph: &Graph) -> Option<String> {
    let follows = |from: &Vertex, label: u32, to: &Vertex| match from.next_item {
        None => to.next_item == Some(label) && to.loads == from.loads,
        Some(item) => {
            let mut loads = from.loads.clone();
            loads
                .get_mut(label.wrapping_sub(1) as usize)
                .into_iter()
                .for_each(|load| *load = load.saturating_add(item));
            loads.sort_unstable_by(|a, b| b.cmp(a));
            to.loads == loads
        }
    };
    let root = graph.vertices.first().filter(|root| root.loads != vec![0; graph.bins as usize]);
    let mut edges = graph
        .vertices
        .iter()
        .flat_map(|from| from.edges.iter().map(move |(label, to)| (from, *label, &graph.vertices[*to])));
    let wrong = root.or_else(|| edges.find(|(from, label, to)| !follows(from, *label, to)).map(|(.., to)| to))?;
    Some(format!("the loads or the item of node {} on line {} do not follow from the play", wrong.name, wrong.line))
}
