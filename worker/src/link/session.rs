//! One engine connection's place in a campaign, for a thread outside tokio.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tqs_common::cause::KnownCause;
use tqs_common::finding::Finding;
use tqs_common::function::Repertoire;
use tqs_common::work::{Batch, Identity, Submission, Tally};
use tqs_proto as pb;

use super::mailbox::{Contents, Mailbox};
use super::{Client, LinkError, courier, wire};
use crate::engine::Seat;
use crate::tester::Desk;

/// How often a waiting thread looks at its `Halt`.
const POLL: Duration = Duration::from_millis(100);
/// How long a session that is stopping tries to hand in its last news, and one with none, to say goodbye.
const LAST_DELIVERY: Duration = Duration::from_secs(8);
const LAST_GOODBYE: Duration = Duration::from_secs(1);

/// Tells a process's workers to stop, whatever the campaign does.
#[derive(Clone, Default)]
pub struct Halt {
    raised: Arc<AtomicBool>,
    server_is_gone: Arc<AtomicBool>,
}

impl Halt {
    pub fn raise(&self) {
        self.raised.store(true, Ordering::Relaxed);
    }

    /// As `raise`, when the server is known never to return: sessions then leave without waiting for it.
    pub fn abandon_server(&self) {
        self.server_is_gone.store(true, Ordering::Relaxed);
        self.raise();
    }

    pub fn is_raised(&self) -> bool {
        self.raised.load(Ordering::Relaxed)
    }
}

/// Call `next_batch` and `report` in turn, then `leave`. Dropping it instead is, to the server, a worker's death.
pub struct Session {
    mailbox: Arc<Mailbox>,
    halt: Halt,
    courier: tokio::task::AbortHandle,
}

impl Session {
    /// Returns at once. Joining goes on in the background, for as long as the server takes to appear.
    pub fn join(client: &Client, identity: &Identity, halt: Halt) -> Session {
        Session::join_lending(client, identity, &Repertoire::default(), halt)
    }

    /// As `join`, for an engine whose functions and types the queries may use.
    pub fn join_lending(client: &Client, identity: &Identity, repertoire: &Repertoire, halt: Halt) -> Session {
        let mailbox = Arc::new(Mailbox::default());
        let courier = courier::run(client.clone(), wire::join(rand::random(), identity, repertoire), mailbox.clone());
        Session { mailbox, halt, courier: client.runtime.spawn(courier).abort_handle() }
    }

    /// Has the heartbeat say when the engine is away.
    pub(super) fn report_on(&self, seat: Option<Seat>) {
        self.mailbox.open().seat = seat;
    }

    /// Waits for a batch. `None` means that there will be no more.
    pub fn next_batch(&self) -> Result<Option<Batch>, LinkError> {
        let undecodable =
            |error| LinkError(format!("cannot read the server's batch ({error}): use one build for both"));
        self.next_encoded_batch()?.map(|bytes| Batch::decode(&bytes).map_err(undecodable)).transpose()
    }

    /// As `next_batch`, without the cost of decoding.
    pub fn next_encoded_batch(&self) -> Result<Option<prost::bytes::Bytes>, LinkError> {
        let mut contents = self.mailbox.open();
        loop {
            if let Some(refusal) = &contents.refusal {
                return Err(refusal.clone());
            }
            if contents.done || contents.is_ending() || self.halt.is_raised() {
                return Ok(None);
            }
            if contents.state != pb::State::Paused
                && let Some(lease) = contents.prefetched.take()
            {
                contents.running = Some(lease.id);
                self.mailbox.wake_fetcher.notify_one();
                return Ok(Some(lease.batch));
            }
            contents = self.wait(contents);
        }
    }

    /// Queues the result of the last batch.
    pub fn report(&self, tally: Tally) {
        let mut contents = self.mailbox.open();
        if let Some(lease) = contents.running.take() {
            contents.post(wire::tally(lease, tally, false));
            self.mailbox.wake_courier.notify_one();
        }
    }

    /// Gives back unstarted work, and waits until the server has stored all news. Only a stop ends that wait.
    pub fn leave(self, failure: Option<String>) -> Result<(), LinkError> {
        self.say_farewell(failure)
    }

    pub(super) fn say_farewell(&self, failure: Option<String>) -> Result<(), LinkError> {
        let time_for_goodbye = if failure.is_some() { LAST_DELIVERY } else { LAST_GOODBYE };
        let mut contents = self.mailbox.open();
        contents.farewell = Some(pb::Farewell { failure });
        self.mailbox.wake_courier.notify_one();
        let mut patient_until = Instant::now();
        while !contents.left && !self.halt.server_is_gone.load(Ordering::Relaxed) {
            if let Some(refusal) = &contents.refusal {
                return Err(refusal.clone());
            }
            if contents.outbox.is_empty() {
                if patient_until.elapsed() > time_for_goodbye {
                    break;
                }
            } else if !contents.is_ending() && !self.halt.is_raised() {
                patient_until = Instant::now();
            } else if patient_until.elapsed() > LAST_DELIVERY {
                let count = contents.outbox.len();
                return Err(LinkError(format!(
                    "the server went away without storing this worker's last {count} results"
                )));
            }
            contents = self.wait(contents);
        }
        Ok(())
    }

    fn wait<'a>(&self, contents: MutexGuard<'a, Contents>) -> MutexGuard<'a, Contents> {
        self.mailbox.wake_tester.wait_timeout(contents, POLL).unwrap_or_else(PoisonError::into_inner).0
    }
}

impl Desk for Session {
    fn stopping(&self) -> bool {
        self.halt.is_raised() || self.mailbox.open().is_ending()
    }

    fn known_causes(&self) -> Arc<Vec<KnownCause>> {
        self.mailbox.open().causes.clone()
    }

    fn take_scripts(&self) -> Vec<Finding> {
        let scripts = std::mem::take(&mut self.mailbox.open().scripts);
        scripts.iter().filter_map(|json| serde_json::from_str(json).ok()).collect()
    }

    fn progress(&self, so_far: &mut Tally) {
        let mut contents = self.mailbox.open();
        if let Some(lease) = contents.running {
            // Positions count from the start of the batch, so they wait for its end.
            let feedback = std::mem::take(&mut so_far.feedback);
            contents.post(wire::tally(lease, std::mem::replace(so_far, Tally { feedback, ..Tally::default() }), true));
        }
    }

    fn submit(&self, mismatch: u64, submission: Submission) {
        let novel = match &submission {
            Submission::Examined(finding) => self.mailbox.open().novel_cause(finding),
            _ => None,
        };
        // A mere count can wait for the next heartbeat.
        let is_urgent = !matches!(submission, Submission::Repeat(_));
        let news = wire::mismatch(mismatch, submission);
        let mut contents = self.mailbox.open();
        contents.post(news);
        if let Some(cause) = novel {
            contents.assume(cause);
        }
        if is_urgent {
            self.mailbox.wake_courier.notify_one();
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.courier.abort();
    }
}
