//! Gives some columns types that the oracle does not model, and some indexes another collation.

use std::collections::BTreeSet;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Recipe, World};
use crate::database::IndexKind;
use crate::dialect::{Dialect, Feature};
use crate::function::Repertoire;
use crate::seed::Random;
use crate::types::{TextKind, Type};
use crate::value::Value;

const SHARE_OF_WORLDS: f64 = 0.3;
/// A family has few values, so in a larger table its keys would join everything.
const MOST_ROWS: usize = 30;

/// A table and one of its columns.
type Place = (usize, usize);

/// All the columns that it changes in one world are of one family, so that they can be joined.
pub(super) fn retype(
    dialect: &Dialect,
    world: &mut World,
    repertoire: &Repertoire,
    recipe: Recipe,
    random: &mut Random,
) {
    let is_small = world.database.tables.iter().all(|table| table.rows.len() <= MOST_ROWS);
    if repertoire.types.is_empty() || !is_small || !recipe.extended || !dialect.has(Feature::OpaqueColumn) {
        return;
    }
    let Some(&first) = repertoire.types.choose(random).filter(|_| random.random_bool(SHARE_OF_WORLDS)) else { return };
    let borrowed = dialect.borrowed();
    let kin: Vec<Type> = repertoire.types.iter().copied().filter(|other| borrowed.compares(first, *other)).collect();
    let Some(((_, family), &second)) = borrowed.with_family(first).zip(kin.choose(random)) else { return };
    let own = family.own.first().map(|key| own_type(dialect, world, (*key).into(), random));
    let palette = [first, first, second, own.unwrap_or(first)];
    for places in groups(world) {
        if !random.random_bool(if places.len() > 1 { 0.6 } else { 0.4 }) {
            continue;
        }
        let cells =
            |&(table, column): &Place| world.database.tables[table].rows.iter().map(move |row| row[column].clone());
        let old: BTreeSet<Value> = places.iter().flat_map(cells).filter(|value| !value.is_null()).collect();
        for &(table, column) in &places {
            let ty = palette[random.random_range(0..palette.len())];
            let plain = match ty {
                Type::Opaque(_) => borrowed.plain_values(ty),
                _ => family.values.iter().map(|text| Value::decode(text, ty)).collect(),
            };
            let (noise, is_noisy) = (borrowed.noise(ty), random.random_bool(0.7));
            let table = &mut world.database.tables[table];
            table.columns[column].ty = ty;
            for cell in table.rows.iter_mut().map(|row| &mut row[column]).filter(|cell| !cell.is_null()) {
                let odd =
                    noise.choose(random).filter(|_| is_noisy && random.random_bool((2.0 * recipe.noise).min(1.0)));
                *cell = odd.unwrap_or(&plain[old.range(..&*cell).count() % plain.len()]).clone();
            }
        }
        for edge in &mut world.edges {
            edge.follows_lineage &= !edge.child_columns.iter().any(|&column| places.contains(&(edge.child, column)));
        }
    }
}

/// Text keeps to the collation of the world's other text, which it may be compared with.
fn own_type(dialect: &Dialect, world: &World, ty: Type, random: &mut Random) -> Type {
    let mut columns = world.database.tables.iter().flat_map(|table| &table.columns);
    let used = columns.find_map(|it| if let Type::Text { collation, .. } = it.ty { Some(collation) } else { None });
    let listed = dialect.spelling().collations.choose(random).filter(|_| dialect.has(Feature::Collate));
    let collation = used.unwrap_or(listed.map(|(collation, _)| *collation));
    if ty.is_text() { Type::Text { kind: TextKind::Varchar(20), collation } } else { ty }
}

/// Every column once, with those that keys tie it to.
fn groups(world: &World) -> Vec<Vec<Place>> {
    let tables = world.database.tables.iter().enumerate();
    let mut groups: Vec<Vec<Place>> =
        tables.flat_map(|(at, it)| (0..it.columns.len()).map(move |c| vec![(at, c)])).collect();
    for edge in &world.edges {
        for (&child, &parent) in edge.child_columns.iter().zip(&edge.parent_columns) {
            let is_tied =
                |group: &mut Vec<Place>| group.contains(&(edge.child, child)) || group.contains(&(edge.parent, parent));
            let tied = groups.extract_if(.., is_tied).flatten().collect();
            groups.push(tied);
        }
    }
    groups
}

pub(super) fn collate_indexes(dialect: &Dialect, world: &mut World, repertoire: &Repertoire, random: &mut Random) {
    for table in world.database.tables.iter_mut().filter(|_| dialect.has(Feature::CollatedIndex)) {
        for index in table.indexes.iter().filter(|index| index.kind == IndexKind::Plain) {
            let is_on_short_text = matches!(index.columns[..], [only]
                if matches!(table.columns[only].ty, Type::Text { kind: TextKind::Varchar(_), .. }));
            if is_on_short_text
                && let Some(key) = repertoire.index_keys.choose(random)
                && random.random_bool(0.4)
            {
                table.index_keys.insert(index.name.clone(), key.clone());
            }
        }
    }
}
