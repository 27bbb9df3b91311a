//! Runs batches on one engine connection.

use std::sync::Arc;

use tqs_common::cause::KnownCause;
use tqs_common::work::{Batch, Identity, Submission, Tally};

use crate::engine::{Engine, EngineError};

/// The tester's view of the campaign. No method waits for the network.
pub trait Desk {
    /// Whether the campaign is ending. The tester then returns within about five seconds.
    fn stopping(&self) -> bool;

    /// This engine's findings so far, and those of `--known`.
    fn known_causes(&self) -> Arc<Vec<KnownCause>>;

    /// Queues news of a mismatch until the server has stored it. `mismatch` is unique within one tester.
    fn submit(&self, mismatch: u64, submission: Submission);
}

pub struct Tester {
    engine: Box<dyn Engine>,
}

impl Tester {
    pub fn new(engine: Box<dyn Engine>) -> Tester {
        Tester { engine }
    }

    pub fn identity(&self) -> &Identity {
        self.engine.identity()
    }

    /// Blocks until the batch is done or the campaign is stopping. Fails if the engine cannot be tested at all.
    pub fn run(&mut self, _batch: &Batch, _desk: &dyn Desk) -> Result<Tally, EngineError> {
        Ok(Tally::default())
    }

    /// Settles the mismatches still waiting for reduction. Call it once, when the campaign has no more batches.
    pub fn finish(&mut self, _desk: &dyn Desk) {}
}
