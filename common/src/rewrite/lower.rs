//! Spells the joins that a dialect lacks with what it has: EXISTS for semi and anti joins, a union for full ones.

use std::borrow::Cow;

use crate::ast::*;
use crate::dialect::{Dialect, Feature};
use crate::feature::{self, has_equality};

/// Whether the query can be rendered for the dialect as it is.
pub fn is_supported(dialect: &Dialect, query: &Query) -> bool {
    (feature::of_query(query) - dialect.features).is_empty()
}

pub fn lower<'a>(dialect: &Dialect, query: &'a Query) -> Cow<'a, Query> {
    let is_lacking = |node| matches!(node, Node::Source(Source::Join(join)) if !is_native(dialect, join));
    if !Node::Query(query).any(is_lacking) {
        return Cow::Borrowed(query);
    }
    let mut lowered = query.clone();
    let mut next_alias = Node::Query(query).unused_alias();
    lower_below(dialect, NodeMut::Query(&mut lowered), &mut next_alias);
    Cow::Owned(lowered)
}

fn is_native(dialect: &Dialect, join: &Join) -> bool {
    match join.kind {
        JoinKind::Right => dialect.has(Feature::RightJoin),
        JoinKind::Full => {
            dialect.has(Feature::FullJoin) && (dialect.has(Feature::FullJoinOnAnything) || has_equality(join))
        }
        JoinKind::Semi | JoinKind::Anti => dialect.has(Feature::SemiJoin),
        _ => true,
    }
}

fn lower_below(dialect: &Dialect, mut node: NodeMut, next_alias: &mut Alias) {
    node.reborrow().for_children(&mut |child| lower_below(dialect, child, next_alias));
    let NodeMut::Select(select) = node else { return };
    let mut used = Node::Select(select).columns();
    used.sort_unstable();
    used.dedup();
    let Some(from) = select.from.take() else { return };
    let mut lowering =
        Lowering { dialect, next_alias, moved: used.into_iter().map(|column| (column, column)).collect() };
    let (from, filters) = lowering.source(from);
    select.from = Some(from);
    select.filter = Expr::all(select.filter.take().into_iter().chain(filters));
    lowering.follow_moves(NodeMut::Select(select));
}

struct Lowering<'a> {
    dialect: &'a Dialect,
    next_alias: &'a mut Alias,
    /// Each column that the SELECT uses, and where it is now to be found.
    moved: Vec<(ColumnRef, ColumnRef)>,
}

impl Lowering<'_> {
    /// The lowered source, and the filters that its rows must still pass.
    fn source(&mut self, source: Source) -> (Source, Vec<Expr>) {
        let Source::Join(mut join) = source else { return (source, Vec::new()) };
        let (left, mut left_filters) = self.source(join.left.take());
        // A lateral table refers to the left side, whose columns may just have moved.
        self.follow_moves(NodeMut::Source(&mut join.right));
        let (right, mut right_filters) = self.source(join.right.take());
        (join.left, join.right) = (left, right);
        for expr in join.on.iter_mut().chain(&mut left_filters).chain(&mut right_filters) {
            self.follow_moves(NodeMut::Expr(expr));
        }
        let native = is_native(self.dialect, &join);
        if join.kind == JoinKind::Right && !native {
            join.kind = JoinKind::Left;
            join.using = false;
            std::mem::swap(&mut join.left, &mut join.right);
            std::mem::swap(&mut left_filters, &mut right_filters);
        }
        let unfiltered = left_filters.is_empty() && right_filters.is_empty();
        let (into_on, filters) = match join.kind {
            JoinKind::Full if !native || !unfiltered => {
                return (self.union(*join, left_filters, right_filters), vec![]);
            }
            JoinKind::Semi | JoinKind::Anti if !native => {
                let exists = exists(join.right, join.on.into_iter().chain(right_filters));
                left_filters.push(if join.kind == JoinKind::Anti { exists.negated() } else { exists });
                return (join.left, left_filters);
            }
            JoinKind::Left | JoinKind::Semi | JoinKind::Anti => (right_filters, left_filters),
            JoinKind::Right => (left_filters, right_filters),
            _ => (Vec::new(), [left_filters, right_filters].concat()),
        };
        join.on = Expr::all(join.on.take().into_iter().chain(into_on));
        (Source::Join(join), filters)
    }

    /// A left join, and after it the right side's rows that have no match.
    fn union(&mut self, join: Join, left_filters: Vec<Expr>, right_filters: Vec<Expr>) -> Source {
        let Join { left, right, on, .. } = join;
        let (left_aliases, right_aliases) = (left.aliases(), right.aliases());
        let alias = self.fresh_alias();
        let (mut matched_items, mut unmatched_items) = (Vec::new(), Vec::new());
        for (_, column) in &mut self.moved {
            let is_right = right_aliases.contains(&column.alias);
            if is_right || left_aliases.contains(&column.alias) {
                matched_items.push(Expr::Column(*column));
                unmatched_items.push(if is_right { Expr::Column(*column) } else { Expr::NULL });
                *column = ColumnRef { alias, column: matched_items.len() - 1 };
            }
        }
        if matched_items.is_empty() {
            (matched_items, unmatched_items) = (vec![Expr::int(1)], vec![Expr::int(1)]);
        }
        let has_match = exists(left.clone(), on.iter().chain(&left_filters).cloned());
        let unmatched = Select {
            items: unmatched_items,
            from: Some(right.clone()),
            filter: Expr::all(right_filters.iter().cloned().chain([has_match.negated()])),
            ..Select::default()
        };
        let matched = Select {
            items: matched_items,
            from: Some(Source::join(JoinKind::Left, left, right, Expr::all(on.into_iter().chain(right_filters)))),
            filter: Expr::all(left_filters),
            ..Select::default()
        };
        let mut query = Query::from(self.with_fresh_aliases(matched));
        query.unions.push(Union { all: true, select: self.with_fresh_aliases(unmatched) });
        Source::Derived { alias, form: Form::Inline, query: Box::new(query) }
    }

    fn with_fresh_aliases(&mut self, mut select: Select) -> Select {
        NodeMut::Select(&mut select).renew_aliases(|| self.fresh_alias());
        select
    }

    fn fresh_alias(&mut self) -> Alias {
        *self.next_alias += 1;
        *self.next_alias - 1
    }

    fn follow_moves(&self, node: NodeMut) {
        node.replace_columns(&mut |column| {
            self.moved.iter().find(|(old, _)| *old == column).map(|(_, new)| Expr::Column(*new))
        });
    }
}

fn exists(from: Source, conditions: impl IntoIterator<Item = Expr>) -> Expr {
    let select =
        Select { items: vec![Expr::int(1)], from: Some(from), filter: Expr::all(conditions), ..Select::default() };
    Expr::Exists(Box::new(select.into()))
}
