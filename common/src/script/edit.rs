//! Plan controls for a query that is known only by its text.
//!
//! The planner draws controls for a stand-in, which has the query's tables in the query's kinds of clause. Its aliases
//! are positions among the sketch's references, so each control can be written into the text.

use super::sketch::{Reference, Sketch};
use super::token::{Kind, Tokens};
use crate::ast::*;
use crate::control::Control;
use crate::database::{Database, IndexKind};
use crate::dialect::syntax::Syntax;
use crate::dialect::{FixedOrder, IndexHints};
use crate::render::identifier;

const MOST_REFERENCES: usize = 60;

impl Sketch<'_> {
    pub fn stand_in(&self, database: &Database) -> Query {
        let has = |words: &str| self.tokens.iter().any(|token| token.is_any(words));
        let (one, mut spare_aliases) = (|| Expr::int(1), MOST_REFERENCES as Alias..);
        let kind = if has("LEFT RIGHT FULL") { JoinKind::Left } else { JoinKind::Inner };
        let join = |left, right| Source::join(kind, left, right, Some(Expr::Bool(true)));
        let mut blocks: Vec<(usize, Source)> = Vec::new();
        for (alias, reference) in (0..).zip(self.references.iter().take(MOST_REFERENCES)) {
            let source = self.source(database, alias, reference);
            match blocks.iter_mut().find(|(select, _)| *select == reference.select) {
                Some((_, from)) => *from = join(from.clone(), source),
                None => blocks.push((reference.select, source)),
            }
        }
        let (mut from, mut conditions) = (None, Vec::new());
        for (select, source) in blocks {
            let query = Box::new(Select { items: vec![one()], from: Some(source.clone()), ..Select::default() }.into());
            let lead = self.tokens.at(select.wrapping_sub(2));
            let source = match spare_aliases.next().filter(|_| self.tokens.before(select).is("(")) {
                Some(_) if lead.is_any("IN EXISTS ANY ALL SOME") => {
                    conditions.push(Expr::In { row: vec![one()], query, negated: false });
                    continue;
                }
                Some(alias) if lead.is_any("FROM JOIN LATERAL AS ,") => {
                    Source::Derived { alias, form: Form::Inline, query }
                }
                Some(_) => {
                    conditions.push(Expr::compare(Comparison::Eq, one(), Expr::Scalar(query)));
                    continue;
                }
                None => source,
            };
            from = Some(from.map_or(source.clone(), |left| join(left, source)));
        }
        let list = Expr::InList { operand: Box::new(one()), list: vec![one(), one()], negated: false };
        conditions.extend(has("OR IN").then(|| Expr::Or(vec![list.clone(), list])));
        let (distinct, filter) = (has("DISTINCT GROUP UNION"), Expr::all(conditions));
        let order = Vec::from_iter(has("ORDER").then_some(Order { item: 0, descending: false }));
        Query { order, ..Select { distinct, items: vec![one()], from, filter, ..Select::default() }.into() }
    }

    fn source(&self, database: &Database, alias: Alias, reference: &Reference) -> Source {
        let form = if self.definition(reference).is_some() { Form::Cte } else { Form::Inline };
        let query = Box::new(Select { items: vec![Expr::int(1)], ..Select::default() }.into());
        let table = self.table(database, reference).filter(|_| form != Form::Cte);
        table.map_or(Source::Derived { alias, form, query }, |table| Source::Table { alias, table })
    }

    fn table(&self, database: &Database, reference: &Reference) -> Option<usize> {
        let name = self.tokens[reference.name].stored(&self.dialect);
        database.tables.iter().position(|table| Syntax::of(&self.dialect).same(&table.name, &name))
    }

    /// The position of the AS that defines a common table expression.
    fn definition(&self, reference: &Reference) -> Option<usize> {
        let (tokens, name) = (&self.tokens, self.tokens[reference.name].folded());
        let names =
            (0..tokens.len()).filter(|&at| tokens.before(at).is_any("WITH RECURSIVE ,") && tokens[at].folded() == name);
        let mut ends = names.map(|at| if tokens.at(at + 1).is("(") { tokens.after(at + 1) } else { at + 1 });
        ends.find(|&at| tokens.has_at(at, "AS ("))
    }

    /// The query's text under controls that were drawn for its stand-in. A rewritten join order does not show in it.
    pub fn under(&self, database: &Database, controls: &[Control]) -> String {
        let mut words: Vec<String> = self.tokens.iter().map(|token| token.text.to_string()).collect();
        let mut hints = vec![Vec::new(); words.len()];
        let reference = |alias: &Alias| self.references.get(usize::from(*alias));
        for control in controls {
            let addition = match control {
                Control::ForceIndex { alias, index } => {
                    reference(alias).and_then(|it| self.index_hint(database, it, Some(index)))
                }
                Control::IgnoreIndexes { alias } => reference(alias).and_then(|it| self.index_hint(database, it, None)),
                Control::Materialize { alias, on } => {
                    let how = if *on { "MATERIALIZED" } else { "NOT MATERIALIZED" };
                    reference(alias).and_then(|it| self.definition(it)).map(|at| (at, how.into()))
                }
                Control::Hint { block, name, tables, argument } => {
                    let labels = tables.iter().filter_map(reference).map(|table| self.tokens.at(table.label));
                    let labels = labels.filter(|label| label.kind == Kind::Word).map(|label| label.text.to_string());
                    let hint = format!("{name}({})", labels.chain(argument.clone()).collect::<Vec<_>>().join(", "));
                    reference(block).into_iter().for_each(|block| hints[block.select].push(hint.clone()));
                    None
                }
                Control::FixedOrder => {
                    self.fix_order(&mut words);
                    None
                }
                Control::Setting { .. } | Control::Switch { .. } | Control::Reorder(_) | Control::Prepared => None,
            };
            if let Some((at, addition)) = addition.filter(|(at, _)| *at < words.len()) {
                words[at] = format!("{} {addition} ", words[at]);
            }
        }
        for (at, hints) in
            hints.iter().enumerate().filter(|(at, hints)| !hints.is_empty() && self.tokens[*at].is("SELECT"))
        {
            words[at].insert_str("SELECT".len(), &format!(" /*+ {} */", hints.join(" ")));
        }
        let text: String = self.tokens.iter().zip(&words).flat_map(|(token, word)| [token.gap, word]).collect();
        text.trim().into()
    }

    fn index_hint(&self, database: &Database, reference: &Reference, index: Option<&str>) -> Option<(usize, String)> {
        let indexes = &database.tables[self.table(database, reference)?].indexes;
        let index = index.and_then(|name| indexes.iter().find(|index| index.name == name));
        let name = index.map(|index| (identifier(&self.dialect, &index.name), index.kind == IndexKind::Primary));
        let hint = match (self.dialect.spelling().index_hints, name) {
            (IndexHints::ForceIndex, Some((_, true))) => "FORCE INDEX (PRIMARY)".into(),
            (IndexHints::ForceIndex, Some((name, false))) => format!("FORCE INDEX ({name})"),
            (IndexHints::ForceIndex, None) => "USE INDEX ()".into(),
            (IndexHints::IndexedBy, Some((name, false))) => format!("INDEXED BY {name}"),
            (IndexHints::IndexedBy, None) => "NOT INDEXED".into(),
            (IndexHints::IndexedBy, Some((_, true))) | (IndexHints::None, _) => return None,
        };
        Some((reference.label, hint))
    }

    fn fix_order(&self, words: &mut [String]) {
        let tokens = &self.tokens;
        for (at, token) in tokens.iter().enumerate().filter(|(at, _)| !tokens.is_dotted(*at)) {
            let is_plain_join = token.is("JOIN") && !tokens.before(at).is_any("LEFT RIGHT FULL OUTER INNER CROSS");
            let precedes_table = || self.references.iter().any(|reference| reference.name == at + 1);
            match self.dialect.spelling().fixed_order {
                FixedOrder::StraightJoin if token.is("SELECT") && tokens.at(at + 1).kind != Kind::Hint => {
                    words[at].push_str(" STRAIGHT_JOIN ");
                }
                FixedOrder::CrossJoin if is_plain_join || token.is(",") && precedes_table() => {
                    words[at] = " CROSS JOIN ".into();
                }
                FixedOrder::CrossJoin if tokens.has_at(at, "INNER JOIN") => words[at] = "CROSS".into(),
                FixedOrder::StraightJoin | FixedOrder::CrossJoin | FixedOrder::None => {}
            }
        }
    }
}
