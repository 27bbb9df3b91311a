//! What `check` and `replay` share: their target, and their response to Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tqs_worker::engine::Engine;

use crate::block_on;
use crate::dialect::DialectFlag;
use crate::signals::Signals;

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
        block_on(async {
            let (signals, signalled) = (Signals::listen()?, Arc::new(AtomicBool::new(false)));
            let flag = signalled.clone();
            tokio::spawn(async move {
                signals.first().await;
                flag.store(true, Ordering::Relaxed);
            });
            let stop = || signalled.load(Ordering::Relaxed);
            // Engines block, which they may not do on a thread of tokio's.
            let outcome = std::thread::scope(|threads| threads.spawn(|| work(target.connect()?, &stop)).join());
            outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}
