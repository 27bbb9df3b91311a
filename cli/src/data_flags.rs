//! The flags that name a dataset and say how to read it.

use tqs_common::dataset::{DataOptions, DateOrder, DecimalMark, Delimiter};

const FILE_HEADING: &str = "Reading a data file (all are detected if absent)";

#[derive(Clone, Debug, clap::Args)]
pub struct DataFlags {
    /// `shop`, `tpch`, a CSV or TSV file or an SQL dump, which may be gzipped, or an SQLite file [default: generated tables]
    #[arg(long, value_name = "shop|tpch|FILE")]
    data: Option<String>,
    /// A field that means NULL, as the empty field does; may be repeated
    #[arg(long, value_name = "TEXT", requires = "data", allow_negative_numbers = true)]
    null: Vec<String>,
    /// Fill up rows that have too few fields with NULLs
    #[arg(long, requires = "data")]
    pad_rows: bool,
    /// The text encoding, such as utf-8, utf-16le, windows-1252 or gbk
    #[arg(long, value_name = "NAME", requires = "data", help_heading = FILE_HEADING)]
    encoding: Option<String>,
    /// The character between fields, or `tab`
    #[arg(long, value_name = "CHAR", requires = "data", help_heading = FILE_HEADING)]
    delimiter: Option<Delimiter>,
    /// The line that names the columns; 0 if there is none
    #[arg(long, value_name = "N", requires = "data", help_heading = FILE_HEADING)]
    header_line: Option<u64>,
    /// Whether one and a half is 1.5 or 1,5
    #[arg(long, value_name = "point|comma", requires = "data", help_heading = FILE_HEADING)]
    decimal_mark: Option<DecimalMark>,
    /// Whether 01/02/2024 has the day or the month first
    #[arg(long, value_name = "dmy|mdy", requires = "data", help_heading = FILE_HEADING)]
    date_order: Option<DateOrder>,
}

impl DataFlags {
    pub fn options(&self) -> DataOptions {
        // The options are compared when a campaign resumes, and the order of `--null` flags means nothing.
        let mut null = self.null.clone();
        null.sort();
        null.dedup();
        DataOptions {
            data: self.data.clone(),
            null,
            encoding: self.encoding.clone(),
            delimiter: self.delimiter,
            header_line: self.header_line,
            decimal_mark: self.decimal_mark,
            date_order: self.date_order,
            pad_rows: self.pad_rows,
        }
    }
}
