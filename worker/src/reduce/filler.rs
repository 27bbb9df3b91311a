//! Where a bug needs many rows, most of them can be regular, and are then written as a formula.

use std::ops::Range;

use tqs_common::database::Table;
use tqs_common::value::Value;

use super::Reducer;

/// Fewer are listed one by one anyway.
const FEWEST_ROWS: usize = 16;
/// Counting starts here, above the values that keys most often have.
const FIRST_NUMBER: i64 = 10_000;

impl Reducer<'_> {
    pub(super) fn regular_filler(&mut self) {
        for table in 0..self.case.database.tables.len() {
            let count = self.case.database.tables[table].rows.len();
            let mut ranges = Vec::from_iter((count > 2 * FEWEST_ROWS).then_some(0..count));
            while let Some(range) = ranges.pop().filter(|_| !self.judge.is_out_of_time()) {
                let attempt = |counts| {
                    self.attempt_change(|case| make_regular(&mut case.database.tables[table], range.clone(), counts))
                };
                if ![false, true].into_iter().any(attempt) && range.len() >= 2 * FEWEST_ROWS {
                    let middle = range.start.midpoint(range.end);
                    ranges.extend([range.start..middle, middle..range.end]);
                }
            }
        }
    }
}

/// Copies of the range's first row. With `counts`, the integer columns count up instead.
fn make_regular(table: &mut Table, range: Range<usize>, counts: bool) {
    let (first, last) = (table.rows[range.start].clone(), Value::int(FIRST_NUMBER + range.end as i64));
    for position in range {
        for ((cell, column), copied) in table.rows[position].iter_mut().zip(&table.columns).zip(&first) {
            let is_counter = counts && column.ty.is_int() && column.ty.holds(&last);
            *cell = if is_counter { Value::int(FIRST_NUMBER + position as i64) } else { copied.clone() };
        }
    }
}
