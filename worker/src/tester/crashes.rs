//! What a tester does about outages: it files those with evidence, reduces them in turns, and keeps away from them.

use std::time::{Duration, Instant};

use tqs_common::ast::Query;
use tqs_common::cause::{self, Cause, KnownCause};
use tqs_common::control::Control;
use tqs_common::database::Database;
use tqs_common::finding::Kind;
use tqs_common::work::Submission;

use super::{Desk, Tester};
use crate::engine::{EngineError, Fault};
use crate::examine::{Crash, Mismatch};
use crate::verdict::Failure;

/// Of a long campaign, the share that reducing crashes may take. Wrong results get theirs of the rest.
const SHARE: f64 = 0.15;
const HEAD_START: f64 = 30.0;
const TURN: Duration = Duration::from_secs(12);
const BETWEEN_TURNS: Duration = Duration::from_secs(2);
/// Once a known crash recurs, queries like it stay away for this many times what it cost, so that it costs 2% at most.
const DETOUR_FACTOR: u32 = 50;

#[derive(Default)]
pub struct Crashes {
    /// Confirmed and not yet reduced, with their numbers.
    waiting: Vec<(u64, Crash)>,

    last_turn: Option<Instant>,
    /// By the id of a known crash, until when it is avoided.
    detours: Vec<(String, Instant)>,
    /// The numbers of suspects and of their outages, which another connection may yet explain.
    suspects: Vec<(u64, u64)>,
}

impl Tester {
    /// The wait for an engine to come back can outlast the worker, so what it was doing is saved first. Returns the
    /// number to settle afterwards.
    pub(super) fn save_last_words(&mut self, desk: &dyn Desk, crash: &Crash) -> u64 {
        self.mismatches += 1;
        desk.submit(self.mismatches, Submission::Seen(self.lab.describe_crash(crash).into()));
        self.mismatches
    }

    /// If it is a repeat, returns the labels of the controls that are known to bring it on.
    pub(super) fn sort_out_crash(&mut self, mismatch: Mismatch, desk: &dyn Desk) -> Option<Vec<String>> {
        let (known, stop) = (desk.known_causes(), || desk.stopping());
        let (seat, started) = (self.lab.session.engine.seat(), Instant::now());
        let (outage, downtime) = (seat.as_ref().map_or(0, |seat| seat.last_outage()), self.lab.downtime);
        let mut crash = Crash::new(mismatch);
        let number = self.save_last_words(desk, &crash);
        let alike = |tester: &Tester, crash: &Crash| {
            let is_in_hand = |it: &&KnownCause| it.reduced || tester.is_reducing(&it.cause);
            crash.mismatch.repeated_fault(&known).filter(is_in_hand)
        };
        let likely = alike(self, &crash);
        // While a crash like it is being reduced, a restart is better spent on that.
        if likely.is_none_or(|known| known.reduced && !crash.has_evidence()) {
            self.lab.confirm_crash(&mut crash, likely.is_some(), &stop);
        }
        if !crash.has_evidence() {
            // A paused machine or a cut network looks just like a hang.
            match &crash.mismatch.failure {
                Failure::Engine(EngineError { fault: Fault::Hung, .. }) if !self.lab.is_broken() => {
                    desk.submit(number, Submission::Withdrawn);
                }
                _ => self.crashes.suspects.push((number, outage)),
            }
            return None;
        }
        seat.iter().for_each(|seat| seat.explain(outage));
        if let Some(known) = alike(self, &crash) {
            desk.submit(number, Submission::Repeat(known.id.clone()));
            self.crashes.detours.push((known.id.clone(), started + (downtime + started.elapsed()) * DETOUR_FACTOR));
            let labels = crash.mismatch.case.controls.iter().map(Control::label);
            return Some(labels.filter(|label| needs(&known.cause, label)).collect());
        }
        // Where the engine does not say where it died, the finding's id comes from what reduction leaves.
        if crash.is_confirmed && crash.cause().place.is_none() && self.has_time_for_crashes() {
            desk.submit(number, Submission::Seen(self.lab.describe_crash(&crash).into()));
            self.take_turn(&mut crash, &stop);
        }
        self.file_crash(number, crash, true, desk);
        None
    }

