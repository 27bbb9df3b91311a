//! What `check` and `replay` share: their target, their files, and their response to Ctrl-C.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, ensure};
use tqs_worker::engine::{Engine, Target};

use crate::block_on;
use crate::signals::Signals;

const LARGEST_SCRIPT_MIB: u64 = 16;

#[derive(clap::Args)]
pub struct ScriptFlags {
    /// The engine to test: sqlite::memory:, mysql://…, postgres://… or exec:COMMAND
    #[arg(long, value_name = "URL", env = "TQS_TARGET", hide_env_values = true)]
    target: String,
}

impl ScriptFlags {
    /// Gives `work` a connection, and a way to ask whether a signal has come. It must then end, which drops the
    /// scratch database.
    pub fn with_engine<T: Send>(
        &self,
        work: impl FnOnce(Box<dyn Engine>, &dyn Fn() -> bool) -> anyhow::Result<T> + Send,
    ) -> anyhow::Result<T> {
        let target = Target::parse(&self.target)?;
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

pub fn read_script(path: &Path) -> anyhow::Result<String> {
    let (mut bytes, limit) = (Vec::new(), LARGEST_SCRIPT_MIB << 20);
    let read = std::fs::File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes));
    read.context("cannot read it")?;
    ensure!(bytes.len() as u64 <= limit, "it is larger than {LARGEST_SCRIPT_MIB} MiB");
    String::from_utf8(bytes).map_err(|error| {
        let before = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        anyhow::anyhow!("line {}: it is not UTF-8", before.split(|byte| *byte == b'\n').count())
    })
}
