//! `tqs run`: a server and its workers in one process, over the same gRPC service.

use std::time::Duration;

use anyhow::{Context, anyhow};
use clap::value_parser;
use tokio::sync::oneshot;
use tqs_common::work::Identity;
use tqs_server::config::{CampaignConfig, Network};
use tqs_server::snapshot::Snapshot;
use tqs_server::{Ending, Handle, Server};
use tqs_worker::engine::{ConnectError, Target};
use tqs_worker::link::{self, Client};

use crate::campaign_flags::CampaignFlags;
use crate::crew::Crew;
use crate::signals::Signals;
use crate::{Verdict, block_on, progress, terminal};

const DEFAULT_TIME: Duration = Duration::from_secs(30);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(12);
/// For threads to drop their scratch databases: after the campaign has waited for them, and after a failure.
const LAST_CHANCE: Duration = Duration::from_secs(2);
const WIND_UP: Duration = Duration::from_secs(7);

const EXAMPLES: &str = "\
Examples:
  tqs run
  tqs run --target mysql://root@127.0.0.1:3306 --time 5m --workers 4
  tqs run --target postgres://postgres@127.0.0.1/postgres --data orders.csv --queries 20000 --seed 7
  tqs run --target 'exec:python3 deploy/bridge.py duckdb' --known last-night/

With no limit it runs for 30 s. Exit codes: 0 nothing new was found, 1 there are new findings, 2 could not test.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An engine to test: sqlite::memory:, mysql://…, postgres://… or exec:COMMAND; may be repeated
    #[arg(long, value_name = "URL", env = "TQS_TARGET", hide_env_values = true, default_value = "sqlite::memory:")]
    target: Vec<String>,
    /// Connections to each target
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u16).range(1..=1024))]
    workers: u16,
    #[command(flatten)]
    campaign: CampaignFlags,
}

/// A thread that is connecting, and then waits to be told where the server is.
struct Recruit {
    target: Target,
    connected: oneshot::Receiver<Result<Identity, ConnectError>>,
    start: oneshot::Sender<Client>,
}

pub fn run(args: &Args) -> anyhow::Result<Verdict> {
    let targets = args.target.iter().map(|url| Target::parse(url)).collect::<Result<Vec<_>, _>>()?;
    let config = args.campaign.config(Some(DEFAULT_TIME));
    let snapshot = campaign(&targets, args.workers.into(), &config)?;
    terminal::print(&terminal::results(&snapshot, &config.out))?;
    Ok(Verdict::of(&snapshot.summary))
}

/// Runs a campaign with `workers` connections to each target. Call it outside tokio.
/// After Ctrl-C, the snapshot's state is `Interrupted`.
pub fn campaign(targets: &[Target], workers: usize, config: &CampaignConfig) -> anyhow::Result<Snapshot> {
    block_on(async {
        let (signals, mut crew) = (Signals::listen()?, Crew::default());
        let started = signals.interrupt(start(targets, workers, config, &mut crew)).await.flatten();
        let has_started = started.is_ok();
        let outcome = match started {
            Ok(server) => supervise(server, &mut crew, signals).await,
            Err(error) => Err(error),
        };
        crew.halt.abandon_server();
        let _ = crew.disband(if has_started && outcome.is_err() { WIND_UP } else { LAST_CHANCE }).await;
        outcome
    })
}

/// Connects first, so that a wrong target leaves the output folder as it was.
async fn start(targets: &[Target], workers: usize, config: &CampaignConfig, crew: &mut Crew) -> anyhow::Result<Server> {
    let connections = targets.iter().flat_map(|target| std::iter::repeat_n(target, workers));
    let recruits = connections.map(|target| recruit(target, crew)).collect::<anyhow::Result<Vec<_>>>()?;
    let mut ready = Vec::new();
    for (number, Recruit { target, connected, start }) in recruits.into_iter().enumerate() {
        let silent = |_| anyhow!("cannot connect to {target}: no answer in {} s", CONNECT_TIMEOUT.as_secs());
        let answer = tokio::time::timeout(CONNECT_TIMEOUT, connected).await.map_err(silent)?;
        let identity = answer.context("internal error: a worker's thread panicked")??;
        if number % workers == 0 {
            tracing::info!("testing {} {} at {target}", identity.engine, identity.version);
        }
        ready.push((identity, start));
    }
    let network = Network::private();
    let server = Server::start(config, &network).await?;
    let client = Client::new(&server.address.to_string(), network.token.as_deref(), None)?;
    for (identity, start) in ready {
        server.handle.expect(&identity)?;
        let _ = start.send(client.clone());
    }
    Ok(server)
}

fn recruit(target: &Target, crew: &mut Crew) -> anyhow::Result<Recruit> {
    let ((announce, connected), (start, started)) = (oneshot::channel(), oneshot::channel::<Client>());
    let own_target = target.clone();
    crew.spawn(move |halt| {
        let engine = match own_target.connect() {
            Ok(engine) => engine,
            Err(error) => return announce.send(Err(error)).or(Ok(())),
        };
        let _ = announce.send(Ok(engine.identity().clone()));
        let Ok(client) = started.blocking_recv() else { return Ok(()) };
        link::work(&client, engine, halt).with_context(|| format!("a connection to {own_target} stopped"))
    })?;
    Ok(Recruit { target: target.clone(), connected, start })
}

async fn supervise(server: Server, crew: &mut Crew, signals: Signals) -> anyhow::Result<Snapshot> {
    let campaign = server.handle.clone();
    tokio::select! {
        outcome = server.run() => Ok(outcome?),
        never = progress::show(campaign.clone()) => match never {},
        never = stop_in_time(&campaign, crew, signals) => match never {},
    }
}

/// Stops the campaign at a signal, or when no worker is left to wait for.
async fn stop_in_time(campaign: &Handle, crew: &mut Crew, signals: Signals) -> std::convert::Infallible {
    let deserted = async {
        let mut ending = Ending::Finished;
        while let Some(outcome) = crew.next().await {
            if let Err(error) = outcome {
                tracing::error!("{error:#}");
                ending = Ending::Interrupted;
            }
        }
        ending
    };
    campaign.stop(tokio::select! {
        ending = deserted => ending,
        _ = signals.first() => Ending::Interrupted,
    });
    std::future::pending().await
}
