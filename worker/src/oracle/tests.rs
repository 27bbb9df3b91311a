//! The oracle against real SQL, and against results worked out on paper.

use tqs_common::ast::*;
use tqs_common::database::{Column, Table};
use tqs_common::dataset::{DataOptions, Dataset};
use tqs_common::dialect::DialectName;
use tqs_common::world::{Recipe, World};
use tqs_common::{rewrite, rows, seed};

use super::*;
use crate::engine::Target;
use crate::session::Session;

const KINDS: [JoinKind; 7] = {
    use JoinKind::*;
    [Inner, Left, Right, Full, Cross, Semi, Anti]
};

/// Every way to join one more table to `from` along an edge of the schema. A table's alias is its position.
fn extensions(world: &World, from: &Source) -> Vec<Source> {
    let (visible, declared) = (from.aliases(), Node::Source(from).declared());
    let mut longer = Vec::new();
    for edge in &world.edges {
        let (child, parent) = (edge.child as Alias, edge.parent as Alias);
        for (old, new) in [(child, parent), (parent, child)] {
            if !visible.contains(&old) || declared.iter().any(|source| source.alias() == Some(new)) {
                continue;
            }
            let equate = |(&c, &p)| Expr::compare(Comparison::Eq, Expr::column(child, c), Expr::column(parent, p));
            let on = Expr::all(edge.child_columns.iter().zip(&edge.parent_columns).map(equate));
            let table = Source::Table { alias: new, table: new.into() };
            let join =
                |kind| Source::join(kind, from.clone(), table.clone(), on.clone().filter(|_| kind != JoinKind::Cross));
            longer.extend(KINDS.map(join));
        }
    }
    longer
}

#[test]
fn every_join_chain_of_up_to_four_tables_agrees_with_sqlite() {
    let mut session = Session::new(Target::parse("sqlite::memory:").unwrap().connect().unwrap());
    let dialect = session.dialect;
    let dataset = Dataset::open(&DataOptions { data: Some("shop".into()), ..DataOptions::default() }, 1).unwrap();
    let build = |n| {
        World::build(
            &dialect,
            &dataset,
            Recipe { rows: 5, noise: 0.3, extended: false },
            &mut seed::derive(n, "chains", 0),
        )
    };
    let mut of_four_tables = 0;
    for world in (0..).map(build).filter(|world| world.database.tables.len() == 4).take(2) {
        let lineage = Lineage::new(&dialect, &world);
        assert_eq!((lineage.faults, lineage.indexes.len()), (0, 3));
        session.load(&world.database).unwrap();
        let mut chains: Vec<Source> = (0..4).map(|table| Source::Table { alias: table, table: table.into() }).collect();
        for _ in 0..3 {
            chains = chains.iter().flat_map(|chain| extensions(&world, chain)).collect();
            for chain in &chains {
                let last = |alias: Alias| world.database.tables[usize::from(alias)].columns.len() - 1;
                let items = chain.aliases().into_iter().flat_map(|a| [Expr::column(a, 0), Expr::column(a, last(a))]);
                let query =
                    Query::from(Select { items: items.collect(), from: Some(chain.clone()), ..Select::default() });
                let truth = truth_in_world(&dialect, &world.database, &lineage, &query).unwrap();
                let execution = session.execute(&rewrite::lower(&dialect, &query), &[Vec::new()], None).remove(0);
                assert_eq!(rows::decode(&execution.results[0], &truth.types), truth.rows, "{query:?}");
            }
        }
        of_four_tables += chains.len();
    }
    assert!(of_four_tables > 3000, "{of_four_tables}");
}

fn table(ty: Type, values: &[Value]) -> Database {
    let columns = vec![Column { name: "a".into(), ty, not_null: false }];
    let rows = values.iter().map(|value| vec![value.clone()]).collect();
    Database { tables: vec![Table { name: "t".into(), columns, rows, ..Table::default() }] }
}

fn select(alias: Alias, item: Expr) -> Select {
    Select { items: vec![item], from: Some(Source::Table { alias, table: 0 }), ..Select::default() }
}

fn answer(name: DialectName, database: &Database, select: Select) -> Outcome<Vec<Value>> {
    truth(&Dialect::new(name), database, &select.into()).map(|truth| truth.rows.concat())
}

#[test]
fn not_in_is_unknown_beside_a_null() {
    let not_in = |number| Expr::In {
        row: vec![Expr::int(number)],
        query: Box::new(select(1, Expr::column(1, 0)).into()),
        negated: true,
    };
    let probe = Select { items: vec![not_in(1), not_in(2)], ..Select::default() };
    let of = |values: &[Value]| answer(DialectName::Postgres, &table(Type::INT, values), probe.clone()).unwrap();
    assert_eq!(of(&[Value::int(1)]), [Value::int(0), Value::int(1)]);
    assert_eq!(of(&[Value::int(1), Value::Null]), [Value::int(0), Value::Null]);
    assert_eq!(of(&[]), [Value::int(1), Value::int(1)]);
}

#[test]
fn what_the_documentation_leaves_open_has_no_truth() {
    let letters = table(Type::TEXT, &[Value::text("a"), Value::text("A")]);
    let distinct = Select { distinct: true, ..select(0, Expr::column(0, 0)) };
    assert!(answer(DialectName::Mariadb, &letters, distinct.clone()).is_err());
    assert_eq!(answer(DialectName::Sqlite, &letters, distinct).unwrap().len(), 2);
    let sum = Expr::Aggregate { function: Aggregate::Sum, distinct: false, argument: Some(Expr::column(0, 0).into()) };
    let tenths = table(Type::Double, &[0.1, 0.2, 0.3].map(Value::Float));
    assert!(answer(DialectName::Postgres, &tenths, select(0, sum)).is_err());
}

#[test]
fn a_huge_result_is_refused_and_not_built() {
    let database = table(Type::INT, &(0..2000).map(Value::int).collect::<Vec<_>>());
    let cross = |left, alias| Source::join(JoinKind::Cross, left, Source::Table { alias, table: 0 }, None);
    let from = (1..4).fold(Source::Table { alias: 0, table: 0 }, cross);
    let query = Select { from: Some(from), ..select(0, Expr::column(0, 0)) };
    assert_eq!(answer(DialectName::Sqlite, &database, query), Err(TOO_LARGE));
}

#[test]
fn duckdb_compares_rows_as_structs() {
    let row = || vec![Expr::int(1), Expr::column(0, 0)];
    let items = vec![
        Expr::CompareRows(Comparison::Eq, row(), row()),
        Expr::CompareRows(Comparison::Lt, row(), vec![Expr::int(1), Expr::int(2)]),
    ];
    let (query, null) = (Select { items, ..select(0, Expr::NULL) }, table(Type::INT, &[Value::Null]));
    assert_eq!(answer(DialectName::Duckdb, &null, query.clone()).unwrap(), [Value::int(1), Value::int(0)]);
    assert_eq!(answer(DialectName::Postgres, &null, query).unwrap(), [Value::Null, Value::Null]);
}

#[test]
fn lineage_agrees_with_values_on_either_side_of_the_equals_sign() {
    let (dialect, dataset) = (Dialect::new(DialectName::Sqlite), Dataset::open(&DataOptions::default(), 1).unwrap());
    for number in 0..1500 {
        let recipe = Recipe { rows: 6, noise: 0.3, extended: true };
        let world = World::build(&dialect, &dataset, recipe, &mut seed::derive(number, "sides", 0));
        assert_eq!(Lineage::new(&dialect, &world).faults, 0, "world {number}");
    }
}
