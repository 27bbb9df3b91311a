//! What is declared of a table beyond its columns, keys and rows. It changes plans, and never results.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::ast::{Expr, Node, NodeMut, Operator};
use crate::database::{IndexKind, Table};
use crate::dialect::Dialect;
use crate::dialect::constructs::TableRecipe;
use crate::feature::{Feature, Features};
use crate::types::{TextKind, Type};
use crate::value::Value;

/// Its expressions name the table's columns under the alias 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Physical {
    /// By an index's name.
    pub indexes: BTreeMap<String, IndexDetails>,
    pub generated: Option<Generated>,
    pub recipes: Vec<Applied>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct IndexDetails {
    /// It stands in the key for the one column that it names.
    pub expression: Option<Expr>,
    /// The rows that a partial index has.
    pub filter: Option<Expr>,
    /// A bit for each part of the key.
    pub descending: u8,
    /// How many characters of its text columns it has.
    pub prefix: Option<u8>,
}

/// A column that the engine computes, by adding a number to another or by copying it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Generated {
    pub column: usize,
    pub source: usize,
    pub added: Option<i64>,
    pub stored: bool,
}

/// One of the dialect's `[constructs.tables]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Applied {
    pub name: String,
    pub feature: Feature,
    pub column: Option<usize>,
}

impl Physical {
    pub(crate) fn features(&self) -> Features {
        let mut found: Features = self.recipes.iter().map(|applied| applied.feature).collect();
        found |= self.generated.iter().map(|it| if it.stored { Feature::Stored } else { Feature::Generated }).collect();
        for index in self.indexes.values() {
            found.note(index.expression.is_some(), Feature::ExpressionIndex);
            found.note(index.filter.is_some(), Feature::PartialIndex);
            found.note(index.descending != 0, Feature::DescendingIndex);
            found.note(index.prefix.is_some(), Feature::PrefixIndex);
        }
        found
    }

    /// Drops what names the column, and renumbers what names later ones.
    pub fn drop_column(&mut self, column: usize) {
        let moved = |at: usize| at - usize::from(at > column);
        for expr in self.indexes.values_mut().flat_map(|index| [&mut index.expression, &mut index.filter]) {
            expr.take_if(|expr| Node::Expr(expr).columns().iter().any(|it| it.column == column));
            if let Some(expr) = expr {
                NodeMut::Expr(expr).replace_columns(&mut |it| Some(Expr::column(0, moved(it.column))));
            }
        }
        let kept = self.generated.filter(|it| it.column != column && it.source != column);
        self.generated = kept.map(|it| Generated { column: moved(it.column), source: moved(it.source), ..it });
        self.recipes.retain(|applied| applied.column != Some(column));
        self.recipes.iter_mut().for_each(|applied| applied.column = applied.column.map(moved));
    }
}

impl Generated {
    pub fn expr(self) -> Expr {
        let source = Expr::column(0, self.source);
        match self.added {
            Some(number) => Expr::Arithmetic(Operator::Add, Box::new(source), Box::new(Expr::int(number))),
            None => source,
        }
    }

    pub(crate) fn value(self, row: &[Value]) -> Option<Value> {
        match (&row[self.source], self.added) {
            (Value::Exact(exact), Some(number)) => exact.checked_add(number.into()).map(Value::Exact),
            (value, added) => (value.is_null() || added.is_none()).then(|| value.clone()),
        }
    }
}

impl Applied {
    pub(crate) fn recipe(&self, dialect: &Dialect) -> Option<&'static TableRecipe> {
        dialect.constructs().tables.get(&self.name)
    }

    pub(crate) fn suits(&self, dialect: &Dialect, table: &Table) -> bool {
        let Some(recipe) = self.recipe(dialect) else { return false };
        let is_long = |ty| matches!(ty, Type::Opaque(_) | Type::Text { kind: TextKind::Unbounded, .. });
        let mut keys = table.indexes.iter().filter(|index| index.kind != IndexKind::Plain);
        let is_in_every_key = |column: usize| keys.all(|key| key.columns.contains(&column));
        table.name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
            && (!recipe.needs_primary_key || table.indexes.iter().any(|index| index.kind == IndexKind::Primary))
            && (!recipe.needs_short_rows || !table.columns.iter().any(|column| is_long(column.ty)))
            && (!recipe.needs_plain_indexes || table.index_keys.is_empty() && table.physical.indexes.is_empty())
            && (recipe.after_analyzing.is_empty() || table.analyzed)
            && self.column.is_none_or(is_in_every_key)
            && self.column.is_none_or(|column| table.columns[column].ty.is_int())
    }
}

impl Table {
    pub fn details(&self, index: &str) -> Option<&IndexDetails> {
        self.physical.indexes.get(index)
    }

    /// Whether an engine that is given what is declared would hold just these rows.
    pub fn is_as_declared(&self, dialect: &Dialect) -> bool {
        let is_computed = |it: Generated| {
            let (ty, source) = (self.columns[it.column].ty, self.columns[it.source].ty);
            let is_right = |row: &Vec<Value>| {
                let has_the_sign = |value: &Value| value.is_negative_zero() == row[it.column].is_negative_zero();
                it.value(row).is_some_and(|value| value == row[it.column] && has_the_sign(&value) && ty.holds(&value))
            };
            ty == source && (it.added.is_none() || ty.is_int()) && self.rows.iter().all(is_right)
        };
        self.physical.generated.is_none_or(is_computed)
            && self.physical.recipes.iter().all(|it| it.suits(dialect, self))
    }
}
