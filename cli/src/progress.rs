//! A running campaign's progress: one live line on a terminal, and otherwise a log line now and then.

use std::convert::Infallible;
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};
use tokio::time::sleep;
use tqs_server::Handle;
use tqs_server::snapshot::{State, Summary, TargetSummary};

use crate::logging;
use crate::terminal::{count, plain};

const REDRAW: Duration = Duration::from_millis(200);
const LOG_INTERVAL: Duration = Duration::from_secs(10);

/// Dropping the future clears the line.
pub async fn show(campaign: Handle) -> Infallible {
    if !logging::is_interactive() {
        loop {
            sleep(LOG_INTERVAL).await;
            tracing::info!("{}", line(&campaign.summary()));
        }
    }
    let style = ProgressStyle::with_template("{spinner} {wide_msg}").expect("the template is valid");
    let bar = logging::SCREEN.add(ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear));
    loop {
        bar.set_message(line(&campaign.summary()));
        bar.tick();
        sleep(REDRAW).await;
    }
}

pub fn line(summary: &Summary) -> String {
    let state = if summary.state == State::Running { String::new() } else { format!(" ({})", summary.state.name()) };
    let target = |target: &TargetSummary| {
        let (queries, executions) = (HumanCount(target.queries), HumanCount(target.executions));
        let findings = count(target.findings, "finding", "findings");
        let name = plain(&format!("{} {}", target.engine, target.version));
        let away = if target.away.is_some() { " (ENGINE AWAY)" } else { "" };
        let outages = Some(target.outages).filter(|outages| *outages > 0);
        let outages = outages.map(|outages| format!(", {}", count(outages, "outage", "outages"))).unwrap_or_default();
        format!("{name}{away}: {queries} queries, {executions} executions, {findings}{outages}")
    };
    let targets = summary.targets.iter().map(target).collect::<Vec<_>>().join(" | ");
    format!("{:.0} s{state}  {}", summary.seconds, if targets.is_empty() { "waiting for workers" } else { &targets })
}
