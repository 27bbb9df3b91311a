//! Names for constructs that the parser would take for something else, or stumble over at some token.

use crate::dialect::Dialect;
use crate::script::lex::{Lexer, Piece};
use crate::script::token::{Token, Tokens};

const PHRASES: [(&str, &str); 12] = [
    ("WITH ROLLUP", "ROLLUP"),
    ("ROLLUP (", "ROLLUP"),
    ("CUBE (", "CUBE"),
    ("GROUPING SETS", "GROUPING SETS"),
    ("GROUP BY ALL", "GROUP BY ALL"),
    (") OVER", "a window function (OVER)"),
    ("ASOF JOIN", "ASOF JOIN"),
    ("ASOF LEFT", "ASOF JOIN"),
    ("( VALUES", "VALUES as a table"),
    ("ARRAY [", "an array"),
    ("{ OJ", "an ODBC outer join"),
    ("FOR SYSTEM_TIME", "FOR SYSTEM_TIME"),
];

/// The first such construct in these statements.
pub fn find(dialect: &Dialect, text: &str) -> Option<&'static str> {
    let mut lexer = Lexer::new(dialect, 0, text, 1);
    std::iter::from_fn(|| lexer.piece().ok()?).find_map(|piece| {
        let Piece::Statement(tokens) = piece else { return None };
        (0..tokens.len()).find_map(|at| {
            let named = PHRASES.iter().find(|(phrase, _)| tokens.has_at(at, phrase)).map(|(_, name)| *name);
            let variable = tokens[at].text.starts_with('@').then_some("a variable");
            named.or(variable).or(is_row_subquery(&tokens, at).then_some("a comparison with a row subquery"))
        })
    })
}

fn is_row_subquery(tokens: &[Token], at: usize) -> bool {
    let is_compared = || tokens.before(at).is_any("= < > IS") || tokens.at(tokens.after(at)).is_any("= < > ! IS IN");
    tokens.has_at(at, "( SELECT") && is_compared() && {
        let query = tokens.inside(at);
        let end = query.outer().into_iter().find(|&at| query[at].is_any("FROM WHERE ORDER LIMIT"));
        query[..end.unwrap_or(query.len())].parts().len() > 1
    }
}
