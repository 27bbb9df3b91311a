//! Writes a query graph out as a query.
//!
//! Each SELECT (`block`) joins its tables and derived tables (`derived`, `listed`, `recursive`) and gets its
//! conditions (`link`, `using`, `predicate`, `indexed`, `subquery`) over typed terms (`term`, `constant`, `call`), and
//! then its result (`output`, `group`, `window`, `set`, `order`), which may be written to a table (`write`). Every table
//! reference has a pivot row, and conditions are mostly drawn so that the pivots pass: that keeps results non-empty.

mod block;
mod call;
mod constant;
mod derived;
mod group;
mod indexed;
mod library;
mod link;
mod listed;
mod order;
mod output;
mod predicate;
mod profile;
mod recursive;
mod set;
mod subquery;
mod term;
mod using;
mod window;
mod write;

use rand::RngExt;
use tqs_common::ast::{Alias, ColumnRef, Expr, Node, Query, Source};
use tqs_common::database::Table;
use tqs_common::dialect::Dialect;
use tqs_common::rewrite;
use tqs_common::seed::Random;
use tqs_common::world::World;

use crate::kqe::labels::Label;
use crate::kqe::mix::Mix;
use crate::kqe::query_graph::QueryGraph;
pub use library::Library;
use profile::Profile;
use term::Term;

const MOST_ROWS_IN_A_SMALL_WORLD: f64 = 150.0;
/// Pairs of rows that the oracle may have to look at, for each row allowed. Its own limit is higher.
const WORK_PER_ROW: f64 = 50.0;

/// A world, as the generator sees it.
pub struct Scene<'a> {
    dialect: &'a Dialect,
    world: &'a World,
    mix: &'a Mix,
    library: &'a Library,
    /// By table, then by column.
    profiles: Vec<Vec<Profile>>,
    most_rows: f64,
}

/// One query being written. A vertex's position in the graph is its alias.
struct Writer<'a> {
    scene: &'a Scene<'a>,
    dialect: &'a Dialect,
    graph: &'a QueryGraph,
    random: &'a mut Random,
    /// By alias.
    references: Vec<Reference>,
    /// The common table expressions and views so far.
    defined: Vec<Source>,
    /// The columns of the conditions so far.
    tested: Vec<ColumnRef>,
    /// How often the SELECT being written will be evaluated.
    evaluations: f64,
    work: f64,
}

#[derive(Default)]
struct Reference {
    table: usize,
    pivot: Option<usize>,
    columns: Vec<Term>,
    rows: f64,
}

struct Condition {
    expr: Expr,
    /// Whether the pivot rows pass, if that is known.
    holds: Option<bool>,
    /// The estimated share of rows that pass.
    selectivity: f64,
}

impl Condition {
    fn new(expr: Expr, holds: Option<bool>) -> Condition {
        Condition { expr, holds, selectivity: 0.6 }
    }
}

impl<'a> Scene<'a> {
    pub fn new(dialect: &'a Dialect, world: &'a World, mix: &'a Mix, library: &'a Library) -> Scene<'a> {
        let tables = &world.database.tables;
        let largest = tables.iter().map(|table| table.rows.len()).max().unwrap_or(0);
        let profiles = tables.iter().map(|table| profile::of_columns(dialect, table)).collect();
        Scene {
            dialect,
            world,
            mix,
            library,
            profiles,
            most_rows: MOST_ROWS_IN_A_SMALL_WORLD.max(3.0 * largest as f64),
        }
    }

    /// `None` if the world has no columns of the types needed, the engine lacks a feature, or the result is large.
    pub fn write(&self, graph: &QueryGraph, random: &mut Random) -> Option<Query> {
        if graph.steps.is_empty() {
            return None;
        }
        let (dialect, references) = (self.dialect, Vec::with_capacity(graph.vertices.len() + 1));
        let mut writer = Writer {
            scene: self,
            dialect,
            graph,
            random,
            references,
            defined: Vec::new(),
            tested: Vec::new(),
            evaluations: 1.0,
            work: 0.0,
        };
        graph.vertices.iter().for_each(|vertex| _ = writer.add_reference(vertex.target.table));
        let block = writer.block(0, None)?;
        let query = match block.finishes.iter().copied().find(|finish| finish.is_write()) {
            Some(write) => writer.write(write, block)?,
            None => {
                let outputs = writer.projection(&block);
                writer.finish(block, outputs, output::Role::Statement)?.0
            }
        };
        // Grouping may drop a subquery from the select list, which may have been the only second table.
        let is_fit = Node::Query(&query).declared().len() > 1 && writer.work <= WORK_PER_ROW * self.most_rows;
        (is_fit && rewrite::is_supported(dialect, &rewrite::lower(dialect, &query))).then_some(query)
    }
}

impl<'a> Writer<'a> {
    fn add_reference(&mut self, table: usize) -> usize {
        let rows = self.scene.world.database.tables[table].rows.len();
        let pivot = (rows > 0).then(|| self.random.random_range(0..rows));
        self.references.push(Reference { table, pivot, columns: Vec::new(), rows: rows as f64 });
        self.references.len() - 1
    }

    /// Another reference to a base table, which no vertex stands for.
    fn add_table(&mut self, table: usize) -> block::Block {
        let root = self.add_reference(table);
        self.references[root].columns = self.base_columns(root);
        block::Block::new(root, Source::Table { alias: alias(root), table }, self.references[root].rows)
    }

    fn fresh_alias(&mut self) -> Alias {
        self.references.push(Reference::default());
        alias(self.references.len() - 1)
    }

    fn table(&self, vertex: usize) -> &'a Table {
        &self.scene.world.database.tables[self.references[vertex].table]
    }

    fn pick<L: Label>(&mut self) -> L {
        self.scene.mix.pick(self.random)
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }

    /// Draws a few times for a condition that the pivots pass, or if `wanted` is false, fail. If none comes
    /// up, the query is most often given up.
    fn steered(&mut self, wanted: bool, mut draw: impl FnMut(&mut Self) -> Option<Condition>) -> Option<Condition> {
        let mut drawn = None;
        let is_strict = self.chance(0.92);
        for _ in 0..if is_strict { 5 } else { 1 } {
            drawn = draw(self).or(drawn);
            if drawn.as_ref().is_some_and(|condition| condition.holds != Some(!wanted)) {
                break;
            }
        }
        let condition = drawn.filter(|it| it.holds != Some(!wanted) || !is_strict || self.chance(0.3))?;
        self.tested.extend(Node::Expr(&condition.expr).columns());
        Some(condition)
    }
}

fn conjunction(parts: Vec<Condition>) -> Option<Condition> {
    let selectivity = parts.iter().map(|part| part.selectivity).fold(1.0, f64::min);
    let holds = parts.iter().try_fold(true, |all, part| Some(all && part.holds?));
    Some(Condition { expr: Expr::all(parts.into_iter().map(|part| part.expr))?, holds, selectivity })
}

fn alias(vertex: usize) -> Alias {
    vertex as Alias
}
