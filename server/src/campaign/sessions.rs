//! The campaign's side of its talk with workers. A session is one engine connection.
//!
//! A worker numbers its news, and the last number applied is stored in the same transaction as its effects.
//! So news that is sent again, to this server or to a restarted one, counts once.

use prost::bytes::Bytes;
use tqs_common::cause::KnownCause;
use tqs_common::function::Repertoire;
use tqs_common::work::{Identity, Submission, Tally};

use super::findings::Ledger;
use super::target::{SupplyLost, Target};
use super::{Campaign, Ending};
use crate::lessons::Lesson;
use crate::snapshot::{JOIN_KINDS, State};
use crate::store::{SessionRecord, StoredTarget};

/// Each has a thread and an embedding index.
const MAX_TARGETS: usize = 64;

pub struct Session {
    pub record: SessionRecord,
    /// What the store has; `None` before the first commit.
    pub stored: Option<SessionRecord>,
    /// Whether it has joined this process, and so knows which news to send again.
    pub joined: bool,
    pub leaving: bool,
    /// In server uptime.
    pub deadline: f64,
    /// Why its engine cannot be reached, and since what uptime.
    pub away: Option<(String, f64)>,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("the server does not know this session: join again")]
    UnknownSession,
    #[error("the server is shutting down")]
    Closed,
    #[error("{0}")]
    Unfit(String),
}

#[derive(Debug, PartialEq)]
pub enum Offer {
    Lease(u64, Bytes),
    NotNow,
    Done,
}

#[derive(Clone)]
pub enum News {
    Tally(u64, Box<Tally>),
    /// Of the next queries of a lease that goes on.
    Progress(u64, Box<Tally>),
    Mismatch(u64, Submission),
    Outages(u64),
}

#[derive(Clone, Default)]
pub struct Heartbeat {
    pub session: u64,
    pub held: Vec<u64>,
    pub news: Vec<(u64, News)>,
    pub causes_version: u64,
    pub away: Option<String>,
    pub leaving: bool,
    pub failure: Option<String>,
}

pub struct Reply {
    pub state: State,
    pub received: u64,
    pub stored: u64,
    pub causes_version: u64,
    pub causes: Option<Vec<KnownCause>>,
    pub script: Option<String>,
    pub left: bool,
}

impl Campaign {
    /// Makes the campaign wait for this engine. Returns the target's position.
    pub fn expect(&mut self, identity: &Identity) -> Result<usize, Refusal> {
        let is_same = |target: &Target| {
            target.progress.totals.engine == identity.engine && target.progress.totals.version == identity.version
        };
        let position = self.targets.iter().position(is_same).unwrap_or(self.targets.len());
        if position == MAX_TARGETS {
            return Err(Refusal::Unfit(format!("a campaign has at most {MAX_TARGETS} engines")));
        }
        if position == self.targets.len() {
            let mut stored = StoredTarget::default();
            let totals = &mut stored.progress.totals;
            (totals.engine, totals.version) = (identity.engine.clone(), identity.version.clone());
            totals.joins = JOIN_KINDS.map(|kind| (kind.into(), 0)).into();
            self.targets.push(Target::restored(stored, &self.known, 0.0, self.seconds));
        }
        self.targets[position].progress.turn_off(&identity.turned_off);
        Ok(position)
    }

    /// Returns the number of the session's last news.
    pub fn join(&mut self, id: u64, identity: &Identity, repertoire: Repertoire) -> Result<u64, Refusal> {
        if self.is_closed() {
            return Err(Refusal::Closed);
        }
        let (target, deadline) = (self.expect(identity)?, self.deadline());
        let start = self.start_supply.as_ref().ok_or(Refusal::Closed)?;
        if self.targets[target].explore(identity.dialect, repertoire, start).name != identity.dialect.name {
            return Err(Refusal::Unfit(format!(
                "other workers test {} in another dialect",
                self.targets[target].name()
            )));
        }
        if self.sessions.iter().any(|(other, it)| *other != id && it.joined && it.record.target == target) {
            self.targets[target].teach(Lesson::Crowded);
        }
        let record = SessionRecord { target, received: 0, present: true };
        let new = Session { record, stored: None, joined: false, leaving: false, deadline, away: None };
        let session = self.sessions.entry(id).or_insert(new);
        if session.record.target != target {
            return Err(Refusal::Unfit("this session belongs to another engine".into()));
        }
        if !session.joined && !self.rules.own_workers {
            tracing::info!("worker {id:016x} joined, testing {}", self.targets[target].name());
        }
        (session.record.present, session.joined, session.leaving, session.deadline) = (true, true, false, deadline);
        Ok(session.record.received)
    }

