//! `tqs status`.

use std::io::IsTerminal;

use tqs_proto::{GetStatusRequest, WatchStatusRequest};
use tqs_server::snapshot::Summary;

use crate::connection_flags::ConnectionFlags;
use crate::{Verdict, block_on, progress, terminal};

const CLEAR_SCREEN: &str = "\x1b[H\x1b[J";

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tqs status --server http://tqs.internal:50051 --json | jq '.targets[].new_findings'"
)]
pub struct Args {
    #[command(flatten)]
    connection: ConnectionFlags,
    /// Print JSON in the shape of summary.json; with --watch, one object a line
    #[arg(long)]
    json: bool,
    /// Print the status every second, until the campaign ends
    #[arg(long)]
    watch: bool,
}

pub fn run(args: &Args) -> anyhow::Result<Verdict> {
    block_on(async { if args.watch { watch(args).await } else { once(args).await } })?;
    Ok(Verdict::NothingNew)
}

async fn once(args: &Args) -> anyhow::Result<()> {
    let client = args.connection.client()?;
    let answer = args.connection.promptly(client.campaign().get_status(GetStatusRequest {})).await?;
    let summary = Summary::from(answer.map_err(|status| client.explain(&status))?.into_inner());
    let text = if args.json { serde_json::to_string_pretty(&summary)? + "\n" } else { terminal::summary(&summary) };
    terminal::print(&text)?;
    Ok(())
}

async fn watch(args: &Args) -> anyhow::Result<()> {
    let client = args.connection.client()?;
    let answer = args.connection.promptly(client.campaign().watch_status(WatchStatusRequest {})).await?;
    let mut statuses = answer.map_err(|status| client.explain(&status))?.into_inner();
    while let Some(status) = statuses.message().await.map_err(|status| client.explain(&status))? {
        let summary = Summary::from(status);
        let text = if args.json {
            serde_json::to_string(&summary)? + "\n"
        } else if std::io::stdout().is_terminal() {
            format!("{CLEAR_SCREEN}{}", terminal::summary(&summary))
        } else {
            progress::line(&summary) + "\n"
        };
        if terminal::print(&text)? == terminal::Reader::Gone {
            break;
        }
    }
    Ok(())
}
