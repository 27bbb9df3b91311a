//! Whether two plans of a query must give the same rows. It errs towards saying that they need not.

use super::blocks::{self, Block, Run, is_query, is_same, is_syntax};
use super::places::{Place, places};
use super::token::{Kind, Token, Tokens};
use crate::dialect::Dialect;
use crate::parse::excerpt;

/// Of the window functions that are no aggregates, these give tied rows one value.
const RANKS: &str = "RANK DENSE_RANK PERCENT_RANK CUME_DIST";

#[derive(Clone, Debug, PartialEq)]
pub struct Opening {
    pub why: String,
    /// If not, the result is open only for some data, such as rows that tie.
    pub is_sure: bool,
    /// Whether the number of rows is certain all the same.
    pub keeps_count: bool,
}

#[derive(Debug, Default)]
pub struct Openness {
    pub openings: Vec<Opening>,
    /// It keeps one of several values that compare equal.
    pub(super) merges: bool,
    /// It adds values up, in whichever order a plan meets them.
    pub(super) sums: bool,
}

impl Openness {
    /// The surest reason for an open result.
    pub fn opening(&self) -> Option<Opening> {
        let surest = self.openings.iter().find(|opening| opening.is_sure).or(self.openings.first())?;
        Some(Opening { keeps_count: self.openings.iter().all(|opening| opening.keeps_count), ..surest.clone() })
    }
}

/// What is done with a query's rows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Usage {
    Result,
    Exists,
    Rows,
    Value,
}

pub(super) struct Survey<'s> {
    pub dialect: &'s Dialect,
    /// Whether a table has a column; both names are in lower case.
    pub has_column: &'s dyn Fn(&str, &str) -> bool,
    pub found: Openness,
}

