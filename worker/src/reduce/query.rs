//! Simpler queries: node by node, from the top.

use tqs_common::ast::*;

use super::edit::{self, Edit, Part, each_left_out, without_item};
use super::{Reducer, expr, source};

impl Reducer<'_> {
    pub(super) fn query(&mut self) -> bool {
        let mut changed = false;
        while self.query_pass() {
            changed = true;
        }
        changed
    }

    fn query_pass(&mut self) -> bool {
        let (mut position, mut changed) = (0, false);
        while let Some(edits) = self.edits(position).filter(|_| !self.judge.is_out_of_time()) {
            let accepted = edits.into_iter().any(|e| self.attempt_query(edit::apply(&self.case.query, position, e)));
            changed |= accepted;
            position += usize::from(!accepted);
        }
        changed
    }

    /// `None` beyond the last node.
    pub(super) fn edits(&self, position: usize) -> Option<Vec<Edit>> {
        let mut nodes = Vec::new();
        Node::Query(&self.case.query).walk(&mut |node| nodes.push(node));
        Some(match *nodes.get(position)? {
            Node::Query(query) => {
                let own = if position == 0 { of_statement(query) } else { Vec::new() };
                own.into_iter().chain(of_query(query)).map(|query| Part::Query(query).into()).collect()
            }
            Node::Select(select) => of_select(select).into_iter().map(|select| Part::Select(select).into()).collect(),
            Node::Source(source) => source::edits(self.case, source),
            Node::Expr(old) => expr::simpler(old).into_iter().map(|expr| Part::Expr(expr).into()).collect(),
        })
    }
}

/// A subquery may be wrong on its own, and nothing depends on the statement's columns.
fn of_statement(statement: &Query) -> Vec<Query> {
    let mut simpler = Vec::new();
    Node::Query(statement).walk(&mut |node| {
        if let Node::Query(inner) = node {
            simpler.push(inner.clone());
        }
    });
    simpler.extend(statement.write().map(|(write, query)| found_by(write, query)));
    let items = &statement.select.items;
    let is_literal = |item: &usize| matches!(items[*item], Expr::Literal(_));
    let (literals, others): (Vec<usize>, Vec<usize>) = (0..items.len()).rev().partition(is_literal);
    simpler.extend(literals.iter().chain(&others).filter_map(|&item| without_item(statement, item)));
    for &item in &literals {
        let aliases = statement.select.from.iter().flat_map(Source::aliases);
        let used = Node::Select(&statement.select).columns();
        for column in aliases.filter_map(|alias| used.iter().find(|column| column.alias == alias)) {
            let mut query = statement.clone();
            query.select.items[item] = Expr::Column(*column);
            simpler.push(query);
        }
    }
    simpler
}

/// What a write looks for may be wrong as a query too.
fn found_by(write: Write, query: &Query) -> Query {
    let mut select = query.selects().last().cloned().unwrap_or_default();
    for item in select.items.iter_mut().filter(|_| write == Write::Update) {
        if let Expr::Assigned { value, .. } = item {
            *item = (**value).clone();
        }
    }
    select.into()
}

fn of_query(query: &Query) -> Vec<Query> {
    let columns = |select: &Select| Select { items: select.columns().into(), ..select.clone() };
    let mut simpler: Vec<Query> = query.selects().map(|select| columns(select).into()).collect();
    simpler.extend(each_left_out(&query.unions).map(|unions| Query { unions, ..query.clone() }));
    if let [first, others @ ..] = &query.unions[..] {
        simpler.push(Query { select: first.select.clone(), unions: others.into(), ..query.clone() });
    }
    simpler.push(Query { select: columns(&query.select), order: Vec::new(), limit: None, ..query.clone() });
    simpler.push(Query { limit: None, ..query.clone() });
    simpler.extend((query.width()..query.select.items.len()).filter_map(|item| without_item(query, item)));
    simpler.extend(each_left_out(&query.order).map(|order| Query { order, ..query.clone() }));
    let order = query.order.iter().map(|order| Order { descending: false, ..*order }).collect();
    simpler.push(Query { order, ..query.clone() });
    simpler.push(Query { limit: query.limit.map(|limit| Limit { offset: 0, ..limit }), ..query.clone() });
    if let Some((operator, inner)) = query.select.operation().filter(|_| query.unions.is_empty()) {
        simpler.extend(inner.selects().map(|select| Query { select: select.clone(), ..query.clone() }));
        simpler.extend((operator == SetOperator::Union).then(|| inner.clone()));
    }
    let unions = query.unions.iter().map(|union| Union { all: true, ..union.clone() }).collect();
    simpler.push(Query { unions, ..query.clone() });
    simpler
}

