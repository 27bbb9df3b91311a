//! What `check` and `replay` share: their target, and their response to Ctrl-C.

use tqs_worker::engine::Engine;

use crate::dialect::DialectFlag;
use crate::signals;

#[derive(clap::Args)]
pub struct ScriptFlags {
    /// The engine to test: sqlite::memory:, mysql://…, postgres://… or exec:COMMAND
    #[arg(long, value_name = "URL", env = "TQS_TARGET", hide_env_values = true)]
    target: String,
    #[command(flatten)]
    dialect: DialectFlag,
}

impl ScriptFlags {
    /// Gives `work` a connection, and a way to ask whether a signal has come. It must then end, which drops the
    /// scratch database.
    pub fn with_engine<T: Send>(
        &self,
        work: impl FnOnce(Box<dyn Engine>, &dyn Fn() -> bool) -> anyhow::Result<T> + Send,
    ) -> anyhow::Result<T> {
        let target = self.dialect.target(&self.target)?;
        signals::blocking(|stop| work(target.connect()?, stop))
    }
}
