//! `tqs run`: a server and its workers in one process, over the same gRPC service.

use std::time::Duration;

use anyhow::{Context, anyhow};
use clap::value_parser;
use tokio::sync::oneshot;
use tqs_common::feature::Selection;
use tqs_common::work::Identity;
use tqs_server::config::{CampaignConfig, Network};
use tqs_server::snapshot::Snapshot;
use tqs_server::{Ending, Handle, Server, output};
use tqs_worker::borrow;
use tqs_worker::engine::{ConnectError, Host, Target, has_linked_engine_crashed};
use tqs_worker::link::{self, Client};

use crate::campaign_flags::{CampaignFlags, SelectionFlags, duration};
use crate::crew::Crew;
use crate::dialect::DialectFlag;
use crate::hosts::Hosts;
use crate::signals::Signals;
use crate::{Verdict, block_on, progress, terminal};

const DEFAULT_TIME: Duration = Duration::from_secs(30);
const DEFAULT_ENGINE_WAIT: Duration = Duration::from_secs(60);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(12);
/// For threads to drop their scratch databases: after the campaign has waited for them, and after a failure.
const LAST_CHANCE: Duration = Duration::from_secs(2);
const WIND_UP: Duration = Duration::from_secs(7);

const EXAMPLES: &str = "\
Examples:
  tqs run
  tqs run --target mysql://root@127.0.0.1:3306 --time 5m --workers 4
  tqs run --target mysql://root@127.0.0.1:3307 --start 'mariadbd --no-defaults --datadir=/tmp/db --port=3307'
  tqs run --target postgres://postgres@127.0.0.1/postgres --data orders.csv --queries 20000 --seed 7
  tqs run --target 'exec:python3 deploy/bridge.py duckdb' --known last-night/

With no limit it runs for 30 s. Exit codes: 0 nothing new was found, 1 there are new findings, 2 could not test.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An engine to test: sqlite::memory:, mysql://…, postgres://… or exec:COMMAND; may be repeated
    #[arg(long, value_name = "URL", env = "TQS_TARGET", hide_env_values = true, default_value = "sqlite::memory:")]
    target: Vec<String>,
    /// Starts the target's server, starts it again when it dies, and stops it at the end; the nth is the nth target's
    #[arg(long, value_name = "COMMAND")]
    start: Vec<String>,
    /// An earlier build: a finding that fails there too is known, not new. For --start and --dialect it is one more target
    #[arg(long, value_name = "URL", env = "TQS_BASELINE", hide_env_values = true)]
    baseline: Option<String>,
    /// How long to wait for an engine that went away, or that --start has started
    #[arg(long, value_name = "DURATION", default_value = "60s", value_parser = duration)]
    engine_wait: Duration,
    #[command(flatten)]
    dialect: DialectFlag,
    /// Connections to each target
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u16).range(1..=1024))]
    workers: u16,
    #[command(flatten)]
    selection: SelectionFlags,
    #[command(flatten)]
    campaign: CampaignFlags,
}

struct Engines<'a> {
    targets: &'a [Host],
    baseline: Option<&'a Host>,
    /// Connections to each target.
    workers: usize,
    wait: Duration,
}

/// A thread that is connecting, and then waits to be told where the server is.
struct Recruit {
    target: Target,
    patience: Duration,
    connected: oneshot::Receiver<Result<Identity, ConnectError>>,
    /// It is closed once the engine's functions are probed, which is no part of the campaign's time.
    probed: oneshot::Receiver<()>,
    start: oneshot::Sender<Client>,
}

pub fn run(args: &Args) -> anyhow::Result<Verdict> {
    let targets = args.dialect.targets(&[&args.target, args.baseline.as_slice()].concat())?;
    let (config, selection) = (args.campaign.config(Some(DEFAULT_TIME)), args.selection.selection()?);
    let hosts = Hosts::start(targets, &args.start, Some(args.engine_wait))?;
    let (targets, baseline) = hosts.0.split_at(args.target.len());
    let engines = Engines { targets, baseline: baseline.first(), workers: args.workers.into(), wait: args.engine_wait };
    let snapshot = campaign_on(&engines, &config, &selection)?;
    terminal::print(&terminal::results(&snapshot, &config.out))?;
    let verdict = Verdict::of(&snapshot.summary);
    Ok(if has_linked_engine_crashed() { Verdict::CouldNotTest } else { verdict })
}

/// Runs a campaign with `workers` connections to each target. Call it outside tokio.
/// After Ctrl-C, the snapshot's state is `Interrupted`.
pub fn campaign(targets: &[Target], workers: usize, config: &CampaignConfig) -> anyhow::Result<Snapshot> {
    let hosts: Vec<_> = targets.iter().map(|target| Host::new(target.clone(), Some(DEFAULT_ENGINE_WAIT))).collect();
    campaign_on(
        &Engines { targets: &hosts, baseline: None, workers, wait: DEFAULT_ENGINE_WAIT },
        config,
        &Selection::default(),
    )
}

