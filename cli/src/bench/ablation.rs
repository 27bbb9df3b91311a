//! The paper's ablation: what each part adds to the distinct causes found in equal time.
//!
//! Each seed gets five campaigns of `--time` on one connection: in full, and `--without` each of noise, truth, kqe
//! and embedding. A cause is a confirmed finding. One bug may show as several findings, so the scripts of `--bugs`
//! that each campaign met are counted too. The full campaign is the one that `discovery` has for the same time.

use std::time::Duration;

use tqs_server::kqe::Ablation;

use super::archive::{Archive, arm_name};
use super::results::{Section, Sheet, Unit};
use super::{Bench, Measure, Subject};

const DEFAULT_TIME: Duration = Duration::from_secs(60);
const PARTS: [Ablation; 4] = [Ablation::Noise, Ablation::Truth, Ablation::Kqe, Ablation::Embedding];

pub fn measure(bench: &Bench, subject: &Subject, seed: u64, archive: &mut Archive) -> anyhow::Result<Section> {
    let time = bench.time(DEFAULT_TIME);
    let mut arms = Vec::new();
    for without in [None].into_iter().chain(PARTS.map(Some)) {
        arms.push((arm_name(without), archive.campaign(subject, without, seed, time)?));
    }
    let mut sheet = Sheet::new(Measure::Ablation, subject.name(), format!("{time:?}"), seed);
    for (name, campaign) in &arms {
        sheet.plot(format!("Causes, {name}"), Unit::Count, campaign.confirmed().count() as f64);
    }
    for (name, campaign) in arms.iter().filter(|_| !subject.bugs.is_empty()) {
        let met = subject.bugs.iter().filter_map(|bug| bug.first_seen(campaign)).count();
        sheet.note(format!("Of {} known bugs, {name}", subject.bugs.len()), Unit::Count, met as f64);
    }
    for (name, campaign) in &arms {
        sheet.note(format!("Distinct query graphs, {name}"), Unit::Count, campaign.totals.graph_classes as f64);
    }
    Ok(sheet.section)
}
