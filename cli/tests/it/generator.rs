//! What the generator promises of its queries, judged by the oracle.

use std::collections::BTreeSet;
use std::sync::Arc;

use tqs_common::ast::Node;
use tqs_common::case::Case;
use tqs_common::dataset::{DataOptions, Dataset};
use tqs_common::dialect::{Dialect, DialectName, Feature};
use tqs_common::feature::{self, Group, Selection};
use tqs_common::{cause, rewrite};
use tqs_server::kqe::{Ablation, DEFAULT_MAX_WALK, DEFAULT_NOISE, Exploration, Explorer, Generated, Grammar};
use tqs_worker::borrow;
use tqs_worker::engine::Target;
use tqs_worker::oracle::{self, Lineage};

fn explorer(dialect: Dialect, grammar: Grammar, max_walk: usize, without: &[Ablation]) -> Explorer {
    let dataset = Arc::new(Dataset::open(&DataOptions::default(), 1).unwrap());
    let (noise, without) = (DEFAULT_NOISE, without.to_vec());
    Explorer::new(Exploration { seed: 7, grammar, max_walk, noise, without, adaptive: false }, dataset, dialect)
}

fn worlds(
    dialect: Dialect,
    grammar: Grammar,
    max_walk: usize,
    without: &[Ablation],
) -> impl Iterator<Item = Generated> {
    let mut explorer = explorer(dialect, grammar, max_walk, without);
    std::iter::repeat_with(move || explorer.next_batch())
}

/// Those that the generator is to write, rather than the planner to apply.
fn written_features(dialect: &Dialect) -> impl Iterator<Item = Feature> {
    Feature::selectable().into_iter().filter(|feature| !feature.group().is_of_plans() && dialect.can_run(*feature))
}

#[test]
fn each_feature_is_in_most_queries_under_focus_and_in_none_when_skipped() {
    let mut sqlite = Target::parse("sqlite::memory:").unwrap().connect().unwrap();
    let (lender, (repertoire, _)) = (sqlite.identity().dialect, borrow::repertoire(sqlite.as_mut()));
    let dialect = Dialect::new(DialectName::Mysql);
    let share = |feature: Feature, selection: Selection| {
        let (dialect, lent) =
            if feature.is_lent() { (lender, repertoire.clone()) } else { (dialect, Default::default()) };
        let explorer = explorer(dialect, Grammar::Full, DEFAULT_MAX_WALK, &[Ablation::Kqe]);
        let mut explorer = explorer.selecting(selection).borrowing(lent);
        let batch = explorer.next_batch().batch;
        let uses = batch.queries.iter().filter(|query| feature::of(&batch.world.database, query).has(feature));
        uses.count() as f64 / batch.queries.len() as f64
    };
    for feature in written_features(&dialect) {
        let chosen = || vec![feature.key().parse().unwrap()];
        assert!(share(feature, Selection::new(Vec::new(), chosen()).unwrap()) > 0.7, "--focus {}", feature.key());
        assert_eq!(share(feature, Selection::new(chosen(), Vec::new()).unwrap()), 0.0, "--skip {}", feature.key());
    }
}

#[test]
fn queries_use_every_feature_have_a_truth_and_keep_it_when_rewritten() {
    for dialect in [DialectName::Mysql, DialectName::Duckdb].map(Dialect::new) {
        let (mut queries, mut undefined, mut nonempty, mut features) = (0, 0, 0, BTreeSet::new());
        for Generated { batch, .. } in worlds(dialect, Grammar::Full, DEFAULT_MAX_WALK, &[Ablation::Embedding]).take(90)
        {
            let (database, lineage) = (&batch.world.database, Lineage::new(&dialect, &batch.world));
            assert_eq!(lineage.faults, 0);
            for query in &batch.queries {
                assert!(Node::Query(query).declared().len() > 1, "{query:?}");
                features.extend(feature::of(database, query).iter());
                queries += 1;
                let Ok(truth) = oracle::truth_in_world(&dialect, database, &lineage, query) else {
                    undefined += 1;
                    continue;
                };
                nonempty += usize::from(!truth.rows.is_empty());
                let rewritten = rewrite::reorder(&dialect, &rewrite::lower(&dialect, query), queries as u64);
                if let Ok(again) = oracle::truth(&dialect, database, &rewritten) {
                    assert_eq!(again.rows, truth.rows, "{query:?}");
                }
            }
        }
        assert!(undefined * 25 <= queries && nonempty * 100 >= 68 * queries, "{undefined} {nonempty} {queries}");
        // The test above shows that the rarer kinds of world can be had.
        let of_queries = written_features(&dialect)
            .filter(|it| !it.is_lent() && ![Group::Types, Group::Tables].contains(&it.group()));
        assert_eq!(of_queries.filter(|feature| !features.contains(feature)).collect::<Vec<_>>(), []);
    }
}

#[test]
fn every_fifth_world_has_long_plain_queries() {
    let all: Vec<_> =
        worlds(Dialect::new(DialectName::Sqlite), Grammar::Full, DEFAULT_MAX_WALK, &[]).take(10).collect();
    let share_long_and_plain = |is_deep: bool| {
        let chosen = all.iter().filter(|world| (world.world_number % 5 == 4) == is_deep);
        let queries = chosen.flat_map(|world| world.batch.queries.iter().map(|query| (&world.batch.world, query)));
        let fits: Vec<bool> = queries
            .map(|(world, query)| {
                Node::Query(query).table_references() >= 4
                    && !cause::traits_of(&world.database, query).contains("derived table")
            })
            .collect();
        fits.iter().filter(|fit| **fit).count() as f64 / fits.len() as f64
    };
    let (deep, others) = (share_long_and_plain(true), share_long_and_plain(false));
    assert!(deep > 0.4 && deep > 4.0 * others, "{deep} {others}");
}

#[test]
fn the_papers_grammar_has_joins_and_filters_only() {
    for Generated { batch, .. } in worlds(Dialect::new(DialectName::Duckdb), Grammar::Paper, 4, &[]).take(2) {
        for query in batch.queries {
            assert!(!Node::Query(&query).any(|node| matches!(node, Node::Expr(expr) if expr.subquery().is_some())));
            let traits = cause::traits(&Case { database: batch.world.database.clone(), query, controls: Vec::new() });
            let beyond = ["derived table", "aggregate", "computed value", "null-safe equality", "UNION", "LIMIT"];
            assert!(beyond.iter().all(|name| !traits.contains(name)), "{traits:?}");
        }
    }
}

#[test]
fn kqe_gives_more_distinct_graphs_than_a_plain_walk() {
    let classes = |without: &[Ablation]| {
        let notes = worlds(Dialect::new(DialectName::Sqlite), Grammar::Paper, 3, without).flat_map(|world| world.notes);
        notes.take(600).map(|note| note.class).collect::<BTreeSet<_>>().len()
    };
    let (guided, plain) = (classes(&[]), classes(&[Ablation::Kqe]));
    assert!(guided > 580 && plain < 480, "{guided} {plain}");
}