impl Survey<'_> {
    pub fn statement(&mut self, tokens: Run, usage: Usage) {
        let rules = self.dialect.scripts();
        for (at, token) in tokens.iter().enumerate() {
            let is_call = token.is_name() && tokens.at(at + 1).is("(");
            let is_clock = token.kind == Kind::Word && token.folded().starts_with("current_t");
            let is_now = token.kind == Kind::Text && token.folded() == "now";
            if is_clock || is_now || is_call && rules.volatile_functions.has(&token.folded()) {
                self.note(&format!("the volatile function {}", excerpt(&token.bare().to_uppercase())), true, false);
            } else if token.kind == Kind::Word && rules.volatile_words.has(&token.folded()) {
                self.note(&token.text.to_uppercase(), true, false);
            } else if token.kind == Kind::Variable && tokens.has_at(at + 1, ": =") {
                self.note("an assignment to a variable", true, false);
            } else if token.text.starts_with("@@") || tokens.has_at(at, "VALUE FOR") {
                self.note("a setting or a sequence", true, false);
            } else if tokens.has_at(at, "DISTINCT ON") || token.is("ASOF") {
                self.note("a choice among rows that may tie", false, false);
            }
            self.found.merges |= token.is_any("DISTINCT DISTINCTROW GROUP MIN MAX OVER LIMIT");
            self.found.sums |= is_call && rules.aggregates.has(&token.folded()) && !token.is_any("COUNT MIN MAX");
        }
        self.query(tokens, usage, tokens.find("ROWS").is_some());
    }

    fn note(&mut self, why: &str, is_sure: bool, keeps_count: bool) {
        self.found.openings.push(Opening { why: why.into(), is_sure, keeps_count });
    }

    fn query(&mut self, query: Run, usage: Usage, has_row_frames: bool) {
        let (blocks, compares) = blocks::branches(query);
        self.found.merges |= compares;
        let is_one_row = matches!(&blocks[..], [only] if self.gives_one_row(only));
        if !is_one_row && usage != Usage::Exists {
            self.limit(&blocks, usage);
        }
        if blocks.len() > 1 && usage != Usage::Result && self.dialect.scripts().unions_have_any_affinity {
            self.note("the affinity of a compound subquery's column", false, false);
        }
        for block in &blocks {
            let is_output = usage == Usage::Result && !compares && !block.is_distinct() && !block.has("HAVING QUALIFY");
            if self.dialect.scripts().loose_grouping {
                self.grouping(block, is_output, usage);
            }
            for clause in &block.clauses {
                let is_unseen = clause.at(0).is_any("SELECT ORDER");
                let is_tables = !clause.at(0).is_any("SELECT WHERE GROUP HAVING QUALIFY ORDER LIMIT VALUES");
                self.walk(clause, is_tables, is_output && is_unseen, has_row_frames);
            }
        }
    }

    fn gives_one_row(&self, block: &Block) -> bool {
        let is_whole = !block.has("GROUP") && block.clause("SELECT").is_some_and(|items| self.aggregates(items));
        is_whole || block.has("SELECT") && !block.has("FROM")
    }

    fn limit(&mut self, blocks: &[Block], usage: Usage) {
        let (Some(first), Some(last)) = (blocks.first(), blocks.last()) else { return };
        let takes_first = usage == Usage::Value && self.dialect.scripts().scalar_takes_first_row;
        let is_limited = blocks.iter().any(|block| block.has("LIMIT OFFSET FETCH"));
        let items = first.items();
        let keys = last.keys("ORDER", &items);
        let is_key = |value: Run| !value.before(value.len()).is("*") && keys.iter().any(|key| is_same(key, value));
        if !items.is_empty() && items.iter().all(|(value, _)| is_key(value)) {
            self.found.merges = true;
        } else if is_limited {
            let why = if keys.is_empty() { "LIMIT without an order" } else { "LIMIT on an order that may have ties" };
            let keeps_count = usage == Usage::Result && last.clause("FETCH").is_none_or(|it| it.find("TIES").is_none());
            self.note(why, keys.is_empty(), keeps_count);
        } else if takes_first {
            self.note("a scalar subquery that may have several rows", false, false);
        }
    }

    /// Finds the subqueries, aggregates and windows. `is_output`: no filter sees the values.
    fn walk(&mut self, tokens: Run, mut is_tables: bool, is_output: bool, has_row_frames: bool) {
        let (rules, holds_tables) = (self.dialect.scripts(), is_tables);
        for at in tokens.outer() {
            is_tables = is_tables && !tokens[at].is("ON") || holds_tables && tokens[at].is_any("JOIN ,");
            if !tokens[at].is_any("( [ {") {
                continue;
            }
            let (inside, name) = (tokens.inside(at), tokens.before(at));
            if is_query(inside) {
                let is_rows = is_tables || name.is_any("IN ANY ALL SOME");
                let usage =
                    if name.is("EXISTS") { Usage::Exists } else { [Usage::Value, Usage::Rows][is_rows as usize] };
                if name.is("ARRAY") {
                    self.note("the order of an array's elements", false, is_output);
                }
                self.query(inside, usage, has_row_frames);
                continue;
            }
            let is_orderless = rules.aggregates.has(&name.folded()) && !has_row_frames || name.is_any(RANKS);
            if name.is_name() && rules.ordered_aggregates.has(&name.folded()) {
                let why = format!("the order in which {} meets its rows", excerpt(&name.text.to_uppercase()));
                self.note(&why, false, is_output);
            } else if is_window(tokens, at) && !is_orderless && !name.is("FILTER") {
                self.note("a window over rows that may tie", false, is_output);
            }
            let is_call = name.is_name() && !name.is_any("FROM JOIN");
            self.walk(inside, is_tables && !is_call, is_output, has_row_frames);
        }
    }

    /// Whether an aggregate that is no window starts at `at`.
    fn is_aggregate(&self, tokens: Run, at: usize) -> bool {
        let (rules, name) = (self.dialect.scripts(), tokens[at].folded());
        let is_call = tokens[at].is_name() && tokens.at(at + 1).is("(") && !is_window(tokens, at + 1);
        // With two arguments, these are scalar functions.
        let is_scalar = || tokens[at].is_any("MIN MAX") && tokens.inside(at + 1).parts().len() > 1;
        is_call && (rules.aggregates.has(&name) || rules.ordered_aggregates.has(&name)) && !is_scalar()
    }

    /// Not counting subqueries.
    fn aggregates(&self, tokens: Run) -> bool {
        let is_nested =
            |at: usize| tokens[at].is("(") && !is_query(tokens.inside(at)) && self.aggregates(tokens.inside(at));
        tokens.outer().into_iter().any(|at| self.is_aggregate(tokens, at) || is_nested(at))
    }

    fn grouping(&mut self, block: &Block, is_output: bool, usage: Usage) {
        let items = block.items();
        let (having, order) = (block.clause("HAVING").unwrap_or_default(), block.clause("ORDER").unwrap_or_default());
        let clauses = || items.iter().map(|(value, _)| *value).chain([having, order]);
        if usage != Usage::Result && block.clauses.iter().any(|clause| self.aggregates_outwards(block, clause)) {
            self.note("an aggregate that may belong to an enclosing query", false, false);
        }
        if !block.has("GROUP") && !clauses().any(|clause| self.aggregates(clause)) {
            return;
        }
        let mut keys = block.keys("GROUP", &items);
        // An alias that is also a column may stand for the column.
        let is_ambiguous = |alias: &Token| self.is_own_column(block, std::slice::from_ref(alias), 0);
        let written = block.keys("GROUP", &[]);
        for (key, written) in keys.iter_mut().zip(written) {
            *key = if matches!(written, [only] if is_ambiguous(only)) { written } else { key };
        }
        let aliases = items.iter().filter_map(|(_, alias)| *alias).filter(|alias| !is_ambiguous(alias));
        let known: Vec<Run> = keys.iter().copied().chain(aliases.map(std::slice::from_ref)).collect();
        let selected = items.iter().filter(|_| usage != Usage::Exists || !having.is_empty());
        let loose = selected.map(|(value, _)| (*value, &keys)).chain([(having, &known)]);
        if let Some(column) = loose.into_iter().find_map(|(value, known)| self.ungrouped(value, known)) {
            let why = format!("{} is neither grouped nor aggregated", excerpt(&column.text));
            self.note(&why, !column.is("("), is_output);
        }
    }

    /// A column outside every aggregate and key, or the bracket of a subquery that may use one.
    fn ungrouped<'t>(&self, tokens: Run<'t>, keys: &[Run]) -> Option<&'t Token<'t>> {
        if keys.iter().any(|key| is_same(key, tokens)) {
            return None;
        }
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let mut end = tokens.after(at);
            if self.is_aggregate(tokens, at) {
                end = tokens.after(at + 1);
                end = if tokens.at(end).is("FILTER") { tokens.after(end + 1) } else { end };
            } else if token.is("(") {
                let inside = tokens.inside(at);
                let found = if is_query(inside) { Some(token) } else { self.ungrouped(inside, keys) };
                if found.is_some() {
                    return found;
                }
            } else if token.is("*") && tokens.len() == 1 && !keys.iter().any(|key| key.opens_with("*")) {
                return Some(token);
            } else if is_column(tokens, at) {
                end = if tokens.at(at + 1).is(".") { tokens.len().min(at + 3) } else { end };
                if !keys.iter().any(|key| is_same(key, &tokens[at..end])) {
                    return Some(&tokens[end - 1]);
                }
            }
            at = end;
        }
        None
    }

    /// An aggregate of an enclosing query's columns alone groups that query.
    fn aggregates_outwards(&self, block: &Block, tokens: Run) -> bool {
        tokens.outer().into_iter().filter(|&at| tokens[at].is("(")).any(|at| {
            let inside = tokens.inside(at);
            if at > 0 && self.is_aggregate(tokens, at - 1) {
                let mut columns = (0..inside.len()).filter(|&at| is_column(inside, at) && !inside.before(at).is("."));
                columns.clone().next().is_some() && !columns.any(|at| self.is_own_column(block, inside, at))
            } else {
                !is_query(inside) && self.aggregates_outwards(block, inside)
            }
        })
    }

    fn is_own_column(&self, block: &Block, tokens: Run, at: usize) -> bool {
        let Some(from) = block.clauses.iter().find(|clause| clause.opens_with("FROM")) else { return false };
        let (places, name) = (places(from, ""), tokens[at].folded());
        let mut outer = from.outer().into_iter().filter(|&at| places[at] != Place::Expression);
        match tokens.at(at + 1).is(".") {
            true => outer.any(|at| from[at].folded() == name),
            false => outer.any(|at| places[at] == Place::Table && (self.has_column)(&from[at].folded(), &name)),
        }
    }
}

fn is_column(tokens: Run, at: usize) -> bool {
    let is_label = tokens.before(at).is_any("AS COLLATE OVER") || tokens.at(at + 1).kind == Kind::Text;
    tokens[at].is_name() && !is_syntax(&tokens[at]) && !tokens.at(at + 1).is("(") && !is_label
}

/// Whether OVER follows the call whose arguments open at `at`.
fn is_window(tokens: Run, at: usize) -> bool {
    let mut next = tokens.after(at);
    while tokens.at(next).is_any("FILTER IGNORE RESPECT FROM") && tokens.at(next + 1).is_any("( NULLS FIRST LAST") {
        next = tokens.after(next + 1);
    }
    tokens.at(next).is("OVER")
}