fn of_select(select: &Select) -> Vec<Select> {
    let mut simpler = vec![
        Select { filter: None, ..select.clone() },
        Select { distinct: false, ..select.clone() },
        Select { having: None, ..select.clone() },
    ];
    if select.is_grouped() {
        let mut ungrouped = Select { group_by: Vec::new(), having: None, ..select.clone() };
        ungrouped.items.iter_mut().for_each(|item| unaggregate(NodeMut::Expr(item)));
        if let Some(mut having) = select.having.clone() {
            unaggregate(NodeMut::Expr(&mut having));
            simpler
                .push(Select { filter: Expr::all(select.filter.iter().cloned().chain([having])), ..ungrouped.clone() });
        }
        simpler.extend([ungrouped.clone(), Select { distinct: true, ..ungrouped }]);
        simpler.push(Select { group_by: select.keys().into(), ..select.clone() });
        simpler.extend(each_left_out(&select.group_by).map(|group_by| Select { group_by, ..select.clone() }));
    }
    let conjuncts = select.filter.as_ref().map_or(&[][..], Expr::conjuncts);
    for (conjunct, others) in conjuncts.iter().zip(each_left_out(conjuncts)) {
        let rest = Select { filter: Expr::all(others), ..select.clone() };
        simpler.extend(joined(&rest, conjunct));
        // A condition in the select list shows its value, and often needs less around it.
        simpler.extend(select.items.len().eq(&1).then(|| Select { items: vec![conjunct.clone()], ..rest }));
    }
    if let [item] = &select.items[..]
        && let Some(first) = item.subquery().and_then(|inner| inner.select.items.first())
    {
        simpler.extend(joined(&Select { items: vec![first.clone()], ..select.clone() }, item));
    }
    if let Some(Source::Join(join)) = &select.from {
        // The join's condition may be all that matters of it.
        for side in [&join.left, &join.right] {
            let filter = Expr::all(select.filter.iter().chain(&join.on).cloned());
            simpler.push(Select { from: Some(side.clone()), filter, ..select.clone() });
        }
    }
    simpler
}

fn unaggregate(node: NodeMut) {
    match node {
        NodeMut::Expr(expr @ Expr::Aggregate { .. }) => {
            if let Expr::Aggregate { argument, .. } = expr {
                *expr = argument.take().map_or(Expr::int(1), |argument| *argument);
            }
        }
        NodeMut::Expr(expr @ Expr::Filtered { .. }) => *expr = Expr::int(1),
        NodeMut::Query(_) => {}
        other => other.for_children(&mut unaggregate),
    }
}

/// `select` with a subquery's tables joined in. The result differs, but a fault in the join may well remain.
fn joined(select: &Select, conjunct: &Expr) -> Option<Select> {
    let probe = if let Expr::Not(probe) = conjunct { probe } else { conjunct };
    let inner = &probe.subquery()?.select;
    let equate = |(operand, item): (&Expr, &Expr)| Expr::compare(Comparison::Eq, operand.clone(), item.clone());
    let mut conditions: Vec<Expr> = match probe {
        Expr::In { row, .. } => row.iter().zip(&inner.items).map(equate).collect(),
        _ => Vec::new(),
    };
    conditions.extend(inner.filter.clone());
    let on = Expr::all(conditions).unwrap_or(Expr::Bool(true));
    let from = Source::join(JoinKind::Inner, select.from.clone()?, inner.from.clone()?, Some(on));
    Some(Select { from: Some(from), ..select.clone() })
}
