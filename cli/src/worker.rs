//! `tqs worker`.

use std::path::PathBuf;
use std::time::Duration;

use clap::value_parser;

use tqs_worker::link;

use crate::connection_flags::ConnectionFlags;
use crate::crew::Crew;
use crate::dialect::DialectFlag;
use crate::hosts::Hosts;
use crate::signals::Signals;
use crate::{Verdict, block_on};

const WIND_UP: Duration = Duration::from_secs(9);

const EXAMPLES: &str = "\
Examples:
  tqs worker --target mysql://root@127.0.0.1:3306 --connections 4
  TQS_SERVER=http://tqs.internal:50051 TQS_TOKEN=... TQS_TARGET=postgres://... tqs worker

A worker waits for its server and its database, and exits 0 when the campaign ends.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The engine to test: sqlite::memory:, mysql://…, postgres://… or exec:COMMAND
    #[arg(long, value_name = "URL", env = "TQS_TARGET", hide_env_values = true)]
    target: String,
    /// Starts the target's server, starts it again when it dies, and stops it at the end
    #[arg(long, value_name = "COMMAND")]
    start: Option<String>,
    /// Where the output of --start's server goes
    #[arg(long, value_name = "FILE", default_value = "tqs-engine.log", requires = "start")]
    engine_log: PathBuf,
    #[command(flatten)]
    dialect: DialectFlag,
    /// Connections to the engine, each with its own scratch database
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u16).range(1..=1024))]
    connections: u16,
    #[command(flatten)]
    connection: ConnectionFlags,
}

pub fn run(args: &Args) -> anyhow::Result<Verdict> {
    let target = args.dialect.target(&args.target)?;
    let hosts = Hosts::start(vec![target.clone()], args.start.as_slice(), None)?;
    hosts.0[0].log_to(&args.engine_log);

    block_on(async {
        let (signals, client, mut crew) = (Signals::listen()?, args.connection.client()?, Crew::default());
        for number in 0..args.connections {
            let (target, host, client) = (target.clone(), hosts.0[0].clone(), client.clone());
            crew.spawn(move |halt| {
                let Some(engine) = link::await_host(&host, None, &halt)? else { return Ok(()) };
                if number == 0 {
                    tracing::info!("testing {} {} at {target}", engine.identity().engine, engine.identity().version);
                }
                Ok(link::work(&client, engine, halt)?)
            })?;
        }
        let outcome = tokio::select! {
            outcome = until_done(&mut crew) => outcome,
            _ = signals.first() => Ok(()),
        };
        outcome.and(crew.disband(WIND_UP).await)
    })?;
    tracing::info!("done");
    Ok(Verdict::NothingNew)
}

/// One connection's failure ends them all, so that whoever supervises the worker sees it.
async fn until_done(crew: &mut Crew) -> anyhow::Result<()> {
    while let Some(outcome) = crew.next().await {
        outcome?;
    }
    Ok(())
}
