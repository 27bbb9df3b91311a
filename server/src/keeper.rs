//! Keeping the store and the output folder up with the campaign.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::snapshot::Snapshot;
use crate::store::{Change, Store};
use crate::{Error, Handle, output};

/// Totals are committed this often, and mismatches at once.
const COMMIT_INTERVAL: Duration = Duration::from_millis(500);
const REPORT_INTERVAL: Duration = Duration::from_secs(10);

pub struct Keeper {
    store: Store,
    out: PathBuf,
    handle: Handle,
    committed: Instant,
    reported: Instant,
    /// Findings whose folders show an old count.
    recounted: BTreeSet<String>,
    /// Whether the reports say that an engine is away.
    shows_outage: bool,
}

impl Keeper {
    /// Writes everything once, in case the last server died between a commit and its files.
    pub async fn start(store: Store, out: PathBuf, handle: Handle) -> Result<Keeper, Error> {
        let now = Instant::now();
        let keeper = Keeper {
            store,
            out,
            handle,
            committed: now,
            reported: now,
            recounted: BTreeSet::new(),
            shows_outage: false,
        };
        keeper.write_everything().await?;
        Ok(keeper)
    }

    /// Writes whatever is due.
    pub async fn keep_up(&mut self) -> Result<(), Error> {
        let is_outage = self.handle.campaign().has_engine_away();
        if self.reported.elapsed() >= if is_outage == self.shows_outage { REPORT_INTERVAL } else { COMMIT_INTERVAL } {
            self.shows_outage = is_outage;
            let snapshot = self.handle.campaign().snapshot();
            let recounted = std::mem::take(&mut self.recounted);
            self.write(move |out| {
                for finding in snapshot.findings.iter().filter(|finding| recounted.contains(&finding.id)) {
                    output::write_finding(out, finding)?;
                }
                output::write_reports(out, &snapshot)
            })
            .await?;
            self.reported = Instant::now();
        }
        if self.committed.elapsed() >= COMMIT_INTERVAL || self.handle.campaign().urgent {
            self.commit().await?;
        }
        Ok(())
    }

    /// Closes the campaign, and writes all of it.
    pub async fn finish(&mut self) -> Result<Snapshot, Error> {
        self.handle.campaign().close();
        self.commit().await?;
        let snapshot = self.write_everything().await?;
        self.handle.campaign().seal();
        self.commit().await?;
        Ok(snapshot)
    }

    pub async fn close(self) {
        self.store.close().await;
    }

    async fn commit(&mut self) -> Result<(), Error> {
        let commit = self.handle.campaign().take_changes();
        // Before the commit: if that fails, the store still has the finding, and its folder is written again.
        for change in &commit.changes {
            if let Change::Merged(id) = change {
                output::remove_finding(&self.out, id)?;
            }
        }
        self.store.commit(&commit.changes).await?;
        self.committed = Instant::now();
        self.handle.campaign().committed(&commit);
        self.handle.work_changed.notify_waiters();
        for change in commit.changes {
            match change {
                Change::Finding(_, record) => {
                    self.write(move |out| output::write_finding(out, &record.finding)).await?;
                }
                Change::Occurrences(id, _) => {
                    self.recounted.insert(id);
                }
                _ => {}
            }
        }
        Ok(())
    }

    async fn write_everything(&self) -> Result<Snapshot, Error> {
        let snapshot = self.handle.campaign().snapshot();
        self.write(move |out| output::write_everything(out, &snapshot).map(|()| snapshot)).await
    }

    async fn write<T: Send + 'static>(
        &self,
        files: impl FnOnce(&Path) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let out = self.out.clone();
        tokio::task::spawn_blocking(move || files(&out)).await.map_err(Error::internal)?
    }
}
