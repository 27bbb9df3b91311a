//! The notes at the head of a reproducer.

use std::collections::BTreeSet;

use super::Refusal;
use crate::rows::{self, TextRows};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Header {
    /// The engine and version that the script was written for.
    pub engine: Option<String>,
    pub expected: Option<TextRows>,
    /// The columns that `expected` writes as JSON strings.
    pub text_columns: BTreeSet<usize>,
    pub actual: Option<TextRows>,
    pub error: Option<String>,
}

/// Reads the `-- name: value` comments before the first statement.
pub fn header(text: &str) -> Result<Header, Refusal> {
    let mut header = Header::default();
    for (line, note) in (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim)) {
        if note.is_empty() {
            continue;
        }
        let Some(note) = note.strip_prefix("--") else { break };
        let Some((name, value)) = note.split_once(':') else { continue };
        let (name, value) = (name.trim(), value.trim());
        let rows = || {
            let what = |error| format!("`-- {name}:` does not hold rows as JSON: {error}");
            rows::from_json(value).map_err(|error| Refusal { line, what: what(error) })
        };
        match name {
            "engine" => header.engine = Some(value.into()),
            "expected" => (header.expected, header.text_columns) = (Some(rows()?), text_columns(value)),
            "actual" => header.actual = Some(rows()?),
            "error" => header.error = Some(value.into()),
            _ => {}
        }
    }
    Ok(header)
}

fn text_columns(json: &str) -> BTreeSet<usize> {
    let rows: Vec<Vec<serde_json::Value>> = serde_json::from_str(json).unwrap_or_default();
    let cells = rows.iter().flat_map(|row| row.iter().enumerate());
    cells.filter(|(_, cell)| cell.is_string()).map(|(column, _)| column).collect()
}
