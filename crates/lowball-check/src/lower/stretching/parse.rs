//! The statements of a `.gen` file, with no judgement on what they say.

use lowball_model::InputError;
use rustc_hash::FxHashMap;

use crate::file::Document;

#[derive(Default)]
pub(super) struct Vertex {
    pub name: u64,
    pub line: usize,
    pub loads: Vec<u32>,
    /// Set on the algorithm's vertices.
    pub next_item: Option<u32>,
    pub packing: Option<Vec<Vec<u32>>>,
    /// Each edge's item or bin, and the index of its target.
    pub edges: Vec<(u32, usize)>,
}

pub(super) struct Graph {
    pub bins: u32,
    pub online_load: u32,
    pub offline_load: u32,
    /// The first is the root.
    pub vertices: Vec<Vertex>,
}

/// The value of `key=value` or `key="value"` in a list of attributes.
fn attribute<'a>(attributes: &'a str, key: &str) -> Option<&'a str> {
    let mut rest = attributes;
    loop {
        let (name, tail) = rest.split_once('=')?;
        let (value, later) = match tail.trim_start().strip_prefix('"') {
            Some(quoted) => quoted.split_once('"')?,
            None => tail.split_once(',').unwrap_or((tail, "")),
        };
        if name.trim_matches([',', ' ', '\t']).eq_ignore_ascii_case(key) {
            return Some(value.trim());
        }
        rest = later;
    }
}

fn numbers(text: &str) -> Option<Vec<u32>> {
    text.split([',', ' ']).filter(|word| !word.is_empty()).map(|word| word.parse().ok()).collect()
}

fn vertex(name: &str, attributes: &str, line: usize) -> Option<Vertex> {
    let next_item = match attribute(attributes, "player")? {
        player if player.eq_ignore_ascii_case("adv") => None,
        player if player.eq_ignore_ascii_case("alg") => Some(attribute(attributes, "next_item")?.parse().ok()?),
        _ => return None,
    };
    let packing = match attribute(attributes, "optimal") {
        Some(bins) => Some(bins.split('{').skip(1).map(|bin| numbers(bin.split_once('}')?.0)).collect::<Option<_>>()?),
        None => None,
    };
    let loads = numbers(attribute(attributes, "loads")?)?;
    Some(Vertex { name: name.trim().parse().ok()?, line, loads, next_item, packing, edges: Vec::new() })
}

pub(super) fn parse(document: &Document) -> Result<Graph, InputError> {
    let fault = |line: usize, message: &str| InputError::new(message).at(&document.place(line));
    let mut header = [("BINS", None), ("R", None), ("S", None)];
    let (mut vertices, mut edges, mut indices) = (Vec::new(), Vec::new(), FxHashMap::default());
    let mut closed = false;
    for (text, line) in document.text().lines().zip(1..) {
        let text = text.trim().trim_end_matches(';').trim_end();
        if text.is_empty() || text.starts_with(['#', '/']) || text.ends_with('{') {
            continue;
        }
        closed = text == "}";
        if let Some((subject, attributes)) = text.strip_suffix(']').and_then(|text| text.split_once('[')) {
            if let Some((from, to)) = subject.split_once("->") {
                let label = attribute(attributes, "next").or_else(|| attribute(attributes, "bin"));
                let edge = (|| {
                    Some((
                        from.trim().parse::<u64>().ok()?,
                        to.trim().parse::<u64>().ok()?,
                        label?.parse::<u32>().ok()?,
                    ))
                })();
                edges.push((
                    edge.ok_or_else(|| fault(line, "an edge reads ID -> ID [next=ITEM] or ID -> ID [bin=BIN]"))?,
                    line,
                ));
                continue;
            }
            let vertex = vertex(subject, attributes, line)
                .ok_or_else(|| fault(line, "this node's attributes cannot be read"))?;
            if indices.insert(vertex.name, vertices.len()).is_some() {
                return Err(fault(line, "this node is declared twice"));
            }
            vertices.push(vertex);
        } else if let Some((key, value)) = text.split_once('=').filter(|_| !text.contains('[')) {
            if let Some((_, slot)) = header.iter_mut().find(|(name, _)| name.eq_ignore_ascii_case(key.trim())) {
                let value = value.trim().parse::<u32>().ok().filter(|value| *value > 0 && slot.is_none());
                *slot = Some(value.ok_or_else(|| fault(line, "this must be a positive whole number, given once"))?);
            }
        } else if !closed {
            return Err(fault(line, "this line is not a statement of the .gen format; the file may be truncated"));
        }
    }
    if !closed {
        return Err(InputError::new(format!("{} is truncated: its closing brace is missing", document.name())));
    }
    for ((from, to, label), line) in edges {
        let index =
            |name: u64| indices.get(&name).copied().ok_or_else(|| fault(line, &format!("node {name} does not exist")));
        let (from, to) = (index(from)?, index(to)?);
        if vertices[from].next_item.is_some() == vertices[to].next_item.is_some() {
            return Err(fault(line, "an edge must lead from one player to the other"));
        }
        vertices[from].edges.push((label, to));
    }
    let [bins, online_load, offline_load] = header.map(|(name, value)| {
        value.ok_or_else(|| {
            InputError::new(format!("{} lacks the header line `{name} = …;` of a .gen proof", document.name()))
        })
    });
    Ok(Graph { bins: bins?, online_load: online_load?, offline_load: offline_load?, vertices })
}
