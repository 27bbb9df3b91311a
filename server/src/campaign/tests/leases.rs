use std::collections::VecDeque;

use tqs_common::finding::Kind;

use super::*;

/// Runs to the limit while holding up to `depth` leases, and skips every seventh query.
fn run_to_limit(depth: usize) -> TargetSummary {
    let mut campaign = campaign(Some(450));
    let (mut worker, mut held) = (Worker::join(&mut campaign, 1), VecDeque::new());
    let skipped: Vec<Query> = (0..1000).step_by(7).map(query).collect();
    loop {
        held.extend(std::iter::from_fn(|| worker.lease(&mut campaign)).take(depth - held.len()));
        let Some((lease, queries)) = held.pop_front() else { return totals(&campaign) };
        worker.report(&mut campaign, lease, queries.len(), queries.iter().filter(|it| skipped.contains(it)).count());
    }
}

#[test]
fn skipped_queries_are_made_up_for_whatever_the_timing() {
    let serial = run_to_limit(1);
    assert_eq!((serial.queries, serial.skipped_queries, serial.graph_classes), (450, 75, 525));
    assert_eq!(run_to_limit(2), serial);
    assert_eq!(run_to_limit(5), serial);
}

#[test]
fn a_lost_lease_goes_to_another_worker_and_counts_once() {
    let mut campaign = campaign(None);
    let mut silent = Worker::join(&mut campaign, 1);
    let (lost, queries) = silent.lease(&mut campaign).unwrap();
    let digest = totals(&campaign).query_digest;
    outwait_workers(&mut campaign);
    assert_eq!(campaign.lease(1), Err(Refusal::UnknownSession));

    let mut other = Worker::join(&mut campaign, 2);
    let (lease, again) = other.lease(&mut campaign).unwrap();
    assert_eq!(again, queries);
    campaign.join(1, &identity("1"), Default::default()).unwrap();
    silent.report(&mut campaign, lost, 100, 0);
    other.report(&mut campaign, lease, 100, 0);
    assert_eq!((totals(&campaign).queries, totals(&campaign).query_digest), (100, digest));
}

#[test]
fn heartbeats_keep_a_lease() {
    let mut campaign = campaign(None);
    let mut worker = Worker::join(&mut campaign, 1);
    let (lease, _) = worker.lease(&mut campaign).unwrap();
    for _ in 0..20 {
        campaign.tick(1.0);
        campaign.exchange(Heartbeat { held: vec![lease], ..worker.heartbeat() }).unwrap();
    }
    worker.report(&mut campaign, lease, 100, 0);
    assert_eq!(totals(&campaign).queries, 100);
}

#[test]
fn a_query_that_kills_workers_is_set_aside_alone() {
    let mut campaign = campaign(Some(300));
    let (mut worker, mut deaths) = (Worker::join(&mut campaign, 0), 0);
    while let Some(running) = worker.lease(&mut campaign) {
        for (lease, queries) in [Some(running), worker.lease(&mut campaign)].into_iter().flatten() {
            if queries.contains(&query(42)) {
                deaths += 1;
                outwait_workers(&mut campaign);
                worker = Worker::join(&mut campaign, deaths);
                break;
            }
            worker.report(&mut campaign, lease, queries.len(), 0);
        }
    }
    let [culprit] = campaign.findings()[..] else { panic!("{:?}", campaign.findings()) };
    assert_eq!((culprit.kind, culprit.query.as_str()), (Kind::Crash, "SELECT 42"));
    assert_eq!((totals(&campaign).queries, totals(&campaign).skipped_queries), (300, 1));
    assert!(deaths <= 8, "{deaths}");
}

#[test]
fn workers_that_leave_in_good_order_cast_no_blame() {
    let mut campaign = campaign(None);
    for session in 0..20 {
        let worker = Worker::join(&mut campaign, session);
        assert_eq!(worker.lease(&mut campaign).unwrap().1, (0..BATCH).map(query).collect::<Vec<_>>());
        assert!(worker.leave(&mut campaign));
        outwait_workers(&mut campaign);
    }
}

#[test]
fn an_engine_that_verifies_nothing_is_given_up_on() {
    let mut campaign = campaign(Some(10));
    let mut worker = Worker::join(&mut campaign, 1);
    while let Some((lease, queries)) = worker.lease(&mut campaign) {
        worker.report(&mut campaign, lease, queries.len(), queries.len());
    }
    commit(&mut campaign);
    assert_eq!(campaign.lease(1), Ok(Offer::Done));
    assert!(totals(&campaign).failure.unwrap().contains("could be verified"));
}

#[test]
fn workers_are_sent_away_only_once_the_end_is_stored() {
    let mut campaign = campaign(Some(100));
    let mut worker = Worker::join(&mut campaign, 1);
    let (lease, _) = worker.lease(&mut campaign).unwrap();
    assert_eq!(worker.report(&mut campaign, lease, 100, 0).stored, 0);
    assert_eq!(campaign.lease(1), Ok(Offer::NotNow));
    assert!(!worker.leave(&mut campaign));
    commit(&mut campaign);
    assert!(!campaign.tick(0.1));
    assert!(worker.leave(&mut campaign));
    assert!(campaign.tick(0.1));
}

#[test]
fn a_pause_stops_the_work_and_the_clock() {
    let mut campaign = campaign(None);
    let worker = Worker::join(&mut campaign, 1);
    campaign.pause(true);
    campaign.tick(1.0);
    assert_eq!((worker.lease(&mut campaign), campaign.summary().seconds), (None, 0.0));
    campaign.pause(false);
    assert!(worker.lease(&mut campaign).is_some());
}

#[test]
fn an_absurd_tally_cannot_overrun_the_totals() {
    let mut campaign = campaign(None);
    let mut worker = Worker::join(&mut campaign, 1);
    for _ in 0..2 {
        let (lease, _) = worker.lease(&mut campaign).unwrap();
        let tally = Tally {
            queries: u64::MAX,
            skipped_queries: u64::MAX,
            executions: u64::MAX,
            seconds: [("test".into(), f64::NAN)].into(),
            skips: (0..10_000).map(|reason| (reason.to_string(), 1)).collect(),
            ..Tally::default()
        };
        worker.send(&mut campaign, News::Tally(lease, Box::new(tally)));
    }
    let totals = totals(&campaign);
    assert_eq!((totals.queries, totals.skipped_queries, totals.seconds_by_activity["test"]), (200, 0, 0.0));
    assert!(totals.skips.len() < 300);
}
