//! Log lines on standard error, which share it with the progress line.

use std::io::{self, IsTerminal, Write};
use std::sync::{LazyLock, OnceLock};

use indicatif::MultiProgress;
use tracing_subscriber::EnvFilter;

const DEFAULT_FILTER: &str = "warn,tqs=info,hnsw_rs=error,sqlx=error";

static FORMAT: OnceLock<Format> = OnceLock::new();
pub static SCREEN: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
}

pub fn start(format: Format) {
    FORMAT.get_or_init(|| format);
    let filter = EnvFilter::try_from_env("TQS_LOG").unwrap_or_else(|_| EnvFilter::new(DEFAULT_FILTER));
    let logs = tracing_subscriber::fmt().with_env_filter(filter).with_writer(|| AboveProgress).with_target(false);
    match format {
        Format::Json => logs.json().flatten_event(true).init(),
        Format::Text if is_interactive() => logs.without_time().init(),
        Format::Text => logs.with_ansi(false).init(),
    }
}

/// Whether a person is watching standard error.
pub fn is_interactive() -> bool {
    FORMAT.get() == Some(&Format::Text) && io::stderr().is_terminal() && !SCREEN.is_hidden()
}

/// The error that ends the command.
pub fn fatal(message: &str) {
    match FORMAT.get() {
        Some(Format::Json) => tracing::error!("{message}"),
        _ => drop(AboveProgress.write(format!("error: {message}\n").as_bytes())),
    }
}

struct AboveProgress;

impl Write for AboveProgress {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        // A closed standard error is no reason to stop testing.
        let _ = SCREEN.suspend(|| io::stderr().write_all(line));
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
