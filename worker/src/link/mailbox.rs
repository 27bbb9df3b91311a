//! What a tester's thread and its network tasks share.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use prost::Message;
use tokio::sync::Notify;
use tqs_common::cause::{KnownCause, recognise};
use tqs_common::finding::Finding;
use tqs_proto as pb;

use super::{LinkError, wire};
use crate::engine::Seat;

/// No more work is fetched while this much news is unstored.
const MAX_BACKLOG: usize = 10_000;

#[derive(Default)]
pub struct Mailbox {
    contents: Mutex<Contents>,
    pub wake_tester: Condvar,
    pub wake_courier: Notify,
    pub wake_fetcher: Notify,
}

#[derive(Default)]
pub struct Contents {
    pub state: pb::State,
    /// The server has no more batches.
    pub done: bool,
    pub refusal: Option<LinkError>,
    pub prefetched: Option<pb::Lease>,
    pub running: Option<u64>,
    pub seat: Option<Seat>,
    /// As JSON, for `Desk::take_scripts`.
    pub scripts: Vec<String>,
    /// Kept until the server has stored it.
    pub outbox: VecDeque<pb::News>,
    last_number: u64,
    /// The last news that the server has applied.
    received: u64,
    pub farewell: Option<pb::Farewell>,
    pub left: bool,
    /// The server's causes followed by `provisional`.
    pub causes: Arc<Vec<KnownCause>>,
    server_causes: Vec<KnownCause>,
    causes_version: u64,
    /// This tester's findings that the server has yet to file, each with the number of its news.
    provisional: Vec<(u64, KnownCause)>,
}

impl Mailbox {
    pub fn open(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Contents {
    pub fn is_ending(&self) -> bool {
        self.state == pb::State::Stopping || self.refusal.is_some()
    }

    pub fn wants_batch(&self) -> bool {
        self.prefetched.is_none() && self.outbox.len() < MAX_BACKLOG && !self.done && self.farewell.is_none()
    }

    pub fn post(&mut self, about: pb::news::About) {
        self.last_number += 1;
        self.outbox.push_back(pb::News { number: self.last_number, about: Some(about) });
    }

    /// The cause that `finding` adds to those known, if any.
    pub fn novel_cause(&self, finding: &Finding) -> Option<KnownCause> {
        // If another cause has its id, only the server can name it.
        let is_known = recognise(&self.causes, finding).is_some() || self.causes.iter().any(|it| it.id == finding.id);
        (!is_known).then(|| finding.into())
    }

    /// Lists a cause until the server has applied the news just posted.
    pub fn assume(&mut self, cause: KnownCause) {
        self.provisional.push((self.last_number, cause));
        self.list_causes();
    }

    pub fn has_unsent(&self) -> bool {
        self.outbox.back().is_some_and(|news| news.number > self.received)
    }

    /// A restarted server may have lost news that it had not stored.
    pub fn joined(&mut self, pb::JoinResponse { received, known_json }: pb::JoinResponse) {
        self.scripts.extend(known_json);
        (self.received, self.causes_version) = (received, 0);
    }

    pub fn request(&mut self, session: u64) -> pb::ExchangeRequest {
        if let Some(outages @ 1..) = self.seat.as_ref().map(Seat::take_new_outages) {
            self.post(pb::news::About::Tally(pb::Tally { outages, ..pb::Tally::default() }));
        }
        let is_leaving = self.farewell.is_some() || self.is_ending();
        let (mut news, mut bytes, mut is_all) = (Vec::new(), 0, true);
        for unsent in self.outbox.iter().filter(|news| news.number > self.received) {
            bytes += unsent.encoded_len();
            if bytes > wire::NEWS_BYTES && !news.is_empty() {
                is_all = false;
                break;
            }
            news.push(unsent.clone());
        }
        pb::ExchangeRequest {
            session,
            held: self.running.into_iter().chain(self.prefetched.as_ref().map(|lease| lease.id)).collect(),
            news,
            causes_version: self.causes_version,
            engine_away: self.seat.as_ref().and_then(|seat| seat.away(is_leaving)),
            farewell: self.farewell.clone().filter(|_| is_all),
        }
    }

    pub fn accept(&mut self, response: pb::ExchangeResponse) -> serde_json::Result<()> {
        // A tester that has begun to wind up cannot go back.
        if !self.is_ending() {
            self.state = response.state();
        }
        (self.received, self.left) = (response.received, response.left);
        while self.outbox.pop_front_if(|news| news.number <= response.stored).is_some() {}
        self.scripts.extend(response.script_json);
        let assumed = self.provisional.len();
        self.provisional.retain(|(number, _)| *number > response.received);
        if let Some(json) = &response.causes_json {
            (self.server_causes, self.causes_version) = (serde_json::from_str(json)?, response.causes_version);
        }
        if response.causes_json.is_some() || assumed > self.provisional.len() {
            self.list_causes();
        }
        Ok(())
    }

    fn list_causes(&mut self) {
        let provisional = self.provisional.iter().map(|(_, cause)| cause);
        self.causes = Arc::new(self.server_causes.iter().chain(provisional).cloned().collect());
    }
}
