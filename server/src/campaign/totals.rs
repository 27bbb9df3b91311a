//! Adding workers' tallies to a target's totals. No worker can make the totals overflow or grow without bound.

use std::collections::BTreeMap;

use tqs_common::dialect::{Dialect, Feature};
use tqs_common::work::{Tally, TurnedOff};

use crate::store::Progress;

const MAX_KEYS: usize = 250;
const MAX_FRAGMENTS: usize = 50_000;
const MAX_FUNCTIONS: usize = 5_000;
const MAX_TEXT: usize = 500;

impl Progress {
    /// `leased` is the number of queries that the tally is about.
    pub(super) fn add(&mut self, tally: &Tally, leased: u64) {
        let verified = tally.queries.min(leased);
        self.barren_queries = if verified > 0 { 0 } else { self.barren_queries + leased };
        let totals = &mut self.totals;
        if verified > 0 {
            totals.failure = None;
        }
        for (total, amount) in [
            (&mut totals.queries, verified),
            (&mut totals.nonempty_queries, tally.nonempty_queries.min(verified)),
            (&mut totals.skipped_queries, tally.skipped_queries.min(leased - verified)),
            (&mut totals.executions, tally.executions),
            (&mut totals.oracle_faults, tally.oracle_faults),
            (&mut self.explained_queries, tally.explained_queries),
            (&mut self.distinct_plans, tally.distinct_plans),
        ] {
            *total = total.saturating_add(amount);
        }
        merge(&mut totals.joins, &tally.joins, u64::saturating_add);
        merge(&mut totals.features, &tally.features, u64::saturating_add);
        merge(&mut totals.operators, &tally.operators, u64::saturating_add);
        merge(&mut totals.skips, &tally.skips, u64::saturating_add);
        let add_seconds = |total: f64, more: f64| if (total + more).is_finite() { total + more } else { total };
        merge(&mut totals.seconds_by_activity, &tally.seconds, add_seconds);
        self.turn_off(&tally.turned_off);
        let room = MAX_FUNCTIONS.saturating_sub(self.functions.len());
        self.functions.extend(tally.functions.iter().take(room).map(|name| clip(name)));
        let fragments = tally.feedback.observations.iter().flat_map(|observation| &observation.fragments);
        self.fragments.extend(fragments.take(MAX_FRAGMENTS.saturating_sub(self.fragments.len())));
    }

    /// Notes what the engine could be given, so that the report can say what it never was.
    pub(super) fn offer(&mut self, dialect: &Dialect) {
        let written = Feature::selectable().into_iter().filter(|it| dialect.can_run(*it) && !it.group().is_of_plans());
        self.offered_features = written.map(|feature| feature.key().into()).collect();
        self.offered_operators =
            dialect.description().explain.mechanisms.iter().map(|(_, name)| name.clone()).collect();
    }

    pub(super) fn turn_off(&mut self, refusals: &[TurnedOff]) {
        let listed = &mut self.totals.turned_off;
        for refusal in refusals {
            let what = clip(&refusal.what);
            if listed.len() < MAX_KEYS && listed.iter().all(|other| other.what != what) {
                listed.push(TurnedOff { what, why: clip(&refusal.why) });
            }
        }
    }

    pub(super) fn fail(&mut self, why: &str) {
        self.totals.failure = Some(clip(why));
    }
}

fn merge<T: Copy + Default>(totals: &mut BTreeMap<String, T>, more: &BTreeMap<String, T>, add: impl Fn(T, T) -> T) {
    for (key, amount) in more {
        let key = Some(clip(key)).filter(|key| totals.len() < MAX_KEYS || totals.contains_key(key));
        let total = totals.entry(key.unwrap_or_else(|| "other".into())).or_default();
        *total = add(*total, *amount);
    }
}

pub(super) fn clip(text: &str) -> String {
    text[..text.floor_char_boundary(MAX_TEXT)].into()
}
