//! Reads a CSV or TSV file, as people save them, in one pass and bounded memory.
//!
//! Unless their `format` is another, the bytes become text (`decode`) and records (`records`). The first of them show where the table is (`shape`).
//! Its rows (`body`) are sampled (`reservoir`), and only the sample is cleaned (`cell`) and typed (`infer`).

mod body;
mod cell;
mod date;
mod decode;
mod format;
mod infer;
mod number;
mod records;
mod reservoir;
mod shape;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

use super::sample::Sample;
use super::{DataOptions, OwnTables, Problem};
use crate::fd::ColumnSet;
use crate::seed::Random;
use body::Body;
use decode::Peeked;
use format::Format;
use infer::TextColumn;
use reservoir::Reservoir;

const MOST_COLUMNS: usize = 2_000;
const SAMPLE_ROWS: usize = 10_000;
const SAMPLE_CELLS: usize = 2_000_000;
const SAMPLE_BYTES: usize = 32 << 20;
const WHOLE_CELLS: usize = 5_000_000;
const WHOLE_BYTES: usize = 64 << 20;
/// Engines index and sort only the start of a long text, and a world has to fit in a message.
const LONGEST_SAMPLED_TEXT: usize = 200;
/// Between the cells of a row in the reservoir. No clean cell holds it.
const SEPARATOR: char = '\0';

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Sampled,
    /// Every row and all of each cell, for finding every FD.
    Whole,
}

pub(super) struct Table {
    pub sample: Sample,
    /// In the file.
    pub rows: u64,
    /// What was guessed or left out, for the user.
    pub notes: Vec<String>,
}

pub(super) enum Contents {
    Wide(Table),
    Own(OwnTables),
}

pub(super) fn open(path: &str, options: &DataOptions, extent: Extent, mut random: Random) -> Result<Contents, Problem> {
    let bytes = decode::unpack(path)?;
    match format::detect(path, &bytes.head)? {
        Format::Table => read(bytes, options, extent, random).map(Contents::Wide),
        Format::Dump => OwnTables::from_dump(bytes.into_stream(), &mut random).map(Contents::Own),
        Format::Sqlite => OwnTables::from_sqlite_file(path, &mut random).map(Contents::Own),
    }
}

fn read(bytes: Peeked, options: &DataOptions, extent: Extent, random: Random) -> Result<Table, Problem> {
    let mut notes = Vec::new();
    let (text, encoding) = decode::text(bytes, options.encoding.as_deref(), &mut notes)?;
    let shape = shape::detect(&text.head, options, &mut notes)?;
    let columns = shape.header.len();
    let mut reservoir = match extent {
        Extent::Whole if columns > ColumnSet::CAPACITY => {
            return Err(Problem::TooWideForExact { columns, limit: ColumnSet::CAPACITY });
        }
        Extent::Whole => Reservoir::new(WHOLE_CELLS / columns, WHOLE_BYTES, random),
        _ if columns > MOST_COLUMNS => return Err(Problem::TooManyColumns { columns, limit: MOST_COLUMNS }),
        Extent::Sampled => Reservoir::new(SAMPLE_ROWS.min(SAMPLE_CELLS / columns), SAMPLE_BYTES, random),
    };
    let mut cut_a_text = false;
    let mut pack = |record: &csv::ByteRecord| {
        let mut row = String::new();
        for field in record.iter().take(columns) {
            let field = String::from_utf8_lossy(field);
            let cell = cell::clean(&field);
            let end = cell.char_indices().nth(LONGEST_SAMPLED_TEXT).filter(|_| extent == Extent::Sampled);
            cut_a_text |= end.is_some();
            if !options.null.iter().any(|null| *null == cell) {
                row.push_str(end.map_or(&cell, |(end, _)| cell[..end].trim_end()));
            }
            row.push(SEPARATOR);
        }
        row.into_boxed_str()
    };
    Body { shape: &shape, encoding, pad_rows: options.pad_rows }.read(text.into_stream(), &mut notes, |record| {
        reservoir.offer(|| pack(record));
        if extent == Extent::Whole && !reservoir.has_all() {
            return Err(Problem::TooLargeForExact { cells: WHOLE_CELLS, bytes: WHOLE_BYTES });
        }
        Ok(())
    })?;
    if cut_a_text {
        notes.push(format!("texts were cut to their first {LONGEST_SAMPLED_TEXT} characters"));
    }
    let rows = reservoir.offered;
    let packed = reservoir.into_rows();
    let columns = unpack(&shape.header, &packed);
    if columns.iter().all(TextColumn::is_all_null) {
        return Err(Problem::NoValues);
    }
    let columns = infer::columns(&columns, options, shape.delimiter, &mut notes)?;
    Ok(Table { sample: Sample { columns }, rows, notes })
}

/// A column with neither a name nor a value is only a delimiter too many.
fn unpack<'a>(header: &[String], rows: &'a [Box<str>]) -> Vec<TextColumn<'a>> {
    let mut rows: Vec<_> = rows.iter().map(|row| row.split(SEPARATOR)).collect();
    let column = |(written, name): (&String, String)| {
        let column = TextColumn::new(name, rows.iter_mut().map(|cells| cells.next().unwrap_or("")));
        Some(column).filter(|column| !written.is_empty() || !column.is_all_null())
    };
    header.iter().zip(distinct_names(header)).filter_map(column).collect()
}

fn distinct_names(header: &[String]) -> Vec<String> {
    let written: FxHashSet<&String> = header.iter().collect();
    let mut used = FxHashSet::default();
    let name = |(position, wish): (usize, &String)| {
        if !wish.is_empty() && used.insert(wish.clone()) {
            return wish.clone();
        }
        let (stem, first) = if wish.is_empty() { ("column", position + 1) } else { (wish.as_str(), 2) };
        let mut numbered = (first..).map(|number| format!("{stem}_{number}"));
        numbered.find(|name| !written.contains(name) && used.insert(name.clone())).expect("numbers do not run out")
    };
    header.iter().enumerate().map(name).collect()
}
