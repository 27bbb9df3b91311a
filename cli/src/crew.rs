//! The threads on which engine connections live.

use std::time::Duration;

use anyhow::{Context, anyhow};
use tokio::sync::oneshot;
use tokio::task::JoinSet;
use tqs_worker::link::Halt;

/// The oracle and the reducer recurse over queries.
const STACK_BYTES: usize = 32 << 20;

#[derive(Default)]
pub struct Crew {
    pub halt: Halt,
    members: JoinSet<anyhow::Result<()>>,
}

impl Crew {
    pub fn spawn(&mut self, work: impl FnOnce(Halt) -> anyhow::Result<()> + Send + 'static) -> anyhow::Result<()> {
        let (report, outcome) = oneshot::channel();
        let halt = self.halt.clone();
        let thread = std::thread::Builder::new().name("tester".into()).stack_size(STACK_BYTES);
        thread.spawn(move || report.send(work(halt))).context("cannot start a thread")?;
        self.members.spawn(async { outcome.await.map_err(|_| anyhow!("internal error: a worker's thread panicked"))? });
        Ok(())
    }

    /// The outcome of the next thread to end; `None` once all have.
    pub async fn next(&mut self) -> Option<anyhow::Result<()>> {
        Some(self.members.join_next().await?.unwrap_or_else(|error| Err(error.into())))
    }

    /// Halts the threads and gives them `patience` to drop their scratch databases. Returns the first failure.
    pub async fn disband(mut self, patience: Duration) -> anyhow::Result<()> {
        self.halt.raise();
        let mut outcome = Ok(());
        let deadline = tokio::time::Instant::now() + patience;
        while let Ok(Some(ended)) = tokio::time::timeout_at(deadline, self.next()).await {
            outcome = outcome.and(ended);
        }
        if !self.members.is_empty() {
            tracing::warn!(
                "a connection did not close in time; the next worker drops any scratch database that it left"
            );
        }
        outcome
    }
}