fn campaign_on(engines: &Engines, config: &CampaignConfig, selection: &Selection) -> anyhow::Result<Snapshot> {
    block_on(async {
        let (signals, mut crew) = (Signals::listen()?, Crew::default());
        let started = signals.interrupt(start(engines, config, selection, &mut crew)).await.flatten();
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
async fn start(
    engines: &Engines<'_>,
    config: &CampaignConfig,
    selection: &Selection,
    crew: &mut Crew,
) -> anyhow::Result<Server> {
    let Engines { targets, baseline, workers, .. } = *engines;
    let connections = targets.iter().flat_map(|host| std::iter::repeat_n(host, workers));
    let recruits = connections.map(|host| recruit(host, engines, crew)).collect::<anyhow::Result<Vec<_>>>()?;

    let mut ready = Vec::new();
    for (number, Recruit { target, patience, connected, probed, start }) in recruits.into_iter().enumerate() {
        let silent = |_| anyhow!("cannot connect to {target}: no answer in {} s", patience.as_secs());
        let answer = tokio::time::timeout(patience, connected).await.map_err(silent)?;
        let identity = answer.context("internal error: a worker's thread panicked")??;
        if number % workers == 0 {
            tracing::info!("testing {} {} at {target}", identity.engine, identity.version);
        }
        _ = probed.await;
        ready.push((identity, start));
    }
    let network = Network::private();
    let server = Server::start_selecting(config, selection, &network).await?;
    (1..)
        .zip(targets.iter().chain(baseline))
        .for_each(|(number, host)| host.log_to(&output::engine_log(&config.out, number)));
    let client = Client::new(&server.address.to_string(), network.token.as_deref(), None)?;
    for (identity, start) in ready {
        server.handle.expect(&identity)?;
        let _ = start.send(client.clone());
    }
    Ok(server)
}

fn recruit(host: &Host, engines: &Engines, crew: &mut Crew) -> anyhow::Result<Recruit> {
    let ((announce, connected), (start, started)) = (oneshot::channel(), oneshot::channel::<Client>());
    let (probing, probed) = oneshot::channel();
    let (own_host, baseline, wait) = (host.clone(), engines.baseline.cloned(), engines.wait);
    let wait_for = move |host: &Host| if host.is_started() { wait } else { Duration::ZERO };
    let patience = [host].into_iter().chain(engines.baseline).map(|host| wait_for(host) + CONNECT_TIMEOUT).sum();
    crew.spawn(move |halt| {
        let connect = |host: &Host| link::await_host(host, Some(wait_for(host)), &halt);
        let connections =
            connect(&own_host).and_then(|engine| Ok((engine, baseline.as_ref().map_or(Ok(None), connect)?)));
        let (mut engine, baseline) = match connections {
            Ok((Some(engine), baseline)) => (engine, baseline),
            Ok((None, _)) => return Ok(()),
            Err(error) => return announce.send(Err(error)).or(Ok(())),
        };
        let own = engine.identity().clone();
        if let Some(other) = baseline.as_ref().map(|it| it.identity()).filter(|it| it.dialect.name != own.dialect.name)
        {
            let message = format!("--baseline is {}, which has another dialect than {}", other.engine, own.engine);
            return announce.send(Err(ConnectError { message, transient: false })).or(Ok(()));
        }
        let _ = announce.send(Ok(own));
        borrow::repertoire(engine.as_mut());
        drop(probing);
        let Ok(client) = started.blocking_recv() else { return Ok(()) };
        let outcome = link::work_against(&client, engine, baseline, halt);
        outcome.with_context(|| format!("a connection to {} stopped", own_host.target()))
    })?;
    Ok(Recruit { target: host.target().clone(), patience, connected, probed, start })
}

async fn supervise(server: Server, crew: &mut Crew, signals: Signals) -> anyhow::Result<Snapshot> {
    let campaign = server.handle.clone();
    tokio::select! {
        outcome = server.run() => Ok(outcome?),
        never = progress::show(campaign.clone()) => match never {},
        never = stop_in_time(&campaign, crew, signals) => match never {},
    }
}

/// Stops the campaign at a signal, when no worker is left to wait for, or when one has lost its engine.
async fn stop_in_time(campaign: &Handle, crew: &mut Crew, signals: Signals) -> std::convert::Infallible {
    let deserted = async {
        let mut ending = Ending::Finished;
        while let Some(outcome) = crew.next().await {
            if let Err(error) = outcome {
                tracing::error!("{error:#}");
                if has_linked_engine_crashed() || campaign.summary().targets.iter().any(|target| !target.engine_up) {
                    return Ending::Interrupted;
                }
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
