//! Some or all of one world's queries, on their way to a worker.

use prost::bytes::Bytes;
use tqs_common::case::Case;
use tqs_common::dialect::Dialect;
use tqs_common::finding::{Finding, Kind};
use tqs_common::work::Batch;
use tqs_common::{render, rewrite, seed};

use crate::supply::Fresh;

#[derive(Clone)]
pub struct Parcel {
    pub world_number: u64,
    /// The position of its first query among the world's.
    pub first: usize,
    pub batch: Bytes,
    /// One for each query.
    pub classes: Vec<u64>,
    /// One for each query, until the parcel is first issued.
    pub digests: Vec<u64>,
    /// Workers that vanished while holding it.
    pub losses: u32,
    /// It may be killing workers, so a worker holds it alone.
    pub suspect: bool,
}

impl Parcel {
    pub fn new(fresh: &Fresh) -> Parcel {
        Parcel {
            world_number: fresh.world_number,
            first: 0,
            batch: fresh.batch.clone(),
            classes: fresh.notes.iter().map(|note| note.class).collect(),
            digests: fresh.notes.iter().map(|note| note.digest).collect(),
            losses: 0,
            suspect: false,
        }
    }

    pub fn len(&self) -> usize {
        self.classes.len()
    }

    /// Keeps the first `count` queries, and returns the rest.
    pub fn split_off(&mut self, count: usize) -> Parcel {
        let mut batch = self.decode();
        let later = batch.queries.split_off(count);
        self.batch = encode(&batch);
        batch.queries = later;
        Parcel {
            first: self.first + count,
            batch: encode(&batch),
            classes: self.classes.split_off(count),
            digests: self.digests.split_off(count.min(self.digests.len())),
            ..*self
        }
    }

    /// The finding for a parcel of one query that kills whichever worker runs it.
    pub fn blame(&self, dialect: &Dialect) -> Option<Finding> {
        let Batch { world, queries, .. } = self.decode();
        let query = rewrite::lower(dialect, queries.first()?).into_owned();
        let script = render::script(dialect, &Case { database: world.database, query, controls: Vec::new() });
        Some(Finding {
            id: format!("lost-worker-{:08x}", seed::hash(script.query.as_bytes()) as u32),
            kind: Kind::Crash,
            title: "Workers die on this query".into(),
            error: Some(format!(
                "{} workers in a row vanished while running only this query; the plan variant is not known",
                self.losses
            )),
            setup: script.setup,
            query: script.query,
            ..Finding::default()
        })
    }

    fn decode(&self) -> Batch {
        Batch::decode(&self.batch).expect("this process encoded the batch")
    }
}

fn encode(batch: &Batch) -> Bytes {
    batch.encode().expect("a batch is plain data").into()
}
