//! `tqs bench`: one module for each measure, with its method in its opening comment.
//!
//! A measure gives figures for one seed. `results` adds them to `bench.json`, from which `table` and `plot` draw.

mod ablation;
mod archive;
mod bugs;
mod discovery;
mod diversity;
mod plot;
mod process;
mod results;
mod rig;
mod scaling;
mod server;
mod table;
mod tape;
#[cfg(test)]
mod tests;
mod throughput;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, ensure};
use clap::{ValueEnum, value_parser};
use serde::{Deserialize, Serialize};
use tqs_common::function::Repertoire;
use tqs_common::work::Identity;
use tqs_server::config::{CampaignConfig, Settings};
use tqs_server::kqe::{Ablation, DEFAULT_MAX_WALK, DEFAULT_NOISE, Exploration, Grammar};
use tqs_worker::borrow;
use tqs_worker::engine::Target;
use tqs_worker::link::Halt;

use crate::campaign_flags::duration;
use crate::crew::Crew;
use crate::signals::Signals;
use crate::{Verdict, block_on, terminal};
use archive::Archive;
use bugs::Bug;
use results::{Results, Section};

const EXAMPLES: &str = "\
Examples:
  tqs bench scaling diversity
  tqs bench throughput server --target mysql://root@127.0.0.1:3306 --engine-pid \"$(pidof mariadbd)\"
  tqs bench discovery ablation --target mysql://root@127.0.0.1:3306 --time 3m --bugs known-bugs/

Use a release build on an idle machine. The tables show all that the output folder holds.";

#[derive(Clone, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What to measure
    #[arg(value_name = "MEASURE", required = true, value_delimiter = ',')]
    measures: Vec<Measure>,
    /// An engine to measure on; may be repeated
    #[arg(long, value_name = "URL", env = "TQS_TARGET", hide_env_values = true, default_value = "sqlite::memory:")]
    target: Vec<String>,
    #[command(flatten)]
    dialect: crate::dialect::DialectFlag,
    /// Each figure is given for each seed, and as their median
    #[arg(long, value_name = "N,…", value_delimiter = ',', default_value = "1,2,3")]
    seeds: Vec<u64>,
    /// The length of each campaign [default: throughput and server 5s, scaling 4s, discovery 3m, ablation 1m]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    time: Option<Duration>,
    /// Gets bench.json, bench.md, plots and campaigns/. Results are added to those that it holds
    #[arg(long, value_name = "DIR", default_value = "tqs-bench")]
    out: PathBuf,
    /// throughput: the engine's process on this machine, for TQS's share of CPU time. The nth is the nth target's
    #[arg(long, value_name = "PID")]
    engine_pid: Vec<u32>,
    /// server: the queries to hand out
    #[arg(long, value_name = "N", default_value_t = 1_000_000, value_parser = value_parser!(u64).range(10..))]
    server_queries: u64,
    /// scaling: the numbers of workers to compare with one
    #[arg(long, value_name = "N,…", value_delimiter = ',', default_value = "2,4,8,16")]
    #[arg(value_parser = value_parser!(u16).range(1..=1024))]
    workers: Vec<u16>,
    /// scaling: the stand-in engine's time for one query with all its plan variants
    #[arg(long, value_name = "DURATION", default_value = "10ms", value_parser = duration)]
    latency: Duration,
    /// diversity: the queries to generate
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = value_parser!(u64).range(1..))]
    diversity_queries: u64,
    /// discovery and ablation: a folder of .sql scripts that show bugs, each with a line `-- engine: NAME`
    #[arg(long, value_name = "DIR")]
    bugs: Option<PathBuf>,
    /// discovery and ablation: read finished campaigns of the same length from --out instead of running them again
    #[arg(long)]
    reuse: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Measure {
    /// Verified executions a second on one connection, less reduction, against replaying the same test statements
    /// one at a time, and in batches; TQS's share of CPU time; peak memory
    Throughput,
    /// Queries a second that a server hands out and accounts for, to workers that answer at once, against what one
    /// connection consumes; its last tenth against its first; peak memory
    Server,
    /// Queries a second with many workers against one, on a stand-in engine that only waits
    Scaling,
    /// Distinct query graphs with KQE, with the canonical hash alone, and with neither, for equal numbers of
    /// queries and for equal generation time
    Diversity,
    /// In default campaigns: the time to the first confirmed finding and to each of --bugs, the size of scripts,
    /// the time in reduction, and how far the seeds agree
    Discovery,
    /// Confirmed findings in equal time, in full and without each of noise, truth, kqe and embedding
    Ablation,
}

/// What all measures share.
struct Bench {
    args: Args,
    halt: Halt,
}

/// An engine that is measured on.
struct Subject {
    target: Target,
    identity: Identity,
    repertoire: Repertoire,
    pid: Option<u32>,
    bugs: Vec<Bug>,
}

