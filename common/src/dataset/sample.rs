//! The rows that FDs are discovered on. They far outnumber a small world's, in which anything looks like an FD.

use rustc_hash::FxHashMap;

use crate::fd::Partition;
use crate::normalise::{self, Attribute};
use crate::value::Value;
use crate::wide::{Decomposition, Domain, WideColumn, WideTable};

/// Has at least one column and one row.
pub(super) struct Sample {
    pub columns: Vec<SampleColumn>,
}

pub(super) struct SampleColumn {
    pub name: String,
    pub domain: Domain,
    pub partition: Partition,
    /// By code.
    pub values: Vec<Value>,
    key_width: usize,
}

impl SampleColumn {
    pub fn new(name: &str, domain: Domain, cells: impl IntoIterator<Item = Value>) -> SampleColumn {
        let mut values = vec![Value::Null];
        let mut codes: FxHashMap<Value, u32> = [(Value::Null, Partition::NULL)].into_iter().collect();
        let encode = |cell: Value| {
            *codes.entry(cell).or_insert_with_key(|cell| {
                values.push(cell.clone());
                values.len() as u32 - 1
            })
        };
        let codes = cells.into_iter().map(encode).collect();
        SampleColumn::from_codes(name, domain, codes, values)
    }

    pub fn from_codes(name: &str, domain: Domain, codes: Vec<u32>, values: Vec<Value>) -> SampleColumn {
        let length = |value: &Value| if let Value::Text(text) = value { text.chars().count() } else { 0 };
        let key_width = match domain {
            Domain::Bool | Domain::Integer => 0,
            Domain::Date | Domain::DateTime => 10,
            Domain::Decimal | Domain::Real => Attribute::AWKWARD_WIDTH,
            Domain::Text => values.iter().map(length).max().unwrap_or(0),
        };
        SampleColumn { name: name.into(), domain, partition: Partition::new(codes), values, key_width }
    }

    pub fn value(&self, row: u32) -> &Value {
        &self.values[self.partition.code(row) as usize]
    }
}

/// Some columns of a sample and their decomposition, in which a position means a position in `columns`.
#[derive(Clone)]
pub(super) struct Layout {
    pub columns: Vec<usize>,
    pub decomposition: Decomposition,
}

impl Sample {
    pub fn row_count(&self) -> usize {
        self.columns[0].partition.row_count()
    }

    pub fn lay_out(&self, columns: Vec<usize>, most_relations: usize) -> Layout {
        let attribute = |&column: &usize| {
            let SampleColumn { partition, key_width, .. } = &self.columns[column];
            Attribute { partition, key_width: *key_width }
        };
        let attributes: Vec<Attribute> = columns.iter().map(attribute).collect();
        Layout { decomposition: normalise::decompose(&attributes, most_relations), columns }
    }

    pub fn lay_out_all(&self, most_relations: usize) -> Layout {
        self.lay_out((0..self.columns.len()).collect(), most_relations)
    }

    pub fn wide_table(&self, layout: &Layout, rows: &[u32]) -> WideTable {
        let columns = || layout.columns.iter().map(|&column| &self.columns[column]);
        WideTable {
            columns: columns().map(|column| WideColumn { name: column.name.clone(), domain: column.domain }).collect(),
            rows: rows.iter().map(|&row| columns().map(|column| column.value(row).clone()).collect()).collect(),
        }
    }
}
