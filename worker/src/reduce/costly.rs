//! Reduction where each step that succeeds costs a restart, and one that fails costs next to nothing.

use tqs_common::ast::Query;

use super::{Reducer, edit, weight};

/// Before rows are halved table by table, all tables are tried with no more than this many.
const FEW_ROWS: [usize; 4] = [0, 1, 2, 4];

impl Reducer<'_> {
    /// As `reduce_all`, with the largest cuts first.
    pub fn reduce_costly(&mut self) -> bool {
        self.controls();
        while self.largest_cut() {}
        self.controls();
        self.drop_unused();
        _ = FEW_ROWS.into_iter().any(|most| {
            self.attempt_change(|case| case.database.tables.iter_mut().for_each(|table| table.rows.truncate(most)))
        });
        self.reduce_all()
    }

    /// Where a step that fails costs much too, those that are likeliest to succeed go first.
    pub fn reduce_elusive(&mut self) -> bool {
        self.controls();
        self.drop_unused();
        self.attempt_change(|case| case.database.tables.iter_mut().for_each(|table| table.analyzed = false));
        self.reduce_all()
    }

    /// Of all the edits anywhere in the query, takes the one that leaves the least.
    fn largest_cut(&mut self) -> bool {
        let positions = (0..).map_while(|position| Some((position, self.edits(position)?)));
        let edits = positions.flat_map(|(position, edits)| edits.into_iter().map(move |edit| (position, edit)));
        let mut smaller: Vec<Query> = edits.map(|(at, edit)| edit::apply(&self.case.query, at, edit)).collect();
        smaller.sort_by_cached_key(weight::of);
        smaller.into_iter().any(|query| self.attempt_query(query))
    }
}
