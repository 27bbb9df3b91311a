//! Whether more workers test more queries, where the engine is not short of CPU.
//!
//! Real testers, each with its oracle and planner, work for a real server for `--time`. Their engine is a stand-in
//! that sleeps for `--latency` on each query and answers with no rows. The campaign compares plans with each other,
//! so those answers never mismatch, though each truth is still worked out. The rate is the queries that the server
//! accounted for, over the workers' mean time, which includes each one's wait for its first batch.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use anyhow::ensure;
use tqs_common::cause::KnownCause;
use tqs_common::dialect::{Dialect, DialectName};
use tqs_common::work::{Identity, Submission};
use tqs_server::kqe::Ablation;
use tqs_worker::engine::{Engine, EngineError, Replies};
use tqs_worker::link::Session;
use tqs_worker::tester::{Desk, Tester};

use super::results::{Section, Sheet, Unit};
use super::rig::{self, Next};
use super::tape::is_query;
use super::{Bench, Measure};

const DEFAULT_TIME: Duration = Duration::from_secs(4);
const ENGINE: &str = "stand-in";

pub fn measure(bench: &Bench, seed: u64) -> anyhow::Result<Section> {
    let size = format!("{:?} at {:?} a query", bench.time(DEFAULT_TIME), bench.args.latency);
    let mut sheet = Sheet::new(Measure::Scaling, format!("a {ENGINE}"), size, seed);
    let alone = rate(bench, 1, seed)?;
    sheet.note("Queries a second with one worker", Unit::Count, alone);
    for &workers in bench.args.workers.iter().filter(|&&workers| workers > 1).collect::<BTreeSet<_>>() {
        let gain = rate(bench, workers, seed)? / alone;
        sheet.plot(format!("{workers} workers against one"), Unit::Ratio, gain);
        sheet.note(format!("{workers} workers, of linear"), Unit::Share, gain / f64::from(workers));
    }
    Ok(sheet.section)
}

fn rate(bench: &Bench, workers: u16, seed: u64) -> anyhow::Result<f64> {
    let dialect = Dialect::new(DialectName::Sqlite);
    let identity = Identity { engine: ENGINE.into(), version: "1".into(), dialect, turned_off: Vec::new() };
    let (latency, time) = (Arc::new(OnceLock::new()), bench.time(DEFAULT_TIME));
    let worker = |_| {
        let mut tester = Tester::new(Box::new(StandIn { identity: identity.clone(), latency: latency.clone() }));
        move |session: &Session| shift(&mut tester, session, time)
    };
    let crew = (0..workers).map(worker).collect();
    latency.get_or_init(|| bench.args.latency);
    let mut config = bench.config(ENGINE, &format!("{workers}-workers"), seed, None);
    config.settings.exploration.without = vec![Ablation::Truth];
    let (totals, seconds) =
        rig::campaign(&config, (&identity, &Default::default()), &bench.halt, crew, |_| Next::Continue)?;
    ensure!(totals.mismatches == 0, "internal error: the stand-in engine gave mismatches");
    Ok(totals.queries as f64 * f64::from(workers) / seconds.iter().sum::<f64>())
}

/// Tests for `time` from its first batch, and returns the seconds since it began to wait for that.
fn shift(tester: &mut Tester, session: &Session, time: Duration) -> anyhow::Result<f64> {
    let (started, mut first_batch) = (Instant::now(), None::<Instant>);
    while first_batch.is_none_or(|since| since.elapsed() < time)
        && let Some(batch) = session.next_batch()?
    {
        let since = *first_batch.get_or_insert_with(Instant::now);
        session.report(tester.run(&batch, &Timed { session, since, time })?);
    }
    Ok(started.elapsed().as_secs_f64())
}

/// Stops a tester in the middle of a batch.
struct Timed<'a> {
    session: &'a Session,
    since: Instant,
    time: Duration,
}

impl Desk for Timed<'_> {
    fn stopping(&self) -> bool {
        self.since.elapsed() >= self.time || self.session.stopping()
    }

    fn known_causes(&self) -> Arc<Vec<KnownCause>> {
        self.session.known_causes()
    }

    fn submit(&self, mismatch: u64, submission: Submission) {
        self.session.submit(mismatch, submission);
    }
}

struct StandIn {
    identity: Identity,
    /// Unset while the planner probes it.
    latency: Arc<OnceLock<Duration>>,
}

impl Engine for StandIn {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn run(&mut self, statements: &[String]) -> Replies {
        // Tables and views are free, or the rate would hang on which worlds a short run happens to reach.
        if let Some(&latency) = self.latency.get().filter(|_| statements.iter().any(|sql| is_query(sql))) {
            std::thread::sleep(latency);
        }
        Replies { results: vec![Vec::new(); statements.len()], error: None }
    }

    fn reset(&mut self) -> Result<(), EngineError> {
        Ok(())
    }

    fn recover(&mut self, _give_up: &dyn Fn() -> bool) -> Result<bool, EngineError> {
        Ok(false)
    }
}
