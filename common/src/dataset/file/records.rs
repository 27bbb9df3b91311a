//! Splits text into records, each with the line that it starts on.

use std::io::{self, Read};

use crate::dataset::Problem;

pub(super) const LONGEST_ROW: usize = 1 << 20;

pub(super) struct Records<R> {
    reader: csv::Reader<Tidy<io::Chain<R, &'static [u8]>>>,
}

impl<R: Read> Records<R> {
    pub fn new(text: R, delimiter: u8) -> Records<R> {
        let text = text.chain(&b"\n"[..]);
        let tidy = Tidy { text, delimiter, place: Place::FieldStart, previous: 0, line: 1, row_line: 1, row_bytes: 0 };
        let mut builder = csv::ReaderBuilder::new();
        Records { reader: builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(tidy) }
    }

    /// Reads the next record that is not blank, and gives its line.
    pub fn next(&mut self, record: &mut csv::ByteRecord) -> Result<Option<u64>, Problem> {
        let problem = |error: csv::Error| match error.into_kind() {
            csv::ErrorKind::Io(error) => Problem::from(error),
            other => Problem::Unreadable(io::Error::other(format!("{other:?}"))),
        };
        while self.reader.read_byte_record(record).map_err(problem)? {
            if !is_blank(record.as_slice()) {
                // A record's own position lies before any empty lines that precede it.
                let line_ends = record.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
                return Ok(Some(self.reader.position().line() - 1 - line_ends));
            }
        }
        Ok(None)
    }
}

pub(super) fn is_blank(field: &[u8]) -> bool {
    // Control-Z ends a file from DOS.
    field.iter().all(|byte| byte.is_ascii_whitespace() || b"\0\x1a".contains(byte))
}

/// Does for `csv::Reader` what it does not: counts every kind of line end, lets a space precede a quote, and stops
/// at a row with no end, which the reader would hold in memory and take for one field.
struct Tidy<R> {
    text: R,
    delimiter: u8,
    place: Place,
    previous: u8,
    line: u64,
    row_line: u64,
    row_bytes: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    FieldStart,
    Unquoted,
    Quoted,
    AfterQuote,
}

impl<R> Tidy<R> {
    /// What to pass on for a byte.
    fn step(&mut self, byte: u8) -> Option<u8> {
        let previous = std::mem::replace(&mut self.previous, byte);
        self.row_bytes += 1;
        match (self.place, byte) {
            (_, b'\n') if previous == b'\r' => return None,
            (place, b'\n' | b'\r') => {
                self.line += 1;
                if place != Place::Quoted && self.row_bytes <= LONGEST_ROW {
                    (self.place, self.row_line, self.row_bytes) = (Place::FieldStart, self.line, 0);
                }
                return Some(b'\n');
            }
            (Place::Quoted, b'"') => self.place = Place::AfterQuote,
            (Place::Quoted, _) => {}
            (Place::FieldStart | Place::AfterQuote, b'"') => self.place = Place::Quoted,
            _ if byte == self.delimiter => self.place = Place::FieldStart,
            (Place::FieldStart, b' ') => return None,
            _ => self.place = Place::Unquoted,
        }
        Some(byte)
    }
}

impl<R: Read> Read for Tidy<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.text.read(buffer)?;
            let mut kept = 0;
            for at in 0..read {
                if let Some(byte) = self.step(buffer[at]) {
                    buffer[kept] = byte;
                    kept += 1;
                }
            }
            if self.row_bytes > LONGEST_ROW {
                return Err(io::Error::other(Problem::RowTooLong { line: self.row_line, limit: LONGEST_ROW }));
            }
            if read == 0 && self.place == Place::Quoted {
                return Err(io::Error::other(Problem::UnclosedQuote { line: self.row_line }));
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}
