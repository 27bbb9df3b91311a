//! Subqueries in WHERE, ON and the select list.

use rand::RngExt;
use rand::seq::SliceRandom;
use tqs_common::ast::*;
use tqs_common::compare::Rule;
use tqs_common::dialect::Feature;
use tqs_common::types::Type;
use tqs_common::value::Value;

use super::block::{Block, Site};
use super::link::Tie;
use super::output::Role;
use super::predicate::passes_when_true;
use super::term::{Term, can_compare};
use super::{Condition, Writer};
use crate::kqe::labels::{Link, Operand, Probe, Selected, Spelled};
use crate::kqe::query_graph::{Edge, Step};

impl Writer<'_> {
    pub(super) fn subquery(&mut self, outer: &mut Block, step: &Step) -> Option<()> {
        let Edge::Subquery { target, probe, link, place, guard } = step.edge else { return None };
        let site = self.site(outer, step.from, place)?;
        let link = link.or((target.spelled == Spelled::Dependent).then_some(Link::Equal));
        let evaluations = self.evaluations;
        // An ON is tried on more pairs of rows than its join keeps.
        let probes = evaluations * outer.rows.max(1.0) * if matches!(site, Site::On { .. }) { 4.0 } else { 1.0 };
        self.evaluations = if link.is_some() { probes } else { evaluations };
        let inner = self.block(step.to, link.map(|link| Tie { from: step.from, link, key: target.key }))?;
        self.evaluations = evaluations;
        self.work += probes * inner.rows;
        let keys = target.key.filter(|_| link.is_none()).and_then(|key| self.key_pairs(step.from, step.to, key));
        // A parent's key is all but unique, so such a subquery needs nothing to make it scalar.
        let is_lookup = link == Some(Link::Key)
            && target.key.is_some_and(|key| key.to_parent)
            && matches!(inner.from, Source::Table { .. })
            && inner.branches.is_empty()
            && !inner.is_grouped();
        let role = if is_lookup && self.chance(0.6) { Role::Fixed } else { Role::Scalar };
        let condition = match probe {
            Probe::Exists | Probe::NotExists => self.exists(inner, probe == Probe::NotExists)?,
            Probe::Scalar if matches!(site, Site::List | Site::Aggregate) => {
                let column = self.any_column(step.to)?;
                let column = self.selected(column, step.from);
                let terms = if site == Site::List { &mut outer.items } else { &mut outer.aggregated };
                terms.push(self.scalar(inner, column, role)?);
                return Some(());
            }
            Probe::Row => self.row_subquery(inner, step.from, role)?,
            Probe::Scalar => {
                let (operand, column) = self.pair(step.from, step.to, true)?;
                let column = self.selected(column, step.from);
                let scalar = self.scalar(inner, column, role)?;
                let is_comparable = Rule::new(self.dialect, operand.typed, scalar.typed).is_ok();
                let comparison = if self.chance(0.3) { Comparison::Eq } else { self.inequality(&operand) };
                let operand = if is_comparable && self.chance(0.8) { operand } else { self.constant(&scalar) };
                self.comparison(comparison, &operand, &scalar)
            }
            _ => self.membership(inner, step.from, probe, keys, passes_when_true(guard))?,
        };
        let condition = self.guarded(condition, guard, step.from)?;
        outer.put(site, condition);
        Some(())
    }

    /// A scalar subquery on one table, to be a column of `outer`.
    pub(super) fn scalar_column(&mut self, outer: &Block) -> Option<Term> {
        let table = self.random.random_range(0..self.scene.world.database.tables.len());
        let mut inner = self.add_table(table);
        let root = inner.root;
        if self.dialect.has(Feature::CorrelatedSubquery) && self.chance(0.5) {
            self.work += self.evaluations * outer.rows * inner.rows;
            inner.filters.push(self.link(Tie { from: outer.root, link: Link::Equal, key: None }, root)?.expr);
        }
        let column = self.any_column(root)?;
        self.scalar(inner, column, Role::Scalar)
    }

    /// What a subquery selects: now and then, with a column of the enclosing query in it.
    fn selected(&mut self, own: Term, outer: usize) -> Term {
        let other = (self.pick::<Selected>() == Selected::Outer).then(|| self.partner(&own, outer, false)).flatten();
        let Some((typed, other)) = other.and_then(|other| Some((self.common_type(&own, &other)?, other))) else {
            return own;
        };
        let (profile, mut parts) = (own.profile.with(other.profile), vec![own.expr.clone(), other.expr.clone()]);
        parts.shuffle(self.random);
        if self.chance(0.3) { other } else { Term { expr: Expr::Coalesce(parts), typed, profile, ..own } }
    }

    fn row_subquery(&mut self, inner: Block, from: usize, role: Role) -> Option<Condition> {
        let (operands, columns): (Vec<Term>, Vec<Term>) = self.pairs(from, inner.root, 2, true)?.into_iter().unzip();
        let (query, columns, _) = self.finish(inner, columns, role)?;
        let fits = |(operand, column): (&Term, &Term)| {
            Rule::new(self.dialect, operand.typed, column.typed.computed(self.dialect)).is_ok()
        };
        operands.iter().zip(&columns).all(fits).then_some(())?;
        let Expr::CompareRows(comparison, row, _) = self.row_comparison(&operands, &columns).expr else { return None };
        Some(Condition::new(Expr::RowSubquery { row, comparison, query: Box::new(query) }, None))
    }

    /// Columns of the two tables that can be compared. Often those of one side are an index's, in some order.
    fn pairs(&mut self, from: usize, to: usize, width: usize, ordered: bool) -> Option<Vec<(Term, Term)>> {
        let is_outer = self.chance(0.5);
        let mut key = self.index_key(if is_outer { from } else { to }).filter(|_| self.chance(0.6)).unwrap_or_default();
        key.truncate(width);
        let mut pairs = Vec::new();
        for term in key {
            let other = self.partner(&term, if is_outer { to } else { from }, ordered);
            pairs.extend(other.map(|other| if is_outer { (term, other) } else { (other, term) }));
        }
        while pairs.len() < width {
            pairs.push(self.pair(from, to, ordered)?);
        }
        if self.chance(0.4) {
            pairs.shuffle(self.random);
        }
        Some(pairs)
    }

    fn exists(&mut self, inner: Block, negated: bool) -> Option<Condition> {
        let one = self.literal(Value::int(1), Type::INT);
        let output = if self.chance(0.7) { one } else { self.any_column(inner.root)? };
        let exists = Expr::Exists(Box::new(self.finish(inner, vec![output], Role::Exists)?.0));
        Some(Condition::new(if negated { exists.negated() } else { exists }, None))
    }

    fn scalar(&mut self, inner: Block, column: Term, role: Role) -> Option<Term> {
        let (query, mut columns, _) = self.finish(inner, vec![column], role)?;
        let column = columns.pop()?;
        Some(Term {
            expr: Expr::Scalar(Box::new(query)),
            typed: column.typed.computed(self.dialect),
            special: true,
            ..column
        })
    }

    fn membership(
        &mut self,
        inner: Block,
        from: usize,
        probe: Probe,
        keys: Option<Vec<(Term, Term)>>,
        passes_when_true: bool,
    ) -> Option<Condition> {
        let is_quantified = matches!(probe, Probe::Any | Probe::All);
        let negated = matches!(probe, Probe::NotIn | Probe::RowNotIn);
        let width =
            if matches!(probe, Probe::RowIn | Probe::RowNotIn) { 2 + usize::from(self.chance(0.15)) } else { 1 };
        let mut pairs = keys.filter(|keys| !is_quantified && keys.len() >= width).unwrap_or_default();
        pairs.truncate(width);
        // Another draw makes a match likelier where one is needed to keep any row.
        for _ in 0..if pairs.is_empty() { 3 } else { 0 } {
            pairs = self.pairs(from, inner.root, width, is_quantified)?;
            self.align(Comparison::Eq, &pairs[0].0, &pairs[0].1);
            let matches = pairs.iter().try_fold(true, |all, (a, b)| Some(all && self.holds(Comparison::Eq, a, b)?));
            if matches != Some(negated == passes_when_true) || self.chance(0.25) {
                break;
            }
        }
        let (operands, mut outputs): (Vec<Term>, Vec<Term>) = pairs.into_iter().unzip();
        if self.scene.mix.allows(Operand::Call)
            && self.chance(0.05)
            && let Some(call) = self.call(&outputs[0], inner.root)
        {
            outputs[0] = self.as_value(call);
        }
        outputs[0] = self.selected(outputs[0].clone(), from);
        let (query, outputs, _) = self.finish(inner, outputs, Role::Membership)?;
        let mut row = Vec::new();
        for (operand, output) in operands.into_iter().zip(&outputs) {
            let wrapper = self.pick();
            let operand = if self.chance(0.04) { self.constant(output) } else { self.wrap(operand, wrapper, from) };
            can_compare(self.dialect, operand.typed, output.typed.exported(self.dialect)).then_some(())?;
            row.push(operand);
        }
        let query = Box::new(query);
        let expr = if is_quantified {
            let operand = row.pop()?;
            let comparison = if self.chance(0.15) { Comparison::Eq } else { self.inequality(&operand) };
            Expr::Quantified { operand: Box::new(operand.expr), comparison, all: probe == Probe::All, query }
        } else {
            Expr::In { row: row.into_iter().map(|operand| operand.expr).collect(), query, negated }
        };
        Some(Condition::new(expr, None))
    }
}
