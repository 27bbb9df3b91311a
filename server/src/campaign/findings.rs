//! One target's mismatches, grouped into findings.

use std::collections::{BTreeMap, BTreeSet};

use tqs_common::cause::{KnownCause, recognise};
use tqs_common::finding::{FINDING_FORMAT, Finding, Kind};
use tqs_common::work::Submission;

use super::tracked::Tracked;
use crate::output::safe_id;
use crate::store::{Change, FindingRecord, MismatchKey, Progress};

/// An alias is needed only until its worker's next heartbeat.
const MAX_ALIASES: usize = 200;
const MAX_SUSPECTS: usize = 20;

/// What filing a finding needs from the campaign and the target.
pub struct Ledger<'a> {
    pub progress: &'a mut Progress,
    /// Every name in use in `findings/`.
    pub folders: &'a mut BTreeSet<String>,
    pub seconds: f64,
}

pub struct Findings {
    pub records: Vec<FindingRecord>,
    /// Of `records`, and of `unmet`.
    causes: Vec<KnownCause>,
    /// Changes whenever `causes` does.
    pub causes_version: u64,
    /// By cause id, the findings of `--known` that this campaign has not met.
    unmet: BTreeMap<String, Finding>,
    /// Suspects are among them, and stay there.
    sightings: Tracked<MismatchKey, Finding>,
    /// The cause ids of the crashes that workers are still reducing.
    drafts: BTreeMap<MismatchKey, String>,
    /// Positions in `records` whose script is unstored, and those whose count is.
    rewritten: BTreeSet<usize>,
    recounted: BTreeSet<usize>,
}

