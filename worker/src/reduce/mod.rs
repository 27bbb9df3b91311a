//! Makes a failing case as small and as ordinary as it can be while it still fails.
//!
//! What survives is what the bug needs, which is also what findings are grouped by. So a step may take an unusual
//! trait away, but never add one: that could turn one bug into another.

mod costly;
mod data;
mod edit;
mod expr;
mod filler;
mod names;
mod query;
mod retype;
mod source;
mod tabulate;
#[cfg(test)]
mod tests;
mod weight;

use rustc_hash::FxHashSet;
use tqs_common::ast::Query;
use tqs_common::case::Case;
use tqs_common::cause::{self, Traits};
use tqs_common::control::Control;
use tqs_common::database::Database;
use tqs_common::dialect::Dialect;
use tqs_common::rewrite;
use tqs_common::seed::digest;

use crate::oracle::Truth;

pub trait Judge {
    /// It works out the truth afresh, and says no to a case that has none.
    fn still_fails(&mut self, case: &Case) -> bool;

    fn is_out_of_time(&self) -> bool;

    /// A query's right rows, if it asks the oracle at all.
    fn truth(&mut self, _database: &Database, _query: &Query) -> Option<Truth> {
        None
    }
}

pub struct Reducer<'a> {
    dialect: Dialect,
    case: &'a mut Case,
    judge: &'a mut dyn Judge,
    traits: Traits,
    memory: Memory,
}

/// What a reducer has learnt, for the next one on the same case.
#[derive(Default)]
pub struct Memory {
    /// Digests of the queries and cases that did not fail.
    rejected: FxHashSet<u64>,
    /// A digest of the database, or 0 while it is the one that reduction began with.
    context: u64,
}

impl<'a> Reducer<'a> {
    pub fn new(dialect: Dialect, case: &'a mut Case, judge: &'a mut dyn Judge) -> Reducer<'a> {
        let traits = cause::traits(case);
        Reducer { dialect, case, judge, traits, memory: Memory::default() }
    }

    pub fn exchange_memory(&mut self, memory: &mut Memory) {
        std::mem::swap(&mut self.memory, memory);
    }

    /// Leaves the tables alone, so it is quick.
    pub fn reduce_query(&mut self) {
        self.controls();
        while self.query() && self.controls() {}
    }

    /// Returns whether it ended before time did.
    pub fn reduce_all(&mut self) -> bool {
        self.controls();
        self.drop_unused();
        self.query();
        loop {
            let smaller = self.rows() | self.constraints() | self.query() | self.controls() | self.drop_unused();
            if !smaller && !self.types_and_values() && !self.tabulate() {
                break;
            }
        }
        self.regular_filler();
        self.attempt(names::simplified(self.case));
        !self.judge.is_out_of_time()
    }

    fn controls(&mut self) -> bool {
        let before = self.case.controls.clone();
        // One alone is most often enough, and where failing means a restart, it takes the fewest failures to find.
        let mut fewest = [Vec::new()].into_iter().chain(before.iter().map(|control| vec![control.clone()]));
        if !fewest.any(|controls| controls.len() < before.len() && self.attempt_controls(controls)) {
            for control in before.iter().rev() {
                let fewer: Vec<_> = self.case.controls.iter().filter(|kept| *kept != control).cloned().collect();
                _ = !fewer.is_empty() && self.attempt_controls(fewer);
            }
        }
        self.case.controls != before
    }

    fn attempt_controls(&mut self, controls: Vec<Control>) -> bool {
        let previous = std::mem::replace(&mut self.case.controls, controls);
        let accepted = self.accepts(digest(&(self.memory.context, &self.case.query, &self.case.controls)));
        if !accepted {
            self.case.controls = previous;
        }
        accepted
    }

    fn attempt_query(&mut self, query: Query) -> bool {
        let is_lighter = weight::of(&query) < weight::of(&self.case.query);
        let previous = std::mem::replace(&mut self.case.query, query);
        let accepted = (is_lighter || cause::traits(self.case).len() < self.traits.len())
            && rewrite::is_supported(&self.dialect, &self.case.query)
            && self.accepts(digest(&(self.memory.context, &self.case.query, &self.case.controls)));
        if !accepted {
            self.case.query = previous;
        }
        accepted
    }

    /// Digests tell -0 from 0, which `==` does not.
    fn attempt(&mut self, mut case: Case) -> bool {
        data::forget_dropped_indexes(&mut case.database);
        let is_as_declared = case.database.tables.iter().all(|table| table.is_as_declared(&self.dialect));
        if digest(&case) == digest(self.case) || !is_as_declared || !data::keeps_foreign_keys(&case.database) {
            return false;
        }
        let context = digest(&case.database);
        let previous = std::mem::replace(self.case, case);
        let accepted = self.accepts(digest(&(context, &self.case.query, &self.case.controls)));
        if accepted {
            self.memory.context = context;
        } else {
            *self.case = previous;
        }
        accepted
    }

    fn attempt_change(&mut self, change: impl FnOnce(&mut Case)) -> bool {
        let mut case = self.case.clone();
        change(&mut case);
        self.attempt(case)
    }

    fn accepts(&mut self, key: u64) -> bool {
        if self.judge.is_out_of_time() || self.memory.rejected.contains(&key) {
            return false;
        }
        let traits = cause::traits(self.case);
        let accepted = traits.is_subset(&self.traits) && self.judge.still_fails(self.case);
        if accepted {
            self.traits = traits;
        } else if !self.judge.is_out_of_time() {
            self.memory.rejected.insert(key);
        }
        accepted
    }
}
