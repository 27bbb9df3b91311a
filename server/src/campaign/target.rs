//! One engine and version: its exploration, leases, totals and findings.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;
use std::sync::mpsc::TryRecvError;

use rustc_hash::FxHashSet;
use tqs_common::dialect::Dialect;
use tqs_common::finding::Finding;
use tqs_common::function::Repertoire;
use tqs_common::seed;
use tqs_common::work::{Feedback, Tally};

use super::findings::{Findings, Ledger};
use super::leases::Leases;
use super::parcel::Parcel;
use crate::lessons::Lesson;
use crate::snapshot::{SchemaGraph, TargetSummary, TimelinePoint};
use crate::store::{Change, Progress, StoredTarget};
use crate::supply::{Explored, StartSupply, Supply};

/// `--queries` is given up on after this many queries in a row go unverified.
const BARREN_LIMIT: u64 = 5_000;
/// A timeline gets a point each second, and later, each time the campaign has grown by this share.
const TIMELINE_STEP: f64 = 0.01;
const TIMELINE_POINTS: usize = 400;

/// The explorer's thread has died.
pub struct SupplyLost;

pub struct Target {
    pub progress: Progress,
    pub leases: Leases,
    pub findings: Findings,
    pub timeline: Vec<TimelinePoint>,
    /// Whether the store knows that the target is done. Only then are its workers sent away.
    pub done_is_stored: bool,
    /// The ids of other versions' findings that its workers need not be given again.
    pub tried: BTreeSet<String>,
    /// Started when the first worker joins.
    supply: Option<Supply>,
    classes: FxHashSet<u64>,
    restored_graphs: Vec<Vec<u8>>,
    unstored_classes: Vec<u64>,
    unstored_graphs: Vec<Vec<u8>>,
    timeline_changed: bool,
}

impl Target {
    pub fn restored(stored: StoredTarget, known: &[Finding], deadline: f64, seconds: f64) -> Target {
        let known = known.iter().filter(|finding| finding.engine == stored.progress.totals.engine);
        Target {
            findings: Findings::restored(stored.findings, stored.sightings, known),
            leases: Leases::restored(stored.leases, deadline, seconds),
            progress: stored.progress,
            timeline: stored.timeline,
            done_is_stored: false,
            tried: BTreeSet::new(),
            supply: None,
            classes: stored.classes.into_iter().collect(),
            restored_graphs: stored.graphs,
            unstored_classes: Vec::new(),
            unstored_graphs: Vec::new(),
            timeline_changed: false,
        }
    }

    pub fn name(&self) -> String {
        format!("{} {}", self.progress.totals.engine, self.progress.totals.version)
    }

    /// Starts the explorer unless it is running, and returns the dialect that it writes.
    pub fn explore(&mut self, dialect: Dialect, repertoire: Repertoire, start: &StartSupply) -> Dialect {
        self.progress.offer(&dialect);
        let supply = self.supply.get_or_insert_with(|| {
            let classes = self.classes.iter().copied().collect();
            let graphs = take(&mut self.restored_graphs);
            start(dialect, repertoire, Explored { next_world: self.progress.next_world, classes, graphs })
        });
        supply.dialect
    }

    pub fn is_done(&self, limit: Option<u64>) -> bool {
        limit.is_some_and(|limit| self.progress.totals.queries >= limit || self.progress.barren_queries >= BARREN_LIMIT)
    }

    /// The next parcel for `session`, if there is one that it may have now.
    pub fn next_parcel(
        &mut self,
        session: u64,
        limit: Option<u64>,
        schema: &mut Option<SchemaGraph>,
    ) -> Result<Option<Parcel>, SupplyLost> {
        while self.leases.waiting.is_empty() {
            let fresh = match self.supply.as_ref().ok_or(SupplyLost)?.batches.try_recv() {
                Ok(fresh) => fresh,
                Err(TryRecvError::Empty) => {
                    self.teach_what_is_settled();
                    return Ok(None);
                }
                Err(TryRecvError::Disconnected) => return Err(SupplyLost),
            };
            self.progress.next_world = fresh.world_number + 1;
            self.leases.waiting.extend(Some(Parcel::new(&fresh)).filter(|parcel| parcel.len() > 0));
            self.unstored_graphs.extend(fresh.notes.into_iter().filter_map(|note| note.indexed_graph));
            *schema = schema.take().or(fresh.schema);
        }
        let wanted = limit.map(|limit| limit.saturating_sub(self.progress.totals.queries));
        Ok(self.leases.next_parcel(session, wanted).map(|mut parcel| {
            self.progress.digest = take(&mut parcel.digests).into_iter().fold(self.progress.digest, seed::combine);
            parcel
        }))
    }

    pub fn advance(&mut self, session: u64, lease: u64, tally: &Tally) {
        let reached = tally.queries.saturating_add(tally.skipped_queries) as usize;
        let Some(classes) = self.leases.advance(lease, session, reached) else { return };
        self.progress.add(tally, classes.len() as u64);
        self.unstored_classes.extend(classes.into_iter().filter(|class| self.classes.insert(*class)));
    }

