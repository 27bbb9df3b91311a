//! A column reduced to which of its rows are equal.

use std::hash::{Hash, Hasher};

/// A column as a small code for each row, and the rows of each code: TANE's partition.
#[derive(Clone, Debug)]
pub struct Partition {
    codes: Vec<u32>,
    rows_by_code: Vec<u32>,
    /// Where each code's rows begin in `rows_by_code`, and where the last ones end.
    starts: Vec<u32>,
}

impl Partition {
    pub const NULL: u32 = 0;

    pub fn new(codes: Vec<u32>) -> Partition {
        let mut starts = vec![0u32; codes.iter().max().map_or(0, |&code| code as usize) + 2];
        for &code in &codes {
            starts[code as usize] += 1;
        }
        for code in 1..starts.len() {
            starts[code] += starts[code - 1];
        }
        let mut rows_by_code = vec![0; codes.len()];
        for (row, &code) in codes.iter().enumerate().rev() {
            starts[code as usize] -= 1;
            rows_by_code[starts[code as usize] as usize] = row as u32;
        }
        Partition { codes, rows_by_code, starts }
    }

    pub fn row_count(&self) -> usize {
        self.codes.len()
    }

    /// Every code is below this.
    pub fn code_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn code(&self, row: u32) -> u32 {
        self.codes[row as usize]
    }

    pub fn rows_with(&self, code: u32) -> &[u32] {
        &self.rows_by_code[self.starts[code as usize] as usize..self.starts[code as usize + 1] as usize]
    }

    /// The groups of two or more equal rows. No other row can break a dependency on this column.
    pub fn clusters(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.code_count() as u32).map(|code| self.rows_with(code)).filter(|rows| rows.len() > 1)
    }

    /// Whether rows that are equal here are equal in `other` too.
    pub fn determines(&self, other: &Partition) -> bool {
        self.clusters().all(|rows| rows.iter().all(|&row| other.code(row) == other.code(rows[0])))
    }
}

/// A row seen through some columns, as the key of a hash table.
#[derive(Clone, Copy)]
pub struct Projection<'a> {
    pub columns: &'a [&'a Partition],
    pub row: u32,
}

impl Projection<'_> {
    pub fn has_null(&self) -> bool {
        self.columns.iter().any(|column| column.code(self.row) == Partition::NULL)
    }
}

impl PartialEq for Projection<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.columns.iter().all(|column| column.code(self.row) == column.code(other.row))
    }
}

impl Eq for Projection<'_> {}

impl Hash for Projection<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.columns.iter().for_each(|column| state.write_u32(column.code(self.row)));
    }
}
