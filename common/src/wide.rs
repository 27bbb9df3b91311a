//! The wide table that a world starts from, and how it is split into 3NF relations.

use crate::value::Row;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct WideTable {
    pub columns: Vec<WideColumn>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct WideColumn {
    /// As the user wrote it. A world makes an SQL name of it.
    pub name: String,
    pub domain: Domain,
}

/// What every value of a column is, if it is not NULL. A world picks an SQL type that holds them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// `Value::Exact` 0 or 1.
    Bool,
    /// `Value::Exact` in the range of a signed 64-bit integer.
    Integer,
    /// `Value::Exact` of at most 15 digits.
    Decimal,
    /// Finite `Value::Float`.
    Real,
    Text,
    Date,
    DateTime,
}

/// A tree of relations. The first is the root and has a row for each wide row; each other has a row for each
/// distinct value of its key.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Decomposition {
    pub relations: Vec<Relation>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Relation {
    /// Positions in the wide table, the key's included.
    pub columns: Vec<usize>,
    /// Determines `columns`, with NULL equal to NULL. The root's may be empty: it has none but its RowID.
    pub key: Vec<usize>,
    /// The earlier relation that holds `key` as a foreign key; `None` for the root.
    pub referenced_by: Option<usize>,
}
