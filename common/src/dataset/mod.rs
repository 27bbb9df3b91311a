//! Where wide tables come from.

use crate::seed::Random;
use crate::wide::{Decomposition, WideTable};

pub struct Dataset;

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct DataOptions {
    /// `shop`, `tpch` or a path; `None` mixes the built-in generators.
    pub data: Option<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum DataError {}

impl Dataset {
    pub fn open(_options: &DataOptions, _seed: u64) -> Result<Dataset, DataError> {
        Ok(Dataset)
    }

    /// A wide table of about `rows` rows for one world, and its decomposition.
    pub fn draw(&self, _random: &mut Random, _rows: usize) -> (WideTable, Decomposition) {
        Default::default()
    }
}
