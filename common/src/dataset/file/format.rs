//! What kind of file it is. Any text would pass for a table of one column, so the others must be known for what they are.

use crate::dataset::Problem;
use crate::dataset::tables::is_sql;
use crate::script;

const TEXT_JUDGED: usize = 64 << 10;
const SIGNATURES: [(&[u8], &str); 9] = [
    (b"PK\x03\x04", "a ZIP archive or a spreadsheet"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook"),
    (b"PAR1\x15", "a Parquet file"),
    (b"PGDMP", "an archive of pg_dump's, and not its plain format"),
    (b"%PDF-", "a PDF document"),
    (b"BZh9", "compressed with bzip2"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    (b"\xff\xfe\0\0", "UTF-32"),
];
const ENDINGS: [(&str, &str); 6] = [
    (".json .jsonl .ndjson", "JSON"),
    (".xml .html .htm", "XML or HTML"),
    (".yaml .yml", "YAML"),
    (".toml .ini", "a file of settings"),
    (".md", "Markdown"),
    (".duckdb", "a DuckDB database"),
];

pub(super) enum Format {
    Table,
    Dump,
    Sqlite,
}

pub(super) fn detect(path: &str, head: &[u8]) -> Result<Format, Problem> {
    if head.starts_with(b"SQLite format 3\0") {
        return Ok(Format::Sqlite);
    }
    if let Some((_, format)) = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)) {
        return Err(Problem::OtherFormat(format));
    }
    if head.get(257..263).is_some_and(|magic| magic == b"ustar\0" || magic == b"ustar ") {
        return Err(Problem::OtherFormat("a tar archive"));
    }
    let (text, name) = (script::decode(&head[..head.len().min(TEXT_JUDGED)]), path.to_lowercase());
    let ends = |endings: &str| endings.split(' ').any(|ending| name.trim_end_matches(".gz").ends_with(ending));
    if ends(".sql") || is_sql(&text) {
        return Ok(Format::Dump);
    }
    let by_name = ENDINGS.iter().find(|(endings, _)| ends(endings)).map(|(_, format)| *format);
    other_text(text.trim_start()).or(by_name).map_or(Ok(Format::Table), |format| Err(Problem::OtherFormat(format)))
}

fn other_text(text: &str) -> Option<&'static str> {
    let (first, second) = (text.lines().next()?.trim_end(), text.lines().nth(1).unwrap_or_default().trim_end());
    let opened = text.strip_prefix(['{', '[']).map(str::trim_start);
    let is_key = |line: &str| {
        let key = line
            .trim_start_matches([' ', '-'])
            .split_once(':')
            .filter(|(_, value)| value.is_empty() || value.starts_with(' '));
        key.is_some_and(|(key, _)| !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || c == '_'))
    };
    let is_rule = second.contains("---") && second.chars().all(|c| "|-+: ".contains(c));
    Some(match first {
        _ if opened.is_some_and(|rest| rest.starts_with(['"', '{', '[', ']', '}'])) || first == "[" => "JSON",
        _ if text.starts_with('[') && serde_json::from_str::<serde::de::IgnoredAny>(first).is_ok() => "JSON",
        _ if first.starts_with('<') && first.ends_with('>') && text.contains("</") => "XML or HTML",
        _ if first == "---"
            || text.lines().take(4).filter(|line| is_key(line)).count() == 4 && !text.contains([',', '\t', ';']) =>
        {
            "YAML"
        }
        _ if is_rule || first.starts_with("+--") || first.starts_with('┌') => "a table drawn for people to read",
        _ => return None,
    })
}
