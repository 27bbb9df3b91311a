//! Finds out which of its dialect's features an engine really has, with one trial statement for each.
//!
//! Only a refusal turns a feature off. A wrong answer or a crash is for the campaign to find.

use std::sync::LazyLock;

use tqs_common::dialect::{Dialect, DialectName, Feature, Features};
use tqs_common::render;
use tqs_common::work::Identity;

use super::{Engine, EngineError, Fault};

const TABLE: [&str; 2] =
    ["CREATE TABLE t (a INT NOT NULL, b INT, PRIMARY KEY (a))", "INSERT INTO t VALUES (1, 1), (2, NULL)"];

/// The engine's identity, less what it refuses. The trials leave tables behind.
pub fn features(engine: &mut dyn Engine) -> Result<Identity, EngineError> {
    let mut identity = engine.identity().clone();
    let table = TABLE.map(String::from);
    engine.run(&table).into_result()?;
    for &feature in Feature::ALL {
        let unlock = identity.dialect.spelling().unlocks.iter().find(|(locked, _)| *locked == feature);
        let is_moot = feature == Feature::FullJoinOnAnything && !identity.dialect.has(Feature::FullJoin);
        if is_moot || !has_trial(feature) || !identity.dialect.has(feature) && unlock.is_none() {
            continue;
        }
        let unlock = unlock.map(|(_, statement)| statement.to_string());
        let statements: Vec<_> = unlock.into_iter().chain(trial(&identity.dialect, feature)).collect();
        let Some(error) = engine.run(&statements).error else {
            identity.dialect.features.insert(feature);
            continue;
        };
        if error.fault.needs_new_session() {
            // Unless the trial itself broke the engine, the connection is at fault.
            if !engine.recover(&|| true)? && error.fault != Fault::Internal {
                return Err(error);
            }
            engine.run(&table).into_result()?;
        }
        if error.fault == Fault::Refused {
            identity.dialect.features.remove(feature);
            identity.turn_off(feature.name(), &error.message);
        }
    }
    Ok(identity)
}

/// Whether it is one of the features that engines are known to lack. Any engine is taken to have the others.
pub fn has_trial(feature: Feature) -> bool {
    static TRIED: LazyLock<Features> = LazyLock::new(|| {
        let dialect = Dialect::new(DialectName::Sqlite);
        Feature::ALL.iter().copied().filter(|feature| !trial(&dialect, *feature).is_empty()).collect()
    });
    TRIED.has(feature)
}

fn trial(dialect: &Dialect, feature: Feature) -> Vec<String> {
    let spelling = dialect.spelling();
    let from = |rest: &str| vec![format!("SELECT x.a FROM t AS x {rest}")];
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

        // The planner falls back on this form where the dialect's own is refused.
        Feature::Explain => vec!["EXPLAIN SELECT a FROM t".into()],
        _ => Vec::new(),
    }
}