    pub fn account(&mut self, session: u64, lease: u64, tally: Tally, limit: Option<u64>) {
        let Some(lease) = self.leases.complete(lease, session) else { return };
        let classes = lease.record.classes;
        self.progress.add(&tally, classes.len() as u64);
        if limit.is_some() && self.progress.barren_queries >= BARREN_LIMIT {
            self.progress.fail(&format!("none of the last {BARREN_LIMIT} queries could be verified"));
        }
        let reached = tally.queries.saturating_add(tally.skipped_queries) as usize;
        self.unstored_classes.extend(classes.into_iter().take(reached).filter(|class| self.classes.insert(*class)));
        if let Some(parcel) = lease.parcel {
            let in_world = |positions: Vec<u32>| {
                let valid = positions.into_iter().filter(|position| (*position as usize) < parcel.len());
                valid.map(|position| position + parcel.first as u32).collect()
            };
            let Feedback { new_plans, new_findings, repeats, refused, mut observations } = tally.feedback;
            let (new_plans, new_findings, repeats) = (in_world(new_plans), in_world(new_findings), in_world(repeats));
            observations.retain(|it| (it.position as usize) < parcel.len());
            observations.iter_mut().for_each(|it| it.position += parcel.first as u32);
            self.teach(Lesson::Results(
                parcel.world_number,
                Feedback { new_plans, new_findings, repeats, refused, observations },
            ));
        }
        self.teach_what_is_settled();
    }

    pub fn teach(&self, lesson: Lesson) {
        // A dead explorer is noticed at the next lease.
        if let Some(supply) = &self.supply {
            _ = supply.lessons.send(lesson);
        }
    }

    fn teach_what_is_settled(&self) {
        self.teach(Lesson::Settled(self.leases.earliest_world().unwrap_or(self.progress.next_world)));
    }

    /// Takes back leases that have run out, and files the queries that kill workers.
    pub fn expire(&mut self, uptime: f64, seconds: f64, folders: &mut BTreeSet<String>) {
        for parcel in self.leases.expire(uptime, seconds) {
            let Some(finding) = self.supply.as_ref().and_then(|supply| parcel.blame(&supply.dialect)) else { continue };
            let skips = [("set aside: it kills workers".into(), 1)].into();
            self.progress.add(&Tally { skipped_queries: 1, skips, ..Tally::default() }, 1);
            self.progress.totals.mismatches += 1;
            let ledger = &mut Ledger { progress: &mut self.progress, folders, seconds };
            self.findings.file(Finding { first_seen_seconds: seconds, ..finding }, ledger);
        }
    }

    pub fn plot_if_due(&mut self, seconds: f64) {
        if self.timeline.last().is_none_or(|last| seconds - last.seconds >= (seconds * TIMELINE_STEP).max(1.0)) {
            self.plot(seconds);
        }
    }

    pub fn plot(&mut self, seconds: f64) {
        if self.timeline.len() >= TIMELINE_POINTS {
            self.timeline = self.timeline.iter().copied().step_by(2).collect();
        }
        self.timeline.push(TimelinePoint {
            seconds,
            queries: self.progress.totals.queries,
            graph_classes: self.classes.len() as u64,
            findings: self.findings.records.len() as u64,
            plan_fragments: self.progress.fragments.len() as u64,
        });
        self.timeline_changed = true;
    }

    pub fn summary(&self, workers: u64) -> TargetSummary {
        let Progress { totals, explained_queries, distinct_plans, digest, .. } = &self.progress;
        let findings = &self.findings.records;
        TargetSummary {
            workers,
            plans_per_query: *distinct_plans as f64 / (*explained_queries).max(1) as f64,
            functions: self.progress.functions.len() as u64,
            graph_classes: self.classes.len() as u64,
            findings: findings.len() as u64,
            new_findings: findings.iter().filter(|record| !record.finding.known).count() as u64,
            engine_up: totals.away.is_none(),
            suspects: self.findings.suspects().count() as u64,
            plan_fragments: self.progress.fragments.len() as u64,
            recent_plan_fragments: self.recent_fragments(),
            unused_features: unused(&self.progress.offered_features, &totals.features),
            unused_operators: unused(&self.progress.offered_operators, &totals.operators),
            query_digest: format!("{digest:016x}"),
            ..totals.clone()
        }
    }

    /// Those that the last quarter of the queries brought.
    fn recent_fragments(&self) -> u64 {
        let earlier = self.timeline.iter().rfind(|point| point.queries <= self.progress.totals.queries / 4 * 3);
        (self.progress.fragments.len() as u64).saturating_sub(earlier.map_or(0, |point| point.plan_fragments))
    }

    pub fn take_changes(&mut self, target: usize, changes: &mut Vec<Change>) {
        changes.push(Change::Progress(target, Box::new(self.progress.clone())));
        if take(&mut self.timeline_changed) {
            changes.push(Change::Timeline(target, self.timeline.clone()));
        }
        if !self.unstored_classes.is_empty() || !self.unstored_graphs.is_empty() {
            changes.push(Change::Explored(target, take(&mut self.unstored_classes), take(&mut self.unstored_graphs)));
        }
        self.leases.take_changes(target, changes);
        self.findings.take_changes(target, changes);
    }
}

fn unused(offered: &BTreeSet<String>, counts: &BTreeMap<String, u64>) -> Vec<String> {
    offered.iter().filter(|name| !counts.contains_key(*name)).cloned().collect()
}
