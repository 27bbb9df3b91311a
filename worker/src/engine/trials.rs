//! For each feature that an engine may lack, statements that use it.

use std::sync::LazyLock;

use tqs_common::ast::*;
use tqs_common::database::{Column, Database, Index, IndexKind, Table};
use tqs_common::dialect::{Dialect, DialectName, Feature, Features};
use tqs_common::physical::Applied;
use tqs_common::render::{self, Layout};
use tqs_common::types::Type;
use tqs_common::value::Value;

/// What the trials read.
pub(super) const TABLE: [&str; 2] =
    ["CREATE TABLE t (a INT NOT NULL, b INT, PRIMARY KEY (a))", "INSERT INTO t VALUES (1, 1), (2, NULL)"];

/// Whether it is one of the features that engines are known to lack. Any engine is taken to have the others.
pub fn has_trial(feature: Feature) -> bool {
    static TRIED: LazyLock<Features> = LazyLock::new(|| {
        let dialects = [DialectName::Sqlite, DialectName::Postgres].map(Dialect::new);
        Feature::ALL
            .iter()
            .copied()
            .filter(|feature| dialects.iter().any(|it| !trial(it, *feature).is_empty()))
            .collect()
    });
    TRIED.has(feature)
}

pub(super) fn trial(dialect: &Dialect, feature: Feature) -> Vec<String> {
    let spelling = dialect.spelling();
    let from = |rest: &str| vec![format!("SELECT x.a FROM t AS x {rest}")];
    let lone = |statement: &str| vec![statement.to_owned()];
    let indexed = |rest: &str| {
        let table = "CREATE TABLE indexed_t (a INT, s VARCHAR(8))";
        let statements =
            ["DROP TABLE IF EXISTS indexed_t", table, &format!("CREATE INDEX indexed_i ON indexed_t {rest}")];
        statements.map(String::from).to_vec()
    };
    let generated = |kept: &str| {
        let table = format!("CREATE TABLE t_{kept} (a INT, g INT GENERATED ALWAYS AS (a + 1) {kept})");
        vec![table, format!("CREATE INDEX i_{kept} ON t_{kept} (g)")]
    };
    let exists = |body: &str| format!("EXISTS (SELECT 1 FROM {body})");
    match feature {
        Feature::RightJoin => from("RIGHT JOIN t AS y ON x.a = y.b"),
        Feature::FullJoin => from("FULL OUTER JOIN t AS y ON x.b = y.b"),
        Feature::FullJoinOnAnything => from("FULL OUTER JOIN t AS y ON x.a < y.b"),
        Feature::SemiJoin => from("SEMI JOIN t AS y ON x.a = y.b ANTI JOIN t AS z ON x.b = z.a"),
        Feature::NestedJoin => from("LEFT JOIN (t AS y JOIN t AS z ON y.a = z.b) ON x.a = y.b"),
        Feature::Using => from("JOIN t AS y USING (a)"),
        Feature::Lateral => from("CROSS JOIN LATERAL (SELECT y.b FROM t AS y WHERE y.b = x.a) AS d"),
        Feature::LateralOuter => {
            from("LEFT JOIN LATERAL (SELECT y.b FROM t AS y WHERE y.b = x.a) AS d ON d.b < x.a OR x.b IS NULL")
        }
        Feature::Cte => vec!["WITH w AS (SELECT a FROM t) SELECT x.a FROM w AS x".into()],
        Feature::View => {
            ["CREATE VIEW v AS SELECT a FROM t", "SELECT a FROM v", "DROP VIEW v"].map(String::from).into()
        }
        Feature::Union => {
            from("JOIN (SELECT a FROM t UNION SELECT b FROM t) AS d ON x.a = d.a UNION ALL SELECT b FROM t")
        }
        Feature::CorrelatedSubquery => from(&format!("WHERE {}", exists("t AS y WHERE y.b = x.a"))),
        Feature::CorrelatedDerived => {
            from(&format!("WHERE {}", exists("(SELECT y.a FROM t AS y WHERE y.b = x.a) AS d")))
        }
        Feature::CorrelatedIn => from("WHERE x.a IN (SELECT y.a FROM t AS y WHERE y.b = x.b)"),
        Feature::CorrelatedInOn => from("JOIN t AS y ON y.a = (SELECT MAX(z.a) FROM t AS z WHERE z.b = x.b)"),
        Feature::CorrelatedOrder => from("WHERE x.a = (SELECT y.a FROM t AS y WHERE y.b = x.b ORDER BY 1 LIMIT 1)"),
        Feature::CorrelatedDistinct => from("WHERE EXISTS (SELECT DISTINCT y.a FROM t AS y WHERE y.b < x.b)"),
        Feature::CorrelatedNest => {
            from(&format!("WHERE {}", exists("t AS y WHERE y.b = x.b AND y.a IN (SELECT z.b FROM t AS z)")))
        }
        Feature::CorrelatedRange => from("WHERE x.a = (SELECT MAX(y.a) FROM t AS y WHERE y.b < x.b)"),
        Feature::SelectedMembership => vec![format!("SELECT {} FROM t AS x", exists("t AS y WHERE y.b = 1"))],
        Feature::OuterJoinOnAnything => from("LEFT JOIN t AS y ON x.a < y.b"),
        Feature::CorrelatedOn => from(&format!("WHERE {}", exists("t AS y JOIN t AS z ON z.b = x.a"))),
        Feature::SubqueryInOn => from("JOIN t AS y ON y.b IN (SELECT z.a FROM t AS z)"),
        Feature::SubqueryInOuterOn => from("LEFT JOIN t AS y ON y.b IN (SELECT z.a FROM t AS z WHERE z.b = x.b)"),
        Feature::ScalarSubquery => from("WHERE x.a = (SELECT MAX(y.b) FROM t AS y)"),
        Feature::Quantified => from("WHERE x.a < ANY (SELECT b FROM t) OR x.a > ALL (SELECT b FROM t)"),
        Feature::RowIn => from("WHERE (x.a, x.b) IN (SELECT y.a, y.b FROM t AS y)"),
        Feature::RowComparison => from("WHERE (x.a, x.b) < (2, 1)"),
        Feature::NullSafeEq => from(&format!("WHERE x.a {} x.b", spelling.null_safe_eq)),
        Feature::IsTruth => from("WHERE (x.a = x.b) IS NOT TRUE OR (x.a = x.b) IS FALSE"),
        Feature::Xor => from("WHERE (x.a = 1) XOR (x.b = 1)"),
        Feature::Cast => spelling.cast_names.map(|name| format!("SELECT CAST(a AS {name}) FROM t")).into(),
        Feature::Collate => {
            let collations = spelling.collations.iter().enumerate();
            let columns: String =
                collations.map(|(n, (_, name))| format!(", s{n} VARCHAR(8) COLLATE {name}")).collect();
            vec![format!("CREATE TABLE collated (a INT{columns})")]
        }
        Feature::ForeignKey => vec!["CREATE TABLE child (a INT, FOREIGN KEY (a) REFERENCES t (a))".into()],
        Feature::TransientStatistics => vec![format!("CREATE TABLE transient (a INT) {}", feature.name())],
        Feature::Analyze => vec![format!("{} t", spelling.analyze)],
        Feature::Prepare => {
            render::prepared(dialect, "SELECT a FROM t").into_iter().chain([render::DEALLOCATE.into()]).collect()
        }

        Feature::Natural => from("NATURAL LEFT JOIN t AS y"),
        Feature::Fromless => from("JOIN (SELECT 1 AS c) AS d ON x.a = d.c"),
        Feature::Values => listed(dialect, Listed::Values),
        Feature::Series => listed(dialect, Listed::Series),
        Feature::Elements => listed(dialect, Listed::Elements),
        Feature::Recursive => lone(
            "WITH RECURSIVE w AS (SELECT a FROM t UNION SELECT w.a + 1 FROM w JOIN t ON w.a = t.b) SELECT a FROM w",
        ),
        Feature::Intersect => from("INTERSECT SELECT b FROM t"),
        Feature::Except => from("EXCEPT SELECT b FROM t"),
        Feature::CountedSetOperation => {
            [from("INTERSECT ALL SELECT b FROM t"), from("EXCEPT ALL SELECT b FROM t")].concat()
        }
        Feature::EnclosedBranch => from("UNION ALL (SELECT b FROM t UNION SELECT a FROM t)"),
        Feature::Window => lone("SELECT RANK() OVER (PARTITION BY a ORDER BY b), LAG(a, 1) OVER (ORDER BY a) FROM t"),
        Feature::Frame => lone("SELECT SUM(a) OVER (ORDER BY b RANGE BETWEEN 1 PRECEDING AND CURRENT ROW) FROM t"),
        Feature::GroupsFrame => {
            lone("SELECT SUM(a) OVER (ORDER BY b GROUPS BETWEEN 1 PRECEDING AND CURRENT ROW) FROM t")
        }
        Feature::Rollup if dialect.constructs().rollup_is_a_suffix => from("GROUP BY x.a WITH ROLLUP"),
        Feature::Rollup => from("GROUP BY ROLLUP (x.a)"),
        Feature::GroupingSets => from("GROUP BY GROUPING SETS ((x.a), (x.b))"),
        Feature::Filter => lone("SELECT COUNT(*) FILTER (WHERE a = 1) FROM t"),
        Feature::DistinctOn => lone("SELECT DISTINCT ON (a) a, b FROM t"),
        Feature::NullsFirst => from("ORDER BY x.b NULLS LAST"),
        Feature::RowSubquery => from("WHERE (x.a, x.b) < (SELECT MAX(y.a), MAX(y.b) FROM t AS y)"),
        Feature::SubqueryInHaving => from(&format!("GROUP BY x.a HAVING {}", exists("t AS y WHERE y.b = x.a"))),
        Feature::AggregatedSubquery => {
            lone("SELECT MAX(x.a + (SELECT MAX(y.b) FROM t AS y WHERE y.a = x.a)) FROM t AS x")
        }
        Feature::CorrelatedList => from("WHERE x.a IN (SELECT COALESCE(y.b, x.b) FROM t AS y)"),
        Feature::LimitUnderIn => from("WHERE x.a IN (SELECT y.a FROM t AS y ORDER BY 1 LIMIT 1)"),
        Feature::ConditionAsValue => from("WHERE (x.a = 1) = (x.b = 1)"),
        Feature::Update => write(dialect, Write::Update, false),
        Feature::JoinedUpdate => write(dialect, Write::Update, true),
        Feature::Delete => write(dialect, Write::Delete, false),
        Feature::JoinedDelete => write(dialect, Write::Delete, true),
        Feature::InsertSelect => ["INSERT INTO t (a, b) SELECT a, b FROM t WHERE a < 0", "DELETE FROM t WHERE a < 0"]
            .map(String::from)
            .into(),
        Feature::RereadTarget => lone("DELETE FROM t WHERE a < 0 AND a IN (SELECT y.b FROM t AS y)"),
        Feature::PartialIndex => indexed("(a) WHERE a > 1"),
        Feature::ExpressionIndex => indexed("((a + 1))"),
        Feature::DescendingIndex => indexed("(a DESC)"),
        Feature::PrefixIndex => indexed("(s(2))"),
        Feature::Generated => generated("virtual"),
        Feature::Stored => generated("stored"),
        Feature::Storage | Feature::Partitions | Feature::SkewedStatistics => recipes(dialect, feature),
        // The planner falls back on this form where the dialect's own is refused.
        Feature::Explain => vec!["EXPLAIN SELECT a FROM t".into()],
        _ => Vec::new(),
    }
}

