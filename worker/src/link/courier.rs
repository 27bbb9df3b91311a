//! A session's two network tasks: the courier, which carries news both ways, and the fetcher of batches.

use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tonic::{Code, Status};
use tqs_proto as pb;

use super::client::{Client, is_final};
use super::mailbox::Mailbox;

const HEARTBEAT: Duration = Duration::from_millis(200);
/// While waiting for the last news to be stored.
const LEAVING_HEARTBEAT: Duration = Duration::from_millis(30);
const RETRY: Duration = Duration::from_millis(500);

/// Runs until the session has left, or the server has refused it for good.
pub async fn run(client: Client, join: pb::JoinRequest, mailbox: Arc<Mailbox>) {
    let mut fetcher = JoinSet::new();
    let (mut is_joined, mut is_cut_off) = (false, false);
    while !mailbox.open().left {
        let outcome = exchange(&client, &join, !is_joined, &mailbox).await;
        is_joined = outcome.is_ok();
        match outcome {
            Ok(()) => {
                if std::mem::take(&mut is_cut_off) {
                    tracing::info!("reached the server");
                }
                // Only now are the known causes in, which the first batch must not run without.
                if fetcher.is_empty() {
                    fetcher.spawn(fetch(client.clone(), join.session, mailbox.clone()));
                }
                mailbox.wake_tester.notify_all();
                rest(&mailbox).await;
            }
            Err(status) if status.code() == Code::NotFound => sleep(LEAVING_HEARTBEAT).await,
            Err(status) if is_final(&status) => {
                mailbox.open().refusal = Some(client.explain(&status));
                return mailbox.wake_tester.notify_all();
            }
            Err(status) => {
                if !std::mem::replace(&mut is_cut_off, true) && !mailbox.open().is_ending() {
                    tracing::warn!("{}; waiting for it", client.explain(&status));
                }
                sleep(RETRY).await;
            }
        }
    }
}

async fn exchange(client: &Client, join: &pb::JoinRequest, must_join: bool, mailbox: &Mailbox) -> Result<(), Status> {
    if must_join {
        let response = client.work().join(join.clone()).await?.into_inner();
        mailbox.open().joined(response);
    }
    let request = mailbox.open().request(join.session);
    let response = client.work().exchange(request).await?.into_inner();
    let accepted = mailbox.open().accept(response);
    accepted
        .map_err(|error| Status::failed_precondition(format!("(known causes that this build cannot read: {error})")))
}

async fn rest(mailbox: &Mailbox) {
    let wait = match &*mailbox.open() {
        contents if contents.has_unsent() || contents.left => return,
        contents if contents.farewell.is_some() => LEAVING_HEARTBEAT,
        _ => HEARTBEAT,
    };
    let _ = timeout(wait, mailbox.wake_courier.notified()).await;
}

/// Keeps one batch ready, so that the tester never waits between two.
async fn fetch(client: Client, session: u64, mailbox: Arc<Mailbox>) {
    loop {
        if !mailbox.open().wants_batch() {
            let _ = timeout(RETRY, mailbox.wake_fetcher.notified()).await;
            continue;
        }
        match client.work().lease(pb::LeaseRequest { session }).await {
            Ok(response) => {
                let pb::LeaseResponse { lease, done } = response.into_inner();
                let mut contents = mailbox.open();
                (contents.prefetched, contents.done) = (lease, done);
                if done {
                    // The courier finds out whether that is because the campaign is stopping.
                    mailbox.wake_courier.notify_one();
                }
                mailbox.wake_tester.notify_all();
            }
            // The courier meets the same trouble, and deals with it.
            Err(_) => sleep(HEARTBEAT).await,
        }
    }
}
