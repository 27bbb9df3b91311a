//! One query on the stage: as it is written, and then under plan variants.

use std::time::{Duration, Instant};

use tqs_common::ast::{Form, NodeMut, Query, Source};
use tqs_common::case::Case;
use tqs_common::control::Control;
use tqs_common::database::Database;
use tqs_common::render::{self, Layout};
use tqs_common::rows::TextRows;
use tqs_common::script::{Effect, Sketch};
use tqs_common::seed;

use super::stage::Stage;
use crate::session::{Execution, reordered};

/// Rounds of the planner's variants. One query can afford many more than a campaign's can.
const ROUNDS: usize = 12;
/// A query on large tables takes as long as the engine allows under many of its variants.
const TIME_FOR_VARIANTS: Duration = Duration::from_secs(10);

pub(super) struct Trial<'t> {
    pub stage: &'t mut Stage,
    /// The statement as it is written: the SELECT, or an EXECUTE of it.
    pub written: &'t str,
    pub select: &'t str,
    /// The controls that the script has set.
    pub own: Vec<Control>,
    pub stop: &'t dyn Fn() -> bool,
    pub executions: u64,
    pub time_spent: Duration,
    /// Each further crash would cost a restart, and most likely be the same.
    pub has_crashed: bool,
}

/// How a variant's text comes about.
#[derive(Clone, Copy)]
pub(super) enum Spelling<'s> {
    /// The script's own statement.
    Written,
    /// The script's SELECT with the controls written into it.
    Edited(&'s Database),
    Rendered(&'s Case),
}

impl<'t> Trial<'t> {
    pub fn new(stage: &'t mut Stage, written: &'t str, select: &'t str, stop: &'t dyn Fn() -> bool) -> Trial<'t> {
        Trial {
            own: stage.own_controls(),
            stage,
            written,
            select,
            stop,
            executions: 0,
            time_spent: Duration::ZERO,
            has_crashed: false,
        }
    }

    pub fn text(&self, spelling: Spelling, controls: &[Control]) -> String {
        let dialect = self.stage.dialect();
        match spelling {
            Spelling::Written => self.written.into(),
            Spelling::Edited(database) => Sketch::new(&dialect, self.select).under(database, controls),
            Spelling::Rendered(Case { database, query, .. }) => {
                let query = reordered(&dialect, query, controls).unwrap_or_else(|| query.clone());
                render::select(&dialect, database, &query, controls, Layout::Readable)
            }
        }
    }

    pub fn run(&mut self, spelling: Spelling, controls: &[Control]) -> Execution {
        let (text, started) = (self.text(spelling, controls), Instant::now());
        let execution = self.stage.run(&self.own, &text, controls, self.stop);
        self.time_spent += started.elapsed();
        self.has_crashed |= execution.error.as_ref().is_some_and(|error| error.fault.ends_session());
        execution
    }

    pub fn is_over(&mut self) -> bool {
        (self.stop)() || self.has_crashed || self.time_spent > TIME_FOR_VARIANTS || self.stage.lab().is_broken()
    }

    /// Each once, the default plan first.
    pub fn variants(&mut self, database: &Database, query: &Query) -> Vec<Vec<Control>> {
        let (random, mut variants) = (&mut seed::derive(0, "check", 0), Vec::new());
        // The script's own prepared statement may have the name that a variant's would.
        let may_prepare = !self.stage.has(&Effect::Prepares);
        for _ in 0..ROUNDS {
            for controls in self.stage.lab().planner.variants(database, query, random) {
                if !variants.contains(&controls) && (may_prepare || !controls.contains(&Control::Prepared)) {
                    variants.push(controls);
                }
            }
        }
        variants
    }

    /// Drops each control without which `still_fails`.
    pub fn fewest(
        &mut self,
        mut controls: Vec<Control>,
        mut still_fails: impl FnMut(&mut Self, &[Control]) -> bool,
    ) -> Vec<Control> {
        for at in (0..controls.len()).rev() {
            let others = [&controls[..at], &controls[at + 1..]].concat();
            if !(self.stop)() && !self.has_crashed && still_fails(self, &others) {
                controls = others;
            }
        }
        controls
    }
}

/// The later of a prepared statement's two results comes first: it is the one that a reproducer shows.
pub(super) fn results(execution: &Execution) -> impl Iterator<Item = &TextRows> {
    execution.results.iter().rev()
}

/// The query with these forms of derived table written in parentheses.
pub(super) fn inline(query: &Query, forms: &[Form]) -> Query {
    let mut query = query.clone();
    NodeMut::Query(&mut query).walk(&mut |node| {
        if let NodeMut::Source(Source::Derived { form, .. }) = node
            && forms.contains(form)
        {
            *form = Form::Inline;
        }
    });
    query
}
