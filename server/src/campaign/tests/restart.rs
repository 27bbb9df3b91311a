use super::*;
use crate::store::Store;

async fn new_store(folder: &tempfile::TempDir) -> Store {
    let mut store = Store::open(&folder.path().join("campaign.db")).await.unwrap();
    store.begin_campaign(&serde_json::Value::Null).await.unwrap();
    store
}

#[tokio::test]
async fn news_sent_again_after_a_crash_counts_once() {
    let folder = tempfile::tempdir().unwrap();
    let mut store = new_store(&folder).await;
    let mut before = campaign(None);
    let mut worker = Worker::join(&mut before, u64::MAX);
    let [first, second] = [(); 2].map(|()| worker.lease(&mut before).unwrap().0);
    worker.report(&mut before, first, 100, 10);
    worker.submit(&mut before, 1, examined("a", &["x"]));
    worker.submit(&mut before, 2, seen("raw"));
    before.tick(1.0);
    store.commit(&before.take_changes().changes).await.unwrap();
    // The crash loses these.
    worker.report(&mut before, second, 100, 0);
    worker.submit(&mut before, 2, Submission::Repeat("a".into()));

    let stored = store.load().await.unwrap().unwrap();
    assert_eq!(stored.targets[0].graphs.len(), 2);
    let mut after = start(stored, None, Vec::new());
    assert!(after.exchange(worker.heartbeat()).is_err_and(|refusal| refusal == Refusal::UnknownSession));
    assert_eq!(after.join(u64::MAX, &identity("1"), Default::default()), Ok(3));
    after.exchange(worker.heartbeat()).unwrap();
    assert_eq!(after.snapshot(), before.snapshot());
    assert_eq!((totals(&after).queries, totals(&after).mismatches, after.unsettled()), (190, 2, 0));
    assert_eq!(worker.lease(&mut after).unwrap().1[0], query(2 * BATCH));
}

#[tokio::test]
async fn a_pause_and_a_stop_outlive_the_server() {
    let folder = tempfile::tempdir().unwrap();
    let mut store = new_store(&folder).await;
    let mut restarted = async |mut campaign: Campaign| {
        store.commit(&campaign.take_changes().changes).await.unwrap();
        start(store.load().await.unwrap().unwrap(), None, Vec::new())
    };
    let mut campaign = campaign(None);
    campaign.pause(true);
    campaign = restarted(campaign).await;
    assert_eq!(campaign.summary().state, State::Paused);
    campaign.stop(Ending::Finished);
    assert!(restarted(campaign).await.tick(0.1));
}
