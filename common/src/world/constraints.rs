//! Indexes, NOT NULL, foreign keys and statistics: a random share of those that the rows allow.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashSet;

use super::World;
use super::column_types::LONGEST_INDEXED_TEXT;
use crate::collate::{has_known_weights, loose_key};
use crate::database::{ForeignKey, Index, IndexKind, Table};
use crate::dialect::{Dialect, Feature};
use crate::seed::Random;
use crate::types::{TextKind, Type};
use crate::value::{Row, Value};

const MOST_KEY_PARTS: usize = 6;
/// In characters. MyISAM's keys end at 1,000 bytes.
const LONGEST_WIDE_KEY: usize = 240;

pub(super) fn declare(dialect: &Dialect, world: &mut World, random: &mut Random) {
    let density = *[0.0, 0.3, 0.5, 0.7, 0.9].choose(random).unwrap_or(&0.0);
    let statistics = dialect.has(Feature::Analyze) && random.random_bool(0.4);
    for (position, table) in world.database.tables.iter_mut().enumerate() {
        let width = table.columns.len();
        let keys = world.edges.iter().filter(|edge| edge.parent == position).map(|edge| edge.parent_columns.clone());
        let foreign = world.edges.iter().filter(|edge| edge.child == position).map(|edge| edge.child_columns.clone());
        let mut candidates: Vec<Vec<usize>> = keys.chain(foreign).chain((0..width).rev().map(|at| vec![at])).collect();
        let composite = rand::seq::index::sample(random, width, width.min(2)).into_vec();
        candidates.insert(random.random_range(0..=candidates.len()), composite);
        for columns in candidates {
            if random.random_bool(density * 0.8) {
                add_index(dialect, table, columns, random);
            }
        }
        for (at, column) in table.columns.iter_mut().enumerate() {
            column.not_null |= random.random_bool(0.4)
                && dialect.has(Feature::NotNull)
                && table.rows.iter().all(|row| !row[at].is_null());
        }
        table.analyzed = statistics && random.random_bool(0.85);
    }
    if dialect.has(Feature::ForeignKey) {
        declare_foreign_keys(world, random);
    }
}

pub(super) fn add_index(dialect: &Dialect, table: &mut Table, columns: Vec<usize>, random: &mut Random) {
    let cells = || table.rows.iter().flat_map(|row| columns.iter().map(|&column| &row[column]));
    let too_long = cells().any(|cell| matches!(cell, Value::Text(text) if text.chars().count() > LONGEST_INDEXED_TEXT));
    let is_unwanted = !dialect.has(Feature::Index) || columns.len() > 1 && !dialect.has(Feature::CompositeIndex);
    let takes_no_index = |&at: &usize| dialect.borrowed().type_of(table.columns[at].ty).is_some_and(|it| it.no_index);
    let declared_length = |&at: &usize| match table.columns[at].ty {
        Type::Text { kind: TextKind::Char(length) | TextKind::Varchar(length), .. } => length as usize,
        _ => 20,
    };
    if too_long
        || is_unwanted
        || columns.iter().any(takes_no_index)
        || columns.len() > MOST_KEY_PARTS
        || columns.len() > 2 && columns.iter().map(declared_length).sum::<usize>() > LONGEST_WIDE_KEY
        || table.indexes.iter().any(|index| index.columns == columns)
    {
        return;
    }
    let by_prefix = |&column: &usize| {
        dialect.spelling().inline_indexes
            && matches!(table.columns[column].ty, Type::Text { kind: TextKind::Unbounded, .. })
    };
    let unique = random.random_bool(0.6)
        && dialect.has(Feature::UniqueIndex)
        && !columns.iter().any(by_prefix)
        && is_surely_unique(dialect, table, &columns);
    let has_primary = table.indexes.iter().any(|index| index.kind == IndexKind::Primary);
    let may_be_primary = !has_primary && dialect.has(Feature::PrimaryKey) && dialect.has(Feature::NotNull);
    let kind = match unique {
        true if may_be_primary && !cells().any(Value::is_null) && random.random_bool(0.65) => IndexKind::Primary,
        true => IndexKind::Unique,
        false => IndexKind::Plain,
    };
    if kind == IndexKind::Primary {
        columns.iter().for_each(|&column| table.columns[column].not_null = true);
    }
    table.indexes.push(Index { name: format!("{}_i{}", table.name, table.indexes.len()), kind, columns });
}

/// Unique under every collation. Keys with a NULL never clash.
fn is_surely_unique(dialect: &Dialect, table: &Table, columns: &[usize]) -> bool {
    let loosely = |value: Value| match value {
        Value::Text(text) if has_known_weights(&text) => Some(Value::text(&loose_key(&text))),
        Value::Text(_) => None,
        other => Some(other),
    };
    let is_plain = |&at: &usize| {
        let (ty, cells) = (table.columns[at].ty, table.rows.iter().map(|row| &row[at]));
        !matches!(ty, Type::Opaque(_)) || dialect.borrowed().are_unequal(ty, cells)
    };
    let mut seen = FxHashSet::default();
    columns.iter().all(is_plain)
        && keys(table, columns)
            .all(|key| key.into_iter().map(loosely).collect::<Option<Row>>().is_some_and(|k| seen.insert(k)))
}

fn keys<'a>(table: &'a Table, columns: &'a [usize]) -> impl Iterator<Item = Row> + 'a {
    let keys = table.rows.iter().map(|row| columns.iter().map(|&column| row[column].clone()).collect::<Row>());
    keys.filter(|key| !key.iter().any(Value::is_null))
}

fn declare_foreign_keys(world: &mut World, random: &mut Random) {
    for edge in &world.edges {
        let (child, parent) = (&world.database.tables[edge.child], &world.database.tables[edge.parent]);
        let is_key = |index: &Index| index.kind == IndexKind::Primary && index.columns == edge.parent_columns;
        let same_type = |(&c, &p): (&usize, &usize)| child.columns[c].ty == parent.columns[p].ty;
        if parent.indexes.iter().any(is_key) && edge.child_columns.iter().zip(&edge.parent_columns).all(same_type) {
            let parent_keys: FxHashSet<Row> = keys(parent, &edge.parent_columns).collect();
            if keys(child, &edge.child_columns).all(|key| parent_keys.contains(&key)) && random.random_bool(0.7) {
                world.database.tables[edge.child].foreign_keys.push(ForeignKey {
                    columns: edge.child_columns.clone(),
                    parent: edge.parent,
                    parent_columns: edge.parent_columns.clone(),
                });
            }
        }
    }
}
