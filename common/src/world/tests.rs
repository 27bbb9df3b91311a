use super::*;
use crate::dataset::DataOptions;
use crate::dialect::DialectName;
use crate::seed;
use crate::types::Type;
use crate::value::Value;

fn splits(recipe: Recipe) -> impl Iterator<Item = Split> {
    let dataset = Dataset::open(&DataOptions::default(), 1).unwrap();
    let dialect = Dialect::new(DialectName::Mariadb);
    (0..60).map(move |number| noisy_split(&dialect, &dataset, recipe, &mut seed::derive(1, "test", number)))
}

#[test]
fn after_noise_every_wide_row_still_agrees_with_the_tables() {
    let mut cells = 0;
    for split in splits(Recipe { rows: 12, noise: 0.3, extended: true }) {
        let wide = split.wide.clone();
        let parts: Vec<(Vec<usize>, Vec<Type>)> =
            split.tables.iter().map(|part| (part.columns.clone(), part.types.clone())).collect();
        let World { database, row_id_map, .. } = split.into_world();
        for (table, (columns, types)) in parts.iter().enumerate() {
            for (wide_row, id) in row_id_map.rows[table].iter().enumerate() {
                assert_eq!(row_id_map.bitmaps[table].contains(wide_row as u32), id.is_some());
                let Some(id) = id else { continue };
                for (position, (&column, ty)) in columns.iter().zip(types).enumerate() {
                    let in_wide = &wide.rows[wide_row][column];
                    let in_table = &database.tables[table].rows[*id as usize][position];
                    assert!(in_wide == in_table || ty.convert(in_wide).as_ref() == Some(in_table));
                    assert!(ty.holds(in_table));
                    cells += 1;
                }
            }
        }
    }
    assert!(cells > 5_000, "{cells}");
}

#[test]
fn noise_leaves_both_childless_parents_and_orphans_and_no_noise_leaves_no_childless_parent() {
    let count = |noise| {
        let (mut childless, mut orphans) = (0, 0);
        for world in splits(Recipe { rows: 12, noise, extended: false }).map(Split::into_world) {
            for edge in &world.edges {
                let (child, parent) = (&world.database.tables[edge.child], &world.database.tables[edge.parent]);
                let numbers = |rows: &[Vec<Value>], column: usize| -> Vec<Option<String>> {
                    rows.iter().map(|row| row[column].to_f64().map(|number| format!("{number:.3}"))).collect()
                };
                let (foreign, keys) =
                    (numbers(&child.rows, edge.child_columns[0]), numbers(&parent.rows, edge.parent_columns[0]));
                childless += keys.iter().filter(|key| key.is_some() && !foreign.contains(key)).count();
                orphans += foreign.iter().filter(|key| key.is_some() && !keys.contains(key)).count();
            }
        }
        (childless, orphans)
    };
    assert_eq!(count(0.0).0, 0);
    let (childless, orphans) = count(0.3);
    assert!(childless > 20 && orphans > 20, "{childless} {orphans}");
}
