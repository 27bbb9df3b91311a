//! Reading a campaign back.

use futures_util::TryStreamExt;
use serde::de::DeserializeOwned;
use sqlx::{Error, Result, SqliteConnection, query_as};
use tqs_common::finding::Finding;

use super::{FindingRecord, LeaseRecord, SessionRecord, Stored, StoredTarget};

pub async fn campaign(connection: &mut SqliteConnection) -> Result<Option<Stored>> {
    let head: Option<(String, String, f64, String)> =
        query_as("SELECT settings, state, seconds, schema_graph FROM campaign")
            .fetch_optional(&mut *connection)
            .await?;
    let Some((settings, state, seconds, schema)) = head else { return Ok(None) };
    let mut stored = Stored {
        settings: json(&settings)?,
        state: json(&state)?,
        seconds,
        schema: json(&schema)?,
        ..Stored::default()
    };

    let targets: Vec<(i64, String)> =
        query_as("SELECT id, progress FROM targets ORDER BY id").fetch_all(&mut *connection).await?;
    for (id, progress) in targets {
        let mut target = StoredTarget { progress: json(&progress)?, ..StoredTarget::default() };
        exploration(connection, id, &mut target).await?;
        findings(connection, id, &mut target).await?;
        stored.targets.push(target);
    }

    let sessions: Vec<(i64, i64, i64, bool)> =
        query_as("SELECT id, target, received, present FROM sessions").fetch_all(connection).await?;
    for (id, target, received, present) in sessions {
        if target as usize >= stored.targets.len() {
            return Err(Error::Decode("a session's target is missing".into()));
        }
        stored
            .sessions
            .push((id as u64, SessionRecord { target: target as usize, received: received as u64, present }));
    }
    Ok(Some(stored))
}

async fn exploration(connection: &mut SqliteConnection, id: i64, target: &mut StoredTarget) -> Result<()> {
    let timeline: Option<(String,)> =
        query_as("SELECT points FROM timelines WHERE target = ?").bind(id).fetch_optional(&mut *connection).await?;
    target.timeline = timeline.map(|(points,)| json(&points)).transpose()?.unwrap_or_default();

    let leases: Vec<(i64, i64, Vec<u8>)> = query_as("SELECT id, session, classes FROM leases WHERE target = ?")
        .bind(id)
        .fetch_all(&mut *connection)
        .await?;
    for (lease, session, classes) in leases {
        target.leases.push((lease as u64, LeaseRecord { session: session as u64, classes: unpacked(&classes)? }));
    }

    let explored =
        query_as::<_, (Vec<u8>, Vec<u8>)>("SELECT classes, graphs FROM explored WHERE target = ? ORDER BY rowid");
    let mut chunks = explored.bind(id).fetch(connection);
    while let Some((classes, graphs)) = chunks.try_next().await? {
        target.classes.extend(unpacked::<u64>(&classes)?);
        target.graphs.extend(unpacked::<Vec<u8>>(&graphs)?);
    }
    Ok(())
}

async fn findings(connection: &mut SqliteConnection, id: i64, target: &mut StoredTarget) -> Result<()> {
    let sightings =
        query_as::<_, (i64, i64, String)>("SELECT session, mismatch, finding FROM sightings WHERE target = ?");
    for (session, mismatch, finding) in sightings.bind(id).fetch_all(&mut *connection).await? {
        target.sightings.push(((session as u64, mismatch as u64), json(&finding)?));
    }
    let findings = query_as::<_, (String, i64, String)>(
        "SELECT cause_id, occurrences, finding FROM findings WHERE target = ? ORDER BY rowid",
    );
    for (cause_id, occurrences, finding) in findings.bind(id).fetch_all(connection).await? {
        let finding = Finding { occurrences: occurrences as u64, ..json(&finding)? }.completed();
        target.findings.push(FindingRecord { cause_id, finding });
    }
    Ok(())
}

fn json<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| Error::Decode(error.into()))
}

fn unpacked<T: DeserializeOwned>(bytes: &[u8]) -> Result<Vec<T>> {
    postcard::from_bytes(bytes).map_err(|error| Error::Decode(error.to_string().into()))
}
