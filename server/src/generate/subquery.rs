//! Subqueries in WHERE, ON and the select list.

use rand::RngExt;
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
use super::{Condition, Writer, alias};
use crate::kqe::labels::{Link, Operand, Probe, Spelled};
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
        let condition = match probe {
            Probe::Exists | Probe::NotExists => self.exists(inner, probe == Probe::NotExists)?,
            Probe::Scalar if site == Site::List => {
                let column = self.any_column(step.to)?;
                outer.items.push(self.scalar(inner, column)?);
                return Some(());
            }
            Probe::Scalar => {
                let (operand, column) = self.pair(step.from, step.to, true)?;
                let scalar = self.scalar(inner, column)?;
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
        let root = self.add_reference(table);
        self.references[root].columns = self.base_columns(root);
        let mut inner = Block::new(root, Source::Table { alias: alias(root), table }, self.references[root].rows);
        if self.dialect.has(Feature::CorrelatedSubquery) && self.chance(0.5) {
            self.work += self.evaluations * outer.rows * inner.rows;
            inner.filters.push(self.link(Tie { from: outer.root, link: Link::Equal, key: None }, root)?.expr);
        }
        let column = self.any_column(root)?;
        self.scalar(inner, column)
    }

    fn exists(&mut self, inner: Block, negated: bool) -> Option<Condition> {
        let one = self.literal(Value::int(1), Type::INT);
        let output = if self.chance(0.7) { one } else { self.any_column(inner.root)? };
        let exists = Expr::Exists(Box::new(self.finish(inner, vec![output], Role::Exists)?.0));
        Some(Condition::new(if negated { exists.negated() } else { exists }, None))
    }

    fn scalar(&mut self, inner: Block, column: Term) -> Option<Term> {
        let (query, mut columns, _) = self.finish(inner, vec![column], Role::Scalar)?;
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
        let width = if matches!(probe, Probe::RowIn | Probe::RowNotIn) { 2 } else { 1 };
        let mut pairs = keys.filter(|_| !is_quantified).unwrap_or_default();
        pairs.truncate(width);
        while pairs.len() < width {
            // A second draw makes a match likelier where one is needed to keep any row.
            let mut pair = self.pair(from, inner.root, is_quantified)?;
            self.align(Comparison::Eq, &pair.0, &pair.1);
            if self.holds(Comparison::Eq, &pair.0, &pair.1) == Some(negated == passes_when_true) && self.chance(0.7) {
                pair = self.pair(from, inner.root, is_quantified)?;
            }
            pairs.push(pair);
        }
        let (operands, mut outputs): (Vec<Term>, Vec<Term>) = pairs.into_iter().unzip();
        if self.scene.mix.allows(Operand::Call)
            && self.chance(0.05)
            && let Some(call) = self.call(&outputs[0], inner.root)
        {
            outputs[0] = self.as_value(call);
        }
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
