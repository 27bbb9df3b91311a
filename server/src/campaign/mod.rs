//! A campaign's state and rules, with no I/O and no clock of its own.
//!
//! A batch comes from a target's explorer as a parcel, is leased to a session, and returns as a tally. Its
//! mismatches return as submissions, which become findings. `take_changes` hands all of that to the store.

mod findings;
mod group;
mod leases;
mod outages;
mod parcel;
mod scripts;
mod sessions;
mod target;
#[cfg(test)]
mod tests;
mod totals;
mod tracked;

use std::collections::{BTreeMap, BTreeSet};

use tqs_common::finding::Finding;

use crate::snapshot::{SUMMARY_FORMAT, SchemaGraph, Snapshot, State, Summary};
use crate::store::{Change, Stored};
use crate::supply::StartSupply;
use findings::Ledger;
use sessions::Session;
use target::Target;

pub use sessions::{Heartbeat, News, Offer, Refusal, Reply};

/// Seconds that workers get to hand in their results once the campaign stops.
const STOPPING_GRACE: f64 = 7.0;
/// Seconds that workers get to reduce what they still hold once `--queries` is reached.
const FINISHING_GRACE: f64 = 300.0;

#[derive(Clone, Copy, Default)]
pub struct Rules {
    pub seed: u64,
    pub time: Option<f64>,
    pub queries: Option<u64>,
    pub lease_timeout: f64,
    /// The workers live in this process.
    pub own_workers: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Finished,
    /// The workers are sent away, but the campaign can be resumed.
    Interrupted,
    /// The server goes away at once, and the workers wait for it to come back.
    Suspended,
}

pub struct Campaign {
    rules: Rules,
    state: State,
    /// How it will end, and the uptime at which it stops waiting for workers.
    ending: Option<(Ending, f64)>,
    /// What the next server should take it to be.
    stored_state: State,
    seconds: f64,
    uptime: f64,
    /// When every target was first done, in campaign time.
    done_since: Option<f64>,
    targets: Vec<Target>,
    sessions: BTreeMap<u64, Session>,
    known: Vec<Finding>,
    folders: BTreeSet<String>,
    schema: Option<SchemaGraph>,
    schema_is_stored: bool,
    start_supply: Option<StartSupply>,
    /// Whether someone is waiting for the next commit.
    pub urgent: bool,
    /// The server's own error that ended it.
    pub fault: Option<String>,
}

/// One transaction.
pub struct Commit {
    pub changes: Vec<Change>,
    done: Vec<bool>,
}

impl Campaign {
    /// The campaign as stored. `folders` are names that new findings must avoid.
    pub fn restored(rules: Rules, stored: Stored, known: Vec<Finding>, mut folders: BTreeSet<String>) -> Campaign {
        let deadline = if rules.own_workers { 0.0 } else { rules.lease_timeout };
        let targets: Vec<Target> =
            stored.targets.into_iter().map(|it| Target::restored(it, &known, deadline, stored.seconds)).collect();
        folders.extend(targets.iter().flat_map(|it| &it.findings.records).map(|record| record.finding.id.clone()));
        let session = |(id, record)| {
            (id, Session { record, stored: Some(record), joined: false, leaving: false, deadline, away: None })
        };
        Campaign {
            rules,
            state: if stored.state == State::Finished { State::Finished } else { State::Interrupted },
            ending: None,
            stored_state: stored.state,
            seconds: stored.seconds,
            uptime: 0.0,
            done_since: None,
            targets,
            sessions: stored.sessions.into_iter().map(session).collect(),
            known,
            folders,
            schema_is_stored: stored.schema.is_some(),
            schema: stored.schema,
            start_supply: None,
            urgent: false,
            fault: None,
        }
    }

    /// Opens it to workers.
    pub fn start(&mut self, start_supply: StartSupply) {
        self.start_supply = Some(start_supply);
        self.state = State::Running;
        self.targets.iter_mut().for_each(|target| target.progress.totals.away = None);
        match self.stored_state {
            State::Paused if !self.rules.own_workers => self.pause(true),
            State::Stopping => self.stop(Ending::Finished),
            _ => self.pause(false),
        }
    }

    /// Moves the clocks on by `elapsed` seconds. Returns whether the campaign is ready to close.
    pub fn tick(&mut self, elapsed: f64) -> bool {
        // A server that was itself held up must not take its workers for dead.
        self.uptime += elapsed.min(1.0);
        if self.state != State::Paused {
            self.seconds += elapsed;
        }
        self.expire_sessions();
        for target in &mut self.targets {
            target.expire(self.uptime, self.seconds, &mut self.folders);
            target.plot_if_due(self.seconds);
        }
        let deserted = self.sessions.values().all(|session| !session.record.present);
        if !self.targets.is_empty() && self.targets.iter().all(|target| target.done_is_stored) {
            let since = *self.done_since.get_or_insert(self.seconds);
            if deserted || self.seconds > since + FINISHING_GRACE {
                self.stop(Ending::Finished);
            }
        } else {
            self.done_since = None;
        }
        if self.rules.time.is_some_and(|limit| self.seconds >= limit) {
            self.stop(Ending::Finished);
        }
        self.ending.is_some_and(|(ending, deadline)| ending == Ending::Suspended || deserted || self.uptime > deadline)
    }

