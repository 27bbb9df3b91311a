//! The campaigns of `discovery` and `ablation`: each is run once, as `tqs run` would, and kept under `--out`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::ensure;
use tqs_common::finding::Finding;
use tqs_server::config::CampaignConfig;
use tqs_server::kqe::Ablation;
use tqs_server::output::STORE;
use tqs_server::snapshot::{Snapshot, State, TargetSummary, TimelinePoint};

use super::{Bench, Subject, rig};
use crate::{block_on, run};

const TIME_TO_RESTART: Duration = Duration::from_secs(30);

/// What came of a campaign on one connection.
#[derive(Clone, Default)]
pub struct Outcome {
    pub totals: TargetSummary,
    pub findings: Vec<Finding>,
    pub timeline: Vec<TimelinePoint>,
}

pub struct Archive<'a> {
    bench: &'a Bench,
    by_folder: BTreeMap<PathBuf, Outcome>,
}

impl Outcome {
    pub fn confirmed(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.confirmed)
    }
}

impl Archive<'_> {
    pub fn new(bench: &Bench) -> Archive<'_> {
        Archive { bench, by_folder: BTreeMap::new() }
    }

    pub fn campaign(
        &mut self,
        subject: &Subject,
        without: Option<Ablation>,
        seed: u64,
        time: Duration,
    ) -> anyhow::Result<Outcome> {
        let name = format!("{} {time:?}", arm_name(without));
        let mut config = self.bench.config(&subject.name(), &name, seed, Some(time));
        config.settings.exploration.without.extend(without);
        if !self.by_folder.contains_key(&config.out) {
            let snapshot = self.read_or_run(subject, &config)?;
            let totals = rig::totals(&snapshot)?.clone();
            let outcome = Outcome { totals, findings: snapshot.findings, timeline: snapshot.timelines.concat() };
            self.by_folder.insert(config.out.clone(), outcome);
        }
        Ok(self.by_folder[&config.out].clone())
    }

    fn read_or_run(&self, subject: &Subject, config: &CampaignConfig) -> anyhow::Result<Snapshot> {
        if self.bench.args.reuse && config.out.join(STORE).exists() {
            let stored = block_on(async { Ok(tqs_server::rewrite_reports(&config.out).await?) })?;
            if stored.summary.state == State::Finished {
                return Ok(stored);
            }
        }
        // The last campaign may have ended on a crash.
        let started = Instant::now();
        while subject.target.connect().is_err() && started.elapsed() < TIME_TO_RESTART {
            self.bench.go_on()?;
            std::thread::sleep(Duration::from_millis(500));
        }
        self.bench.go_on()?;
        let snapshot = run::campaign(std::slice::from_ref(&subject.target), 1, config)?;
        ensure!(snapshot.summary.state == State::Finished, "the campaign in {} was cut short", config.out.display());
        Ok(snapshot)
    }
}

pub fn arm_name(without: Option<Ablation>) -> String {
    without.map_or("full".into(), |part| format!("without {part:?}").to_lowercase())
}
