//! Tables with their rows: all that an engine is given, and all that the oracle needs to compare values.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::physical::Physical;
use crate::types::Type;
use crate::value::Row;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Database {
    pub tables: Vec<Table>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Table {
    pub name: String,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub indexes: Vec<Index>,
    pub foreign_keys: Vec<ForeignKey>,
    /// Whether statistics are gathered after loading.
    pub analyzed: bool,
    /// By an index's name, a template for its key, where that is not the bare column.
    pub index_keys: BTreeMap<String, String>,
    pub physical: Physical,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Column {
    pub name: String,
    pub ty: Type,
    pub not_null: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Index {
    /// Unique in the database.
    pub name: String,
    pub kind: IndexKind,
    pub columns: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum IndexKind {
    Plain,
    Unique,
    Primary,
}

/// A declared constraint. `parent` is a position in `Database::tables`, and the declarations form no cycle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ForeignKey {
    pub columns: Vec<usize>,
    pub parent: usize,
    pub parent_columns: Vec<usize>,
}

impl Database {
    /// Table positions, each parent before the tables that declare a foreign key to it.
    pub fn creation_order(&self) -> Vec<usize> {
        let mut order = Vec::new();
        for table in 0..self.tables.len() {
            self.push_after_parents(table, &mut order);
        }
        order
    }

    fn push_after_parents(&self, table: usize, order: &mut Vec<usize>) {
        if !order.contains(&table) {
            for key in &self.tables[table].foreign_keys {
                self.push_after_parents(key.parent, order);
            }
            order.push(table);
        }
    }
}

impl Table {
    /// The strongest index that starts with `column`.
    pub fn index_on(&self, column: usize) -> Option<&Index> {
        self.indexes.iter().filter(|index| index.columns[0] == column).max_by_key(|index| index.kind)
    }
}
