//! One SELECT's FROM and WHERE, from the steps that start at its tables.

use rand::seq::IndexedRandom;
use tqs_common::ast::*;
use tqs_common::dialect::Feature;
use tqs_common::typing::Typed;

use super::link::Tie;
use super::predicate::passes_when_true;
use super::term::Term;
use super::{Condition, Writer, alias};
use crate::kqe::labels::{Finish, Kind, Link, Nesting, Operation, Place, Spelled, Usage};
use crate::kqe::query_graph::{Edge, Step};

/// A SELECT that still lacks its select list.
pub struct Block {
    pub root: usize,
    pub from: Source,
    pub filters: Vec<Expr>,
    /// What the walk put in the select list, in GROUP BY, and under an aggregate.
    pub items: Vec<Term>,
    pub keys: Vec<Term>,
    pub aggregated: Vec<Term>,
    /// The arguments of window functions.
    pub windowed: Vec<Term>,
    pub having: Vec<Expr>,
    /// The other SELECTs of a set operation, each with what precedes it.
    pub branches: Vec<(Operation, Block)>,
    pub finishes: Vec<Finish>,
    pub rows: f64,
}

impl Block {
    pub fn new(root: usize, from: Source, rows: f64) -> Block {
        let (filters, items, keys, aggregated, windowed, having, branches, finishes) = Default::default();
        Block { root, from, filters, items, keys, aggregated, windowed, having, branches, finishes, rows }
    }

    pub fn visible(&self) -> Vec<usize> {
        self.from.aliases().into_iter().map(usize::from).collect()
    }

    pub fn is_grouped(&self) -> bool {
        let groups = [Finish::Having, Finish::Count, Finish::Rollup, Finish::GroupingSets];
        !self.keys.is_empty()
            || !self.aggregated.is_empty()
            || !self.having.is_empty()
            || groups.into_iter().any(|it| self.has(it))
    }

    pub fn has(&self, finish: Finish) -> bool {
        self.finishes.contains(&finish)
    }

    /// The tables that a condition can see at a site.
    pub fn visible_at(&mut self, site: Site) -> Vec<usize> {
        match site.join(&mut self.from) {
            Some(join) => [join.left.aliases(), join.right.aliases()].concat().into_iter().map(usize::from).collect(),
            None => self.visible(),
        }
    }

    pub fn put(&mut self, site: Site, condition: Condition) {
        match (site, site.join(&mut self.from)) {
            (_, Some(join)) => join.on = Expr::all(join.on.take().into_iter().chain([condition.expr])),
            (Site::List, _) => self.items.push(Term::of_small_numbers(condition.expr, Typed::BOOL)),
            (Site::Aggregate, _) => self.aggregated.push(Term::of_condition(condition.expr)),
            (Site::Having, _) => self.having.push(condition.expr),
            _ => {
                self.rows *= condition.selectivity.sqrt();
                self.filters.push(condition.expr);
            }
        }
    }
}

/// Where a condition goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Site {
    Where,
    List,
    Having,
    Aggregate,
    /// The join that lies `depth` below the top, on the way to this table.
    On {
        vertex: usize,
        depth: usize,
    },
}

impl Site {
    fn join(self, mut source: &mut Source) -> Option<&mut Join> {
        let Site::On { vertex, depth } = self else { return None };
        for _ in 0..depth {
            let Source::Join(join) = source else { return None };
            source = if contains(&join.left, vertex) { &mut join.left } else { &mut join.right };
        }
        if let Source::Join(join) = source { Some(join) } else { None }
    }
}

