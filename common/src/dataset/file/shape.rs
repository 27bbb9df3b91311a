//! Finds the table in the first rows of a file: its delimiter, its header, and where its data begins.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::records::Records;
use super::{cell, date, number};
use crate::dataset::{DataOptions, DateOrder, DecimalMark, Problem};

const ROWS_JUDGED: usize = 200;
/// Of two that fit equally well the later wins, since text is likelier to hold a comma than a tab.
const DELIMITERS: [u8; 4] = [b',', b'|', b';', b'\t'];

pub(super) struct Shape {
    pub delimiter: u8,
    /// As written; any may be empty.
    pub header: Vec<String>,
    /// The last line that is not data.
    pub header_end: u64,
}

struct Row {
    line: u64,
    cells: Vec<String>,
}

impl Row {
    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    fn has_figures(&self) -> bool {
        self.cells.iter().any(|cell| is_figure(cell))
    }

    fn distinct_cells(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).collect::<FxHashSet<_>>().len()
    }
}

fn is_figure(cell: &str) -> bool {
    [DecimalMark::Point, DecimalMark::Comma].into_iter().any(|mark| number::parse(cell, mark).is_some())
        || [DateOrder::Dmy, DateOrder::Mdy].into_iter().any(|order| date::parse(cell, order).is_some())
}

pub(super) fn detect(head: &[u8], options: &DataOptions, notes: &mut Vec<String>) -> Result<Shape, Problem> {
    // Excel's way to name the delimiter.
    let declared = match head.split(|byte| b"\r\n".contains(byte)).next() {
        Some([b's', b'e', b'p', b'=', delimiter] | [b'"', b's', b'e', b'p', b'=', delimiter, b'"']) => Some(*delimiter),
        _ => None,
    };
    let first_line = options.header_line.unwrap_or(0).max(if declared.is_some() { 2 } else { 1 });
    let delimiter = options.delimiter.map(|delimiter| delimiter.0).or(declared);
    let delimiter = delimiter.unwrap_or_else(|| likeliest_delimiter(head, first_line));
    let (rows, problem) = first_rows(head, delimiter, first_line);
    let shape = |header: &Row, header_end| Ok(Shape { delimiter, header: header.cells.clone(), header_end });
    match (options.header_line, rows.first()) {
        (Some(line @ 1..), Some(first)) if first.line == line => shape(first, line),
        (Some(line @ 1..), _) => Err(Problem::NoSuchHeaderLine(line)),
        (_, None) => Err(problem.unwrap_or(Problem::Empty)),
        (Some(0), Some(first)) => {
            Ok(Shape { delimiter, header: vec![String::new(); first.cells.len()], header_end: first_line - 1 })
        }
        (None, Some(_)) => {
            let mut at = header_position(&rows, options.pad_rows);
            let mut end = rows[at].line;
            if continues_header(&rows[at + 1..], &options.null) {
                end = rows[at + 1].line;
                if rows[at + 1].distinct_cells() > rows[at].distinct_cells() {
                    at += 1;
                } else {
                    notes.push(format!("line {end} was skipped as a row of units; --header-line keeps it"));
                }
            }
            let line = rows[at].line;
            if at > 0 {
                notes.push(format!(
                    "line {line} was taken for the header, and those above skipped; --header-line names another"
                ));
            }
            if rows[at].has_figures() {
                notes.push(format!(
                    "the header on line {line} holds a number or a date; if it is data, pass --header-line 0"
                ));
            }
            shape(&rows[at], end)
        }
    }
}

/// The rows before the first problem, which may only be that the head ends there.
fn first_rows(head: &[u8], delimiter: u8, first_line: u64) -> (Vec<Row>, Option<Problem>) {
    let (mut records, mut record, mut rows) = (Records::new(head, delimiter), csv::ByteRecord::new(), Vec::new());
    while rows.len() < ROWS_JUDGED {
        match records.next(&mut record) {
            Ok(Some(line)) if line < first_line => {}
            Ok(Some(line)) => {
                let cells = record.iter().map(|field| cell::clean(&String::from_utf8_lossy(field)).into_owned());
                rows.push(Row { line, cells: cells.collect() });
            }
            Ok(None) => break,
            Err(problem) => return (rows, Some(problem)),
        }
    }
    (rows, None)
}

/// The delimiter that gives most rows the same number of fields, two or more.
fn likeliest_delimiter(head: &[u8], first_line: u64) -> u8 {
    let fit = |&delimiter: &u8| {
        let (rows, _) = first_rows(head, delimiter, first_line);
        let (width, count) = usual_width(&rows);
        // A header has every delimiter; a list in a cell or a decimal comma has none above it.
        let header = rows.iter().find(|row| row.cells.len() == width);
        let has_header = header.is_some_and(|header| header.line == rows[0].line || !header.has_figures());
        if width > 1 { (has_header, count, width) } else { (false, 0, usize::from(delimiter == b',')) }
    };
    DELIMITERS.into_iter().max_by_key(fit).unwrap_or(b',')
}

/// The commonest number of fields, and how many rows have it. Titles and footers do not outvote a short table.
fn usual_width(rows: &[Row]) -> (usize, usize) {
    let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
    rows.iter().for_each(|row| *counts.entry(row.cells.len()).or_default() += 1);
    let weight = |&(width, count): &(usize, usize)| if width == 1 { count } else { count * 2 };
    counts.into_iter().max_by_key(weight).unwrap_or((1, 0))
}

/// A title has fewer fields than the table or, from a spreadsheet, mostly empty ones.
fn header_position(rows: &[Row], pad_rows: bool) -> usize {
    let width = usual_width(rows).0;
    let table = || rows.iter().filter(|row| row.cells.len() == width || pad_rows);
    let fullest = table().map(Row::filled).max().unwrap_or(0);
    let is_comment = |row: &Row| row.cells[0].starts_with("# ") && row.cells.len() != width;
    let Some(first_full) = rows.iter().position(|row| row.filled() * 2 > fullest && !is_comment(row)) else { return 0 };
    match first_full.checked_sub(1) {
        // The first full row is already data, so the header is the sparse row on top of it.
        Some(above) if rows[first_full].has_figures() && rows[above].line + 1 == rows[first_full].line => above,
        _ => {
            // Details of an export, such as `Source,Sales`, can be half as wide as a narrow table.
            let is_header = |row: &Row| row.cells.len() == width && row.filled() == fullest && !row.has_figures();
            let is_narrow = rows[first_full].cells.len() + 1 < width || rows[first_full].has_figures();
            let below = rows.iter().skip(first_full).position(is_header).filter(|_| is_narrow);
            let gap = |below: &usize| rows[first_full..first_full + below].iter().all(|row| row.filled() < fullest);
            first_full + below.filter(gap).unwrap_or(0)
        }
    }
}

/// Whether the first of these rows has words where all the others have figures.
fn continues_header(rows: &[Row], nulls: &[String]) -> bool {
    let Some((first, body)) = rows.split_first().filter(|(first, body)| !first.has_figures() && body.len() >= 3) else {
        return false;
    };
    let is_value = |cell: &&String| !cell.is_empty() && !nulls.contains(cell);
    let heads_figures = |column: &usize| {
        let mut below = body.iter().filter_map(|row| row.cells.get(*column)).filter(is_value).peekable();
        is_value(&&first.cells[*column]) && below.peek().is_some() && below.all(|cell| is_figure(cell))
    };
    (0..first.cells.len()).filter(heads_figures).count() >= 2
}