pub fn run(args: &Args) -> anyhow::Result<Verdict> {
    let own_args = args.clone();
    block_on(async {
        let (signals, mut crew) = (Signals::listen()?, Crew::default());
        crew.spawn(move |halt| Bench { args: own_args, halt }.measure_all())?;
        if let Ok(outcome) = signals.interrupt(crew.next()).await {
            return outcome.unwrap_or(Ok(()));
        }
        crew.halt.raise();
        crew.next().await.unwrap_or(Ok(()))
    })?;
    terminal::print(&table::markdown(&Results::load(&args.out)?))?;
    Ok(Verdict::NothingNew)
}

impl Bench {
    fn measure_all(&self) -> anyhow::Result<()> {
        let Args { measures, target: urls, engine_pid, out, .. } = &self.args;
        ensure!(engine_pid.len() <= urls.len(), "there are more --engine-pid flags than targets");
        // Whatever is wrong with the flags should show before the long part.
        Results::load(out)?;
        let targets = self.args.dialect.targets(urls)?.into_iter().enumerate();
        let subjects = targets.map(|(at, target)| self.subject(target, engine_pid.get(at).copied()));
        let subjects = subjects.collect::<anyhow::Result<Vec<_>>>()?;
        std::fs::create_dir_all(out).with_context(|| format!("cannot create {}", out.display()))?;
        let mut archive = Archive::new(self);
        for &measure in measures.iter().collect::<BTreeSet<_>>() {
            let count = if measure == Measure::Scaling { 1 } else { subjects.len() };
            for subject in &subjects[..count] {
                self.measure(measure, subject, &mut archive)?;
            }
        }
        Ok(())
    }

    fn measure(&self, measure: Measure, subject: &Subject, archive: &mut Archive) -> anyhow::Result<()> {
        for &seed in &self.args.seeds {
            tracing::info!("measuring {} with seed {seed}", measure.name());
            let section = match measure {
                Measure::Throughput => throughput::measure(self, subject, seed),
                Measure::Server => server::measure(self, subject, seed),
                Measure::Scaling => scaling::measure(self, seed),
                Measure::Diversity => diversity::measure(self, subject, seed),
                Measure::Discovery => discovery::measure(self, subject, seed, archive),
                Measure::Ablation => ablation::measure(self, subject, seed, archive),
            };
            self.go_on()?;
            self.publish(section?)?;
        }
        Ok(())
    }

    fn subject(&self, target: Target, pid: Option<u32>) -> anyhow::Result<Subject> {
        pid.map(process::family_ticks).transpose().context("cannot use --engine-pid")?;

        let mut engine = target.connect()?;
        let (identity, (repertoire, _)) = (engine.identity().clone(), borrow::repertoire(engine.as_mut()));
        let finds_bugs = self.args.measures.iter().any(|it| matches!(it, Measure::Discovery | Measure::Ablation));
        let bugs = match self.args.bugs.as_ref().filter(|_| finds_bugs) {
            Some(folder) => bugs::load(folder, &target, &identity)?,
            None => Vec::new(),
        };
        Ok(Subject { target, identity, repertoire, pid, bugs })
    }

    fn publish(&self, section: Section) -> anyhow::Result<()> {
        let out = &self.args.out;
        let mut results = Results::load(out)?;
        let section = results.add(section);
        results::write(&out.join(section.plot_name()), &plot::svg(section))?;
        results::write(&out.join("bench.md"), &table::markdown(&results))?;
        results.save(out)
    }

    /// Fails after Ctrl-C, so that nothing that was cut short is taken for a result.
    fn go_on(&self) -> anyhow::Result<()> {
        ensure!(!self.halt.is_raised(), "interrupted; the finished measurements are in {}", self.args.out.display());
        Ok(())
    }

    fn time(&self, default: Duration) -> Duration {
        self.args.time.unwrap_or(default)
    }

    /// A campaign as `tqs run` has it by default, in `campaigns/ENGINE/NAME-seed-SEED`.
    fn config(&self, engine: &str, name: &str, seed: u64, time: Option<Duration>) -> CampaignConfig {
        let (exploration, time) = (exploration(seed, &[]), time.map(|time| time.as_secs_f64()));
        CampaignConfig {
            settings: Settings { exploration, data: Default::default(), time, queries: None },
            seed_given: true,
            out: self.args.out.join("campaigns").join(slug(engine)).join(format!("{}-seed-{seed}", slug(name))),
            known: Vec::new(),
            fresh: true,
        }
    }
}

impl Subject {
    fn name(&self) -> String {
        format!("{} {}", self.identity.engine, self.identity.version)
    }
}

impl Measure {
    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

fn exploration(seed: u64, without: &[Ablation]) -> Exploration {
    let (max_walk, noise, without) = (DEFAULT_MAX_WALK, DEFAULT_NOISE, without.to_vec());
    Exploration { seed, grammar: Grammar::Full, max_walk, noise, without, adaptive: true }
}

/// `text`, made fit to be a file's name.
fn slug(text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_ascii_lowercase()
}
