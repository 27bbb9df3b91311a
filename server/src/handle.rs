//! The running campaign, as its tasks and its owner share it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::{Notify, watch};
use tqs_common::work::Identity;

use crate::Error;
use crate::campaign::{Campaign, Ending};
use crate::snapshot::Summary;

#[derive(Clone)]
pub struct Handle {
    campaign: Arc<Mutex<Campaign>>,
    /// Wakes the calls that are waiting for a batch.
    pub(crate) work_changed: Arc<Notify>,
    over: watch::Sender<bool>,
}

impl Handle {
    pub(crate) fn new(campaign: Campaign, work_changed: Arc<Notify>) -> Handle {
        Handle { campaign: Arc::new(Mutex::new(campaign)), work_changed, over: watch::Sender::new(false) }
    }

    /// A call that panicked must not keep the findings from being stored.
    pub(crate) fn campaign(&self) -> MutexGuard<'_, Campaign> {
        self.campaign.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn summary(&self) -> Summary {
        self.campaign().summary()
    }

    /// Makes the campaign wait for an engine whose workers have yet to join.
    pub fn expect(&self, identity: &Identity) -> Result<(), Error> {
        self.campaign().expect(identity).map(|_| ()).map_err(Error::internal)
    }

    pub fn stop(&self, ending: Ending) {
        self.campaign().stop(ending);
        self.work_changed.notify_waiters();
    }

    pub(crate) fn declare_over(&self) {
        self.over.send_replace(true);
        self.work_changed.notify_waiters();
    }

    /// Waits until all is written and the ports are to close.
    pub(crate) async fn over(self) {
        let _ = self.over.subscribe().wait_for(|over| *over).await;
    }
}