    pub fn lease(&mut self, id: u64) -> Result<Offer, Refusal> {
        let deadline = self.deadline();
        let session = self.session(id)?;
        let (position, leaving, is_away) = (session.record.target, session.leaving, session.away.is_some());
        let target = &mut self.targets[position];
        if target.done_is_stored || leaving || self.state == State::Stopping {
            return Ok(Offer::Done);
        }
        if self.state == State::Paused || is_away || target.is_done(self.rules.queries) {
            return Ok(Offer::NotNow);
        }
        match target.next_parcel(id, self.rules.queries, &mut self.schema) {
            Ok(None) => Ok(Offer::NotNow),
            Ok(Some(parcel)) => {
                let batch = parcel.batch.clone();
                Ok(Offer::Lease(target.leases.issue(id, parcel, deadline, self.seconds), batch))
            }
            Err(SupplyLost) => {
                self.fault = Some(format!("the query generator for {} has died", target.name()));
                self.stop(Ending::Interrupted);
                Ok(Offer::Done)
            }
        }
    }

    pub fn exchange(&mut self, heartbeat: Heartbeat) -> Result<Reply, Refusal> {
        let (id, deadline) = (heartbeat.session, self.deadline());
        self.session(id)?;
        self.note_presence(id, heartbeat.away);
        let session = self.sessions.get_mut(&id).ok_or(Refusal::UnknownSession)?;
        let target = &mut self.targets[session.record.target];
        session.deadline = deadline;
        for (number, news) in heartbeat.news {
            if number <= session.record.received {
                continue;
            }
            session.record.received = number;
            match news {
                News::Tally(lease, tally) => target.account(id, lease, *tally, self.rules.queries),
                News::Progress(lease, tally) => target.advance(id, lease, &tally),
                News::Outages(count) => {
                    target.progress.totals.outages = target.progress.totals.outages.saturating_add(count);
                }
                News::Mismatch(mismatch, submission) => {
                    self.urgent |= !matches!(submission, Submission::Repeat(_));
                    let progress = &mut target.progress;
                    let ledger = &mut Ledger { progress, folders: &mut self.folders, seconds: self.seconds };
                    target.findings.submit((id, mismatch), submission, ledger);
                }
            }
        }
        for lease in heartbeat.held {
            target.leases.renew(lease, id, deadline);
        }
        if heartbeat.leaving && !session.leaving {
            session.leaving = true;
            target.leases.release(id);
            if let Some(failure) = &heartbeat.failure {
                tracing::warn!("a worker cannot test {}: {failure}", target.name());
                target.progress.fail(failure);
            }
        }
        self.urgent |= session.leaving || target.is_done(self.rules.queries) != target.done_is_stored;
        let (received, stored) = (session.record.received, session.stored.map_or(0, |record| record.received));
        let left = session.leaving && stored == received;
        if left {
            (session.record.present, session.joined) = (false, false);
            if !self.rules.own_workers {
                tracing::info!("worker {id:016x} left");
            }
        }
        let causes_version = target.findings.causes_version;
        let causes = (causes_version != heartbeat.causes_version).then(|| target.findings.causes().to_vec());
        let (position, is_leaving) = (session.record.target, session.leaving);
        let script = if is_leaving { None } else { self.script_to_try(position) };
        Ok(Reply { state: self.state, received, stored, causes_version, causes, script, left })
    }

    pub(super) fn expire_sessions(&mut self) {
        for (id, session) in &mut self.sessions {
            if session.record.present && self.uptime > session.deadline {
                if session.joined {
                    tracing::warn!("worker {id:016x} fell silent; its work goes to others");
                }
                (session.record.present, session.joined) = (false, false);
            }
        }
    }

    fn session(&self, id: u64) -> Result<&Session, Refusal> {
        if self.is_closed() {
            return Err(Refusal::Closed);
        }
        self.sessions.get(&id).filter(|session| session.joined).ok_or(Refusal::UnknownSession)
    }

    fn deadline(&self) -> f64 {
        self.uptime + self.rules.lease_timeout
    }
}
