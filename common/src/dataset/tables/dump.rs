//! Reading a dump. No engine runs it, so its rows are those of its INSERTs and COPYs of constants.

use std::collections::BTreeSet;

use super::definition::{Definitions, column_list, name_at};
use crate::dialect::{Dialect, DialectName, Strings};
use crate::parse::Refusal;
use crate::script::copy;
use crate::script::lex::{Lexer, Piece};
use crate::script::token::{Kind, Token, Tokens};

/// Any executable comment that a released server would run is opened.
const NEWEST_VERSION: u32 = 999_998;
const VERBS: &str = "SET CREATE DROP PRAGMA BEGIN START USE INSERT SELECT LOCK";
const LATER_VERBS: &str = "ALTER REPLACE UPDATE DELETE TRUNCATE COPY LOAD UNLOCK COMMIT END ANALYZE VACUUM REINDEX REFRESH \
    COMMENT GRANT REVOKE SECURITY CHANGE FLUSH RESET WITH EXPLAIN SHOW";

/// Whether text starts as SQL does.
pub fn is_sql(head: &str) -> bool {
    let is_mark = |line: &str| ["/*!", "/*M!", "\\restrict"].iter().any(|mark| line.starts_with(mark));
    let is_statement = |line: &str| {
        let verb = line.split_once([' ', ';']).map_or("", |(verb, _)| verb);
        VERBS.split(' ').any(|known| known.eq_ignore_ascii_case(verb))
    };
    let is_comment =
        |line: &&str| line.is_empty() || ["--", "#", "/* ", "*"].iter().any(|start| line.starts_with(start));
    let first = head.lines().map(str::trim).find(|line| !is_comment(line));
    let upper = head.to_ascii_uppercase();
    let has_tables = ["CREATE TABLE ", "INSERT INTO ", "DATABASE DUMP\n"].iter().any(|words| upper.contains(words));
    first.is_some_and(|line| is_mark(line) || is_statement(line) && has_tables)
}

/// The dialect with whose marks the text starts. One that has none is a script by hand, and SQLite reads most of those.
pub fn dialect_of(text: &str) -> Dialect {
    let head = &text[..text.floor_char_boundary(1 << 16)];
    let first_mark = |dialect: &Dialect| dialect.scripts().dump_marks.iter().filter_map(|mark| head.find(mark)).min();
    let marked =
        DialectName::ALL.map(Dialect::new).into_iter().filter_map(|dialect| Some((first_mark(&dialect)?, dialect)));
    marked.min_by_key(|(at, _)| *at).map_or(Dialect::new(DialectName::Sqlite), |(_, dialect)| dialect)
}

pub fn read(dialect: &Dialect, text: &str, notes: &mut Vec<String>) -> Result<Definitions, Refusal> {
    let (mut lexer, mut definitions) = (Lexer::new(dialect, NEWEST_VERSION, text, 1), Definitions::default());
    let mut passed_over = BTreeSet::new();
    while let Some(piece) = lexer.piece()? {
        let (tokens, copied) = match piece {
            Piece::Statement(tokens) => (tokens, None),
            Piece::Copy(tokens, lines) => (tokens, Some(lines)),
            Piece::Command(..) => continue,
        };
        let refusal = |what: String| Refusal { line: tokens[0].line, what };
        let rows: Box<dyn Iterator<Item = Vec<Option<String>>>> = match (copied, tokens.find("VALUES")) {
            (Some(_), _) if copy::destination(&tokens).is_none() => {
                return Err(refusal("COPY with options is not supported; pg_dump's plain form is".into()));
            }
            (Some(lines), _) => Box::new(copy::rows(lines)),
            (_, Some(at)) if tokens[0].is_any("INSERT REPLACE") => {
                let rows = tokens[at + 1..].parts().into_iter().filter(|row| row.opens_with("("));
                let mut value = |cell| {
                    constant(dialect, cell)
                        .unwrap_or_else(|| passed_over.insert("a computed value").then_some(None).flatten())
                };
                let rows: Vec<_> =
                    rows.map(|row| row.inside(0).parts().into_iter().map(&mut value).collect()).collect();
                Box::new(rows.into_iter())
            }
            _ => {
                let fills = tokens.opens_with("CREATE TABLE") && tokens.find("SELECT").is_some();
                if fills
                    || tokens[0].is_any("INSERT UPDATE DELETE COPY LOAD") && !tokens.at(2).text.starts_with("sqlite_")
                {
                    passed_over.insert("a statement that computes, changes or loads rows");
                }
                if !tokens[0].is_any(VERBS) && !tokens[0].is_any(LATER_VERBS) {
                    return Err(refusal(format!("`{}` starts no statement of a dump", tokens.headline(2))));
                }
                definitions.define(&tokens).map_err(refusal)?;
                continue;
            }
        };
        insert(&mut definitions, &tokens, rows).map_err(refusal)?;
    }
    notes.extend(passed_over.iter().map(|what| format!("{what} was passed over; dump the database to have its rows")));
    Ok(definitions)
}

fn insert(
    definitions: &mut Definitions,
    tokens: &[Token],
    rows: impl Iterator<Item = Vec<Option<String>>>,
) -> Result<(), String> {
    let start = (1..).find(|&at| !tokens.at(at).is_any("OR REPLACE IGNORE INTO")).unwrap_or_default();
    let (name, after) = name_at(tokens, start);
    let Some(position) = definitions.position(&name) else {
        return if name.starts_with("sqlite_") {
            Ok(())
        } else {
            Err(format!("no CREATE TABLE precedes the rows of {name}"))
        };
    };
    let table = &definitions.tables[position];
    let (width, named) = (table.columns.len(), column_list(tokens, after));
    let stored: Vec<usize> = match &named {
        Some(names) => names
            .iter()
            .map(|column| table.position(column).ok_or(format!("{name} has no column {column}")))
            .collect::<Result<_, _>>()?,
        None => (0..width).filter(|&at| !table.columns[at].is_computed).collect(),
    };
    for mut row in rows {
        if named.is_some() || row.len() != width {
            if row.len() != stored.len() {
                return Err(format!("a row of {name} has {} values for {} columns", row.len(), stored.len()));
            }
            let given = std::mem::replace(&mut row, vec![None; width]);
            stored.iter().zip(given).for_each(|(&at, cell)| row[at] = cell);
        }
        definitions.add_row(position, row);
    }
    Ok(())
}

/// `None` if it is no constant. Bytes are given in hexadecimal.
fn constant(dialect: &Dialect, tokens: &[Token]) -> Option<Option<String>> {
    let string = |token: &Token| token.string(dialect.spelling().strings == Strings::Escaped);
    let tokens = &tokens[..tokens.find(": :").unwrap_or(tokens.len())];
    Some(Some(match tokens {
        [word] if word.is_any("NULL DEFAULT") => return Some(None),
        [word] if word.is_any("TRUE FALSE") => word.folded(),
        [number] if number.kind == Kind::Number => number.text.to_string(),
        [sign, number] if sign.is_any("- +") && number.kind == Kind::Number => tokens.sql().replace([' ', '+'], ""),
        [text] | [Token { kind: Kind::Word, .. }, text] if text.kind == Kind::Text => string(text),
        // The two ways in which sqlite3 writes a line break.
        [function, ..] if function.is_any("replace unistr") => {
            let text = string(tokens.iter().find(|token| token.kind == Kind::Text)?);
            [("\\u000a", "\n"), ("\\u000d", "\r"), ("\\n", "\n"), ("\\r", "\r")]
                .iter()
                .fold(text, |text, (from, to)| text.replace(from, to))
        }
        _ => return None,
    }))
}
