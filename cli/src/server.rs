//! `tqs server`.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use tqs_server::config::{Network, TlsFiles};
use tqs_server::{Ending, Server};

use crate::campaign_flags::{CampaignFlags, SelectionFlags, duration};
use crate::signals::{Signal, Signals};
use crate::{Verdict, block_on, connection_flags, progress, terminal};

const EXAMPLES: &str = "\
Examples:
  tqs server --time 1h --http 127.0.0.1:8080
  TQS_TOKEN=... tqs server --listen 0.0.0.0:50051 --out /var/lib/tqs

With no limit it runs until `tqs stop`. After Ctrl-C, SIGTERM or a crash, the same command resumes the campaign.
Ctrl-C also sends the workers away; after SIGTERM they wait for the server to return.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The address for gRPC
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:50051", value_parser = address)]
    listen: SocketAddr,
    /// Serve the live report, /metrics and /healthz here
    #[arg(long, value_name = "ADDR", value_parser = address)]
    http: Option<SocketAddr>,
    /// The secret that clients must send; needed to listen beyond loopback
    #[arg(long, env = "TQS_TOKEN", hide_env_values = true)]
    token: Option<String>,
    /// Listen beyond loopback even if there is no token
    #[arg(long)]
    no_token: bool,
    /// Serve both ports over TLS, with this PEM certificate chain
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's PEM key
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// How long a worker may be silent before its work goes to others
    #[arg(long, value_name = "DURATION", default_value = "10s", value_parser = lease_timeout)]
    lease_timeout: Duration,
    #[command(flatten)]
    selection: SelectionFlags,
    #[command(flatten)]
    campaign: CampaignFlags,
}

pub fn run(args: &Args) -> anyhow::Result<Verdict> {
    let (config, selection) = (args.campaign.config(None), args.selection.selection()?);
    let network = Network {
        listen: args.listen,
        http: args.http,
        token: connection_flags::token(&args.token),
        open: args.no_token,
        tls: args.tls_cert.clone().zip(args.tls_key.clone()).map(|(certificate, key)| TlsFiles { certificate, key }),
        lease_timeout: args.lease_timeout,
        own_workers: false,
    };
    let is_printable = |token: &String| token.bytes().all(|byte| (b' '..=b'~').contains(&byte));
    anyhow::ensure!(network.token.iter().all(is_printable), "the token must be printable ASCII");
    let snapshot = block_on(async {
        let signals = Signals::listen()?;
        let server = signals.interrupt(Server::start_selecting(&config, &selection, &network)).await??;
        let scheme = if network.tls.is_some() { "https" } else { "http" };
        if let Some(address) = server.http_address {
            tracing::info!("the report is at {scheme}://{address}");
        }
        tracing::info!("listening for workers on {scheme}://{}", server.address);
        let campaign = server.handle.clone();
        let progress = progress::show(campaign.clone());
        tokio::spawn(async move {
            campaign.stop(match signals.first().await {
                Signal::Interrupt => Ending::Interrupted,
                Signal::Terminate => Ending::Suspended,
            });
        });
        tokio::select! {
            outcome = server.run() => Ok(outcome?),
            never = progress => match never {},
        }
    })?;
    terminal::print(&terminal::results(&snapshot, &config.out))?;
    Ok(Verdict::of(&snapshot.summary))
}

fn address(text: &str) -> Result<SocketAddr, String> {
    let advice = |why: String| format!("{why}; give HOST:PORT, such as 127.0.0.1:50051");
    let addresses = text.to_socket_addrs().map_err(|error| advice(error.to_string()))?;
    addresses.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| advice("the host has no address".into()))
}

fn lease_timeout(text: &str) -> Result<Duration, String> {
    Some(duration(text)?).filter(|time| time.as_secs() >= 1).ok_or_else(|| "give at least 1s".into())
}
