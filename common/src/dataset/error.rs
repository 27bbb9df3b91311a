//! Why a dataset cannot be used. Where a flag would settle it, the message names the flag.

use std::io;

#[derive(Debug, thiserror::Error)]
#[error("{data}: {problem}")]
pub struct DataError {
    /// As the user named it.
    pub data: String,
    pub problem: Problem,
}

#[derive(Debug, thiserror::Error)]
pub enum Problem {
    #[error("no such file; --data takes `shop`, `tpch` or the path of a CSV, TSV, SQL or SQLite file")]
    NoSuchFile,
    #[error("cannot be read: {0}")]
    Unreadable(io::Error),
    #[error("this is {0}; --data takes CSV, TSV or an SQL dump, plain or gzipped, or an SQLite file")]
    OtherFormat(&'static str),
    #[error("--encoding {0:?} is not a known encoding; try utf-8, utf-16le, windows-1252, gbk or shift_jis")]
    UnknownEncoding(String),
    #[error("line {line} is not valid {encoding}; correct it, or name the file's encoding with --encoding")]
    BadEncoding { line: u64, encoding: &'static str },
    #[error("the file is empty")]
    Empty,
    #[error("the table has no data: no value follows its header (if it has no header, pass --header-line 0)")]
    NoValues,
    #[error("no row starts on line {0}, which --header-line names")]
    NoSuchHeaderLine(u64),
    #[error("a quote in the row on line {line} is never closed")]
    UnclosedQuote { line: u64 },
    #[error("the row on line {line} is over the limit of {limit} bytes for a cell or a row; is a quote left open?")]
    RowTooLong { line: u64, limit: usize },
    #[error(
        "line {line} has {fields} fields, but the table has {columns} columns; quote any field that holds the \
         delimiter {delimiter:?}, or set --delimiter or --header-line"
    )]
    TooManyFields { line: u64, fields: usize, columns: usize, delimiter: char },
    #[error(
        "line {line} has only {fields} of the table's {columns} fields; pass --pad-rows to fill such rows with \
         NULLs, or set --delimiter or --header-line"
    )]
    TooFewFields { line: u64, fields: usize, columns: usize },
    #[error("the table has {columns} columns, and the limit is {limit}")]
    TooManyColumns { columns: usize, limit: usize },
    #[error(
        "in column {column:?}, the mark in {value:?} may set off decimals or thousands; pass --decimal-mark point \
         or --decimal-mark comma"
    )]
    AmbiguousNumber { column: String, value: String },
    #[error(
        "in column {column:?}, the date {value:?} may start with the day or the month; pass --date-order dmy or \
         --date-order mdy"
    )]
    AmbiguousDate { column: String, value: String },
    #[error("the table is too wide for --exact: it has {columns} columns, and the limit is {limit}")]
    TooWideForExact { columns: usize, limit: usize },
    #[error("the table is too large for --exact: the limit is {cells} cells and {bytes} bytes of text")]
    TooLargeForExact { cells: usize, bytes: usize },
    #[error("the table is too wide for --exact: its {columns} columns have too many candidate FDs to search")]
    TooManyFds { columns: usize },
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Problem {
        // A reader can only fail with an `io::Error`, so ours wrap their problem in one.
        error.downcast().unwrap_or_else(|error| match error.kind() {
            io::ErrorKind::NotFound => Problem::NoSuchFile,
            _ => Problem::Unreadable(error),
        })
    }
}
