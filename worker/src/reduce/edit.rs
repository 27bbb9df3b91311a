//! Puts something in the place of one node of a query, and mends what referred to the old one.

use tqs_common::ast::*;

pub enum Part {
    Query(Query),
    Select(Select),
    Source(Source),
    Expr(Expr),
}

pub struct Edit {
    pub part: Part,
    /// What the rest of the query reads in place of columns that are gone.
    pub substitutes: Vec<(ColumnRef, Expr)>,
}

impl From<Part> for Edit {
    fn from(part: Part) -> Edit {
        Edit { part, substitutes: Vec::new() }
    }
}

/// `position` counts nodes in the order of `Node::walk`.
pub fn apply(query: &Query, position: usize, edit: Edit) -> Query {
    let (mut query, mut part, mut next) = (query.clone(), Some(edit.part), 0);
    NodeMut::Query(&mut query).walk(&mut |node| {
        match (node, part.take_if(|_| next == position)) {
            (NodeMut::Query(old), Some(Part::Query(new))) => *old = new,
            (NodeMut::Select(old), Some(Part::Select(new))) => *old = new,
            (NodeMut::Source(old), Some(Part::Source(new))) => *old = new,
            (NodeMut::Expr(old), Some(Part::Expr(new))) => *old = new,
            _ => {}
        }
        next += 1;
    });
    NodeMut::Query(&mut query).replace_columns(&mut |column| {
        edit.substitutes.iter().find(|(gone, _)| *gone == column).map(|(_, substitute)| substitute.clone())
    });
    mend(query)
}

/// Takes out whatever names a table that the query no longer has.
pub fn mend(mut query: Query) -> Query {
    let dangling = Node::Query(&query).outer_columns();
    mend_below(NodeMut::Query(&mut query), &dangling);
    query
}

fn mend_below(mut node: NodeMut, dangling: &[ColumnRef]) {
    node.reborrow().for_children(&mut |child| mend_below(child, dangling));
    let is_sound =
        |expr: &Expr| dangling.is_empty() || !Node::Expr(expr).columns().iter().any(|c| dangling.contains(c));
    let sound_part = |condition: &Expr| {
        Expr::all(condition.conjuncts().iter().filter(|part| is_sound(part) && **part != Expr::Bool(true)).cloned())
    };
    match node {
        NodeMut::Select(select) => {
            select.filter = select.filter.as_ref().and_then(sound_part);
            select.having = select.having.as_ref().and_then(sound_part);
            select.group_by.retain(is_sound);
            let width = select.columns().len();
            select.items[..width].iter_mut().filter(|item| !is_sound(item)).for_each(|item| *item = Expr::int(1));
        }
        NodeMut::Query(query) => {
            for item in (query.width()..query.select.items.len()).rev() {
                if let Some(sound) = without_item(query, item).filter(|_| !is_sound(&query.select.items[item])) {
                    *query = sound;
                }
            }
        }
        NodeMut::Source(Source::Join(join)) if join.on.is_some() => {
            join.on = join.on.as_ref().and_then(sound_part);
            match join.kind {
                _ if join.on.is_some() => {}
                JoinKind::Inner => (join.kind, join.using) = (JoinKind::Cross, false),
                _ => (join.on, join.using) = (Some(Expr::Bool(true)), false),
            }
        }
        _ => {}
    }
}

/// The query without one item of its select list. `None` if that is its only column.
pub fn without_item(query: &Query, item: usize) -> Option<Query> {
    let is_last = |select: &Select| select.columns().len() < 2 && item == 0;
    if query.selects().any(|select| is_last(select) || select.items.len() <= item) {
        return None;
    }
    let mut query = query.clone();
    query.selects_mut().for_each(|select| _ = select.items.remove(item));
    query.order.retain(|order| order.item != item);
    query.order.iter_mut().filter(|order| order.item > item).for_each(|order| order.item -= 1);
    Some(query)
}

/// `parts` with each one left out in turn.
pub fn each_left_out<T: Clone>(parts: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..parts.len()).map(|gone| [&parts[..gone], &parts[gone + 1..]].concat())
}
