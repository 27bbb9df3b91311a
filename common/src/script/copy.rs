//! The rows that follow `COPY ... FROM stdin`.

use super::token::{Token, Tokens};
use crate::dialect::Dialect;
use crate::render;

const ROWS_PER_INSERT: usize = 500;

/// The table and its list of columns, if the rows are in the plain text form that pg_dump writes.
pub fn destination<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
    tokens.find("FROM STDIN").filter(|at| at + 2 == tokens.len()).map(|at| &tokens[1..at])
}

pub fn rows(lines: &str) -> impl Iterator<Item = Vec<Option<String>>> {
    lines.lines().map(|line| line.split('\t').map(|cell| (cell != "\\N").then(|| unescape(cell))).collect())
}

/// `into` is all that stands between INSERT INTO and VALUES.
pub fn inserts(dialect: &Dialect, into: &str, lines: &str) -> Vec<String> {
    let cell = |cell: Option<String>| cell.map_or("NULL".into(), |text| render::string(dialect, &text));
    let row = |row: Vec<_>| format!("({})", row.into_iter().map(cell).collect::<Vec<_>>().join(", "));
    let rows: Vec<String> = rows(lines).map(row).collect();
    rows.chunks(ROWS_PER_INSERT).map(|rows| format!("INSERT INTO {into} VALUES {}", rows.join(", "))).collect()
}

fn unescape(cell: &str) -> String {
    let (mut value, mut rest) = (Vec::with_capacity(cell.len()), cell.as_bytes());
    while let [byte, after @ ..] = rest {
        let code = |start: usize, most: usize, radix: u32| {
            let digits = after[start..].iter().take(most).map_while(|&digit| char::from(digit).to_digit(radix));
            digits.fold((0u8, start), |(code, end), digit| ((u32::from(code) * radix + digit) as u8, end + 1))
        };
        let (byte, length) = match (byte, after) {
            (b'\\', [b'0'..=b'7', ..]) => code(0, 3, 8),
            (b'\\', [b'x', digit, ..]) if digit.is_ascii_hexdigit() => code(1, 2, 16),
            (b'\\', [escape, ..]) => {
                (b"bfnrtv".iter().position(|known| known == escape).map_or(*escape, |at| b"\x08\x0c\n\r\t\x0b"[at]), 1)
            }
            _ => (*byte, 0),
        };
        value.push(byte);
        rest = &after[length..];
    }
    String::from_utf8_lossy(&value).into()
}
