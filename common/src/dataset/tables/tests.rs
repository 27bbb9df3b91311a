use rustc_hash::FxHashSet;

use super::*;
use crate::dataset::{Dataset, Source};
use crate::seed;
use crate::types::{TextKind, Type};
use crate::world::{Recipe, World};

fn read(dump: &str) -> Result<OwnTables, String> {
    OwnTables::from_dump(dump.as_bytes(), &mut seed::derive(1, "test", 0)).map_err(|problem| problem.to_string())
}

/// More rows than the sample holds. Few of the owners have a pet, and each owner's boss is the one before.
fn pets(references: &str) -> String {
    let rows = |count: usize, row: &dyn Fn(usize) -> String| (0..count).map(row).collect::<Vec<_>>().join(",");
    format!(
        "CREATE TABLE `Owner` (id INT UNSIGNED PRIMARY KEY, boss INT UNSIGNED {references}, tag CHAR(8), UNIQUE KEY tag (tag));
         CREATE TABLE pet (id INT NOT NULL, owner_id INT UNSIGNED {references}, KEY tag (owner_id, id));
         INSERT INTO `Owner` VALUES {}; INSERT INTO pet VALUES {};",
        rows(6000, &|n| format!("({n},{},'t{n}')", n / 100 * 100)),
        rows(3000, &|n| format!("({n},{})", n % 300 * 19)),
    )
}

fn worlds(dump: &str, name: DialectName, noise: f64) -> Vec<World> {
    let (dataset, recipe) = (Dataset(Source::Own(read(dump).unwrap())), Recipe { rows: 10, noise, extended: true });
    (0..40).map(|n| World::build(&Dialect::new(name), &dataset, recipe, &mut seed::derive(1, "world", n))).collect()
}

fn column(table: &Table, at: usize) -> FxHashSet<&Value> {
    table.rows.iter().map(|row| &row[at]).collect()
}

#[test]
fn a_world_keeps_names_types_and_keys_and_its_rows_still_join() {
    let mut repeats = 0;
    for World { database, edges, .. } in worlds(&pets("REFERENCES `Owner` (id)"), DialectName::Mysql, 0.0) {
        let [owner, pet] = &database.tables[..] else { panic!("{database:?}") };
        assert_eq!((&*owner.name, &*pet.columns[1].name, edges.len()), ("Owner", "owner_id", 2));
        assert_eq!(owner.columns[2].ty, Type::Text { kind: TextKind::Char(8), collation: None });
        let indexes = database.tables.iter().flat_map(|table| &table.indexes).map(|index| (&*index.name, index.kind));
        assert!(indexes.eq([
            ("Owner_pkey", IndexKind::Primary),
            ("tag", IndexKind::Unique),
            ("tag_2", IndexKind::Plain)
        ]));
        assert_eq!((pet.rows.len(), pet.foreign_keys.len()), (10, 1));
        assert!(column(pet, 1).is_subset(&column(owner, 0)) && column(owner, 1).is_subset(&column(owner, 0)));
        repeats += usize::from(column(pet, 1).len() < 10);
    }
    assert!(repeats > 30, "{repeats}");
}

#[test]
fn noise_leaves_orphans_but_breaks_no_constraint_that_is_declared() {
    let mut orphaned = 0;
    for World { database, .. } in worlds(&pets("REFERENCES `Owner`"), DialectName::Postgres, 0.3) {
        let (owner, pet) = (&database.tables[0], &database.tables[1]);
        assert_eq!(owner.columns[0].ty, Type::INT);
        assert!(column(owner, 0).len() == owner.rows.len() && !column(pet, 0).contains(&Value::Null));
        let has_orphan = column(pet, 1).iter().any(|key| !key.is_null() && !column(owner, 0).contains(key));
        assert!(!has_orphan || pet.foreign_keys.is_empty());
        orphaned += usize::from(has_orphan);
    }
    assert!(orphaned > 10, "{orphaned}");
}

#[test]
fn undeclared_foreign_keys_are_guessed_and_stay_undeclared() {
    let world = worlds(&pets(""), DialectName::Sqlite, 0.0).remove(0);
    let edges: Vec<_> = world.edges.iter().map(|edge| (edge.child, &edge.child_columns[..], edge.parent)).collect();
    assert_eq!(edges, [(1, &[1][..], 0)]);
    assert!(world.database.tables[1].foreign_keys.is_empty());
}

#[test]
fn a_dump_that_cannot_be_read_rightly_says_why() {
    for (dump, cause) in [
        ("CREATE TABLE t (a INT);", "none of its tables has a row"),
        ("CREATE TABLE t (a INT);\nWarning lost\nINSERT INTO t VALUES (1);", "line 2: `Warning"),
        ("SELECT 1;", "creates no table"),
        ("\nINSERT INTO t VALUES (1);", "line 2: no CREATE TABLE precedes the rows of t"),
        ("CREATE TABLE t (a INT);\nINSERT INTO t VALUES (1, 2);", "line 2: a row of t has 2 values for 1"),
        ("CREATE TABLE a.t (a INT); CREATE TABLE b.t (a INT);", "two tables are called t"),
        ("CREATE TABLE t (a TEXT); INSERT INTO t VALUES ('cut", "no end"),
    ] {
        let error = read(dump).err().expect(dump);
        assert!(error.contains(cause), "{dump}: {error}");
    }
    let computed = read("CREATE TABLE t (a INT); INSERT INTO t VALUES (1); UPDATE t SET a = 2;").unwrap();
    assert!(computed.notes[0].contains("passed over"), "{:?}", computed.notes);
}
