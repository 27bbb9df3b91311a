//! Fewer tables, columns, rows, indexes and constraints.

use rustc_hash::FxHashSet;
use tqs_common::ast::*;
use tqs_common::case::Case;
use tqs_common::database::{Database, IndexKind, Table};
use tqs_common::physical::{IndexDetails, Physical};
use tqs_common::value::{Row, Value};

use super::Reducer;

impl Reducer<'_> {
    /// Tables and columns that the query does not name.
    pub(super) fn drop_unused(&mut self) -> bool {
        let all_at_once = |case: &mut Case| {
            drop_unread_tables(case);
            unused_columns(case).into_iter().for_each(|(table, column)| drop_column(case, table, column));
        };
        if self.attempt_change(all_at_once) {
            return true;
        }
        let mut changed = self.attempt_change(drop_unread_tables);
        for table in 0..self.case.database.tables.len() {
            let of_table = |case: &Case| unused_columns(case).into_iter().filter(move |(owner, _)| *owner == table);
            changed |=
                self.attempt_change(|case| of_table(case).for_each(|(_, column)| drop_column(case, table, column)));
            for (_, column) in of_table(self.case) {
                changed |= self.attempt_change(|case| drop_column(case, table, column));
            }
        }
        changed
    }

    /// Halves first, down to single rows.
    pub(super) fn rows(&mut self) -> bool {
        let mut changed = false;
        for table in 0..self.case.database.tables.len() {
            let count = |reducer: &Self| reducer.case.database.tables[table].rows.len();
            let mut length = count(self);
            while length > 0 && !self.judge.is_out_of_time() {
                let mut end = count(self);
                while end > 0 {
                    let start = end.saturating_sub(length);
                    changed |= self.attempt_change(|case| _ = case.database.tables[table].rows.drain(start..end));
                    end = start;
                }
                // Where many rows are needed, it is their number that matters, and not which they are.
                let is_enough = length == 1 || count(self) > 16 * length;
                length = if is_enough { 0 } else { length.min(count(self)).div_ceil(2) };
            }
        }
        changed
    }

    pub(super) fn constraints(&mut self) -> bool {
        let strips: [fn(&mut Table); 5] = [
            |table| table.physical = Physical::default(),
            |table| table.foreign_keys.clear(),
            |table| table.indexes.clear(),
            |table| table.analyzed = false,
            |table| (0..table.columns.len()).for_each(|column| allow_null(table, column)),
        ];
        let mut changed = self.attempt_change(|case| {
            case.database.tables.iter_mut().for_each(|table| strips.iter().for_each(|strip| strip(table)));
        });
        for strip in strips {
            changed |= self.attempt_change(|case| case.database.tables.iter_mut().for_each(strip));
        }
        for table in 0..self.case.database.tables.len() {
            let current = self.case.database.tables[table].clone();
            let mut attempt = |change: &dyn Fn(&mut Table)| {
                let accepted = self.attempt_change(|case| change(&mut case.database.tables[table]));
                changed |= accepted;
                accepted
            };
            attempt(&|table| table.physical.generated = None);
            (0..current.physical.recipes.len())
                .rev()
                .for_each(|at| _ = attempt(&|table| _ = table.physical.recipes.remove(at)));
            attempt(&|table| table.analyzed = false);
            attempt(&|table| table.index_keys.clear());
            for name in current.physical.indexes.keys() {
                let plainer: [fn(&mut IndexDetails); 4] =
                    [|it| it.expression = None, |it| it.filter = None, |it| it.descending = 0, |it| it.prefix = None];
                for change in plainer {
                    attempt(&|table| table.physical.indexes.get_mut(name).into_iter().for_each(change));
                }
            }
            for (at, index) in current.indexes.iter().enumerate().rev() {
                if !attempt(&|table| _ = table.indexes.remove(at)) {
                    _ = attempt(&|table| table.indexes[at].kind = IndexKind::Plain)
                        || attempt(&|table| table.indexes[at].kind = index.kind.min(IndexKind::Unique));
                    _ = index.columns.iter().any(|&only| attempt(&|table| table.indexes[at].columns = vec![only]));
                }
            }
            (0..current.columns.len()).for_each(|column| _ = attempt(&|table| allow_null(table, column)));
        }
        changed
    }
}

