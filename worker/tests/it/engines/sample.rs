//! A small database, and queries that between them fit every plan control.

use tqs_common::ast::*;
use tqs_common::database::{Column, Database, Index, IndexKind, Table};
use tqs_common::types::Type;
use tqs_common::value::Value;

pub fn database() -> Database {
    let table = |number: i64| Table {
        name: format!("t{number}"),
        columns: ["a", "b", "c"].map(|name| Column { name: name.into(), ty: Type::INT, not_null: name == "a" }).into(),
        rows: (0..6 + 3 * number).map(|row| [row, row % 4, row % 3].map(Value::int).into()).collect(),
        indexes: vec![
            Index { name: format!("p{number}"), kind: IndexKind::Primary, columns: vec![0] },
            Index { name: format!("i{number}"), kind: IndexKind::Plain, columns: vec![1] },
        ],
        analyzed: true,
        ..Table::default()
    };
    Database { tables: (0..3).map(table).collect() }
}

fn table(alias: Alias) -> Source {
    Source::Table { alias, table: usize::from(alias % 3) }
}

fn equal(left: (Alias, usize), right: (Alias, usize)) -> Option<Expr> {
    Some(Expr::compare(Comparison::Eq, Expr::column(left.0, left.1), Expr::column(right.0, right.1)))
}

fn select(alias: Alias, from: Source) -> Select {
    Select { items: vec![Expr::column(alias, 1)], from: Some(from), ..Select::default() }
}

/// Three tables, and nothing else.
pub fn chain() -> Query {
    let pair = Source::join(JoinKind::Inner, table(0), table(1), equal((0, 0), (1, 1)));
    select(0, Source::join(JoinKind::Inner, pair, table(2), equal((1, 2), (2, 1)))).into()
}

/// An outer join to a CTE, with a subquery, OR, an IN list, DISTINCT and ORDER BY.
pub fn everything() -> Query {
    let cte = Source::Derived { alias: 3, form: Form::Cte, query: Box::new(select(4, table(4)).into()) };
    let mut query = chain();
    query.select.from = query.select.from.map(|from| Source::join(JoinKind::Left, from, cte, equal((0, 2), (3, 0))));
    let member =
        Expr::In { row: vec![Expr::column(1, 2)], query: Box::new(select(5, table(5)).into()), negated: false };
    let listed =
        Expr::InList { operand: Box::new(Expr::column(0, 1)), list: [0, 1, 3].map(Expr::int).into(), negated: false };
    query.select.filter = Expr::all([member, Expr::Or(vec![listed, Expr::column(0, 0).is(Test::Null, false)])]);
    query.select.distinct = true;
    query.order = vec![Order { item: 0, descending: false }];
    query
}
