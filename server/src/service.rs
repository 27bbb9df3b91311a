//! A server from start to end.

use std::fs::File;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::net::TcpListener;
use tokio::sync::Notify;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tqs_common::feature::Selection;

use crate::access::{Gate, Tls};
use crate::campaign::{Campaign, Rules};
use crate::config::{CampaignConfig, Network};
use crate::folder::{self, Opened};
use crate::keeper::Keeper;
use crate::snapshot::Snapshot;
use crate::{Error, Handle, grpc, http, known, output, supply};

const TICK: Duration = Duration::from_millis(50);
/// How long calls in flight get to end once the campaign is over.
const LAST_CALLS: Duration = Duration::from_millis(500);

pub struct Server {
    /// With the ports that were chosen for port 0.
    pub address: SocketAddr,
    pub http_address: Option<SocketAddr>,
    pub handle: Handle,
    keeper: Keeper,
    ports: JoinSet<()>,
    _lock: File,
}

impl Server {
    /// Takes up the output folder and starts listening. The campaign's clock starts with `run`.
    pub async fn start(config: &CampaignConfig, network: &Network) -> Result<Server, Error> {
        Server::start_selecting(config, &Selection::default(), network).await
    }

    /// As `start`, under `--skip` and `--focus`.
    pub async fn start_selecting(
        config: &CampaignConfig,
        selection: &Selection,
        network: &Network,
    ) -> Result<Server, Error> {
        let gate = Gate::new(network)?;
        let (grpc_tls, http_tls) =
            network.tls.as_ref().map(Tls::load).transpose()?.map(|it| (it.grpc, it.http)).unzip();
        let known = known::load(&config.known)?;
        let lock = output::lock(&config.out)?;
        let (listener, address) = listen(network.listen).await?;
        let (http_listener, http_address) = match network.http {
            Some(address) => Some(listen(address).await?).unzip(),
            None => (None, None),
        };
        let Opened { store, stored, settings, dataset } = folder::open(config, selection, &lock).await?;

        let rules = Rules {
            seed: settings.exploration.seed,
            time: settings.time,
            queries: settings.queries,
            lease_timeout: network.lease_timeout.as_secs_f64(),
            own_workers: network.own_workers,
        };
        let work_changed = Arc::new(Notify::new());
        let mut campaign = Campaign::restored(rules, stored, known, output::finding_names(&config.out));
        campaign.start(supply::starter(settings.exploration, selection.clone(), dataset, work_changed.clone()));
        let handle = Handle::new(campaign, work_changed);
        let keeper = Keeper::start(store, config.out.clone(), handle.clone()).await?;

        let mut ports = JoinSet::new();
        ports.spawn(grpc::serve(listener, handle.clone(), gate.clone(), grpc_tls).await?);
        if let Some(listener) = http_listener {
            ports.spawn(http::serve(listener, handle.clone(), gate, http_tls));
        }
        Ok(Server { address, http_address, handle, keeper, ports, _lock: lock })
    }

    /// Runs the campaign to its end, and returns what the reports show.
    pub async fn run(mut self) -> Result<Snapshot, Error> {
        let outcome = self.keep_until_closed().await;
        // After a failure to write, this is what turns the workers' news away.
        if outcome.is_err() {
            self.handle.campaign().close();
        }
        self.keeper.close().await;
        self.handle.declare_over();
        let _ = timeout(LAST_CALLS, self.ports.join_all()).await;
        let fault = self.handle.campaign().fault.take();
        outcome.and_then(|snapshot| fault.map_or(Ok(snapshot), |fault| Err(Error::Internal(fault))))
    }

    async fn keep_until_closed(&mut self) -> Result<Snapshot, Error> {
        // The clock has a task of its own, so that a slow disk does not delay a time limit.
        let mut clock = JoinSet::new();
        clock.spawn(keep_time(self.handle.clone()));
        loop {
            self.keeper.keep_up().await?;
            if let Ok(Some(ended)) = timeout(TICK, clock.join_next()).await {
                ended.map_err(Error::internal)?;
                return self.keeper.finish().await;
            }
        }
    }
}

/// Returns when the campaign is ready to close.
async fn keep_time(handle: Handle) {
    let mut last = Instant::now();
    loop {
        sleep(TICK).await;
        let before = std::mem::replace(&mut last, Instant::now());
        if handle.campaign().tick((last - before).as_secs_f64()) {
            return;
        }
    }
}

async fn listen(address: SocketAddr) -> Result<(TcpListener, SocketAddr), Error> {
    let failed = |cause| Error::Listen { address, cause };
    let listener = TcpListener::bind(address).await.map_err(failed)?;
    let bound = listener.local_addr().map_err(failed)?;
    Ok((listener, bound))
}
