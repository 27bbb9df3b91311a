//! The plan-iterative graph of one world: its tables and columns, and an edge for every way to go on from each.
//!
//! Hundreds of thousands of edges leave each table, so they are drawn on demand and never listed.

use rand::RngExt;
use rand::seq::IteratorRandom;
use tqs_common::dialect::{Dialect, Feature};
use tqs_common::seed::Random;
use tqs_common::world::World;

use super::labels::*;
use super::mix::Mix;
use super::query_graph::*;

pub const MOST_TABLE_REFERENCES: usize = 8;
/// A forced join order can make an engine go through every combination of rows.
const MOST_COMBINATIONS: f64 = 30_000.0;
/// In a large world, the limit for each row of its largest table.
const COMBINATIONS_PER_ROW: f64 = 200.0;

pub struct PlanIterativeGraph<'a> {
    pub dialect: &'a Dialect,
    pub world: &'a World,
    pub mix: &'a Mix,
}

impl PlanIterativeGraph<'_> {
    pub fn start(&self, random: &mut Random) -> QueryGraph {
        let table = self.any_table(random);
        QueryGraph::new(self.target(&QueryGraph::default(), table, None, |_| false, random))
    }

    /// One of the edges that can extend `graph` at the vertex `from`.
    pub fn edge(&self, graph: &QueryGraph, from: usize, random: &mut Random) -> Option<Edge> {
        // Some rewrites are made only where a derived table stands alone.
        let needs_a_table = graph.steps.is_empty() && !graph.vertices[0].target.shape.encloses_its_table();
        let adds_table = |next| matches!(next, Move::Join | Move::Subquery);
        let edge = match self.mix.pick_where(random, |next| adds_table(next) || !needs_a_table) {
            Move::Join => self.join(graph, &graph.vertices[from], random)?,
            Move::Subquery => self.subquery(graph, &graph.vertices[from], random),
            Move::Branch => {
                let table =
                    if random.random_bool(0.6) { graph.vertices[from].target.table } else { self.any_table(random) };
                Edge::Branch {
                    target: self.target(graph, table, None, |_| false, random),
                    operation: self.mix.pick(random),
                }
            }
            Move::Column => self.column(&graph.vertices[from], random),
            Move::Finish => {
                let block = graph.vertices[from].block;
                let finish = self.mix.pick_where(random, |finish: Finish| block == 0 || !finish.is_write());
                let is_repeat = |step: &Step| matches!(step.edge, Edge::Finish(earlier) if earlier == finish);
                (!graph.steps_in(block).any(is_repeat)).then_some(Edge::Finish(finish))?
            }
        };
        let added = edge.target().map_or(0, |target| 1 + usize::from(target.reads_a_second_table()));
        let fits = graph.table_references() + added <= MOST_TABLE_REFERENCES;
        (fits && edge.target().is_none_or(|target| self.is_affordable(graph, target))).then_some(edge)
    }

    fn is_affordable(&self, graph: &QueryGraph, added: &Target) -> bool {
        let rows = |target: &Target| self.world.database.tables[target.table].rows.len().max(1) as f64;
        let read =
            graph.vertices.iter().map(|vertex| &vertex.target).filter(|target| !target.shape.encloses_its_table());
        let largest = self.world.database.tables.iter().map(|table| table.rows.len()).max().unwrap_or(0);
        let limit = MOST_COMBINATIONS.max(COMBINATIONS_PER_ROW * largest as f64);
        // Any two tables may be joined, or a large world could not be tested at all.
        graph.steps.is_empty() || read.chain([added]).map(rows).product::<f64>() <= limit
    }

    /// An empty table makes most results empty, so it is drawn less often.
    fn any_table(&self, random: &mut Random) -> usize {
        let tables = &self.world.database.tables;
        let table = random.random_range(0..tables.len());
        if tables[table].rows.is_empty() && random.random() { random.random_range(0..tables.len()) } else { table }
    }

    fn target(
        &self,
        graph: &QueryGraph,
        table: usize,
        key: Option<KeyEdge>,
        may_depend: impl Fn(Shape) -> bool,
        random: &mut Random,
    ) -> Target {
        let is_defined = |it: &&Vertex| matches!(it.target.spelled, Spelled::Cte | Spelled::View);
        let defined = graph.vertices.iter().filter(is_defined).choose(random).map(|it| it.target.table);
        let shape = self.mix.pick_where(random, |shape| shape != Shape::Again || defined.is_some());
        let (table, key) =
            defined.filter(|it| shape == Shape::Again && *it != table).map_or((table, key), |it| (it, None));
        let allowed = |spelled| match shape {
            Shape::Table | Shape::Again | Shape::Recursive | Shape::Values | Shape::Series => false,
            _ if spelled == Spelled::Dependent => may_depend(shape),
            // A function of columns is worth more than one of constants.
            Shape::Elements => spelled == Spelled::Inline && !may_depend(shape),
            _ => true,
        };
        Target { table, key, shape, spelled: self.mix.pick_where(random, allowed) }
    }

    fn key_edges(&self, table: usize) -> impl Iterator<Item = (usize, KeyEdge)> {
        self.world.edges.iter().enumerate().filter_map(move |(position, edge)| {
            let (to_parent, other) = if edge.child == table { (true, edge.parent) } else { (false, edge.child) };
            (to_parent || edge.parent == table).then_some((other, KeyEdge { edge: position, to_parent }))
        })
    }

    /// A link, and the table that it leads to.
    fn link(&self, graph: &QueryGraph, from: &Vertex, random: &mut Random) -> (Link, usize, Option<KeyEdge>) {
        let neighbour = self.key_edges(from.target.table).choose(random);
        // Those who write USING keep to it.
        let has_using = graph.steps.iter().any(|step| matches!(step.edge, Edge::Join { link: Some(Link::Named), .. }));
        match (if has_using && random.random() { Link::Named } else { self.mix.pick(random) }, neighbour) {
            (Link::Named, Some((table, _))) if random.random() => (Link::Named, table, None),
            (Link::Named, _) => (Link::Named, from.target.table, None),
            (Link::Key, Some((table, key))) => (Link::Key, table, Some(key)),
            (Link::Key, None) => (Link::Equal, self.any_table(random), None),
            (link, _) => (link, self.any_table(random), None),
        }
    }

    fn join(&self, graph: &QueryGraph, from: &Vertex, random: &mut Random) -> Option<Edge> {
        let kind = self.mix.pick(random);
        let (link, table, key) = self.link(graph, from, random);
        let is_lateral = from.target.spelled == Spelled::Dependent;
        let nesting = match (from.hidden, is_lateral) {
            (true, true) => return None,
            (true, false) => Nesting::Nested,
            (false, true) => Nesting::Chain,
            (false, false) => self.mix.pick(random),
        };
        let may_depend = |shape| {
            self.dialect.has(if shape == Shape::Elements { Feature::LateralElements } else { Feature::Lateral })
                && matches!(kind, Kind::Inner | Kind::Left | Kind::Cross | Kind::Comma)
        };
        let link = (kind != Kind::Cross).then_some(link);
        let target = self.target(graph, table, key.filter(|_| link.is_some()), may_depend, random);
        let is_possible = !from.hidden || self.mix.allows(Nesting::Nested);
        is_possible.then_some(Edge::Join { target, kind, link, nesting })
    }

    fn subquery(&self, graph: &QueryGraph, from: &Vertex, random: &mut Random) -> Edge {
        let probe = self.mix.pick(random);
        let (link, table, key) = self.link(graph, from, random);
        let compares = !matches!(probe, Probe::Exists | Probe::NotExists | Probe::Scalar | Probe::Row);
        let is_correlated =
            self.dialect.has(Feature::CorrelatedSubquery) && random.random_bool(if compares { 0.3 } else { 0.7 });
        let target = self.target(graph, table, key, |_| self.dialect.has(Feature::CorrelatedDerived), random);
        let allowed = |place| match place {
            Place::Where => true,
            Place::On => self.dialect.has(Feature::SubqueryInOn),
            Place::List => !from.hidden,
            Place::Having => !from.hidden && self.dialect.has(Feature::SubqueryInHaving),
            Place::Aggregate => !from.hidden && self.dialect.has(Feature::AggregatedSubquery),
        };
        // A scalar subquery is at home in the select list.
        let place = match probe {
            Probe::Scalar if !from.hidden && random.random() => Place::List,
            _ => self.mix.pick_where(random, allowed),
        };
        let guard = self.mix.pick(random);
        Edge::Subquery { target, probe, link: is_correlated.then_some(link), place, guard }
    }

    fn column(&self, from: &Vertex, random: &mut Random) -> Edge {
        let table = &self.world.database.tables[from.target.table];
        // An indexed column opens more access paths, so it gets a second chance.
        let drawn = random.random_range(0..table.columns.len());
        let position = match table.indexes.iter().choose(random) {
            Some(index) if table.index_on(drawn).is_none() && random.random() => index.columns[0],
            _ => drawn,
        };
        let family = table.columns[position].ty.family();
        let column = ColumnVertex { position, family, operand: self.mix.pick(random) };
        match self.mix.pick_where(random, |usage| usage == Usage::Filter || !from.hidden) {
            Usage::Filter => {
                let is_text = table.columns[position].ty.is_text();
                let predicate = self.mix.pick_where(random, |predicate| predicate != Predicate::Like || is_text);
                let place =
                    self.mix.pick_where(random, |place| matches!(place, Place::Where | Place::On) || !from.hidden);
                Edge::Filter { column, predicate, place, guard: self.mix.pick(random) }
            }
            usage => Edge::Output { column, usage },
        }
    }
}
