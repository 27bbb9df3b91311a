//! A world of a user's own tables. They keep their names, types, indexes and keys as far as the engine has them and the
//! rows allow. There is no wide table, so values decide every join.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashSet;

use super::boundary::{boundary_value, near_miss};
use super::fit::{LONGEST_KEY, fit, is_unique, keys};
use super::{Edge, Recipe, World};
use crate::database::{Database, ForeignKey, IndexKind, Table};
use crate::dataset::{Link, OwnTables};
use crate::dialect::{Dialect, Feature};
use crate::seed::Random;
use crate::value::{Row, Value};

const MOST_PER_COLUMN: usize = 8;

pub(super) fn build(dialect: &Dialect, own: &OwnTables, recipe: Recipe, random: &mut Random) -> World {
    let (mut tables, links) = own.draw(recipe.rows, random);
    fit(dialect, &mut tables);
    let edge = |link: &Link| Edge {
        child: link.child,
        child_columns: link.child_columns.clone(),
        parent: link.parent,
        parent_columns: link.parent_columns.clone(),
        follows_lineage: false,
    };
    let mut world =
        World { database: Database { tables }, edges: links.iter().map(edge).collect(), ..World::default() };
    if recipe.noise > 0.0 {
        inject(dialect, &mut world, recipe, random);
    }
    let analyzed = dialect.has(Feature::Analyze) && random.random_bool(0.4);
    world.database.tables.iter_mut().for_each(|table| table.analyzed = analyzed);
    for (edge, _) in
        world.edges.iter().zip(&links).filter(|(_, link)| link.is_declared && dialect.has(Feature::ForeignKey))
    {
        declare(&mut world.database, edge);
    }
    world
}

fn inject(dialect: &Dialect, World { database, edges, .. }: &mut World, recipe: Recipe, random: &mut Random) {
    // In some worlds every foreign key still holds, so that the engine can be told of it.
    let spares_keys = random.random_bool(0.3);
    for (position, table) in database.tables.iter_mut().enumerate() {
        for column in 0..table.columns.len() {
            let is_key = edges.iter().any(|edge| {
                edge.child == position && edge.child_columns.contains(&column)
                    || edge.parent == position && edge.parent_columns.contains(&column)
            });
            if if is_key { !spares_keys } else { recipe.extended } {
                let count = (table.rows.len() as f64 * recipe.noise + random.random::<f64>()) as usize;
                (0..count.min(table.rows.len()).min(MOST_PER_COLUMN))
                    .for_each(|_| corrupt(dialect, table, column, recipe.extended, random));
            }
        }
    }
    if recipe.extended && !spares_keys && database.tables.len() > 1 && random.random_bool(0.25) {
        let table = random.random_range(0..database.tables.len());
        database.tables[table].rows.truncate(random.random_bool(0.65).into());
    }
}

/// Noise gives way to NOT NULL and to unique keys.
fn corrupt(dialect: &Dialect, table: &mut Table, column: usize, extended: bool, random: &mut Random) {
    let (ty, row) = (table.columns[column].ty, random.random_range(0..table.rows.len()));
    let value = match random.random_range(0..if extended { 12 } else { 7 }) {
        0..=3 => None,
        4..=6 => Some(boundary_value(dialect, ty, random)),
        _ => table.rows.choose(random).and_then(|other| near_miss(dialect, ty, &other[column], random)),
    };
    let value = value.unwrap_or_default();
    let is_long = matches!(&value, Value::Text(text) if text.len() > LONGEST_KEY);
    if is_long || value.is_null() && table.columns[column].not_null {
        return;
    }
    let old = std::mem::replace(&mut table.rows[row][column], value);
    let mut unique =
        table.indexes.iter().filter(|index| index.kind != IndexKind::Plain && index.columns.contains(&column));
    if !unique.all(|index| is_unique(dialect, table, &index.columns)) {
        table.rows[row][column] = old;
    }
}

/// Unless the engine would refuse it, or it would close a circle.
fn declare(database: &mut Database, edge: &Edge) {
    let (child, parent) = (&database.tables[edge.child], &database.tables[edge.parent]);
    let is_key =
        parent.indexes.iter().any(|index| index.kind != IndexKind::Plain && index.columns == edge.parent_columns);
    let mut pairs = edge.child_columns.iter().zip(&edge.parent_columns);
    let parent_keys: FxHashSet<Row> = keys(parent, &edge.parent_columns).collect();
    if is_key
        && pairs.all(|(&c, &p)| child.columns[c].ty == parent.columns[p].ty)
        && keys(child, &edge.child_columns).all(|key| parent_keys.contains(&key))
        && !refers_to(database, edge.parent, edge.child)
    {
        let (columns, parent_columns) = (edge.child_columns.clone(), edge.parent_columns.clone());
        database.tables[edge.child].foreign_keys.push(ForeignKey { columns, parent: edge.parent, parent_columns });
    }
}

fn refers_to(database: &Database, table: usize, other: usize) -> bool {
    table == other || database.tables[table].foreign_keys.iter().any(|key| refers_to(database, key.parent, other))
}
