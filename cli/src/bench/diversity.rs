//! What KQE adds to the number of distinct query graphs, which are told apart by their canonical hash.
//!
//! An explorer generates `--diversity-queries` queries in the target's dialect: with KQE, with the canonical hash
//! alone (`--without embedding`), and with neither (`--without kqe`). The last two are also run for as long as the
//! first took. No engine runs the queries, so equal time is equal time in the generator, which is the case least
//! kind to KQE; `ablation` counts graphs in equal campaign time.
//!
//! This is done for `--grammar paper --max-walk 4 --data shop`, and for the default flags.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tqs_common::dataset::{DataOptions, Dataset};
use tqs_server::kqe::{Ablation, DEFAULT_MAX_WALK, Exploration, Explorer, Grammar};

use super::results::{Section, Sheet, Unit};
use super::{Bench, Measure, Subject, exploration};

const SETTINGS: [(&str, Grammar, usize, Option<&str>); 2] =
    [("Paper", Grammar::Paper, 4, Some("shop")), ("Full", Grammar::Full, DEFAULT_MAX_WALK, None)];

/// Distinct graphs among the first so many queries, and among those generated in so much time.
struct Graphs {
    by_count: f64,
    by_time: f64,
}

pub fn measure(bench: &Bench, subject: &Subject, seed: u64) -> anyhow::Result<Section> {
    let size = format!("{} queries", bench.args.diversity_queries);
    let mut sheet = Sheet::new(Measure::Diversity, subject.name(), size, seed);
    for (name, grammar, max_walk, data) in SETTINGS {
        let data = DataOptions { data: data.map(String::from), ..DataOptions::default() };
        let dataset = Arc::new(Dataset::open(&data, seed)?);
        let explore = |without: &[Ablation], time| {
            let exploration = Exploration { grammar, max_walk, adaptive: false, ..exploration(seed, without) };
            count(bench, Explorer::new(exploration, dataset.clone(), subject.identity.dialect), time)
        };
        let started = Instant::now();
        let kqe = explore(&[], Duration::ZERO)?.by_count;
        let time = started.elapsed();
        let (hash, neither) = (explore(&[Ablation::Embedding], time)?, explore(&[Ablation::Kqe], time)?);
        sheet.plot(format!("{name} grammar: graphs with KQE"), Unit::Count, kqe);
        sheet.plot(format!("{name} grammar: graphs with the hash alone"), Unit::Count, hash.by_count);
        sheet.plot(format!("{name} grammar: graphs without KQE"), Unit::Count, neither.by_count);
        for (other, graphs) in [("none", neither), ("the hash alone", hash)] {
            let name = format!("{name} grammar: KQE against {other}");
            sheet.note(&name, Unit::Ratio, kqe / graphs.by_count);
            sheet.note(format!("{name}, in equal generation time"), Unit::Ratio, kqe / graphs.by_time);
        }
    }
    Ok(sheet.section)
}

fn count(bench: &Bench, mut explorer: Explorer, time: Duration) -> anyhow::Result<Graphs> {
    let (started, wanted) = (Instant::now(), bench.args.diversity_queries as usize);
    let (mut classes, mut in_time) = (Vec::new(), 0);
    while classes.len() < wanted || started.elapsed() < time {
        bench.go_on()?;
        let begins_in_time = started.elapsed() < time;
        classes.extend(explorer.next_batch().notes.iter().map(|note| note.class));
        if begins_in_time {
            in_time = classes.len();
        }
    }
    let distinct = |queries: usize| classes[..queries].iter().collect::<HashSet<_>>().len() as f64;
    Ok(Graphs { by_count: distinct(wanted), by_time: distinct(in_time) })
}
