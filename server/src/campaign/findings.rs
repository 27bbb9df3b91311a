//! One target's mismatches, grouped into findings.

use std::collections::{BTreeMap, BTreeSet};

use tqs_common::cause::{KnownCause, covers, recognise};
use tqs_common::finding::{FINDING_FORMAT, Finding, Kind};
use tqs_common::work::Submission;

use super::group;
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
    /// One for each script of `records` and of `unmet`.
    causes: Vec<KnownCause>,
    /// Changes whenever `causes` does.
    pub causes_version: u64,
    /// By cause id, the findings of `--known` that this campaign has not met.
    unmet: BTreeMap<String, Finding>,
    /// Suspects are among them, and stay there.
    sightings: Tracked<MismatchKey, Finding>,
    /// The cause ids of the crashes that workers are still reducing.
    drafts: BTreeMap<MismatchKey, String>,
    /// The cause ids of the records whose scripts are unstored, and of those whose counts are.
    rewritten: BTreeSet<String>,
    recounted: BTreeSet<String>,
    /// The ids of findings that have been merged into others, and are still in the store.
    merged: Vec<String>,
}

impl Findings {
    pub fn restored<'a>(
        records: Vec<FindingRecord>,
        sightings: Vec<(MismatchKey, Finding)>,
        known: impl Iterator<Item = &'a Finding>,
    ) -> Findings {
        let mut findings = Findings {
            causes: Vec::new(),
            records,
            causes_version: 0,
            unmet: BTreeMap::new(),
            sightings: Tracked::restored(sightings),
            drafts: BTreeMap::new(),
            rewritten: BTreeSet::new(),
            recounted: BTreeSet::new(),
            merged: Vec::new(),
        };
        findings.list_causes();
        known.for_each(|finding| findings.excuse(finding));
        findings
    }

    fn excuse(&mut self, known: &Finding) {
        let mut known = Finding { known: true, ..known.clone().completed() };
        known.cause.in_baseline = None;
        known.others.iter_mut().for_each(|other| other.cause.in_baseline = None);
        let causes: Vec<KnownCause> = known.scripts().map(KnownCause::from).collect();
        let is_same = |it: &Finding| recognise(&causes, it).is_some() || known.scripts().any(|own| covers(own, it));
        let mut is_placed = false;
        for FindingRecord { cause_id, finding } in self.records.iter_mut().filter(|it| is_same(&it.finding)) {
            if !std::mem::replace(&mut finding.known, true) {
                self.rewritten.insert(cause_id.clone());
            }
            is_placed |= finding.scripts().any(|own| own.cause == known.cause);
        }
        let is_twin = |(id, it): &(&String, &mut Finding)| **id == known.id || is_same(it) || covers(it, &known);
        match self.unmet.iter_mut().find(is_twin) {
            _ if is_placed => {}
            Some((_, twin)) => {
                known.aliases.insert(known.id.clone());
                group::absorb(twin, known);
            }
            None => _ = self.unmet.insert(self.free_cause_id(&known.id), known),
        }
        self.list_causes();
    }

    pub fn is_met(&self, cause_id: &str) -> bool {
        self.position(cause_id).is_some()
    }

    fn position(&self, cause_id: &str) -> Option<usize> {
        self.records.iter().position(|record| record.cause_id == cause_id)
    }

    fn groups(&self) -> impl Iterator<Item = (&String, &Finding)> {
        self.records.iter().map(|record| (&record.cause_id, &record.finding)).chain(&self.unmet)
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
                let finding = Finding { first_seen_seconds, ..*finding };
                let position = match draft.and_then(|id| self.position(&id)) {
                    Some(position) => self.improve(position, finding, ledger),
                    None => self.file(finding, ledger),
                };
                self.drafts.extend(is_draft.then(|| (key, self.records[position].cause_id.clone())));
            }
            Submission::Repeat(id) => {
                let id = ledger.progress.aliases.get(&id).filter(|_| !self.has_cause(&id)).cloned().unwrap_or(id);
                if let Some(position) = self.count(&id, first_seen_seconds, ledger) {
                    let functions = sighting.map(|seen| seen.functions).unwrap_or_default();
                    if group::add_functions(&mut self.records[position].finding, functions) {
                        self.rewritten.insert(id);
                    }
                } else {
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

    /// Adds an occurrence to the finding that covers this one, or makes it a new finding. Returns its position.
    pub fn file(&mut self, finding: Finding, ledger: &mut Ledger) -> usize {
        let is_named = |(_, it): &(&String, &Finding)| {
            it.known && it.aliases.iter().chain([&it.id]).any(|id| finding.aliases.contains(id))
        };
        let recognised = recognise(&self.causes, &finding).map(|cause| &cause.id);
        let home = self
            .groups()
            .find(is_named)
            .map(|(id, _)| id)
            .or(group::home_of(&finding, self.groups()))
            .or(recognised)
            .cloned();
        let Some(position) = home.and_then(|id| self.count(&id, finding.first_seen_seconds, ledger)) else {
            let (cause_id, known) = (self.free_cause_id(&finding.id), finding.cause.in_baseline == Some(true));
            self.add(cause_id, Finding { known, occurrences: 1, ..finding }, ledger);
            return self.gather(self.records.len() - 1, ledger);
        };
        self.improve(position, finding, ledger)
    }

    fn improve(&mut self, position: usize, finding: Finding, ledger: &mut Ledger) -> usize {
        let FindingRecord { cause_id, finding: kept } = &mut self.records[position];
        remember_alias(ledger, &finding.id, cause_id);
        let is_excused = finding.cause.in_baseline == Some(true) && !std::mem::replace(&mut kept.known, true);
        if !group::absorb(kept, finding) && !is_excused {
            return position;
        }
        self.publish(position);
        self.gather(position, ledger)
    }

    /// Merges the finding with each that one of its scripts covers, or that covers it. Whatever the order in which
    /// scripts arrive, those that no other covers are then the findings. Returns its new position.
    fn gather(&mut self, mut position: usize, ledger: &mut Ledger) -> usize {
        loop {
            let FindingRecord { cause_id, finding: own } = &self.records[position];
            let covered = |by: &Finding, it: &Finding| by.scripts().any(|script| covers(script, it));
            let other = self.groups().find(|(id, it)| *id != cause_id && (covered(own, it) || covered(it, own)));
            let Some((other_id, other)) = other else { return position };
            // The id that stays is that of the plainer script, which other campaigns are the likelier to have.
            let stays = !self.is_met(other_id) || covered(own, other) && (!covered(other, own) || own.id < other.id);
            let (kept_id, gone_id) =
                if stays { (cause_id.clone(), other_id.clone()) } else { (other_id.clone(), cause_id.clone()) };
            let mut gone = match self.position(&gone_id) {
                Some(at) => self.records.remove(at).finding,
                None => Finding {
                    occurrences: 0,
                    first_seen_seconds: f64::MAX,
                    ..self.unmet.remove(&gone_id).unwrap_or_default()
                },
            };
            position = self.position(&kept_id).expect("only the other is gone");
            let kept = &mut self.records[position].finding;
            if gone.occurrences > 0 {
                tracing::info!("finding {} is the same bug as {}, and is now filed under it", gone.id, kept.id);
                self.merged.push(gone.id.clone());
            }
            (kept.occurrences, kept.known) = (kept.occurrences + gone.occurrences, kept.known || gone.known);
            kept.first_seen_seconds = kept.first_seen_seconds.min(gone.first_seen_seconds);
            gone.aliases.insert(gone.id.clone());
            group::absorb(kept, gone);
            let pointers = ledger.progress.aliases.values_mut().chain(self.drafts.values_mut());
            pointers.filter(|id| **id == gone_id).for_each(|id| id.clone_from(&kept_id));
            remember_alias(ledger, &gone_id, &kept_id);
            self.publish(position);
        }
    }

    /// Counts an occurrence of a cause, and returns its position in `records`.
    fn count(&mut self, cause_id: &str, seen: f64, ledger: &mut Ledger) -> Option<usize> {
        if let Some(known) = self.unmet.remove(cause_id) {
            self.add(cause_id.into(), Finding { occurrences: 0, first_seen_seconds: seen, ..known }, ledger);
        }
        let position = self.position(cause_id)?;
        let finding = &mut self.records[position].finding;
        finding.occurrences += 1;
        if seen < finding.first_seen_seconds {
            finding.first_seen_seconds = seen;
            self.rewritten.insert(cause_id.into());
        }
        self.recounted.insert(cause_id.into());
        Some(position)
    }

    fn add(&mut self, cause_id: String, finding: Finding, ledger: &mut Ledger) {
        let id = free_name(&safe_id(&cause_id), |name| ledger.folders.contains(name));
        ledger.folders.insert(id.clone());
        let (engine, version) = (ledger.progress.totals.engine.clone(), ledger.progress.totals.version.clone());
        let novelty = if finding.known { "known" } else { "new" };
        tracing::info!("{novelty} finding {id} on {engine} {version}: {}", finding.title);
        let finding = Finding { format: FINDING_FORMAT, id, engine, version, ..finding.completed() };
        self.records.push(FindingRecord { cause_id, finding });
        self.publish(self.records.len() - 1);
    }

    /// Has the workers and the store hear of a new or better script.
    fn publish(&mut self, position: usize) {
        let others = || self.records.iter().enumerate().filter(|(at, _)| *at != position);
        let is_taken = |title: &str| others().any(|(_, other)| other.finding.title == title);
        self.records[position].finding.title = group::own_title(&self.records[position].finding, is_taken);
        self.rewritten.insert(self.records[position].cause_id.clone());
        self.list_causes();
    }

    fn list_causes(&mut self) {
        let scripts = self.groups().flat_map(|(id, finding)| finding.scripts().map(move |script| (id, script)));
        self.causes = scripts.map(|(id, script)| KnownCause { id: id.clone(), ..script.into() }).collect();
        self.causes_version += 1;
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
        changes.extend(self.merged.drain(..).map(Change::Merged));
        let (rewritten, recounted) = (std::mem::take(&mut self.rewritten), std::mem::take(&mut self.recounted));
        for record @ FindingRecord { cause_id, finding } in &self.records {
            if rewritten.contains(cause_id) {
                changes.push(Change::Finding(target, Box::new(record.clone())));
            } else if recounted.contains(cause_id) {
                changes.push(Change::Occurrences(finding.id.clone(), finding.occurrences));
            }
        }
    }
}

fn remember_alias(ledger: &mut Ledger, alias: &str, cause_id: &str) {
    let aliases = &mut ledger.progress.aliases;
    if alias != cause_id {
        if aliases.len() >= MAX_ALIASES {
            aliases.pop_first();
        }
        aliases.insert(alias.into(), cause_id.into());
    }
}

/// `wanted`, or else the first of `wanted-2`, `wanted-3`, … that is free. A suffixed name fits `safe_id` too.
fn free_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let stem: String = wanted.chars().take(100).collect();
    let mut names = std::iter::once(wanted.to_owned()).chain((2u64..).map(|number| format!("{stem}-{number}")));
    names.find(|name| !is_taken(name)).expect("some number is free")
}
