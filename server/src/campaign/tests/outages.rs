use tqs_common::finding::Kind;

use super::*;

fn beat(campaign: &mut Campaign, worker: &Worker, away: Option<&str>, held: Vec<u64>) {
    campaign.exchange(Heartbeat { away: away.map(String::from), held, ..worker.heartbeat() }).unwrap();
}

#[test]
fn a_target_is_away_once_all_its_replicas_are_and_their_work_goes_to_those_that_are_up() {
    let mut campaign = campaign(None);
    let (mut first, second) = (Worker::join(&mut campaign, 1), Worker::join(&mut campaign, 2));
    let (lease, queries) = first.lease(&mut campaign).unwrap();
    first.send(&mut campaign, News::Outages(1));
    for _ in 0..5 {
        beat(&mut campaign, &first, Some("gone"), vec![lease]);
        beat(&mut campaign, &second, None, Vec::new());
        campaign.tick(1.0);
    }
    let target = totals(&campaign);
    assert_eq!((target.engine_up, target.workers, target.outages), (true, 1, 1));
    assert_eq!((first.lease(&mut campaign), second.lease(&mut campaign).unwrap().1), (None, queries));
    beat(&mut campaign, &second, Some("gone"), Vec::new());
    assert!(!totals(&campaign).engine_up && totals(&campaign).failure.is_none());
    campaign.stop(Ending::Finished);
    campaign.close();
    assert!(totals(&campaign).failure.unwrap().contains("went away (gone)"));
}

#[test]
fn what_is_counted_of_a_lease_is_not_issued_again() {
    let mut campaign = campaign(None);
    let mut worker = Worker::join(&mut campaign, 1);
    let (lease, _) = worker.lease(&mut campaign).unwrap();
    for _ in 0..2 {
        let tally = Tally { queries: 10, skipped_queries: 5, ..Tally::default() };
        worker.send(&mut campaign, News::Progress(lease, Box::new(tally)));
    }
    assert_eq!((totals(&campaign).queries, totals(&campaign).graph_classes), (20, 30));
    outwait_workers(&mut campaign);
    let rest = Worker::join(&mut campaign, 2).lease(&mut campaign).unwrap().1;
    assert_eq!(rest, (30..BATCH).map(query).collect::<Vec<_>>());
}

#[test]
fn suspects_are_few_and_never_become_findings() {
    let mut campaign = campaign(None);
    let mut worker = Worker::join(&mut campaign, 1);
    for number in 0..30 {
        let suspect = Finding { kind: Kind::Crash, suspect: true, ..Finding::default() };
        worker.submit(&mut campaign, number, Submission::Seen(Box::new(suspect)));
    }
    worker.submit(&mut campaign, 29, Submission::Withdrawn);
    campaign.stop(Ending::Finished);
    campaign.close();
    let target = totals(&campaign);
    assert_eq!((target.findings, target.mismatches, target.suspects, campaign.unsettled()), (0, 0, 19, 0));
}

#[test]
fn a_crash_counts_once_while_its_script_shrinks() {
    let mut campaign = campaign(None);
    let mut worker = Worker::join(&mut campaign, 1);
    for (query, needs, reduced) in
        [("SELECT 123", &[][..], false), ("SELECT 12", &[], false), ("SELECT 1", &["x"], true)]
    {
        let crash = Finding { kind: Kind::Crash, query: query.into(), reduced, ..finding("a", needs) };
        worker.submit(&mut campaign, 1, Submission::Examined(Box::new(crash.clone())));
        let [kept] = campaign.findings()[..] else { panic!("not one finding") };
        assert_eq!((&kept.query, &kept.cause, kept.occurrences), (&crash.query, &crash.cause, 1));
    }
    assert_eq!(totals(&campaign).mismatches, 1);
}
