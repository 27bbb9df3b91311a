//! How near a campaign comes to the speed of its engine.
//!
//! A default campaign runs on one connection, until the end of the batch in which it has tested for `--time`. Its
//! clock counts loading worlds, the oracle, borrowing, EXPLAIN and waiting for the server, but not reduction. The settings and
//! SELECTs that it compared are then replayed on new connections, through the same driver, with rows fetched and
//! dropped: one statement to a round trip, and batched as the campaign sent them. The replays' clocks count those
//! statements alone: no tables, views or EXPLAIN.
//!
//! CPU time and peak memory are those of this process, which is both server and worker, over the whole campaign
//! with its reduction. The engine's CPU time is that of `--engine-pid` and its children.

use std::fs::{self, File};
use std::time::Duration;

use anyhow::Context;
use tqs_server::snapshot::TargetSummary;
use tqs_worker::engine::Engine;
use tqs_worker::link::Session;
use tqs_worker::tester::Tester;

use super::results::{Section, Sheet, Unit};
use super::rig::{self, Next};
use super::tape::{Entry, Player, Recorded, Tape};
use super::{Bench, Measure, Subject, process};

pub const DEFAULT_TIME: Duration = Duration::from_secs(5);

/// A campaign on one connection.
pub struct Run {
    pub totals: TargetSummary,
    /// Without reduction.
    pub seconds: f64,
    cpu_share: Option<f64>,
}

pub fn measure(bench: &Bench, subject: &Subject, seed: u64) -> anyhow::Result<Section> {
    let tape = blank_tape(bench)?;
    process::forget_peak_memory();
    let Run { totals, seconds, cpu_share } = run(bench, subject, seed, Purpose::Replay(tape.clone()))?;
    let peak_memory = process::peak_memory();
    let mut bare = Player::new(subject.target.connect()?, 1);
    let mut batched = Player::new(subject.target.connect()?, usize::MAX);
    // They take turns, so that a change in the machine's speed falls on both.
    tape.rewind(&subject.identity.dialect, |steps| {
        bench.go_on()?;
        bare.play(steps)?;
        batched.play(steps)
    })?;

    let (size, rate) = (format!("{:?} of testing", bench.time(DEFAULT_TIME)), totals.executions as f64 / seconds);
    let mut sheet = Sheet::new(Measure::Throughput, subject.name(), size, seed);
    sheet.note("Campaign against the bare loop", Unit::Ratio, rate / bare.rate());
    sheet.note("Campaign against the batched replay", Unit::Ratio, rate / batched.rate());
    sheet.plot("Verified executions a second", Unit::Count, rate);
    sheet.plot("Executions a second in the bare loop", Unit::Count, bare.rate());
    sheet.plot("Executions a second in the batched replay", Unit::Count, batched.rate());
    sheet.note("Verified queries a second", Unit::Count, totals.queries as f64 / seconds);
    sheet.note("Executions that were replayed", Unit::Share, bare.executions as f64 / totals.executions as f64);
    sheet.note("Time in loading worlds", Unit::Share, totals.seconds_by_activity.get("load").map(|it| it / seconds));
    if subject.pid.is_some() {
        sheet.note("TQS's share of all CPU time", Unit::Share, cpu_share);
    }
    sheet.note("Peak memory of server and worker together", Unit::Bytes, peak_memory);
    Ok(sheet.section)
}

pub enum Purpose {
    Replay(Tape),
    /// A server at its limit has its index at rest, and so lets every query have all its plans.
    UnderBusyServer,
}

pub fn run(bench: &Bench, subject: &Subject, seed: u64, purpose: Purpose) -> anyhow::Result<Run> {
    let (name, tape) = match purpose {
        Purpose::Replay(tape) => ("throughput", Some(tape)),
        Purpose::UnderBusyServer => ("one-connection", None),
    };
    let engine = subject.target.connect()?;
    let engine: Box<dyn Engine> = match tape.clone() {
        Some(tape) => Box::new(Recorded { engine, tape }),
        None => engine,
    };
    let (mut tester, time, pid) = (Tester::new(engine), bench.time(DEFAULT_TIME), subject.pid);
    let identity = tester.identity().clone();
    let ticks = move || pid.map(|pid| anyhow::Ok([process::own_ticks()?, process::family_ticks(pid)?])).transpose();
    let before = ticks()?;
    let worker = move |session: &Session| {
        let seconds = rig::work(session, time, |encoded, mut batch| {
            batch.most_executions = batch.most_executions.filter(|_| tape.is_some());
            tape.iter().for_each(|tape| tape.record(&Entry::Batch(encoded)));
            Ok(tester.run(&batch, session)?)
        })?;
        Ok((seconds, ticks()?))
    };
    let config = bench.config(&subject.name(), name, seed, None);
    let (totals, outcomes) =
        rig::campaign(&config, (&identity, &subject.repertoire), &bench.halt, vec![worker], |_| Next::Continue)?;
    let (seconds, after) = outcomes[0];
    let cpu_share = before.zip(after).map(|(before, after)| {
        let [own, engine] = [0, 1].map(|at| after[at].saturating_sub(before[at]) as f64);
        own / (own + engine)
    });
    Ok(Run { totals, seconds, cpu_share })
}

/// Its file has no name, so it goes away however the process ends.
fn blank_tape(bench: &Bench) -> anyhow::Result<Tape> {
    let path = bench.args.out.join(format!("tape-{:016x}", rand::random::<u64>()));
    let file = File::create_new(&path).and_then(|file| fs::remove_file(&path).map(|()| file));
    Ok(Tape::new(file.with_context(|| format!("cannot create {}", path.display()))?))
}
