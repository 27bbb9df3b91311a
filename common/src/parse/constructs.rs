//! Names for constructs that the parser would take for something else, or stumble over at some token.

use crate::dialect::Dialect;
use crate::script::lex::{Lexer, Piece};
use crate::script::places::{Place, places};
use crate::script::token::{Token, Tokens};

const PHRASES: [(&str, &str); 11] = [
    ("NOTNULL", "NOTNULL"),
    ("SELECT DISTINCTROW", "DISTINCTROW"),
    ("GROUP BY ALL", "GROUP BY ALL"),
    ("EXCLUDE CURRENT", "EXCLUDE in a window frame"),
    ("EXCLUDE GROUP", "EXCLUDE in a window frame"),
    ("EXCLUDE TIES", "EXCLUDE in a window frame"),
    ("ASOF JOIN", "ASOF JOIN"),
    ("ASOF LEFT", "ASOF JOIN"),
    ("ARRAY [", "an array"),
    ("{ OJ", "an ODBC outer join"),
    ("FOR SYSTEM_TIME", "FOR SYSTEM_TIME"),
];

/// The first such construct in these statements.
pub fn find(dialect: &Dialect, text: &str) -> Option<&'static str> {
    let mut lexer = Lexer::new(dialect, 0, text, 1);
    std::iter::from_fn(|| lexer.piece().ok()?).find_map(|piece| {
        let Piece::Statement(tokens) = piece else { return None };
        let places = places(&tokens, &dialect.scripts().clause_words);
        (0..tokens.len()).find_map(|at| {
            if let Some(join) = nested_join(&tokens, &places, at) {
                return Some(join);
            }
            let named = PHRASES.iter().find(|(phrase, _)| tokens.has_at(at, phrase)).map(|(_, name)| *name);
            let variable = tokens[at].text.starts_with('@').then_some("a variable");
            named.or(variable)
        })
    })
}

/// Looks at the clause or the brackets that start at `at`, if they hold tables.
fn nested_join(tokens: &[Token], places: &[Place], at: usize) -> Option<&'static str> {
    let tables = match &tokens[at] {
        _ if places.get(at + 1) != Some(&Place::Table) => return None,
        first if first.is("(") => tokens.inside(at),
        first if first.is("FROM") => &tokens[at + 1..],
        _ => return None,
    };
    let outer = tables.outer().into_iter().map(|at| &tables[at]).take_while(|token| !token.is_any(") WHERE SELECT"));
    let marks: Vec<&Token> = outer.filter(|token| token.is_any(", JOIN ON")).collect();
    if tokens[at].is("(") && marks.iter().any(|mark| mark.is(",")) {
        return Some("a list of tables in parentheses");
    }
    marks.windows(2).any(|pair| pair[0].is("ON") && pair[1].is("ON")).then_some("a join nested without parentheses")
}
