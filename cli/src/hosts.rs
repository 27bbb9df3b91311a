//! The targets of `run` and `worker`, and the servers that `--start` runs for them.

use std::time::Duration;

use anyhow::ensure;
use tqs_worker::engine::{Host, Target};

/// Dropping it stops the servers.
pub struct Hosts(pub Vec<Host>);

impl Hosts {
    /// The nth command is the nth target's. Call it outside tokio.
    pub fn start(targets: Vec<Target>, commands: &[String], patience: Option<Duration>) -> anyhow::Result<Hosts> {
        ensure!(
            commands.len() <= targets.len(),
            "--start is given more often than --target: the nth is the nth target's"
        );
        let mut hosts = Hosts(Vec::new());
        for (position, target) in targets.into_iter().enumerate() {
            hosts.0.push(match commands.get(position) {
                Some(command) => {
                    let host = Host::start(target, patience, command)?;
                    tracing::info!("starting the server for {}", host.target());
                    host
                }
                None => Host::new(target, patience),
            });
        }
        Ok(hosts)
    }
}

impl Drop for Hosts {
    fn drop(&mut self) {
        self.0.iter().for_each(Host::stop);
    }
}