impl Writer<'_> {
    /// `outer` ties the first table to one of an enclosing query.
    pub(super) fn block(&mut self, root: usize, outer: Option<Tie>) -> Option<Block> {
        let is_dependent = self.graph.vertices[root].target.spelled == Spelled::Dependent;
        let from = self.source(root, outer.filter(|_| is_dependent))?;
        let mut block = Block::new(root, from, self.references[root].rows);
        let correlation = match outer.filter(|_| !is_dependent) {
            Some(tie) => Some(self.link(tie, root)?),
            None => None,
        };
        let graph = self.graph;
        graph.steps_in(root).try_for_each(|step| self.join(&mut block, step))?;
        self.work += self.evaluations * block.rows;
        self.release_padded(&block.from);
        if let Some(condition) = correlation {
            let in_on = self.dialect.has(Feature::CorrelatedOn) && self.chance(0.2);
            let site = self.site(&block, root, if in_on { Place::On } else { Place::Where })?;
            block.put(site, condition);
        }
        graph.steps_in(root).try_for_each(|step| self.decorate(&mut block, step, outer))?;
        (block.rows <= self.scene.most_rows).then_some(block)
    }

    fn join(&mut self, block: &mut Block, step: &Step) -> Option<()> {
        let Edge::Join { target, kind, link, nesting } = step.edge else { return Some(()) };
        let tie = link.map(|link| Tie { from: step.from, link, key: target.key });
        let is_lateral = target.spelled == Spelled::Dependent;
        let evaluations = self.evaluations;
        self.evaluations *= if is_lateral { block.rows.max(1.0) } else { 1.0 };
        let lateral_tie = is_lateral.then(|| tie.unwrap_or(Tie { from: step.from, link: Link::Equal, key: None }));
        let right = self.source(step.to, lateral_tie)?;
        self.evaluations = evaluations;
        // `named_link` looks at the columns that earlier joins have merged, but not at those of a join around it.
        let is_first_using =
            !Node::Source(&block.from).any(|it| matches!(it, Node::Source(Source::Join(it)) if it.using));
        let left = if nesting == Nesting::Nested { leaf(&mut block.from, step.from) } else { &mut block.from };
        let named = (link == Some(Link::Named) && !is_lateral).then(|| self.named_link(left, &right)).flatten();
        let using = self.dialect.has(Feature::Using)
            && match named {
                Some(_) => is_first_using || nesting != Nesting::Nested,
                None => is_first_using && link == Some(Link::Key) && self.chance(0.1),
            };
        let condition = match tie {
            _ if named.is_some() => named,
            Some(_) if is_lateral && (!self.dialect.has(Feature::LateralOuter) || self.chance(0.6)) => {
                Some(Condition { expr: Expr::Bool(true), holds: None, selectivity: 1.0 })
            }
            Some(tie) => Some(self.link(tie, step.to)?),
            None => None,
        };
        let kind = join_kind(kind);
        let right_rows = self.references[step.to].rows;
        self.work += evaluations * block.rows * if link == Some(Link::Key) { right_rows.min(40.0) } else { right_rows };
        let matches = block.rows * right_rows * condition.as_ref().map_or(1.0, |condition| condition.selectivity);
        block.rows = match kind {
            JoinKind::Semi | JoinKind::Anti => block.rows,
            _ => matches.max(block.rows) + if kind.pads_left() { right_rows } else { 0.0 },
        };
        if block.rows > 8.0 * self.scene.most_rows {
            return None;
        }
        let mut on = condition.map(|condition| condition.expr);
        let kind = match kind {
            JoinKind::Comma if nesting == Nesting::Nested => JoinKind::Inner,
            JoinKind::Comma => {
                block.filters.extend(on.take().filter(|on| *on != Expr::Bool(true)));
                kind
            }
            _ => kind,
        };
        let using = using && on.is_some();
        *left = Source::Join(Box::new(Join { kind, left: left.take(), right, on, using }));
        Some(())
    }

    /// Takes away the pivots of some padded tables. Conditions that only a padded row passes would else be avoided.
    fn release_padded(&mut self, source: &Source) {
        let Source::Join(join) = source else { return };
        for (side, is_padded) in [(&join.left, join.kind.pads_left()), (&join.right, join.kind.pads_right())] {
            if is_padded && self.chance(0.3) {
                let aliases = Node::Source(side).declared().into_iter().filter_map(Source::alias);
                aliases.for_each(|alias| self.references[usize::from(alias)].pivot = None);
            }
            self.release_padded(side);
        }
    }

    fn decorate(&mut self, block: &mut Block, step: &Step, outer: Option<Tie>) -> Option<()> {
        match step.edge {
            Edge::Join { .. } => {}
            Edge::Subquery { .. } => self.subquery(block, step)?,
            Edge::Branch { operation, .. } => {
                let outer = outer.filter(|_| self.chance(0.5)).map(|tie| Tie { key: None, ..tie });
                block.branches.push((operation, self.block(step.to, outer)?));
            }
            Edge::Filter { column, predicate, place, guard } => {
                let site = self.site(block, step.from, place)?;
                let (term, visible) = (self.named_column(step.from, column)?, block.visible_at(site));
                let condition =
                    self.steered(passes_when_true(guard), |w| w.filter(step.from, &term, predicate, &visible))?;
                let condition = self.guarded(condition, guard, step.from)?;
                block.put(site, condition);
            }
            Edge::Output { column, usage } => {
                let term = self.named_column(step.from, column)?;
                let term = self.as_value(term);
                match usage {
                    Usage::GroupBy if term.profile.groupable => block.keys.push(term),
                    Usage::Aggregate => block.aggregated.push(term),
                    Usage::Window => block.windowed.push(term),
                    _ => block.items.push(term),
                }
            }
            Edge::Finish(finish) => block.finishes.push(finish),
        }
        Some(())
    }

    /// The nearest thing to `place` from which `vertex` can be seen.
    pub(super) fn site(&mut self, block: &Block, vertex: usize, place: Place) -> Option<Site> {
        let is_hidden = self.graph.vertices[vertex].hidden;
        match place {
            Place::Where if !is_hidden => return Some(Site::Where),
            Place::List if !is_hidden => return Some(Site::List),
            Place::Having if !is_hidden => return Some(Site::Having),
            Place::Aggregate if !is_hidden => return Some(Site::Aggregate),
            _ => {}
        }
        let (mut depths, mut source, mut depth) = (Vec::new(), &block.from, 0);
        while let Source::Join(join) = source {
            source = if contains(&join.left, vertex) { &join.left } else { &join.right };
            if join.on.is_some() && source.aliases().contains(&alias(vertex)) {
                depths.push(depth);
            }
            depth += 1;
        }
        depths.choose(self.random).map(|&depth| Site::On { vertex, depth }).or((!is_hidden).then_some(Site::Where))
    }
}

fn contains(source: &Source, vertex: usize) -> bool {
    match source {
        Source::Join(join) => contains(&join.left, vertex) || contains(&join.right, vertex),
        leaf => leaf.alias() == Some(alias(vertex)),
    }
}

fn leaf(source: &mut Source, vertex: usize) -> &mut Source {
    match source {
        Source::Join(join) => leaf(if contains(&join.left, vertex) { &mut join.left } else { &mut join.right }, vertex),
        found => found,
    }
}

fn join_kind(kind: Kind) -> JoinKind {
    match kind {
        Kind::Inner => JoinKind::Inner,
        Kind::Left => JoinKind::Left,
        Kind::Right => JoinKind::Right,
        Kind::Full => JoinKind::Full,
        Kind::Cross => JoinKind::Cross,
        Kind::Comma => JoinKind::Comma,
        Kind::Semi => JoinKind::Semi,
        Kind::Anti => JoinKind::Anti,
    }
}
