//! Where in a statement each token stands, as far as it takes to tell `database.table` from `table.column`.
//!
//! Only reserved words lead into an expression, so a doubtful place is taken for one where a table may be named.

use super::token::{Kind, Token, Tokens};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// The start of a table in FROM, or of the table after UPDATE, INTO or TABLE.
    Table,
    Expression,
    Other,
}

#[derive(Clone, Copy, PartialEq)]
enum Zone {
    /// A definition, or what precedes a statement's first clause.
    Head,
    From,
    On,
    Expression,
}

/// The state inside one pair of brackets.
#[derive(Clone, Copy)]
struct Level {
    zone: Zone,
    expects_table: bool,
    /// Whether a FROM here is a clause, and not a part of `EXTRACT(YEAR FROM x)`.
    has_verb: bool,
}

impl Level {
    fn enter(&mut self, zone: Zone, expects_table: bool) {
        (self.zone, self.expects_table) = (zone, expects_table);
    }
}

/// `clause_words` are further reserved words of the dialect that an expression follows.
pub fn places(tokens: &[Token], clause_words: &str) -> Vec<Place> {
    let is_definition = tokens.at(0).is_any("CREATE ALTER DROP RENAME");
    let mut level = Level { zone: Zone::Head, expects_table: false, has_verb: false };
    let (mut enclosing, mut places) = (Vec::new(), Vec::with_capacity(tokens.len()));
    for (at, token) in tokens.iter().enumerate() {
        let is_keyword = token.kind == Kind::Word && !tokens.is_dotted(at);
        let leads_to_table = is_keyword && token.is_any("LATERAL ONLY OJ IGNORE LOW_PRIORITY PIVOT UNPIVOT");
        let expected_table = level.expects_table;
        level.expects_table &= leads_to_table || token.kind == Kind::Hint;
        let mut place = match level.zone {
            _ if expected_table && !level.expects_table && token.kind != Kind::Symbol => Place::Table,
            Zone::On | Zone::Expression => Place::Expression,
            Zone::Head | Zone::From => Place::Other,
        };
        match (token.kind, &*token.text) {
            (Kind::Symbol, "(" | "[" | "{") => {
                let holds_arguments = at > 0 && level.zone == Zone::From && places[at - 1] == Place::Table;
                let zone = match level.zone {
                    Zone::From if expected_table => Zone::From,
                    Zone::On | Zone::Expression => Zone::Expression,
                    _ if holds_arguments || tokens.before(at).is_any("CHECK AS DEFAULT") => Zone::Expression,
                    Zone::Head | Zone::From => Zone::Head,
                };
                let inner = Level { zone, expects_table: zone == Zone::From, has_verb: false };
                enclosing.push(std::mem::replace(&mut level, inner));
            }
            (Kind::Symbol, ")" | "]" | "}") => level = enclosing.pop().unwrap_or(level),
            (Kind::Symbol, ",") if matches!(level.zone, Zone::From | Zone::On) => level.enter(Zone::From, true),
            _ if is_keyword && follow(&mut level, tokens, at, is_definition, clause_words) => place = Place::Other,
            _ => {}
        }
        places.push(place);
    }
    places
}

/// Returns whether the word at `at` starts a clause.
fn follow(level: &mut Level, tokens: &[Token], at: usize, is_definition: bool, clause_words: &str) -> bool {
    let (previous, earlier, next) = (tokens.before(at), tokens.at(at.wrapping_sub(2)), tokens.at(at + 1));
    let (is_in_from, is_in_head) = (matches!(level.zone, Zone::From | Zone::On), level.zone == Zone::Head);
    let starts_statement = at == 0 || previous.is_any("( )");
    match tokens[at].text.to_ascii_uppercase().as_str() {
        "SELECT" => *level = Level { zone: Zone::Expression, expects_table: false, has_verb: true },
        "UPDATE" if starts_statement => *level = Level { zone: Zone::From, expects_table: true, has_verb: true },
        "DELETE" if starts_statement => *level = Level { zone: Zone::Head, expects_table: false, has_verb: true },
        "FROM" if previous.is("DISTINCT") && earlier.is_any("IS NOT") => return false,
        "FROM" if level.has_verb || level.zone != Zone::Expression || previous.is("(") => level.enter(Zone::From, true),
        "JOIN" if !previous.is("FOR") => level.enter(Zone::From, true),
        "STRAIGHT_JOIN" if is_in_from => level.enter(Zone::From, true),
        "USING" if is_in_from && !next.is("(") => level.enter(Zone::From, true),
        "ON" if !is_definition && (tokens.has_at(at + 1, "DUPLICATE KEY") || tokens.has_at(at + 1, "CONFLICT (")) => {
            level.enter(if is_in_from && next.is("CONFLICT") { Zone::On } else { Zone::Expression }, false);
        }
        "ON" if is_in_from => level.enter(Zone::On, false),
        "WHERE" | "HAVING" | "LIMIT" => level.enter(Zone::Expression, false),
        "BY" if !previous.is_any("GROUP ORDER PARTITION") || earlier.is("FOR") => return false,
        "BY" if !is_in_head || !is_definition => level.enter(Zone::Expression, false),
        "SET" if !is_definition && !previous.is("CHARACTER") => level.enter(Zone::Expression, false),
        // Elsewhere it may be MySQL's function.
        "VALUES" if is_in_head && !is_definition || previous.is("(") => level.enter(Zone::Expression, false),
        "UNION" | "EXCEPT" | "INTERSECT" if is_in_from => level.enter(Zone::Head, false),
        "TABLE" | "INTO" | "REFERENCES" => level.enter(Zone::Head, true),
        "WITH" if previous.is("(") => level.enter(Zone::Head, false),
        _ if tokens[at].is_any(clause_words) => level.enter(Zone::Expression, false),
        _ => return false,
    }
    true
}
