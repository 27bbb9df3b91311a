//! The ground truth of a query.
//!
//! A query is first compiled to closures, which checks its scopes and types. Running them folds its joins over
//! tuples of row ids (`join`), taking each row's matches from the wide table's lineage where the condition is a key
//! join (`lineage`), and from values in three-valued logic otherwise (`expr`). Filters, groups and projections
//! follow (`select`). Scalars that it does not model are the engine's to evaluate (`borrow`).
//! Whatever the engine's documentation leaves open ends in `Undefined`, never in a guess.

mod borrow;
mod expr;
mod group;
mod hashing;
mod join;
mod lineage;
mod loans;
mod numeric;
mod select;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::rc::Rc;

use tqs_common::ast::{Alias, Node, Query};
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
    let mut compiler = Compiler { dialect, database, lineage, loans, scope: Vec::new(), aggregates: None, slots: 0 };
    let (mut types, run) = compiler.query(query)?;
    let aliases = Node::Query(query).unused_alias().into();
    let mut state = State {
        current: vec![PADDED; aliases],
        derived: vec![Rc::default(); aliases],
        aggregates: vec![Value::Null; compiler.slots],
        steps,
    };
    let rows = run(&mut state)?;
    drop((run, state));
    let mut rows = Rc::unwrap_or_clone(rows);
    compiler.print(&mut types, &mut rows)?;
    rows.sort_unstable();
    Ok(Truth { types: types.iter().map(|typed| typed.ty).collect(), rows })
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
    /// The current group's aggregates, by slot.
    aggregates: Vec<Value>,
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
    fn with_visible<T>(&mut self, tables: &[Visible], compile: impl FnOnce(&mut Self) -> T) -> T {
        self.scope.extend_from_slice(tables);
        let compiled = compile(self);
        self.scope.truncate(self.scope.len() - tables.len());
        compiled
    }
}
