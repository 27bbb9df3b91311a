use super::*;

fn listed(campaign: &Campaign) -> Vec<(&str, u64, bool)> {
    campaign.findings().into_iter().map(|it| (it.id.as_str(), it.occurrences, it.known)).collect()
}

#[test]
fn occurrences_of_a_cause_share_its_first_id_and_best_script() {
    let mut campaign = campaign(None);
    let mut worker = Worker::join(&mut campaign, 1);
    worker.submit(&mut campaign, 1, seen("raw"));
    campaign.tick(1.0);
    worker.submit(&mut campaign, 1, examined("a", &["LATERAL"]));
    let shorter = Finding { query: "SELECT 2".into(), ..finding("b", &["LATERAL", "index"]) };
    worker.submit(&mut campaign, 2, Submission::Examined(Box::new(shorter)));
    worker.submit(&mut campaign, 3, Submission::Repeat("a".into()));
    // Its own name for the finding, until it hears otherwise.
    worker.submit(&mut campaign, 4, Submission::Repeat("b".into()));
    worker.submit(&mut campaign, 5, seen("false alarm"));
    worker.submit(&mut campaign, 5, Submission::Withdrawn);
    campaign.stop(Ending::Finished);
    campaign.close();

    assert_eq!((listed(&campaign), totals(&campaign).mismatches), (vec![("a", 4, false)], 4));
    let kept = campaign.findings()[0];
    assert_eq!((kept.query.as_str(), kept.first_seen_seconds), ("SELECT 2", 0.0));
    assert_eq!(kept.cause, finding("a", &["LATERAL"]).cause);
}

#[test]
fn an_unsettled_mismatch_becomes_a_finding_unless_its_worker_may_return() {
    for (ending, findings) in [(Ending::Finished, 1), (Ending::Interrupted, 1), (Ending::Suspended, 0)] {
        let mut campaign = campaign(None);
        Worker::join(&mut campaign, 1).submit(&mut campaign, 1, seen("raw"));
        campaign.stop(ending);
        campaign.close();
        assert_eq!((campaign.findings().len(), campaign.unsettled()), (findings, 1 - findings));
        assert_eq!(totals(&campaign).mismatches, 1);
    }
}

#[test]
fn known_findings_count_by_engine_name_and_appear_only_when_met() {
    let older = |id| Finding { version: "0".into(), occurrences: 99, ..finding(id, &[id]) };
    let known = vec![older("a"), older("b"), older("unmet"), Finding { engine: "Other".into(), ..older("c") }];
    let mut campaign = start(Stored::default(), None, known);
    let mut worker = Worker::join(&mut campaign, 1);
    assert_eq!(worker.submit(&mut campaign, 1, Submission::Repeat("a".into())).causes.unwrap().len(), 3);
    worker.submit(&mut campaign, 2, examined("b2", &["b"]));
    worker.submit(&mut campaign, 3, examined("c", &["c"]));
    assert_eq!(listed(&campaign), [("a", 1, true), ("b", 1, true), ("c", 1, false)]);
    assert!(campaign.findings().iter().all(|finding| totals(&campaign).owns(finding)));
    assert_eq!(totals(&campaign).new_findings, 1);
}

#[test]
fn two_versions_with_one_cause_get_two_folders() {
    let mut campaign = campaign(None);
    Worker::join(&mut campaign, 1).submit(&mut campaign, 1, examined("a", &["x"]));
    campaign.join(2, &identity("2")).unwrap();
    let mut newer = Worker { session: 2, sent: Vec::new() };
    newer.submit(&mut campaign, 1, examined("a", &["x"]));
    newer.submit(&mut campaign, 2, Submission::Repeat("a".into()));
    assert_eq!(listed(&campaign), [("a", 1, false), ("a-2", 2, false)]);
}

#[test]
fn an_id_is_never_a_path() {
    let mut campaign = campaign(None);
    Worker::join(&mut campaign, 1).submit(&mut campaign, 1, examined("../../up/here", &["x"]));
    assert_eq!(listed(&campaign), [("up-here", 1, false)]);
}
