//! The figures, and the format of `bench.json`.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, ensure};
use serde::{Deserialize, Serialize};

use super::{Measure, slug};

const FILE: &str = "bench.json";
const FORMAT: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub struct Results {
    format: u32,
    pub sections: Vec<Section>,
}

/// One measure on one engine at one size.
#[derive(Debug, Serialize, Deserialize)]
pub struct Section {
    pub measure: Measure,
    pub engine: String,
    pub size: String,
    pub figures: Vec<Figure>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Figure {
    pub name: String,
    pub unit: Unit,
    /// `None` is the time to something that was not found, or a figure about nothing.
    pub by_seed: BTreeMap<u64, Option<f64>>,
    pub median: Option<f64>,
    /// A section's plotted figures have one unit.
    pub plotted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Unit {
    Count,
    Ratio,
    /// From 0 to 1.
    Share,
    Seconds,
    Bytes,
}

/// One seed's figures, as a measure gathers them.
pub struct Sheet {
    seed: u64,
    pub section: Section,
}

impl Sheet {
    pub fn new(measure: Measure, engine: String, size: String, seed: u64) -> Sheet {
        Sheet { seed, section: Section { measure, engine, size, figures: Vec::new() } }
    }

    /// A ratio with nothing to divide by counts as absent.
    pub fn note(&mut self, name: impl Into<String>, unit: Unit, value: impl Into<Option<f64>>) -> &mut Figure {
        let value = value.into().filter(|value| value.is_finite());
        let (by_seed, figures) = ([(self.seed, value)].into(), &mut self.section.figures);
        figures.push(Figure { name: name.into(), unit, by_seed, median: value, plotted: false });
        figures.last_mut().expect("one was just pushed")
    }

    pub fn plot(&mut self, name: impl Into<String>, unit: Unit, value: impl Into<Option<f64>>) {
        self.note(name, unit, value).plotted = true;
    }
}

impl Default for Results {
    fn default() -> Results {
        Results { format: FORMAT, sections: Vec::new() }
    }
}

impl Results {
    pub fn load(out: &Path) -> anyhow::Result<Results> {
        let path = out.join(FILE);
        let unreadable = || format!("cannot read {}", path.display());
        let results: Results = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Results::default(),
            bytes => serde_json::from_slice(&bytes.with_context(unreadable)?).with_context(unreadable)?,
        };
        ensure!(results.format <= FORMAT, "{} was written by a later release of TQS", path.display());
        Ok(results)
    }

    pub fn save(&self, out: &Path) -> anyhow::Result<()> {
        write(&out.join(FILE), &(serde_json::to_string_pretty(self)? + "\n"))
    }

    /// A seed that is measured again replaces its earlier values. Returns the section with all its seeds.
    pub fn add(&mut self, mut new: Section) -> &Section {
        let figures = std::mem::take(&mut new.figures);
        let at = self.sections.binary_search_by(|section| section.key().cmp(&new.key())).unwrap_or_else(|at| {
            self.sections.insert(at, new);
            at
        });
        let section = &mut self.sections[at];
        for figure in figures {
            match section.figures.iter_mut().find(|kept| kept.name == figure.name) {
                Some(kept) => {
                    kept.by_seed.extend(figure.by_seed);
                    kept.median = kept.unit.median(kept.by_seed.values().copied());
                }
                None => section.figures.push(figure),
            }
        }
        section
    }
}

impl Section {
    fn key(&self) -> (Measure, &str, &str) {
        (self.measure, &self.engine, &self.size)
    }

    pub fn title(&self) -> String {
        format!("{:?} on {} ({})", self.measure, self.engine, self.size)
    }

    pub fn plot_name(&self) -> String {
        format!("{}.svg", slug(&self.title()))
    }
}

impl Unit {
    /// An absent time counts as the longest, so that seeds which miss a bug cannot flatter the time to it.
    pub fn median(self, values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
        median(values.filter_map(|value| value.or((self == Unit::Seconds).then_some(f64::INFINITY))))
    }

    pub fn show(self, value: Option<f64>) -> String {
        let Some(value) = value else { return "none".into() };
        match self {
            Unit::Count if value < 100.0 => format!("{}", (value * 10.0).round() / 10.0),
            Unit::Count => indicatif::HumanCount(value.round() as u64).to_string(),
            Unit::Ratio => format!("{value:.2}×"),
            Unit::Share => format!("{:.1}%", 100.0 * value),
            Unit::Seconds => format!("{value:.1} s"),
            Unit::Bytes => format!("{:.0} MiB", value / f64::from(1 << 20)),
        }
    }
}

pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let (upper, lower) = (values.get(values.len() / 2)?, values[(values.len() - 1) / 2]);
    Some(lower.midpoint(*upper)).filter(|median| median.is_finite())
}

/// Replaces the file in one step.
pub fn write(path: &Path, text: &str) -> anyhow::Result<()> {
    let draft = path.with_added_extension("tmp");
    let written = fs::write(&draft, text).and_then(|()| fs::rename(&draft, path));
    written.with_context(|| format!("cannot write {}", path.display()))
}