    fn is_reducing(&self, cause: &Cause) -> bool {
        self.crashes.waiting.iter().any(|(_, crash)| crash.cause().is_same(cause))
    }

    /// Under the same number, a smaller script takes the place of the last.
    fn file_crash(&mut self, number: u64, crash: Crash, has_news: bool, desk: &dyn Desk) {
        if has_news {
            self.file(number, self.lab.describe_crash(&crash), &crash.mismatch, desk);
        }
        if crash.is_confirmed && !crash.is_reduced {
            self.crashes.waiting.push((number, crash));
        }
    }

    fn take_turn(&mut self, crash: &mut Crash, stop: &dyn Fn() -> bool) -> bool {
        let started = Instant::now();
        let has_news = self.lab.reduce_crash(crash, TURN, stop);
        self.clock.for_crashes += started.elapsed().as_secs_f64();
        self.crashes.last_turn = Some(Instant::now());
        has_news
    }

    fn has_time_for_crashes(&self) -> bool {
        self.clock.for_crashes < HEAD_START + SHARE * self.began.elapsed().as_secs_f64()
            && self.crashes.last_turn.is_none_or(|ended| ended.elapsed() > BETWEEN_TURNS)
    }

    /// Between two queries, since a batch that keeps meeting a crash is slow to end. Returns whether the world may
    /// have been unloaded.
    pub(super) fn attend_to_crashes(&mut self, desk: &dyn Desk) -> bool {
        self.hear_of_other_crashes(desk);
        if self.crashes.waiting.is_empty() || !self.has_time_for_crashes() {
            return false;
        }
        let started = Instant::now();
        self.reduce_a_crash(desk, &|| desk.stopping());
        self.clock.add(super::Activity::Reduce, started);
        true
    }

    /// Gives a turn to the crash that has waited the longest. Returns whether there was one.
    pub(super) fn reduce_a_crash(&mut self, desk: &dyn Desk, stop: &dyn Fn() -> bool) -> bool {
        let known = desk.known_causes();
        let reduced = || known.iter().filter(|known| known.reduced);
        let is_done = |crash: &Crash| reduced().any(|known| known.cause.has_place_of(&crash.cause()) == Some(true));
        self.crashes.waiting.retain(|(_, crash)| !is_done(crash));
        if self.crashes.waiting.is_empty() || stop() || self.lab.is_broken() {
            return false;
        }
        let (number, mut crash) = self.crashes.waiting.remove(0);
        let has_news = self.take_turn(&mut crash, stop);
        self.file_crash(number, crash, has_news, desk);
        true
    }

    /// Takes in what the other connections to this engine have done about crashes.
    pub(super) fn hear_of_other_crashes(&mut self, desk: &dyn Desk) {
        let Some(seat) = self.lab.session.engine.seat() else { return };
        let waited = seat.take_waited();
        self.clock.for_crashes += waited.as_secs_f64();
        self.clock.add_seconds(super::Activity::Reduce, waited.as_secs_f64());
        for (number, _) in self.crashes.suspects.extract_if(.., |(_, outage)| seat.is_explained(*outage)) {
            desk.submit(number, Submission::Withdrawn);
        }
    }

    /// Drops the variants that have all the marks of a crash which has cost time of late.
    pub(super) fn avoid_crashes(
        &mut self,
        desk: &dyn Desk,
        database: &Database,
        query: &Query,
        variants: &mut Vec<Vec<Control>>,
    ) {
        self.crashes.detours.retain(|(_, until)| Instant::now() < *until);
        if self.crashes.detours.is_empty() {
            return;
        }
        let (known, traits) = (desk.known_causes(), cause::traits_of(database, query));
        let is_avoided = |known: &&KnownCause| self.crashes.detours.iter().any(|(id, _)| *id == known.id);
        for KnownCause { cause, .. } in known.iter().filter(|it| it.kind == Kind::Crash).filter(is_avoided) {
            if cause.fits(&traits) && (!cause.enablers.is_empty() || !cause.fits(&[].into())) {
                let has = |controls: &[Control], name: &String| controls.iter().any(|it| it.label().starts_with(name));
                variants.retain(|controls| !cause.enablers.iter().all(|name| has(controls, name)));
            }
        }
    }
}

fn needs(cause: &Cause, label: &str) -> bool {
    cause.enablers.iter().any(|name| label.starts_with(name))
}
