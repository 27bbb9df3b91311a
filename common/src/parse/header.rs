//! The notes at the head of a reproducer.

use super::Refusal;
use crate::rows::{self, TextRows};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Header {
    /// The engine and version that the script was written for.
    pub engine: Option<String>,
    pub expected: Option<TextRows>,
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
            "expected" => header.expected = Some(rows()?),
            "actual" => header.actual = Some(rows()?),
            "error" => header.error = Some(value.into()),
            _ => {}
        }
    }
    Ok(header)
}
