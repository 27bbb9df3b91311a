use rustc_hash::{FxHashMap, FxHashSet};

use super::*;
use crate::value::Value;
use crate::wide::Domain;

fn open(data: Option<&str>) -> Dataset {
    Dataset::open(&DataOptions { data: data.map(str::to_owned), ..DataOptions::default() }, 1).unwrap()
}

/// Draws a world, and checks all that `wide` promises of it.
pub(super) fn checked_draw(dataset: &Dataset, number: u64, rows: usize) -> (WideTable, Decomposition) {
    let (table, decomposition) = dataset.draw(&mut seed::derive(1, "draw", number), rows);
    let relations = &decomposition.relations;
    assert!(table.columns.len() <= MOST_WORLD_COLUMNS && (2..=MOST_WORLD_RELATIONS).contains(&relations.len()));
    let mut owned: Vec<usize> = Vec::new();
    for (position, relation) in relations.iter().enumerate() {
        assert_eq!(relation.referenced_by.is_none(), position == 0);
        if let Some(referrer) = relation.referenced_by {
            assert!(referrer < position && !relation.key.is_empty());
            assert!(relation.key.iter().all(|column| relations[referrer].columns.contains(column)));
        }
        owned.extend(relation.columns.iter().filter(|column| position == 0 || !relation.key.contains(column)));
        let mut by_key = FxHashMap::default();
        for row in table.rows.iter().filter(|_| !relation.key.is_empty()) {
            let cells = |columns: &[usize]| columns.iter().map(|&column| &row[column]).collect::<Vec<_>>();
            let earlier = by_key.insert(cells(&relation.key), cells(&relation.columns));
            assert!(earlier.is_none_or(|earlier| position > 0 && earlier == cells(&relation.columns)));
        }
    }
    owned.sort_unstable();
    assert!(owned.into_iter().eq(0..table.columns.len()), "each column belongs to one relation");
    for (cell, column) in table.rows.iter().flat_map(|row| row.iter().zip(&table.columns)) {
        let fits = match (cell, column.domain) {
            (Value::Exact(_), Domain::Bool) => [Value::int(0), Value::int(1)].contains(cell),
            (Value::Exact(exact), Domain::Integer) => exact.is_integer(),
            (Value::Float(float), Domain::Real) => float.is_finite(),
            (Value::Null, _) | (Value::Exact(_), Domain::Decimal) | (Value::Text(_), Domain::Text) => true,
            (Value::Date(_), Domain::Date) | (Value::DateTime(_), Domain::DateTime) => true,
            _ => false,
        };
        assert!(fits, "{cell:?} in {column:?}");
    }
    (table, decomposition)
}

/// Of all foreign keys in some worlds of 12 rows, the share that has a repeat and more than one value.
fn share_of_repeating_keys(dataset: &Dataset, worlds: u64) -> f64 {
    let mut repeating = Vec::new();
    for (table, decomposition) in (0..worlds).map(|number| checked_draw(dataset, number, 12)) {
        for relation in &decomposition.relations[1..] {
            let key = |row: &Vec<Value>| relation.key.iter().map(|&column| row[column].clone()).collect::<Vec<_>>();
            repeating.push((2..=10).contains(&table.rows.iter().map(key).collect::<FxHashSet<_>>().len()));
        }
    }
    repeating.iter().filter(|&&repeats| repeats).count() as f64 / repeating.len() as f64
}

#[test]
fn a_draw_depends_on_its_arguments_alone_and_has_the_rows_asked_for() {
    let dataset = open(None);
    for (number, rows) in (0..24).zip([0, 1, 4, 30, 191, 700].into_iter().cycle()) {
        let world = checked_draw(&dataset, number, rows);
        assert_eq!(world.0.rows.len(), rows);
        assert_eq!(world, checked_draw(&open(None), number, rows));
    }
}

#[test]
fn default_worlds_vary_in_shape_and_their_keys_repeat() {
    let dataset = open(None);
    let worlds: Vec<_> = (0..200).map(|number| checked_draw(&dataset, number, 8).1.relations).collect();
    let count = |test: fn(&crate::wide::Relation) -> bool| worlds.iter().filter(|w| w[1..].iter().any(test)).count();
    let sizes: FxHashSet<usize> = worlds.iter().map(Vec::len).collect();
    assert_eq!(sizes.len(), 5);
    assert!((20..100).contains(&count(|relation| relation.key.len() == 2)));
    assert!((60..180).contains(&count(|relation| relation.referenced_by != Some(0))));
    assert!(count(|relation| relation.columns == relation.key) < 5, "the structure is found again");
    assert!(share_of_repeating_keys(&dataset, 60) > 0.9);
}

#[test]
fn the_shop_splits_as_in_the_paper() {
    for number in 0..20 {
        let (table, decomposition) = checked_draw(&open(Some("shop")), number, 8);
        let names =
            |columns: &[usize]| columns.iter().map(|&at| &*table.columns[at].name).collect::<Vec<_>>().join(" ");
        let tables: Vec<String> = decomposition.relations.iter().map(|relation| names(&relation.columns)).collect();
        assert_eq!(tables, ["orderId goodsId userId", "goodsId goodsName", "goodsName price", "userId userName"]);
        assert_eq!(names(&decomposition.relations[0].key), "orderId goodsId userId");
    }
}

#[test]
fn tpch_worlds_have_repeating_keys() {
    assert!(share_of_repeating_keys(&open(Some("tpch")), 8) > 0.7);
}
