use super::*;
use crate::config::Settings;
use crate::kqe::{Ablation, Exploration, Grammar};
use crate::snapshot::State;

/// A store made by running `script`.
async fn open(folder: &tempfile::TempDir, script: &'static str) -> Result<Store, Error> {
    let path = folder.path().join("campaign.db");
    let mut connection = SqliteConnectOptions::new().filename(&path).create_if_missing(true).connect().await.unwrap();
    sqlx::raw_sql(script).execute(&mut connection).await.unwrap();
    connection.close().await.unwrap();
    Store::open(&path).await
}

#[tokio::test]
async fn a_store_of_format_1_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    let mut store = open(&folder, include_str!("format_1.sql")).await.unwrap();
    // This checks the released migrations against their checksums.
    migrate(&mut store.connection).await.unwrap();
    let stored = store.load().await.unwrap().unwrap();

    let without = vec![Ablation::Truth];
    let exploration =
        Exploration { seed: 7, grammar: Grammar::Full, max_walk: 10, noise: 0.15, without, adaptive: false };
    let settings = Settings { exploration, data: Default::default(), time: Some(60.0), queries: Some(103) };
    assert_eq!(settings.differences(&Default::default(), &stored.settings), [""; 0]);
    assert_eq!((stored.state, stored.seconds), (State::Running, 2.0));
    assert_eq!(stored.schema.unwrap().tables[0].columns[0].sql_type, "INT");
    let [(session, record)] = stored.sessions[..] else { panic!("one session") };
    assert_eq!((session, record.received, record.present), (u64::MAX, 4, true));

    let [target] = &stored.targets[..] else { panic!("one target") };
    let Progress { totals, next_world, aliases, digest, .. } = &target.progress;
    assert_eq!((totals.engine.as_str(), totals.queries, totals.mismatches, *next_world), ("Toy", 100, 3, 2));
    assert_eq!(*digest, (0..103).fold(0, tqs_common::seed::combine));
    assert_eq!(aliases["toy-2"], "toy-1");
    assert_eq!((&target.classes, &target.graphs), (&(0..100).collect(), &vec![vec![7]; 2]));
    assert_eq!(target.timeline.iter().map(|point| point.findings).collect::<Vec<_>>(), [0, 1]);
    assert_eq!(target.leases[0].1.classes, [100, 101, 102]);
    assert_eq!((target.sightings[0].0, target.sightings[0].1.id.as_str()), ((u64::MAX, 3), "toy-3"));
    let finding = &target.findings[0].finding;
    assert_eq!((finding.id.as_str(), finding.occurrences, finding.first_seen_seconds), ("toy-1", 2, 1.0));
    assert_eq!(finding.setup, ["CREATE TABLE t (a INT)"]);
    assert_eq!(finding.expected.as_ref().unwrap().to_json(), "[[1,null]]");
    assert!(finding.cause.traits.contains("left join"));
}

#[tokio::test]
async fn a_newer_store_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    assert!(matches!(open(&folder, "PRAGMA user_version = 99").await, Err(Error::NewerFormat { found: 99, .. })));
}