    /// Has no effect on a campaign that is ending.
    pub fn pause(&mut self, paused: bool) {
        if self.ending.is_none() {
            self.state = if paused { State::Paused } else { State::Running };
            (self.stored_state, self.urgent) = (self.state, true);
        }
    }

    /// The first call decides how the campaign ends.
    pub fn stop(&mut self, ending: Ending) {
        if self.ending.is_some() {
            return;
        }
        (self.ending, self.urgent) = (Some((ending, self.uptime + STOPPING_GRACE)), true);
        match ending {
            Ending::Finished => (self.state, self.stored_state) = (State::Stopping, State::Stopping),
            Ending::Interrupted => self.state = State::Stopping,
            Ending::Suspended => {}
        }
    }

    /// Takes no more news. Unless the workers are to come back, their unsettled mismatches become findings.
    pub fn close(&mut self) {
        let mut ending = self.ending.map_or(Ending::Suspended, |(ending, _)| ending);
        if ending == Ending::Finished && self.rules.own_workers && self.has_engine_away() {
            (ending, self.stored_state) = (Ending::Interrupted, State::Running);
        }
        self.state = if ending == Ending::Finished { State::Finished } else { State::Interrupted };
        for target in &mut self.targets {
            if ending != Ending::Suspended {
                let progress = &mut target.progress;
                target.findings.settle(&mut Ledger { progress, folders: &mut self.folders, seconds: self.seconds });
            }
            target.plot(self.seconds);
        }
    }

    /// Lets the store call a closed campaign finished. Until its reports are written, it must stay resumable.
    pub fn seal(&mut self) {
        if self.state == State::Finished {
            self.stored_state = State::Finished;
        }
    }

    fn is_closed(&self) -> bool {
        matches!(self.state, State::Interrupted | State::Finished)
    }

    pub fn take_changes(&mut self) -> Commit {
        self.urgent = false;
        let mut changes = vec![Change::Clock(self.stored_state, self.seconds)];
        if let Some(schema) = self.schema.as_ref().filter(|_| !self.schema_is_stored) {
            changes.push(Change::Schema(schema.clone()));
            self.schema_is_stored = true;
        }
        for (position, target) in self.targets.iter_mut().enumerate() {
            target.take_changes(position, &mut changes);
        }
        let changed = self.sessions.iter().filter(|(_, session)| session.stored != Some(session.record));
        changes.extend(changed.map(|(id, session)| Change::Session(*id, session.record)));
        Commit { changes, done: self.targets.iter().map(|target| target.is_done(self.rules.queries)).collect() }
    }

    /// Notes that `commit` is safe on disk.
    pub fn committed(&mut self, commit: &Commit) {
        for change in &commit.changes {
            if let Change::Session(id, record) = change
                && let Some(session) = self.sessions.get_mut(id)
            {
                session.stored = Some(*record);
            }
        }
        for (target, done) in self.targets.iter_mut().zip(&commit.done) {
            target.done_is_stored = *done;
        }
    }

    pub fn summary(&self) -> Summary {
        let workers = |position| {
            let at_work =
                |session: &&Session| session.joined && session.away.is_none() && session.record.target == position;
            if self.is_closed() { 0 } else { self.sessions.values().filter(at_work).count() as u64 }
        };
        let target = |(position, target): (usize, &Target)| {
            let mut summary = target.summary(workers(position));
            let away = summary.away.as_ref().filter(|_| self.is_closed());
            summary.failure =
                summary.failure.or(away.map(|why| format!("the engine went away ({why}), and is not back")));
            summary
        };
        Summary {
            format: SUMMARY_FORMAT,
            seed: self.rules.seed,
            seconds: self.seconds,
            state: self.state,
            targets: self.targets.iter().enumerate().map(target).collect(),
        }
    }

    /// In the order first seen.
    pub fn findings(&self) -> Vec<&Finding> {
        let records = self.targets.iter().flat_map(|target| &target.findings.records);
        let mut findings: Vec<&Finding> = records.map(|record| &record.finding).collect();
        findings.sort_by(|a, b| a.first_seen_seconds.total_cmp(&b.first_seen_seconds));
        findings
    }

    /// By its id, or else by one that it has had.
    pub fn finding(&self, id: &str) -> Option<&Finding> {
        let findings = self.findings().into_iter().filter(|it| it.id == id || it.aliases.contains(id));
        findings.min_by_key(|finding| finding.id != id)
    }

    /// Mismatches that are stored but are not findings yet.
    pub fn unsettled(&self) -> usize {
        self.targets.iter().map(|target| target.findings.unsettled()).sum()
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            summary: self.summary(),
            findings: self.findings().into_iter().cloned().collect(),
            suspects: self.targets.iter().flat_map(|target| target.findings.suspects()).cloned().collect(),
            timelines: self.targets.iter().map(|target| target.timeline.clone()).collect(),
            schema: self.schema.clone(),
            live: false,
        }
    }
}
