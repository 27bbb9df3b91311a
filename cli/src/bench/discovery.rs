//! How soon default campaigns find bugs, and how good their reports are.
//!
//! Each seed gets a campaign of `--time` on one connection. A finding is seen at its first mismatch, and filed once
//! it is reduced and confirmed; filing times come from the campaign's timeline, so they are up to a second late.
//! A script of `--bugs` is seen with the first confirmed finding that has the cause of one which `tqs check` gives
//! for it. Agreement is the share of a seed's mismatches whose cause the next seed, or for the last the first,
//! confirmed too.

use std::time::Duration;

use super::archive::{Archive, Outcome};
use super::bugs::is_same_cause;
use super::results::{Section, Sheet, Unit, median};
use super::{Bench, Measure, Subject};

const DEFAULT_TIME: Duration = Duration::from_secs(180);

pub fn measure(bench: &Bench, subject: &Subject, seed: u64, archive: &mut Archive) -> anyhow::Result<Section> {
    let time = bench.time(DEFAULT_TIME);
    let campaign = archive.campaign(subject, None, seed, time)?;
    let mut sheet = Sheet::new(Measure::Discovery, subject.name(), format!("{time:?}"), seed);
    let first_seen = campaign.confirmed().map(|finding| finding.first_seen_seconds).reduce(f64::min);
    sheet.plot("First confirmed finding, seen", Unit::Seconds, first_seen);
    sheet.plot("First confirmed finding, filed", Unit::Seconds, first_filed(&campaign));
    let times: Vec<Option<f64>> = subject.bugs.iter().map(|bug| bug.first_seen(&campaign)).collect();
    for (bug, seconds) in subject.bugs.iter().zip(&times) {
        sheet.plot(&bug.name, Unit::Seconds, *seconds);
    }
    if !times.is_empty() {
        let last = times.iter().try_fold(0.0, |last, seconds| Some(seconds.as_ref()?.max(last)));
        sheet.plot(format!("All {} known bugs", times.len()), Unit::Seconds, last);
    }
    sheet.note("Findings", Unit::Count, campaign.findings.len() as f64);
    sheet.note("Confirmed findings", Unit::Count, campaign.confirmed().count() as f64);
    sheet.note("Mismatches", Unit::Count, campaign.totals.mismatches as f64);
    sheet.note("Verified queries", Unit::Count, campaign.totals.queries as f64);
    let lines = campaign.findings.iter().map(|finding| finding.script().lines().count() as f64);
    sheet.note("Median lines of repro.sql, with comments", Unit::Count, median(lines));
    let seconds = &campaign.totals.seconds_by_activity;
    sheet.note("Time in reduction", Unit::Share, seconds.get("reduce").map(|it| it / seconds.values().sum::<f64>()));
    let seeds = &bench.args.seeds;
    if let Some(&next) = seeds.iter().skip_while(|&&it| it != seed).chain(seeds).find(|&&it| it != seed) {
        let other = archive.campaign(subject, None, next, time)?;
        sheet.note("Mismatches whose cause the next seed found", Unit::Share, agreement(&campaign, &other));
    }
    Ok(sheet.section)
}

/// When there were first more findings than could be unconfirmed ones.
pub fn first_filed(campaign: &Outcome) -> Option<f64> {
    let unconfirmed = |by| campaign.findings.iter().filter(|it| !it.confirmed && it.first_seen_seconds <= by).count();
    let point = campaign.timeline.iter().find(|point| point.findings > unconfirmed(point.seconds) as u64)?;
    Some(point.seconds)
}

pub fn agreement(campaign: &Outcome, other: &Outcome) -> f64 {
    let shared = campaign.findings.iter().filter(|own| other.confirmed().any(|found| is_same_cause(own, found)));
    shared.map(|finding| finding.occurrences).sum::<u64>() as f64 / campaign.totals.mismatches as f64
}
