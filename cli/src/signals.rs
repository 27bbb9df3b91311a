//! Ctrl-C and SIGTERM. The first asks for an orderly end, and another ends the process at once.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::watch;

/// Supervisors may signal both a process and its group, which is one request.
const ECHO: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, PartialEq)]
pub enum Signal {
    Interrupt,
    Terminate,
}

#[derive(Clone)]
pub struct Signals(watch::Receiver<Option<Signal>>);

impl Signals {
    pub fn listen() -> std::io::Result<Signals> {
        let (mut interrupts, mut terminations) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
        let (announce, first) = watch::channel(None);
        tokio::spawn(async move {
            let mut heard: Option<std::time::Instant> = None;
            loop {
                let signal = tokio::select! {
                    _ = interrupts.recv() => Signal::Interrupt,
                    _ = terminations.recv() => Signal::Terminate,
                };
                match heard {
                    None => {
                        heard = Some(std::time::Instant::now());
                        tracing::info!("stopping; a second signal quits without cleaning up");
                        announce.send_replace(Some(signal));
                    }
                    Some(when) if when.elapsed() > ECHO => std::process::exit(130),
                    Some(_) => {}
                }
            }
        });
        Ok(Signals(first))
    }

    /// Waits for the first signal, or returns it if it has come.
    pub async fn first(mut self) -> Signal {
        self.0.wait_for(Option::is_some).await.ok().and_then(|signal| *signal).unwrap_or(Signal::Terminate)
    }

    /// Abandons `task` at the first signal.
    pub async fn interrupt<T>(&self, task: impl Future<Output = T>) -> anyhow::Result<T> {
        tokio::select! {
            outcome = task => Ok(outcome),
            _ = self.clone().first() => anyhow::bail!("interrupted before the campaign began"),
        }
    }
}

/// Runs `work`, which may block, and gives it a way to ask whether a signal has come.
pub fn blocking<T: Send>(work: impl FnOnce(&dyn Fn() -> bool) -> anyhow::Result<T> + Send) -> anyhow::Result<T> {
    crate::block_on(async {
        let (signals, signalled) = (Signals::listen()?, Arc::new(AtomicBool::new(false)));
        let flag = signalled.clone();
        tokio::spawn(async move {
            signals.first().await;
            flag.store(true, Ordering::Relaxed);
        });
        let stop = || signalled.load(Ordering::Relaxed);
        // Engines block, which they may not do on a thread of tokio's.
        let outcome = std::thread::scope(|threads| threads.spawn(|| work(&stop)).join());
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