fn listed(dialect: &Dialect, listed: Listed) -> Vec<String> {
    let rows = Query::of_rows([vec![Expr::int(1)], vec![Expr::int(2)]]).unwrap_or_default();
    let query = Select::all_of(0, Form::Listed(listed), rows).into();
    vec![render::select(dialect, &Database::default(), &query, &[], Layout::OneLine)]
}

/// A table by each of the dialect's recipes for the feature.
fn recipes(dialect: &Dialect, feature: Feature) -> Vec<String> {
    let mut statements = vec!["SELECT a FROM t".to_owned()];
    for (name, _) in dialect.constructs().tables.iter().filter(|(_, recipe)| recipe.feature() == feature) {
        let mut table = Table {
            name: "made".into(),
            columns: vec![Column { name: "a".into(), ty: Type::INT, not_null: true }],
            rows: vec![vec![Value::int(1)]],
            indexes: vec![Index { name: "made_i0".into(), kind: IndexKind::Primary, columns: vec![0] }],
            analyzed: dialect.has(Feature::Analyze),
            ..Table::default()
        };
        table.physical.recipes.push(Applied { name: name.clone(), feature, column: Some(0) });
        let drop = render::drop_table(dialect, &table);
        statements
            .extend(render::create_database(dialect, &Database { tables: vec![table] }).into_iter().chain([drop]));
    }
    statements
}

/// A write as the dialect spells it, which changes nothing.
fn write(dialect: &Dialect, kind: Write, is_joined: bool) -> Vec<String> {
    let column = |name: &str| Column { name: name.into(), ty: Type::INT, not_null: false };
    let table = Table { name: "t".into(), columns: vec![column("a"), column("b")], ..Table::default() };
    let (own, mut from) = (Expr::column(0, 1), Source::Table { alias: 0, table: 0 });
    if is_joined {
        from = Source::join(JoinKind::Comma, from, Source::Table { alias: 1, table: 0 }, None);
    }
    let filter = Some(Expr::compare(Comparison::Lt, own.clone(), Expr::int(0)));
    let item = if kind == Write::Update {
        Expr::Assigned { column: Box::new(own), value: Box::new(Expr::int(1)) }
    } else {
        own
    };
    let select = Select { from: Some(from), filter, ..Select::row(vec![item]) };
    let query = Select::all_of(2, Form::Written(kind), select.into()).into();
    Vec::from_iter(render::write(dialect, &Database { tables: vec![table] }, &query, &[], Layout::OneLine))
}