fn allow_null(table: &mut Table, column: usize) {
    let is_primary =
        table.indexes.iter().any(|index| index.kind == IndexKind::Primary && index.columns.contains(&column));
    table.columns[column].not_null &= is_primary;
}

/// The alias and table of each reference to a base table.
pub fn references(query: &Query) -> Vec<(Alias, usize)> {
    let base = |source: &Source| if let Source::Table { alias, table } = *source { Some((alias, table)) } else { None };
    Node::Query(query).declared().into_iter().filter_map(base).collect()
}

fn drop_unread_tables(case: &mut Case) {
    let read = references(&case.query);
    let kept: Vec<usize> =
        (0..case.database.tables.len()).filter(|table| read.iter().any(|(_, t)| t == table)).collect();
    let moved = |table: usize| kept.iter().position(|old| *old == table);
    case.database.tables = kept.iter().map(|&table| case.database.tables[table].clone()).collect();
    for table in &mut case.database.tables {
        table.foreign_keys.retain_mut(|key| moved(key.parent).map(|parent| key.parent = parent).is_some());
    }
    NodeMut::Query(&mut case.query).walk(&mut |node| {
        if let NodeMut::Source(Source::Table { table, .. }) = node {
            *table = moved(*table).unwrap_or(*table);
        }
    });
}

/// Last first, so that dropping one does not move the others.
fn unused_columns(case: &Case) -> Vec<(usize, usize)> {
    let (read, named) = (references(&case.query), Node::Query(&case.query).columns());
    let is_used = |&(table, column): &(usize, usize)| {
        named.iter().any(|name| name.column == column && read.contains(&(name.alias, table)))
    };
    let tables = case.database.tables.iter().enumerate();
    tables
        .flat_map(|(at, table)| (0..table.columns.len()).rev().map(move |c| (at, c)))
        .filter(|c| !is_used(c))
        .collect()
}

fn drop_column(case: &mut Case, position: usize, column: usize) {
    if case.database.tables[position].columns.len() == 1 {
        return;
    }
    let shift = |columns: &mut Vec<usize>| {
        let survives = !columns.contains(&column);
        columns.retain(|kept| *kept != column);
        columns.iter_mut().filter(|later| **later > column).for_each(|later| *later -= 1);
        survives
    };
    for table in &mut case.database.tables {
        table.foreign_keys.retain_mut(|key| key.parent != position || shift(&mut key.parent_columns));
    }
    let table = &mut case.database.tables[position];
    table.columns.remove(column);
    table.physical.drop_column(column);
    table.rows.iter_mut().for_each(|row| _ = row.remove(column));
    table.foreign_keys.retain_mut(|key| shift(&mut key.columns));
    for index in &mut table.indexes {
        index.kind = if shift(&mut index.columns) { index.kind } else { IndexKind::Plain };
    }
    table.indexes.retain(|index| !index.columns.is_empty());
    let read = references(&case.query);
    NodeMut::Query(&mut case.query).replace_columns(&mut |old| {
        (old.column > column && read.contains(&(old.alias, position))).then(|| Expr::column(old.alias, old.column - 1))
    });
}

/// What was declared of an index goes with it.
pub fn forget_dropped_indexes(database: &mut Database) {
    for Table { indexes, physical, .. } in &mut database.tables {
        physical.indexes.retain(|name, _| indexes.iter().any(|index| index.name == *name));
    }
}

/// Some engines do not enforce a foreign key, and yet may trust it.
pub fn keeps_foreign_keys(database: &Database) -> bool {
    let key = |row: &Row, columns: &[usize]| columns.iter().map(|&column| row[column].clone()).collect::<Row>();
    database.tables.iter().all(|table| {
        table.foreign_keys.iter().all(|foreign| {
            let parents = database.tables[foreign.parent].rows.iter();
            let parents: FxHashSet<Row> = parents.map(|row| key(row, &foreign.parent_columns)).collect();
            let mut keys = table.rows.iter().map(|row| key(row, &foreign.columns));
            keys.all(|key| key.iter().any(Value::is_null) || parents.contains(&key))
        })
    })
}
