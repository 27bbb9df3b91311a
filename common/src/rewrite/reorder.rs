//! Writes a query's joins in another order, for engines that can be told to keep the order written.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::ast::*;
use crate::dialect::{Dialect, Feature};
use crate::seed::{self, Random};

/// Shuffles each run of inner joins, and mirrors some outer joins.
pub fn reorder(dialect: &Dialect, query: &Query, seed: u64) -> Query {
    let mut random = seed::derive(seed, "reorder", 0);
    // A write's own table stays in front.
    let written = query.write().and_then(|(_, write)| write.select.target()).map(|(alias, ..)| alias);
    let mut query = query.clone();
    outside_views(NodeMut::Query(&mut query), &mut |node| {
        if let NodeMut::Select(Select { from: Some(from), .. }) = node {
            let from = match from {
                Source::Join(join) if join.left.alias().is_some_and(|it| Some(it) == written) => &mut join.right,
                whole => whole,
            };
            if !Node::Source(from).any(|node| matches!(node, Node::Source(source) if source.is_lateral())) {
                *from = shuffled(dialect, from.take(), &mut random);
            }
        }
    });
    query
}

/// A view is made once for all variants, so it stays as it is.
fn outside_views(mut node: NodeMut, visit: &mut dyn FnMut(NodeMut)) {
    if !matches!(node, NodeMut::Source(Source::Derived { form: Form::View, .. })) {
        visit(node.reborrow());
        node.for_children(&mut |child| outside_views(child, visit));
    }
}

fn shuffled(dialect: &Dialect, source: Source, random: &mut Random) -> Source {
    let may_stand_right = |source: &Source| dialect.has(Feature::NestedJoin) || source.alias().is_some();
    match source {
        Source::Join(ref join) if join.kind.is_inner() => {
            let (mut operands, mut conditions) = (Vec::new(), Vec::new());
            flatten(source, &mut operands, &mut conditions);
            let mut operands: Vec<_> = operands.into_iter().map(|part| shuffled(dialect, part, random)).collect();
            operands.shuffle(random);
            operands.sort_by_key(may_stand_right);
            chain(operands, conditions)
        }
        Source::Join(mut join) => {
            join.left = shuffled(dialect, join.left.take(), random);
            join.right = shuffled(dialect, join.right.take(), random);
            let mirrored = match join.kind {
                JoinKind::Left if dialect.has(Feature::RightJoin) => Some(JoinKind::Right),
                JoinKind::Right => Some(JoinKind::Left),
                JoinKind::Full => Some(JoinKind::Full),
                _ => None,
            };
            if let Some(kind) = mirrored.filter(|_| may_stand_right(&join.left) && random.random_bool(0.4)) {
                (join.kind, join.using) = (kind, false);
                std::mem::swap(&mut join.left, &mut join.right);
            }
            Source::Join(join)
        }
        leaf => leaf,
    }
}

fn flatten(source: Source, operands: &mut Vec<Source>, conditions: &mut Vec<Expr>) {
    match source {
        Source::Join(join) if join.kind.is_inner() => {
            flatten(join.left, operands, conditions);
            flatten(join.right, operands, conditions);
            conditions.extend(join.on.iter().flat_map(Expr::conjuncts).cloned());
        }
        operand => operands.push(operand),
    }
}

/// Joins the operands from left to right, with each condition on the first join that has all its tables.
fn chain(operands: Vec<Source>, mut conditions: Vec<Expr>) -> Source {
    let mut waiting: Vec<Alias> = operands.iter().skip(1).flat_map(Source::aliases).collect();
    let joined = operands.into_iter().reduce(|left, right| {
        let arrived = right.aliases();
        waiting.retain(|alias| !arrived.contains(alias));
        let is_ready =
            |condition: &mut Expr| Node::Expr(condition).columns().iter().all(|c| !waiting.contains(&c.alias));
        let on = Expr::all(conditions.extract_if(.., is_ready));
        Source::join(if on.is_some() { JoinKind::Inner } else { JoinKind::Cross }, left, right, on)
    });
    joined.expect("a join has two operands")
}
