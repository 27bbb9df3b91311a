//! Turning changes into statements.

use serde::Serialize;
use sqlx::query::Query;
use sqlx::sqlite::SqliteArguments;
use sqlx::{Connection, Sqlite, SqliteConnection, query};

use super::Change;
use crate::snapshot::State;

pub async fn campaign(connection: &mut SqliteConnection, settings: &serde_json::Value) -> sqlx::Result<()> {
    let insert = query(
        "INSERT INTO campaign VALUES (1, ?, ?, 0, 'null') ON CONFLICT (id) DO UPDATE SET settings = excluded.settings",
    );
    insert.bind(json(settings)).bind(json(&State::Running)).execute(connection).await?;
    Ok(())
}

pub async fn changes(connection: &mut SqliteConnection, changes: &[Change]) -> sqlx::Result<()> {
    let mut transaction = connection.begin().await?;
    for change in changes {
        statement(change).execute(&mut *transaction).await?;
    }
    transaction.commit().await
}

fn statement(change: &Change) -> Query<'static, Sqlite, SqliteArguments> {
    match change {
        Change::Clock(state, seconds) => {
            query("UPDATE campaign SET state = ?, seconds = ?").bind(json(state)).bind(*seconds)
        }
        Change::Schema(schema) => query("UPDATE campaign SET schema_graph = ?").bind(json(schema)),
        Change::Session(id, session) => query("REPLACE INTO sessions VALUES (?, ?, ?, ?)")
            .bind(*id as i64)
            .bind(session.target as i64)
            .bind(session.received as i64)
            .bind(session.present),
        Change::Progress(target, progress) => {
            query("REPLACE INTO targets VALUES (?, ?)").bind(*target as i64).bind(json(progress))
        }
        Change::Timeline(target, points) => {
            query("REPLACE INTO timelines VALUES (?, ?)").bind(*target as i64).bind(json(points))
        }
        Change::Explored(target, classes, graphs) => query("INSERT INTO explored VALUES (?, ?, ?)")
            .bind(*target as i64)
            .bind(packed(classes))
            .bind(packed(graphs)),
        Change::Lease(target, id, Some(lease)) => query("REPLACE INTO leases VALUES (?, ?, ?, ?)")
            .bind(*id as i64)
            .bind(*target as i64)
            .bind(lease.session as i64)
            .bind(packed(&lease.classes)),
        Change::Lease(_, id, None) => query("DELETE FROM leases WHERE id = ?").bind(*id as i64),
        Change::Sighting(target, (session, mismatch), Some(finding)) => {
            query("REPLACE INTO sightings VALUES (?, ?, ?, ?)")
                .bind(*session as i64)
                .bind(*mismatch as i64)
                .bind(*target as i64)
                .bind(json(finding))
        }
        Change::Sighting(_, (session, mismatch), None) => {
            query("DELETE FROM sightings WHERE session = ? AND mismatch = ?")
                .bind(*session as i64)
                .bind(*mismatch as i64)
        }
        Change::Finding(target, record) => query(
            "INSERT INTO findings VALUES (?, ?, ?, ?, ?)
             ON CONFLICT (id) DO UPDATE SET occurrences = excluded.occurrences, finding = excluded.finding",
        )
        .bind(record.finding.id.clone())
        .bind(*target as i64)
        .bind(record.cause_id.clone())
        .bind(record.finding.occurrences as i64)
        .bind(json(&record.finding)),
        Change::Merged(id) => query("DELETE FROM findings WHERE id = ?").bind(id.clone()),
        Change::Occurrences(id, count) => {
            query("UPDATE findings SET occurrences = ? WHERE id = ?").bind(*count as i64).bind(id.clone())
        }
    }
}

fn json(record: &impl Serialize) -> String {
    serde_json::to_string(record).expect("records are plain data")
}

fn packed(list: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(list).expect("lists are plain data")
}
