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
    assert_eq!(kept.others.iter().map(|other| &other.cause).collect::<Vec<_>>(), [&finding("a", &["LATERAL"]).cause]);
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
    campaign.join(2, &identity("2"), Default::default()).unwrap();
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

/// Its traits tell it from every other, so that only its shape can join it to one.
fn shaped(id: &str, shape: &[&str], cure: &str) -> Finding {
    let shape = shape.iter().map(|name| name.to_string()).collect();
    Finding {
        shape,
        cures: vec![cure.into()],
        title: "Missing rows".into(),
        query: format!("SELECT {id}"),
        ..finding(id, &[id])
    }
}

#[test]
fn findings_are_the_same_in_any_order_and_a_merge_loses_nothing() {
    let mut cured_otherwise = shaped("cured-otherwise", &["or", "view"], "hash_join=off");
    cured_otherwise.cause.mechanisms.insert("hash_join".into());
    let scripts = [
        shaped("or", &["or"], "no index"),
        shaped("or-in-view", &["or", "view"], "no index"),
        shaped("or-with-like", &["or", "like"], "no index"),
        cured_otherwise,
        shaped("list", &["in-list"], "no index"),
        // Both cover it, and it does not join them.
        shaped("both", &["or", "in-list"], "no index"),
    ];
    for turn in 0..100 {
        let (mut campaign, mut order) = (campaign(None), scripts.clone());
        rand::seq::SliceRandom::shuffle(&mut order[..], &mut tqs_common::seed::derive(1, "order", turn));
        let mut worker = Worker::join(&mut campaign, 1);
        for (number, script) in (1..).zip(&order) {
            worker.submit(&mut campaign, number, Submission::Examined(Box::new(script.clone())));
        }
        order.iter().for_each(|script| _ = worker.submit(&mut campaign, 9, Submission::Repeat(script.id.clone())));
        let findings = campaign.findings();
        let ids: BTreeSet<_> = findings.iter().map(|it| (it.id.as_str(), it.query.as_str())).collect();
        let wanted = [("cured-otherwise", "SELECT cured-otherwise"), ("list", "SELECT list"), ("or", "SELECT or")];
        assert_eq!(ids, wanted.into(), "{turn}");
        assert_eq!(findings.iter().map(|it| it.occurrences).sum::<u64>(), 12);
        assert_eq!(findings.iter().flat_map(|it| it.scripts()).count(), 6);
        assert_eq!(findings.iter().map(|it| &it.title).collect::<BTreeSet<_>>().len(), 3);
    }
}

#[test]
fn known_folders_with_one_cause_give_one_entry_under_both_ids() {
    let known = vec![finding("a", &["x"]), finding("a", &["x"]), finding("b", &["x", "unique index"])];
    let mut campaign = start(Stored::default(), None, known);
    let mut worker = Worker::join(&mut campaign, 1);
    worker.submit(&mut campaign, 1, examined("c", &["x", "unique index"]));
    worker.submit(&mut campaign, 2, examined("d", &["x"]));
    // A worker has run the known script, and seen it fail like this.
    let by_script = Finding { aliases: ["b".into()].into(), ..finding("e", &["y"]) };
    worker.submit(&mut campaign, 3, Submission::Examined(Box::new(by_script)));
    assert_eq!((listed(&campaign), campaign.finding("b").unwrap().id.as_str()), (vec![("a", 3, true)], "a"));
}

#[test]
fn a_regression_is_not_filed_under_a_bug_that_the_baseline_has() {
    let mut campaign = campaign(None);
    let mut worker = Worker::join(&mut campaign, 1);
    for (number, in_baseline) in (1..).zip([true, false, true]) {
        let mut finding = shaped("a", &["or"], "no index");
        finding.cause.in_baseline = Some(in_baseline);
        worker.submit(&mut campaign, number, Submission::Examined(Box::new(finding)));
    }
    assert_eq!(listed(&campaign), [("a", 2, true), ("a-2", 1, false)]);
}

#[test]
fn one_fault_through_several_functions_is_one_finding_that_lists_them() {
    let through = |name: &str, query: &str| {
        Box::new(Finding { functions: [name.into()].into(), query: query.into(), ..finding("a", &["function"]) })
    };
    let mut campaign = campaign(None);
    let mut worker = Worker::join(&mut campaign, 1);
    worker.submit(&mut campaign, 1, Submission::Examined(through("FIELD", "SELECT 100")));
    worker.submit(&mut campaign, 2, Submission::Examined(through("ELT", "SELECT 1")));
    worker.submit(&mut campaign, 3, Submission::Seen(through("QUOTE", "SELECT 10")));
    worker.submit(&mut campaign, 3, Submission::Repeat("a".into()));
    assert_eq!(listed(&campaign), [("a", 3, false)]);
    assert_eq!(Vec::from_iter(&campaign.findings()[0].functions), ["ELT", "FIELD", "QUOTE"]);
}
