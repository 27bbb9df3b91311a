//! A finding as a regression test, in the row-a-line form of sqllogictest.

use tqs_common::finding::{Finding, Kind};
use tqs_common::rows::Listing;

use super::view::one_line;

/// A test that passes once the bug is fixed. `None` if there is no truth to assert, or the format cannot hold it.
pub fn sqllogictest(finding: &Finding) -> Option<String> {
    let mut records = vec![format!("# {}\n# {}", one_line(&finding.title), one_line(&engine(finding)))];
    for statement in &finding.setup {
        records.push(format!("statement ok\n{}", one_record(statement)?));
    }
    let query = one_record(&finding.query)?;
    records.push(match (finding.kind, &finding.expected) {
        (Kind::PlanMismatch, _) | (Kind::WrongResult | Kind::Flaky, None) => return None,
        (Kind::Crash | Kind::Error, None) => format!("statement ok\n{query}"),
        (_, Some(expected)) => {
            let sorts = !finding.is_of_order();
            let rows = lines(expected, sorts)?;
            // The format reads NULL and 'NULL' alike, so such a test could not fail.
            if finding.actual.as_ref().and_then(|actual| lines(actual, sorts)).is_some_and(|actual| actual == rows) {
                return None;
            }
            let rows: String = rows.iter().map(|row| format!("\n{row}")).collect();
            format!("query {} {}\n{query}\n----{rows}", expected.columns, if sorts { "rowsort" } else { "nosort" })
        }
    });
    Some(records.join("\n\n") + "\n")
}

fn engine(finding: &Finding) -> String {
    format!("Fails on {} {}", finding.engine, finding.version)
}

/// An empty line or a line of dashes would end the record, and what follows would be read as a command.
fn one_record(sql: &str) -> Option<&str> {
    let ends_record = |line: &str| line.trim().is_empty() || line.trim() == "----";
    (!sql.contains('\r') && !sql.split('\n').any(ends_record)).then_some(sql)
}

/// Runners collapse white space, so text survives only with single spaces between words.
fn lines(listing: &Listing, sorts: bool) -> Option<Vec<String>> {
    let cell = |cell: &Option<String>| match cell.as_deref() {
        None => Some("NULL".to_owned()),
        Some("") => Some("(empty)".to_owned()),
        Some(text) => {
            let is_plain =
                |word: &str| !word.is_empty() && !word.contains(|c: char| c.is_whitespace() || c.is_control());
            text.split(' ').all(is_plain).then(|| text.to_owned())
        }
    };
    let mut rows: Vec<Vec<String>> =
        listing.rows.iter().map(|row| row.iter().map(cell).collect()).collect::<Option<_>>()?;
    if sorts {
        rows.sort();
    }
    Some(rows.iter().map(|row| row.join(" ")).collect())
}