impl Findings {
    pub fn restored<'a>(
        records: Vec<FindingRecord>,
        sightings: Vec<(MismatchKey, Finding)>,
        known: impl Iterator<Item = &'a Finding>,
    ) -> Findings {
        let mut findings = Findings {
            causes: records.iter().map(cause_of).collect(),
            records,
            causes_version: 1,
            unmet: BTreeMap::new(),
            sightings: Tracked::restored(sightings),
            drafts: BTreeMap::new(),
            rewritten: BTreeSet::new(),
            recounted: BTreeSet::new(),
        };
        known.for_each(|finding| findings.excuse(finding));
        findings
    }

    fn excuse(&mut self, known: &Finding) {
        let cause = KnownCause::from(known);
        for (position, record) in self.records.iter_mut().enumerate() {
            if !record.finding.known && recognise(std::slice::from_ref(&cause), &record.finding).is_some() {
                record.finding.known = true;
                self.rewritten.insert(position);
            }
        }
        if !self.causes.contains(&cause) {
            let id = self.free_cause_id(&known.id);
            self.causes.push(KnownCause { id: id.clone(), ..cause });
            self.unmet.insert(id, known.clone());
        }
    }

    pub fn causes(&self) -> &[KnownCause] {
        &self.causes
    }

    pub fn unsettled(&self) -> usize {
        self.sightings.entries().len() - self.suspects().count()
    }

    pub fn suspects(&self) -> impl Iterator<Item = &Finding> {
        self.sightings.entries().values().filter(|finding| finding.suspect)
    }

    fn suspect(&mut self, key: MismatchKey, finding: Finding, ledger: &Ledger) {
        let suspects = self.sightings.entries().iter().filter(|(_, finding)| finding.suspect);
        let oldest = suspects.min_by(|a, b| a.1.first_seen_seconds.total_cmp(&b.1.first_seen_seconds));
        if let Some((&oldest, _)) = oldest.filter(|_| self.suspects().count() >= MAX_SUSPECTS) {
            self.sightings.remove(oldest);
        }
        let (engine, version) = (ledger.progress.totals.engine.clone(), ledger.progress.totals.version.clone());
        let id = format!("suspect-{:08x}", tqs_common::seed::combine(key.0, key.1) as u32);
        self.sightings.insert(key, Finding { id, engine, version, ..finding });
    }

    pub fn submit(&mut self, key: MismatchKey, submission: Submission, ledger: &mut Ledger) {
        let sighting = self.sightings.remove(key);
        let first_seen_seconds = sighting.as_ref().map_or(ledger.seconds, |seen| seen.first_seen_seconds);
        let mismatches = &mut ledger.progress.totals.mismatches;
        let draft = self.drafts.remove(&key);
        let is_suspect = matches!(&submission, Submission::Seen(it) | Submission::Examined(it) if it.suspect);
        let sighting = sighting.filter(|seen| !seen.suspect);
        *mismatches += u64::from(submission != Submission::Withdrawn && !is_suspect && draft.is_none());
        *mismatches = mismatches.saturating_sub(u64::from(sighting.is_some()));
        match submission {
            Submission::Seen(finding) | Submission::Examined(finding) if is_suspect => {
                self.suspect(key, Finding { first_seen_seconds, ..*finding }, ledger);
            }
            Submission::Seen(finding) => {
                self.sightings.insert(key, Finding { first_seen_seconds, ..*finding });
            }
            Submission::Examined(finding) => {
                let is_draft = finding.kind == Kind::Crash && finding.confirmed && !finding.reduced;
                let position = match draft.and_then(|id| self.records.iter().position(|it| it.cause_id == id)) {
                    Some(position) => self.improve(position, *finding, ledger),
                    None => self.file(Finding { first_seen_seconds, ..*finding }, ledger),
                };
                self.drafts.extend(is_draft.then(|| (key, self.records[position].cause_id.clone())));
            }
            Submission::Repeat(id) => {
                let id = ledger.progress.aliases.get(&id).filter(|_| !self.has_cause(&id)).cloned().unwrap_or(id);
                if self.count(&id, first_seen_seconds, ledger).is_none() {
                    tracing::warn!("a worker reported a repeat of {id:?}, which is not a finding here");
                    sighting.into_iter().for_each(|finding| _ = self.file(finding, ledger));
                }
            }
            Submission::Withdrawn => {}
        }
    }

    /// Files the mismatches that no worker settled, as they are.
    pub fn settle(&mut self, ledger: &mut Ledger) {
        let keys: Vec<MismatchKey> =
            self.sightings.entries().iter().filter(|(_, it)| !it.suspect).map(|(key, _)| *key).collect();
        for key in keys {
            if let Some(finding) = self.sightings.remove(key) {
                self.file(finding, ledger);
            }
        }
    }

    /// Adds an occurrence to the finding with this one's cause, or makes it a new finding. Returns its position.
    pub fn file(&mut self, finding: Finding, ledger: &mut Ledger) -> usize {
        let recognised = recognise(&self.causes, &finding).map(|cause| cause.id.clone());
        let Some(position) = recognised.and_then(|id| self.count(&id, finding.first_seen_seconds, ledger)) else {
            let cause_id = self.free_cause_id(&finding.id);
            self.add(cause_id, Finding { known: false, occurrences: 1, ..finding }, ledger);
            return self.records.len() - 1;
        };
        self.improve(position, finding, ledger)
    }

    /// Keeps the better of the two scripts.
    fn improve(&mut self, position: usize, finding: Finding, ledger: &mut Ledger) -> usize {
        let FindingRecord { cause_id, finding: kept } = &mut self.records[position];
        if finding.id != *cause_id {
            let aliases = &mut ledger.progress.aliases;
            if aliases.len() >= MAX_ALIASES {
                aliases.pop_first();
            }
            aliases.insert(finding.id.clone(), cause_id.clone());
        }
        if finding.is_better_than(kept) {
            if kept.kind == Kind::Crash && !kept.reduced {
                kept.cause = finding.cause.clone();
            }
            let Finding { format, id, engine, version, occurrences, first_seen_seconds, known, cause, .. } =
                std::mem::take(kept);
            *kept = Finding { format, id, engine, version, occurrences, first_seen_seconds, known, cause, ..finding };
            self.publish(position);
        }
        position
    }

    /// Counts an occurrence of a cause, and returns its position in `records`.
    fn count(&mut self, cause_id: &str, seen: f64, ledger: &mut Ledger) -> Option<usize> {
        if let Some(known) = self.unmet.remove(cause_id) {
            let finding = Finding { known: true, occurrences: 0, first_seen_seconds: seen, ..known };
            self.add(cause_id.into(), finding, ledger);
        }
        let position = self.records.iter().position(|record| record.cause_id == cause_id)?;
        let finding = &mut self.records[position].finding;
        finding.occurrences += 1;
        if seen < finding.first_seen_seconds {
            finding.first_seen_seconds = seen;
            self.rewritten.insert(position);
        }
        self.recounted.insert(position);
        Some(position)
    }

    fn add(&mut self, cause_id: String, finding: Finding, ledger: &mut Ledger) {
        let id = free_name(&safe_id(&cause_id), |name| ledger.folders.contains(name));
        ledger.folders.insert(id.clone());
        let (engine, version) = (ledger.progress.totals.engine.clone(), ledger.progress.totals.version.clone());
        let novelty = if finding.known { "known" } else { "new" };
        tracing::info!("{novelty} finding {id} on {engine} {version}: {}", finding.title);
        let finding = Finding { format: FINDING_FORMAT, id, engine, version, ..finding };
        self.records.push(FindingRecord { cause_id, finding });
        self.publish(self.records.len() - 1);
    }

    /// Has the workers and the store hear of a new or better script.
    fn publish(&mut self, position: usize) {
        let cause = cause_of(&self.records[position]);
        match self.causes.iter_mut().find(|listed| listed.id == cause.id) {
            Some(listed) => *listed = cause,
            None => self.causes.push(cause),
        }
        self.causes_version += 1;
        self.rewritten.insert(position);
    }

    fn has_cause(&self, id: &str) -> bool {
        self.causes.iter().any(|cause| cause.id == id)
    }

    fn free_cause_id(&self, wanted: &str) -> String {
        free_name(wanted, |id| self.has_cause(id))
    }

    pub fn take_changes(&mut self, target: usize, changes: &mut Vec<Change>) {
        let sightings = self.sightings.take_changes();
        changes.extend(sightings.map(|(key, finding)| Change::Sighting(target, key, finding.cloned().map(Box::new))));
        for position in std::mem::take(&mut self.rewritten) {
            changes.push(Change::Finding(target, Box::new(self.records[position].clone())));
        }
        for position in std::mem::take(&mut self.recounted) {
            let finding = &self.records[position].finding;
            changes.push(Change::Occurrences(finding.id.clone(), finding.occurrences));
        }
    }
}

fn cause_of(record: &FindingRecord) -> KnownCause {
    KnownCause { id: record.cause_id.clone(), ..KnownCause::from(&record.finding) }
}

/// `wanted`, or else the first of `wanted-2`, `wanted-3`, … that is free. A suffixed name fits `safe_id` too.
fn free_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let stem: String = wanted.chars().take(100).collect();
    let mut names = std::iter::once(wanted.to_owned()).chain((2u64..).map(|number| format!("{stem}-{number}")));
    names.find(|name| !is_taken(name)).expect("some number is free")
}
