//! The ground truth of a query.
//!
//! A query is first compiled to closures, which checks its scopes and types. Running them folds its joins over
//! tuples of row ids (`join`), taking each row's matches from the wide table's lineage where the condition is a key
//! join (`lineage`), and from values in three-valued logic otherwise (`expr`). Filters, groups and projections
//! follow (`select`, `group`, `window`), and then set operations and ordering (`set`, `order`).
//! Scalars that it does not model are the engine's to evaluate (`borrow`).
//! Whatever the engine's documentation leaves open ends in `Undefined`, never in a guess.

mod borrow;
mod expr;
mod group;
mod hashing;
mod join;
mod lineage;
mod loans;
mod numeric;
mod order;
mod recursion;
mod select;
mod set;
#[cfg(test)]
mod tests;
mod window;
mod write;

use std::cell::RefCell;
use std::rc::Rc;

use tqs_common::ast::{Alias, Node, Query, SetOperator};
use tqs_common::database::Database;
use tqs_common::dialect::Dialect;
use tqs_common::types::Type;
use tqs_common::typing::{Typed, Undefined};
use tqs_common::value::{Row, Value};

pub use lineage::Lineage;
pub(crate) use loans::{Loan, Loans, Question, Want};

/// No result, nor any subquery's, may have more rows than this.
pub const RESULT_LIMIT: usize = 20_000;
/// Nor any join on the way to it.
const TUPLE_LIMIT: usize = 500_000;
/// Pairs of rows looked at for a generated query.
const CAMPAIGN_STEPS: u64 = 2_000_000;
/// The same, for a user's query or one being reduced.
const THOROUGH_STEPS: u64 = 30_000_000;

pub const TOO_LARGE: Undefined = Undefined("a result too large to check");

type Outcome<T> = Result<T, Undefined>;

#[derive(Clone, Debug, PartialEq)]
pub struct Truth {
    pub types: Vec<Type>,
    /// Sorted.
    pub rows: Vec<Row>,
    /// The same rows as ORDER BY puts them, in sorted runs that tie. It is empty if any order is right.
    pub runs: Vec<Vec<Row>>,
}

impl Truth {
    pub fn unordered(types: Vec<Type>, rows: Vec<Row>) -> Truth {
        Truth { types, rows, runs: Vec::new() }
    }

    /// Whether `rows`, which are the right ones, come in a right order.
    pub(crate) fn allows_order(&self, mut rows: &mut [Row]) -> bool {
        self.runs.iter().all(|run| {
            rows.split_off_mut(..run.len()).is_some_and(|own| {
                own.sort_unstable();
                own == run
            })
        })
    }
}

/// The truth from values alone.
pub fn truth(dialect: &Dialect, database: &Database, query: &Query) -> Outcome<Truth> {
    evaluate(dialect, database, None, None, query)
}

/// The truth in a world, with key joins read off its lineage.
pub fn truth_in_world(dialect: &Dialect, database: &Database, lineage: &Lineage, query: &Query) -> Outcome<Truth> {
    evaluate(dialect, database, Some(lineage), None, query)
}

/// Without loans, whatever only the engine can evaluate is undefined.
pub(crate) fn evaluate(
    dialect: &Dialect,
    database: &Database,
    lineage: Option<&Lineage>,
    loans: Option<&RefCell<Loans>>,
    query: &Query,
) -> Outcome<Truth> {
    let steps = if lineage.is_some() { CAMPAIGN_STEPS } else { THOROUGH_STEPS };
    let (scope, aggregates, windows, recursions) = Default::default();
    let mut compiler = Compiler { dialect, database, lineage, loans, scope, aggregates, windows, recursions, slots: 0 };
    write::check_place(query)?;
    let (mut types, order, run) = compiler.with_keys(SetOperator::Union, query, query.limit)?;
    let aliases = Node::Query(query).unused_alias().into();
    let mut state = State {
        current: vec![PADDED; aliases],
        derived: vec![Rc::default(); aliases],
        slots: vec![Value::Null; compiler.slots],
        steps,
    };
    let mut rows = run(&mut state)?;
    // Where the documentation gives two keys no order, the rows are still certain.
    let runs = if query.order.is_empty() { Vec::new() } else { order.runs(&rows).unwrap_or_default() };
    rows.iter_mut().for_each(|row| row.truncate(types.len()));
    compiler.print(&mut types, &mut rows)?;
    let mut runs: Vec<Vec<Row>> =
        runs.into_iter().map(|run| run.into_iter().map(|at| rows[at].clone()).collect()).collect();
    runs.iter_mut().chain([&mut rows]).for_each(|rows| rows.sort_unstable());
    Ok(Truth { types: types.iter().map(|typed| typed.ty).collect(), rows, runs })
}

/// The row id of a side that an outer join filled with NULLs.
const PADDED: u32 = u32::MAX;

type Run<'a, T> = Box<dyn Fn(&mut State) -> Outcome<T> + 'a>;
type Rows = Rc<Vec<Row>>;

struct State {
    /// By alias, the row that its columns now read.
    current: Vec<u32>,
    /// By alias, a derived table's rows.
    derived: Vec<Rows>,
    /// The current group's aggregates, and the current row's window functions.
    slots: Vec<Value>,
    steps: u64,
}

impl State {
    fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps = self.steps.checked_sub(steps as u64).ok_or(TOO_LARGE)?;
        Ok(())
    }

    fn bind(&mut self, aliases: &[Alias], tuple: &[u32]) {
        for (&alias, &row) in aliases.iter().zip(tuple) {
            self.current[usize::from(alias)] = row;
        }
    }
}

struct Compiler<'a> {
    dialect: &'a Dialect,
    database: &'a Database,
    lineage: Option<&'a Lineage>,
    loans: Option<&'a RefCell<Loans>>,
    /// The tables whose columns may be named here, innermost last.
    scope: Vec<Visible>,
    /// Present while compiling what a grouped SELECT computes for each group.
    aggregates: Option<group::Aggregates<'a>>,
    /// Present while compiling a select list.
    windows: Option<Vec<window::Computation<'a>>>,
    /// The recursive derived tables whose last branch is being compiled, innermost last.
    recursions: Vec<Visible>,
    slots: usize,
}

#[derive(Clone)]
struct Visible {
    alias: Alias,
    /// `None` for a derived table.
    table: Option<usize>,
    columns: Vec<Typed>,
    /// After grouping, the only columns that still have one value.
    grouped: Option<Vec<usize>>,
}

impl Compiler<'_> {
    fn new_slot(&mut self) -> usize {
        self.slots += 1;
        self.slots - 1
    }

    fn with_visible<T>(&mut self, tables: &[Visible], compile: impl FnOnce(&mut Self) -> T) -> T {
        self.scope.extend_from_slice(tables);
        let compiled = compile(self);
        self.scope.truncate(self.scope.len() - tables.len());
        compiled
    }
}
