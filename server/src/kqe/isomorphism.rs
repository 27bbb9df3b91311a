//! Weisfeiler–Lehman colours of a query graph: its canonical hash.

use super::labels::*;
use super::query_graph::{Edge, QueryGraph};

/// Equal for isomorphic graphs. A query graph is a tree, on which the colours also tell all others apart.
pub fn canonical_hash(graph: &QueryGraph) -> u64 {
    let mut colouring = Colouring::new(graph);
    (0..graph.vertices.len() / 2).for_each(|_| colouring.refine());
    colouring.colours.iter().fold(0, |sum, colour| sum.wrapping_add(scramble(*colour)))
}

struct Colouring {
    colours: Vec<u64>,
    /// Each edge between tables twice: from, to, and its label as `from` sees it.
    arcs: Vec<(usize, usize, u64)>,
}

impl Colouring {
    fn new(graph: &QueryGraph) -> Colouring {
        let mut colours = Vec::with_capacity(2 * graph.vertices.len());
        let mut arcs = Vec::with_capacity(2 * graph.vertices.len());
        for (position, vertex) in graph.vertices.iter().enumerate() {
            let mut colour = 0;
            vertex.target.labels(&mut |tag| colour = fold(colour, tag.into()));
            colours.push(colour);
            if vertex.target.shape.encloses_its_table() {
                arcs.extend([(position, position + 1, 1), (position + 1, position, 2)]);
            }
        }
        for step in &graph.steps {
            let label = edge_label(&step.edge);
            let Some(target) = step.edge.target() else {
                // A column vertex is a leaf, so it counts as part of its table's colour.
                colours[step.from] = colours[step.from].wrapping_add(scramble(label));
                continue;
            };
            let (forward, backward) = match step.edge {
                Edge::Join { target, kind, link, nesting } => {
                    let kind = match kind {
                        Kind::Left => Some(Kind::Right),
                        Kind::Right => Some(Kind::Left),
                        Kind::Semi | Kind::Anti => None,
                        symmetric => Some(symmetric),
                    };
                    (label, kind.map_or(!label, |kind| edge_label(&Edge::Join { target, kind, link, nesting })))
                }
                _ => (label, !label),
            };
            let to_parent = target.key.map(|key| key.to_parent);
            let direction = |forward: bool| to_parent.map_or(0, |to_parent| 1 + u64::from(to_parent == forward));
            arcs.push((step.from, step.to, fold(forward, direction(true))));
            arcs.push((step.to, step.from, fold(backward, direction(false))));
        }
        Colouring { colours, arcs }
    }

    fn refine(&mut self) {
        let count = self.colours.len();
        self.colours.extend_from_within(..);
        for &(from, to, label) in &self.arcs {
            self.colours[from] = self.colours[from].wrapping_add(fold(label, self.colours[count + to]));
        }
        self.colours.truncate(count);
    }
}

fn edge_label(edge: &Edge) -> u64 {
    let mut label = match edge {
        Edge::Filter { column, .. } | Edge::Output { column, .. } => column.family as u64,
        _ => 0,
    };
    edge.labels(&mut |tag| label = fold(label, tag.into()));
    label
}

fn fold(running: u64, next: u64) -> u64 {
    scramble(running.rotate_left(23) ^ next.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// SplitMix64's finaliser. A walk hashes hundreds of times, so this must cost next to nothing.
fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kqe::query_graph::Target;

    fn graph(joins: &[(usize, Kind)]) -> QueryGraph {
        let target = Target { table: 0, key: None, shape: Shape::Table, spelled: Spelled::Inline };
        let mut graph = QueryGraph::new(target);
        for &(from, kind) in joins {
            graph.push(from, Edge::Join { target, kind, link: Some(Link::Equal), nesting: Nesting::Chain });
        }
        graph
    }

    fn class(joins: &[(usize, Kind)]) -> u64 {
        canonical_hash(&graph(joins))
    }

    #[test]
    fn a_graph_has_one_hash_wherever_its_walk_began() {
        let from_the_end = class(&[(0, Kind::Inner), (1, Kind::Left)]);
        assert_eq!(from_the_end, class(&[(0, Kind::Left), (0, Kind::Inner)]));
        assert_eq!(from_the_end, class(&[(0, Kind::Right), (1, Kind::Inner)]));
    }

    #[test]
    fn direction_and_shape_tell_graphs_apart() {
        let inner = Kind::Inner;
        assert_ne!(class(&[(0, inner), (1, Kind::Left)]), class(&[(0, inner), (1, Kind::Right)]));
        assert_ne!(class(&[(0, inner), (1, inner), (2, inner)]), class(&[(0, inner), (0, inner), (0, inner)]));
    }
}
