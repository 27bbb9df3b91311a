//! What a tester counts: queries, time, and features that the engine keeps refusing.

use std::collections::BTreeMap;
use std::time::Instant;

use tqs_common::ast::{JoinKind, Query};
use tqs_common::control::Control;
use tqs_common::database::Database;
use tqs_common::dialect::Dialect;
use tqs_common::feature::{self, Feature};
use tqs_common::function;
use tqs_common::work::{Tally, TurnedOff};

use crate::engine::{EngineError, Fault, has_trial};

/// The share of a long campaign that examining mismatches may take.
const REDUCTION_SHARE: f64 = 0.3;
/// Early mismatches are the likeliest to be new, so they do not wait.
const REDUCTION_HEAD_START: f64 = 10.0;
const REFUSALS_IN_A_ROW: u32 = 25;

pub fn count_query(tally: &mut Tally, is_empty: bool, executions: u64) {
    tally.queries += 1;
    tally.nonempty_queries += u64::from(!is_empty);
    tally.executions += executions;
}

pub fn count_features(
    tally: &mut Tally,
    dialect: &Dialect,
    database: &Database,
    query: &Query,
    variants: &[Vec<Control>],
) {
    tally.functions.extend(function::called_in(query));
    let controls = variants.iter().flatten().map(|control| feature::of_control(control).0);
    for feature in (feature::of(database, query) | controls.collect()).iter().filter(|it| dialect.can_run(*it)) {
        increment(&mut tally.features, feature.key());
        if let Some(kind) = JoinKind::ALL.iter().find(|kind| kind.feature() == feature) {
            increment(&mut tally.joins, kind.name());
        }
    }
}

fn increment(counts: &mut BTreeMap<String, u64>, key: &str) {
    match counts.get_mut(key) {
        Some(count) => *count += 1,
        None => _ = counts.insert(key.into(), 1),
    }
}

pub fn skip_query(tally: &mut Tally, reason: Option<String>) {
    tally.skipped_queries += 1;
    reason.into_iter().for_each(|reason| *tally.skips.entry(reason).or_default() += 1);
}

#[derive(Clone, Copy)]
pub enum Activity {
    Load,
    Test,
    Borrow,
    Reduce,
}

/// Seconds by activity.
#[derive(Default)]
pub struct Clock {
    total: [f64; 4],
    recent: [f64; 4],
    /// Of the time in reduction, what went to crashes. They have a share of their own.
    pub for_crashes: f64,
}

impl Clock {
    pub fn add(&mut self, activity: Activity, since: Instant) {
        self.add_seconds(activity, since.elapsed().as_secs_f64());
    }

    /// All the time since then that no other activity has claimed.
    pub fn add_rest(&mut self, activity: Activity, since: Instant) {
        self.add_seconds(activity, (since.elapsed().as_secs_f64() - self.recent.iter().sum::<f64>()).max(0.0));
    }

    pub fn add_seconds(&mut self, activity: Activity, seconds: f64) {
        self.total[activity as usize] += seconds;
        self.recent[activity as usize] += seconds;
    }

    pub fn take_recent(&mut self) -> BTreeMap<String, f64> {
        ["load", "test", "borrow", "reduce"]
            .map(String::from)
            .into_iter()
            .zip(std::mem::take(&mut self.recent))
            .collect()
    }

    /// The seconds that may still go to reduction. Negative when it has had more than its share.
    pub fn reduction_credit(&self) -> f64 {
        let (all, spent) = (self.total.iter().sum::<f64>(), self.total[Activity::Reduce as usize]);
        REDUCTION_HEAD_START + REDUCTION_SHARE * (all - self.for_crashes) - (spent - self.for_crashes)
    }
}

/// By feature: how many queries with it were refused since one ran, and the last reason.
#[derive(Default)]
pub struct Refusals(BTreeMap<Feature, (u32, String)>);

impl Refusals {
    /// `error` is what the default plan met.
    pub fn note(&mut self, query: &Query, error: Option<&EngineError>) {
        let refusal = error.filter(|error| error.fault == Fault::Refused);
        if refusal.is_none() && (error.is_some() || self.0.is_empty()) {
            return;
        }
        for feature in feature::of_query(query).iter().filter(|feature| has_trial(*feature)) {
            let (count, reason) = self.0.entry(feature).or_default();
            match refusal {
                _ if *count >= REFUSALS_IN_A_ROW => {}
                None => _ = self.0.remove(&feature),
                Some(error) => {
                    (*count, *reason) = (*count + 1, error.message.clone());
                    if *count == REFUSALS_IN_A_ROW {
                        tracing::warn!("turning off {}, which the engine keeps refusing: {reason}", feature.name());
                    }
                }
            }
        }
    }

    fn dropped(&self) -> impl Iterator<Item = (Feature, &String)> {
        self.0.iter().filter(|(_, (count, _))| *count >= REFUSALS_IN_A_ROW).map(|(feature, (_, why))| (*feature, why))
    }

    pub fn features(&self) -> Vec<Feature> {
        self.dropped().map(|(feature, _)| feature).collect()
    }

    pub fn turned_off(&self) -> Vec<TurnedOff> {
        self.dropped().map(|(feature, why)| TurnedOff { what: feature.name().into(), why: why.clone() }).collect()
    }
}
