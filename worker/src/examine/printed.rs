//! The right result as the engine would print it, for a test that compares text.

use tqs_common::control::Control;
use tqs_common::finding::Printed;
use tqs_common::render::{self, Layout};
use tqs_common::rows::decode;
use tqs_common::types::Type;
use tqs_common::value::Value;

use super::{Lab, Mismatch};
use crate::verdict::Failure;

impl Lab {
    /// `query` is the script's last statement. Where a plan is right, the rows are that plan's.
    pub(super) fn printed(&mut self, mismatch: &Mismatch, query: &str) -> Option<Printed> {
        let Mismatch { case, failure: Failure::Rows { expected, .. }, cures, .. } = mismatch else { return None };
        let dialect = self.session.dialect;
        let is_prepared = case.controls.contains(&Control::Prepared);
        let prepared = render::select(&dialect, &case.database, &case.query, &case.controls, Layout::OneLine);
        self.session.load(&case.database).ok()?;
        let (views, creations): (Vec<_>, Vec<_>) =
            render::views(&dialect, &case.database, &case.query).into_iter().unzip();
        self.session.engine.run(&creations);
        let names = self.session.engine.column_names(if is_prepared { &prepared } else { query });
        views.iter().rev().for_each(|view| _ = self.session.engine.run(&[format!("DROP VIEW IF EXISTS {view}")]));
        let names = names?;
        let cured = cures
            .first()
            .and_then(|(_, cure)| self.session.execute(&case.query, std::slice::from_ref(cure), None).pop());
        let right =
            cured.and_then(|mut it| it.results.pop()).filter(|rows| decode(rows, &expected.types) == expected.rows);
        let cell = |(value, ty): (&Value, &Type)| match (value, ty) {
            (Value::Exact(exact), Type::Decimal { scale, .. }) => Some(format!("{exact:.*}", usize::from(*scale))),
            _ => value.encode(*ty),
        };
        let rows = if mismatch.failure.is_of_order() { expected.runs.concat() } else { expected.rows.clone() };
        let worked_out = || rows.iter().map(|row| row.iter().zip(&expected.types).map(cell).collect()).collect();
        Some(Printed { names, rows: right.unwrap_or_else(worked_out) })
    }
}
