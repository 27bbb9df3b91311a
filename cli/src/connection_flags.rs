//! The flags of every command that talks to a server.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, anyhow};
use tqs_worker::link::Client;

/// For commands that should fail rather than wait.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone, clap::Args)]
pub struct ConnectionFlags {
    /// The server's gRPC address
    #[arg(long, value_name = "URL", env = "TQS_SERVER", default_value = "127.0.0.1:50051", hide_env_values = true)]
    server: String,
    /// The server's token; the variable keeps it off the command line
    #[arg(long, env = "TQS_TOKEN", hide_env_values = true)]
    token: Option<String>,
    /// Use TLS, and trust the authority in this PEM file
    #[arg(long, value_name = "FILE", env = "TQS_TLS_CA")]
    tls_ca: Option<PathBuf>,
}

impl ConnectionFlags {
    /// Call it inside tokio.
    pub fn client(&self) -> anyhow::Result<Client> {
        let read = |path: &PathBuf| std::fs::read(path).with_context(|| format!("cannot read {}", path.display()));
        let authority = self.tls_ca.as_ref().map(read).transpose()?;
        Ok(Client::new(&self.server, token(&self.token).as_deref(), authority.as_deref())?)
    }

    pub async fn promptly<T>(&self, call: impl Future<Output = T>) -> anyhow::Result<T> {
        let silent = |_| anyhow!("the server at {} gave no answer in {} s", self.server, PATIENCE.as_secs());
        tokio::time::timeout(PATIENCE, call).await.map_err(silent)
    }
}

/// A token read from a file often ends in a line break, and an empty variable means none.
pub fn token(given: &Option<String>) -> Option<String> {
    given.as_deref().map(str::trim).filter(|token| !token.is_empty()).map(String::from)
}
