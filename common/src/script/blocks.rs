//! The clauses of a query, found by their keywords and brackets alone, so that no syntax is beyond it.

use super::token::{Kind, Token, Tokens};

const CLAUSES: &str = "SELECT FROM WHERE GROUP HAVING WINDOW QUALIFY ORDER LIMIT OFFSET FETCH";
const SET_OPERATORS: &str = "UNION EXCEPT INTERSECT MINUS";
const MODIFIERS: &str = "ALL DISTINCT DISTINCTROW STRAIGHT_JOIN HIGH_PRIORITY";

pub type Run<'t> = &'t [Token<'t>];

/// One SELECT, VALUES or query in brackets. What follows the last branch of a set operation is among its clauses.
pub struct Block<'t> {
    /// Each starts with its keyword, but for a WITH clause or a query in brackets.
    pub clauses: Vec<Run<'t>>,
}

/// The branches of a query, and whether a set operation between them compares rows.
pub fn branches<'t>(query: Run<'t>) -> (Vec<Block<'t>>, bool) {
    let (mut blocks, mut compares, mut starts) = (Vec::new(), false, vec![0]);
    let mut close = |starts: &mut Vec<usize>, end: usize| {
        starts.push(end);
        starts.dedup();
        blocks.push(Block { clauses: starts.windows(2).map(|pair| &query[pair[0]..pair[1]]).collect() });
    };
    for at in query.outer().into_iter().filter(|&at| !query.is_dotted(at) && !query.before(at).is("AS")) {
        let is_in_expression = query.has_at(at.wrapping_sub(2), "IS DISTINCT")
            || query.has_at(at.wrapping_sub(2), "NOT DISTINCT")
            || query.before(at).is_any("WITHIN FOR");
        if query[at].is_any(SET_OPERATORS) {
            close(&mut starts, at);
            compares |= !query.has_at(at, "UNION ALL");
            starts = vec![at + 1 + usize::from(query.at(at + 1).is_any("ALL DISTINCT"))];
        } else if query[at].is_any(CLAUSES) && !is_in_expression {
            starts.push(at);
        }
    }
    close(&mut starts, query.len());
    (blocks, compares)
}

pub fn is_query(tokens: Run) -> bool {
    let continues = |next: &Token| next.is_any(SET_OPERATORS) || next.is_any("ORDER LIMIT OFFSET FETCH");
    tokens.at(0).is_any("SELECT WITH VALUES TABLE FROM")
        || tokens.at(0).is("(") && continues(tokens.at(tokens.after(0)))
}

impl<'t> Block<'t> {
    /// Without its keywords.
    pub fn clause(&self, keyword: &str) -> Option<Run<'t>> {
        let clause = self.clauses.iter().find(|clause| clause.opens_with(keyword))?;
        let is_lead = |token: &&Token| {
            token.kind == Kind::Hint || token.is("BY") || token.is_any(MODIFIERS) || token.text.starts_with("SQL_")
        };
        Some(&clause[1 + clause[1..].iter().take_while(is_lead).count()..])
    }

    pub fn has(&self, keywords: &str) -> bool {
        self.clauses.iter().any(|clause| clause.at(0).is_any(keywords))
    }

    pub fn is_distinct(&self) -> bool {
        let select = self.clauses.iter().find(|clause| clause.opens_with("SELECT"));
        select.is_some_and(|select| select.iter().take(4).any(|token| token.is_any("DISTINCT DISTINCTROW")))
    }

    /// Each selected expression, with its alias.
    pub fn items(&self) -> Vec<(Run<'t>, Option<&'t Token<'t>>)> {
        let ends_value = |token: &Token| token.is_any(") END") || token.kind != Kind::Symbol && !is_syntax(token);
        let item = |item: Run<'t>| match item {
            [value @ .., word, alias] if word.is("AS") => (value, Some(alias)),
            [.., last, alias] if alias.is_name() && !is_syntax(alias) && ends_value(last) => {
                (&item[..item.len() - 1], Some(alias))
            }
            _ => (item, None),
        };
        self.clause("SELECT").map_or(Vec::new(), |items| items.parts().into_iter().map(item).collect())
    }

    /// The keys of GROUP BY or ORDER BY, with a position or an alias replaced by what it selects.
    pub fn keys(&self, keyword: &str, items: &[(Run<'t>, Option<&'t Token<'t>>)]) -> Vec<Run<'t>> {
        let key = |key: Run<'t>| {
            let is_suffix = |token: &&Token| token.is_any("ASC DESC NULLS FIRST LAST WITH ROLLUP");
            let key = &key[..key.len() - key[1..].iter().rev().take_while(is_suffix).count()];
            let [only] = key else { return key };
            let by_position = only.text.parse().ok().and_then(|position: usize| items.get(position.wrapping_sub(1)));
            let by_alias =
                || items.iter().find(|(_, alias)| alias.is_some_and(|alias| alias.folded() == only.folded()));
            by_position.or_else(by_alias).map_or(key, |(value, _)| *value)
        };
        self.clause(keyword).map_or(Vec::new(), |keys| keys.parts().into_iter().map(key).collect())
    }
}

/// Whether two expressions are spelled alike, or one is the other's column with its table.
pub fn is_same(a: Run, b: Run) -> bool {
    match (a, b) {
        ([_, dot, qualified], [plain]) | ([plain], [_, dot, qualified]) => {
            dot.is(".") && plain.is_name() && plain.folded() == qualified.folded()
        }
        _ => {
            a.len() == b.len()
                && a.iter().zip(b).all(|(a, b)| a.text == b.text || a.is_name() && a.folded() == b.folded())
        }
    }
}

/// A word of an expression that is no column.
pub fn is_syntax(token: &Token) -> bool {
    token.is_any(
        "AND OR XOR NOT IS IN NULL TRUE FALSE UNKNOWN BETWEEN LIKE ESCAPE CASE WHEN THEN ELSE END AS DISTINCT FROM \
         EXISTS ANY ALL SOME COLLATE DIV MOD INTERVAL BINARY OVER FILTER WHERE PARTITION ORDER BY ASC DESC",
    )
}
