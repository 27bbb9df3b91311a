//! A query graph: the part of the plan-iterative graph that one walk covered.

use tqs_common::types::Family;

use super::labels::*;

/// A tree of table references. Vertex 0 is where the walk started.
#[derive(Clone, Debug, Default)]
pub struct QueryGraph {
    pub vertices: Vec<Vertex>,
    pub steps: Vec<Step>,
}

/// The vertex after a derived table is the base table inside it.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub target: Target,
    /// The first vertex of the SELECT whose FROM clause has this one.
    pub block: usize,
    /// On the right of a semi or anti join.
    pub hidden: bool,
}

/// A table vertex of the plan-iterative graph, and the way into it.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub table: usize,
    /// The edge of the schema graph that leads to it, if one is followed.
    pub key: Option<KeyEdge>,
    pub shape: Shape,
    pub spelled: Spelled,
}

#[derive(Clone, Copy, Debug)]
pub struct KeyEdge {
    /// A position in `World::edges`.
    pub edge: usize,
    pub to_parent: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub from: usize,
    /// The vertex that it added, or `from` if it added none.
    pub to: usize,
    pub edge: Edge,
}

#[derive(Clone, Copy, Debug)]
pub enum Edge {
    Join { target: Target, kind: Kind, link: Option<Link>, nesting: Nesting },
    Subquery { target: Target, probe: Probe, link: Option<Link>, place: Place, guard: Guard },
    Branch { target: Target, operation: Operation },
    Filter { column: ColumnVertex, predicate: Predicate, place: Place, guard: Guard },
    Output { column: ColumnVertex, usage: Usage },
    Finish(Finish),
}

#[derive(Clone, Copy, Debug)]
pub struct ColumnVertex {
    pub position: usize,
    pub family: Family,
    pub operand: Operand,
}

impl QueryGraph {
    pub fn new(start: Target) -> QueryGraph {
        let mut graph = QueryGraph::default();
        graph.add_vertex(start, 0, false);
        graph
    }

    fn add_vertex(&mut self, target: Target, block: usize, hidden: bool) {
        self.vertices.push(Vertex { target, block, hidden });
        if target.shape.encloses_its_table() {
            let inner = Target { key: None, shape: Shape::Table, spelled: Spelled::Inline, ..target };
            self.add_vertex(inner, self.vertices.len(), false);
        }
    }

    pub fn push(&mut self, from: usize, edge: Edge) {
        let (origin, next) = (self.vertices[from], self.vertices.len());
        match edge {
            Edge::Join { target, kind, .. } => {
                self.add_vertex(target, origin.block, origin.hidden || matches!(kind, Kind::Semi | Kind::Anti));
            }
            Edge::Subquery { target, .. } | Edge::Branch { target, .. } => self.add_vertex(target, next, false),
            _ => {}
        }
        self.steps.push(Step { from, to: if edge.target().is_some() { next } else { from }, edge });
    }

    /// The tables that the query reads, each list of rows counted as one.
    pub fn table_references(&self) -> usize {
        let reads =
            |vertex: &&Vertex| !vertex.target.shape.encloses_its_table() || vertex.target.reads_a_second_table();
        self.vertices.iter().filter(reads).count()
    }

    /// The steps that start in the SELECT whose first vertex is `block`.
    pub fn steps_in(&self, block: usize) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(move |step| self.vertices[step.from].block == block)
    }

    /// Every label in the graph, once.
    pub fn tags(&self) -> Vec<Tag> {
        let mut tags = Vec::new();
        self.vertices.iter().for_each(|vertex| vertex.target.labels(&mut |tag| tags.push(tag)));
        self.steps.iter().for_each(|step| step.edge.labels(&mut |tag| tags.push(tag)));
        tags.sort_unstable();
        tags.dedup();
        tags
    }
}

impl Target {
    pub fn reads_a_second_table(&self) -> bool {
        matches!(self.shape, Shape::Combined | Shape::Scalar | Shape::Recursive)
    }

    pub fn labels(&self, note: &mut impl FnMut(Tag)) {
        note(self.shape.tag());
        if self.shape != Shape::Table {
            note(self.spelled.tag());
        }
    }
}

impl Edge {
    pub fn target(&self) -> Option<&Target> {
        match self {
            Edge::Join { target, .. } | Edge::Subquery { target, .. } | Edge::Branch { target, .. } => Some(target),
            _ => None,
        }
    }

    pub fn labels(&self, note: &mut impl FnMut(Tag)) {
        let (main, others) = match *self {
            Edge::Join { kind, link, nesting, .. } => {
                ([Move::Join.tag(), kind.tag()], [link.map(Label::tag), Some(nesting.tag()), None])
            }
            Edge::Subquery { probe, link, place, guard, .. } => {
                ([Move::Subquery.tag(), probe.tag()], [link.map(Label::tag), Some(place.tag()), Some(guard.tag())])
            }
            Edge::Filter { column, predicate, place, guard } => {
                ([Move::Column.tag(), place.tag()], [predicate.tag(), guard.tag(), column.operand.tag()].map(Some))
            }
            Edge::Output { column, usage } => {
                ([Move::Column.tag(), usage.tag()], [Some(column.operand.tag()), None, None])
            }
            Edge::Branch { operation, .. } => ([Move::Branch.tag(), operation.tag()], [None; 3]),
            Edge::Finish(finish) => ([Move::Finish.tag(), finish.tag()], [None; 3]),
        };
        main.into_iter().chain(others.into_iter().flatten()).for_each(note);
    }
}
