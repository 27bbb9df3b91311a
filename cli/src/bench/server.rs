//! How many connections one server can feed.
//!
//! A real server, with KQE and its store, hands out `--server-queries` queries in the target's dialect over gRPC.
//! Its workers decode each batch and report it verified at once. The rate is read from the server's own totals, so
//! it counts only queries that have been accounted for. It is set against the queries a second that one connection
//! to the target verifies in `--time`, measured as `throughput` does, with reduction left out, and with all the
//! plans that a query gets from so busy a server.
//!
//! Peak memory is this process's, so it includes the workers' batches, and whatever earlier measures left behind.

use std::time::{Duration, Instant};

use anyhow::Context;
use tqs_common::work::Tally;
use tqs_worker::link::Session;

use super::results::{Section, Sheet, Unit};
use super::rig::{self, Next};
use super::{Bench, Measure, Subject, process, throughput};

/// Enough that the server never waits for a request.
const WORKERS: usize = 4;

pub fn measure(bench: &Bench, subject: &Subject, seed: u64) -> anyhow::Result<Section> {
    let queries = bench.args.server_queries as f64;
    process::forget_peak_memory();
    let progress = hand_out(bench, subject, seed)?;
    let peak_memory = process::peak_memory();
    let rate_between = |from: f64, to: f64| {
        progress.rate(from * queries, to * queries).context("the campaign ended before its last query")
    };
    let (rate, first, last) = (rate_between(0.0, 1.0)?, rate_between(0.0, 0.1)?, rate_between(0.9, 1.0)?);
    let connection = throughput::run(bench, subject, seed, throughput::Purpose::UnderBusyServer)?;
    let consumed = connection.totals.queries as f64 / connection.seconds;

    let mut sheet = Sheet::new(Measure::Server, subject.name(), format!("{queries} queries"), seed);
    sheet.note("Server against one connection", Unit::Ratio, rate / consumed);
    sheet.note("Last tenth against the first", Unit::Ratio, last / first);
    sheet.plot("Queries a second from the server", Unit::Count, rate);
    sheet.plot("Queries a second in the first tenth", Unit::Count, first);
    sheet.plot("Queries a second in the last tenth", Unit::Count, last);
    sheet.plot("Queries a second that one connection consumes", Unit::Count, consumed);
    sheet.note("Peak memory", Unit::Bytes, peak_memory);
    Ok(sheet.section)
}

fn hand_out(bench: &Bench, subject: &Subject, seed: u64) -> anyhow::Result<Progress> {
    let worker = |session: &Session| {
        rig::work(session, Duration::MAX, |_, batch| {
            Ok(Tally { queries: batch.queries.len() as u64, ..Tally::default() })
        })
    };
    let config = bench.config(&subject.name(), "server", seed, None);
    let (mut points, mut started) = (vec![(0.0, 0.0)], None);
    rig::campaign(&config, (&subject.identity, &subject.repertoire), &bench.halt, vec![worker; WORKERS], |summary| {
        let queries = summary.targets.iter().map(|target| target.queries).sum::<u64>();
        // The campaign's own clock is too coarse, but it says how much went by before the first look.
        let started = started.get_or_insert_with(|| Instant::now() - Duration::from_secs_f64(summary.seconds));
        if points.last().is_some_and(|&(_, last)| queries as f64 > last) {
            points.push((started.elapsed().as_secs_f64(), queries as f64));
        }
        if queries < bench.args.server_queries { Next::Continue } else { Next::Stop }
    })?;
    Ok(Progress(points))
}

/// Seconds, and the queries accounted for by then. Both rise.
pub struct Progress(pub Vec<(f64, f64)>);

impl Progress {
    /// Queries a second between two counts of queries.
    pub fn rate(&self, from: f64, to: f64) -> Option<f64> {
        Some((to - from) / (self.seconds_at(to)? - self.seconds_at(from)?))
    }

    fn seconds_at(&self, queries: f64) -> Option<f64> {
        let pair = self.0.windows(2).find(|pair| pair[1].1 >= queries)?;
        let ((start, before), (end, after)) = (pair[0], pair[1]);
        Some(start + (end - start) * (queries - before) / (after - before))
    }
}
