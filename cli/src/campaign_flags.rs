//! The flags that `run` and `server` share.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;
use tqs_common::feature::{Chosen, Selection, SelectionError};
use tqs_server::config::{CampaignConfig, Settings};
use tqs_server::kqe::{Ablation, DEFAULT_MAX_WALK, DEFAULT_NOISE, Exploration, Grammar};

use crate::data_flags::DataFlags;

const GRAMMARS: &[(&str, Grammar)] = &[("full", Grammar::Full), ("paper", Grammar::Paper)];
const ABLATIONS: &[(&str, Ablation)] = &[
    ("noise", Ablation::Noise),
    ("truth", Ablation::Truth),
    ("kqe", Ablation::Kqe),
    ("embedding", Ablation::Embedding),
];

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Campaign")]
pub struct CampaignFlags {
    /// Stop after this long, such as 90s, 10m or 2h
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub time: Option<Duration>,
    /// Stop after this many verified queries on each target
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub queries: Option<u64>,
    /// With --queries, the same seed gives the same queries [default: random]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// The output folder. An unfinished campaign there is resumed; a finished one moves to earlier/ inside it
    #[arg(long, value_name = "DIR", default_value = "tqs-out")]
    pub out: PathBuf,
    /// Move an unfinished campaign to earlier/ too, instead of resuming it
    #[arg(long)]
    pub fresh: bool,
    /// Findings to count but not fail on: earlier output folders, or finding folders
    #[arg(long, value_name = "PATH", num_args = 1..)]
    pub known: Vec<PathBuf>,
    /// `paper` keeps to walks over key equi-joins, with filters
    #[arg(long, default_value = "full", value_parser = one_of(GRAMMARS))]
    pub grammar: Grammar,
    /// The longest walk over the plan-iterative graph (the paper's l)
    #[arg(long, value_name = "L", default_value_t = DEFAULT_MAX_WALK as u8, value_parser = value_parser!(u8).range(1..=64))]
    pub max_walk: u8,
    /// The share of key values that noise replaces, from 0 to 1 (the paper's ε)
    #[arg(long, value_name = "E", default_value_t = DEFAULT_NOISE, value_parser = share)]
    pub noise: f64,
    /// Leave a part out, to measure its worth; without truth, plans are compared with each other
    #[arg(long, value_name = "PART", value_delimiter = ',', value_parser = one_of(ABLATIONS))]
    pub without: Vec<Ablation>,
    #[command(flatten)]
    pub data: DataFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Campaign")]
pub(crate) struct SelectionFlags {
    /// Never use these features or groups; `tqs features` lists them
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    skip: Vec<Chosen>,
    /// Use each of these features or groups in most queries
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    focus: Vec<Chosen>,
}

impl SelectionFlags {
    pub(crate) fn selection(&self) -> Result<Selection, SelectionError> {
        Selection::new(self.skip.clone(), self.focus.clone())
    }
}

impl CampaignFlags {
    /// `default_time` applies if there is no other limit.
    pub fn config(&self, default_time: Option<Duration>) -> CampaignConfig {
        let mut without = self.without.clone();
        without.sort();
        without.dedup();
        let exploration = Exploration {
            // Short enough to type, and to survive JSON readers that have only doubles.
            seed: self.seed.unwrap_or_else(|| rand::random::<u32>().into()),
            grammar: self.grammar,
            max_walk: self.max_walk.into(),
            noise: self.noise,
            without,
            adaptive: self.queries.is_none(),
        };
        let time = self.time.or(default_time.filter(|_| self.queries.is_none())).map(|time| time.as_secs_f64());
        CampaignConfig {
            settings: Settings { exploration, data: self.data.options(), time, queries: self.queries },
            seed_given: self.seed.is_some(),
            out: self.out.clone(),
            known: self.known.clone(),
            fresh: self.fresh,
        }
    }
}

fn one_of<T: Copy + Send + Sync>(choices: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(name, _)| *name))
        .try_map(|chosen| choices.iter().find(|(name, _)| *name == chosen).map(|(_, value)| *value).ok_or("unknown"))
}

/// A bare number is seconds.
pub fn duration(text: &str) -> Result<Duration, String> {
    let parsed = match text.parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    parsed.filter(|time| !time.is_zero()).ok_or_else(|| "give a time above zero, such as 90s, 10m or 2h".into())
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("give a number from 0 to 1")
}
