//! A real server in this process, with workers that a measure supplies and times. They talk over gRPC.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use tqs_common::function::Repertoire;
use tqs_common::work::{Batch, Identity, Tally};
use tqs_server::config::{CampaignConfig, Network};
use tqs_server::snapshot::{Snapshot, Summary, TargetSummary};
use tqs_server::{Ending, Server};
use tqs_worker::link::{Client, Halt, Session};

use crate::crew::Crew;
use crate::{block_on, terminal};

const WATCH_INTERVAL: Duration = Duration::from_millis(20);

/// Runs until the campaign's limit, or until every worker has returned. `watch` sees its totals all along.
pub fn campaign<T: Send + 'static>(
    config: &CampaignConfig,
    (identity, repertoire): (&Identity, &Repertoire),
    halt: &Halt,
    mut workers: Vec<impl FnOnce(&Session) -> anyhow::Result<T> + Send + 'static>,
    mut watch: impl FnMut(&Summary) -> Next,
) -> anyhow::Result<(TargetSummary, Vec<T>)> {
    let (deliver, outcomes) = mpsc::channel();
    // `workers` is only borrowed, since engines that never start must not be dropped inside tokio.
    let snapshot = block_on(async {
        let (network, mut crew) = (Network::private(), Crew::default());
        let server = Server::start(config, &network).await?;
        let client = Client::new(&server.address.to_string(), network.token.as_deref(), None)?;
        let campaign = server.handle.clone();
        campaign.expect(identity)?;
        for work in workers.drain(..) {
            let (session, deliver) =
                (Session::join_lending(&client, identity, repertoire, halt.clone()), deliver.clone());
            crew.spawn(move |_| {
                let _ = deliver.send(work(&session));
                Ok(session.leave(None)?)
            })?;
        }
        let supervise = async {
            let mut outcome = Ok(());
            loop {
                match tokio::time::timeout(WATCH_INTERVAL, crew.next()).await {
                    Ok(Some(ended)) => outcome = outcome.and(ended),
                    Ok(None) => break,
                    Err(_) if watch(&campaign.summary()) == Next::Stop => campaign.stop(Ending::Finished),
                    Err(_) => {}
                }
            }
            campaign.stop(Ending::Finished);
            outcome
        };
        let run = async { server.run().await.inspect_err(|_| halt.raise()) };
        let (snapshot, supervised) = tokio::join!(run, supervise);
        let snapshot = snapshot?;
        supervised.map(|()| snapshot)
    })?;
    let outcomes = outcomes.try_iter().collect::<anyhow::Result<_>>()?;
    Ok((totals(&snapshot)?.clone(), outcomes))
}

#[derive(PartialEq)]
pub enum Next {
    Continue,
    Stop,
}

/// Of a campaign's only target. Fails if it could not be tested.
pub fn totals(snapshot: &Snapshot) -> anyhow::Result<&TargetSummary> {
    let totals = snapshot.summary.targets.first().context("the campaign has no target")?;
    match terminal::obstacle(totals) {
        Some(obstacle) => bail!(obstacle),
        None => Ok(totals),
    }
}

/// Works on batches until the campaign ends or `limit` is reached, and returns the seconds that it took.
/// Waiting for batches counts towards both, and reduction towards neither.
pub fn work(
    session: &Session,
    limit: Duration,
    mut run: impl FnMut(&[u8], Batch) -> anyhow::Result<Tally>,
) -> anyhow::Result<f64> {
    let (started, mut reducing) = (Instant::now(), 0.0);
    while started.elapsed().as_secs_f64() - reducing < limit.as_secs_f64()
        && let Some(encoded) = session.next_encoded_batch()?
    {
        let tally = run(&encoded, Batch::decode(&encoded)?)?;
        reducing += tally.seconds.get("reduce").unwrap_or(&0.0);
        session.report(tally);
    }
    Ok(started.elapsed().as_secs_f64() - reducing)
}
