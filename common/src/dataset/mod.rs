//! Where wide tables come from.
//!
//! A generator or a file gives a `Sample`. For each world, related columns are picked from it (`pick_columns`) and
//! normalised on all its rows, and then a few of the rows are picked so that keys repeat (`pick_rows`).
//! A dump or an SQLite file has `tables` of its own instead.

mod error;
mod file;
mod options;
mod pick_columns;
mod pick_rows;
mod sample;
mod schema;
mod shop;
mod small_values;
mod structure;
mod tables;
#[cfg(test)]
mod tests;
mod tpch;

use rand::RngExt;

use crate::seed::{self, Random};
use crate::wide::{Decomposition, WideTable};
pub use error::{DataError, Problem};
use file::{Contents, Extent};
pub use options::{DataOptions, DateOrder, DecimalMark, Delimiter};
use pick_columns::Layouts;
use sample::{Layout, Sample};
pub use schema::{NamedFd, NamedIndex, NamedLink, NamedTable, OwnTable, Schema};
pub(crate) use tables::{Link, OwnTables};

const MOST_WORLD_COLUMNS: usize = 16;
const MOST_WORLD_RELATIONS: usize = 6;
/// Fewer rows than this show accidental FDs.
const FEWEST_GENERATED_ROWS: usize = 192;
const SHOP_SHARE_OF_DEFAULT: f64 = 0.15;

pub struct Dataset(Source);

enum Source {
    /// Each world has a sample of its own: the paper's shop, or else a random structure.
    Generated {
        shop_share: f64,
    },
    Fixed(Layouts),
    Own(OwnTables),
}

/// Picks the rows of a sample that lasts for a campaign.
fn sample_random(seed: u64) -> Random {
    seed::derive(seed, "sample", 0)
}

impl Dataset {
    pub fn open(options: &DataOptions, seed: u64) -> Result<Dataset, DataError> {
        Ok(Dataset(match options.data.as_deref() {
            None => Source::Generated { shop_share: SHOP_SHARE_OF_DEFAULT },
            Some("shop") => Source::Generated { shop_share: 1.0 },
            Some("tpch") => Source::Fixed(Layouts::new(tpch::sample(&mut sample_random(seed)), seed)),
            Some(path) => {
                let contents = file::open(path, options, Extent::Sampled, sample_random(seed));
                let (notes, source) = match contents.map_err(|problem| options.error(problem))? {
                    Contents::Wide(table) => (table.notes, Source::Fixed(Layouts::new(table.sample, seed))),
                    Contents::Own(own) => (own.notes.clone(), Source::Own(own)),
                };
                notes.iter().for_each(|note| tracing::warn!("{path}: {note}"));
                source
            }
        }))
    }

    pub(crate) fn own_tables(&self) -> Option<&OwnTables> {
        if let Source::Own(tables) = &self.0 { Some(tables) } else { None }
    }

    /// A wide table for one world, and its decomposition. It has `rows` rows, unless the dataset's sample has fewer.
    /// Of a user's own tables, it is one of them, undivided.
    pub fn draw(&self, random: &mut Random, rows: usize) -> (WideTable, Decomposition) {
        let cut = |sample: &Sample, layout: &Layout, random: &mut Random| {
            let rows = pick_rows::pick_rows(sample, layout, rows, random);
            (sample.wide_table(layout, &rows), layout.decomposition.clone())
        };
        match &self.0 {
            Source::Fixed(layouts) => cut(&layouts.sample, layouts.choose(random), random),
            Source::Own(own) => own.draw_one(rows, random),
            Source::Generated { shop_share } => {
                let is_shop = random.random_bool(*shop_share);
                let generate = if is_shop { shop::sample } else { structure::sample };
                let sample = generate(rows.max(FEWEST_GENERATED_ROWS), random);
                let (mut table, decomposition) = cut(&sample, &sample.lay_out_all(MOST_WORLD_RELATIONS), random);
                if !is_shop {
                    small_values::fill(&mut table, random);
                }
                (table, decomposition)
            }
        }
    }
}
