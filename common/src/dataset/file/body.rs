//! The data rows of a file: checked against its shape, and without the totals and footnotes below them.

use std::io::Read;

use csv::ByteRecord;
use encoding_rs::{Encoding, UTF_8};

use super::records::{Records, is_blank};
use super::shape::Shape;
use crate::dataset::Problem;

const TOTAL_LABELS: [&str; 4] = ["total", "totals", "grand total", "sum"];
const MOST_FOOTNOTES: usize = 10;

pub(super) struct Body<'a> {
    pub shape: &'a Shape,
    pub encoding: &'static Encoding,
    pub pad_rows: bool,
}

impl Body<'_> {
    /// Gives `take` each row, whose fields are valid UTF-8. It may have fewer than the header, or blank ones more.
    pub fn read(
        &self,
        text: impl Read,
        notes: &mut Vec<String>,
        mut take: impl FnMut(&ByteRecord) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let (mut records, mut record) = (Records::new(text, self.shape.delimiter), ByteRecord::new());
        let mut accept = |line: u64, record: &ByteRecord| self.check_width(line, record).and_then(|()| take(record));
        // Rows that are a footer if nothing else follows them.
        let mut held: Vec<(u64, ByteRecord)> = Vec::new();
        let mut has_data = false;
        while let Some(line) = records.next(&mut record)? {
            self.check_encoding(line, &record)?;
            if line <= self.shape.header_end {
                continue;
            }
            let is_total = is_total(&record);
            let is_footer =
                has_data && (is_total || record.len() == 1 && self.shape.header.len() > 1 && !self.pad_rows);
            if !is_footer || is_total || held.len() == MOST_FOOTNOTES {
                held.drain(..).try_for_each(|(line, record)| accept(line, &record))?;
            }
            if is_footer {
                held.push((line, record.clone()));
            } else {
                accept(line, &record)?;
                has_data = true;
            }
        }
        if let Some((line, _)) = held.first() {
            notes.push(format!("line {line} and any below it were skipped as totals or footnotes"));
        }
        Ok(())
    }

    fn check_encoding(&self, line: u64, record: &ByteRecord) -> Result<(), Problem> {
        // A decoder marks what it cannot read with the replacement character.
        let is_valid =
            |field| str::from_utf8(field).is_ok_and(|text| self.encoding == UTF_8 || !text.contains('\u{fffd}'));
        if record.as_slice().is_ascii() || record.iter().all(is_valid) {
            return Ok(());
        }
        Err(Problem::BadEncoding { line, encoding: self.encoding.name() })
    }

    fn check_width(&self, line: u64, record: &ByteRecord) -> Result<(), Problem> {
        let header = &self.shape.header;
        let (fields, columns) = (record.len(), header.len());
        if fields > columns && !record.iter().skip(columns).all(is_blank) {
            return Err(Problem::TooManyFields { line, fields, columns, delimiter: self.shape.delimiter.into() });
        }
        if fields < columns && !self.pad_rows && header[fields..].iter().any(|name| !name.is_empty()) {
            return Err(Problem::TooFewFields { line, fields, columns });
        }
        Ok(())
    }
}

fn is_total(record: &ByteRecord) -> bool {
    let label = record.iter().find(|field| !is_blank(field)).unwrap_or_default().trim_ascii();
    let label = label.strip_suffix(b":").unwrap_or(label);
    record.len() > 1 && TOTAL_LABELS.iter().any(|total| label.eq_ignore_ascii_case(total.as_bytes()))
}
