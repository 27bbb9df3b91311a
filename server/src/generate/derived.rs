//! Table references: base tables, and derived tables of each shape.

use rand::RngExt;
use rand::seq::IndexedRandom;
use tqs_common::ast::*;
use tqs_common::types::Type;
use tqs_common::typing::Typed;
use tqs_common::value::Value;

use super::block::Block;
use super::link::Tie;
use super::output::Role;
use super::term::{Term, Values};
use super::{Writer, alias};
use crate::kqe::labels::{Finish, Operand, Shape, Spelled};
use crate::kqe::query_graph::Edge;

impl Writer<'_> {
    /// `outer` ties a derived table to a table outside it.
    pub(super) fn source(&mut self, vertex: usize, outer: Option<Tie>) -> Option<Source> {
        let target = self.graph.vertices[vertex].target;
        if target.shape == Shape::Table {
            self.references[vertex].columns = self.base_columns(vertex);
            return Some(Source::Table { alias: alias(vertex), table: target.table });
        }
        if target.shape == Shape::Again {
            return self.again(vertex);
        }
        let (form, query) =
            if target.shape.is_listed() { self.listed(vertex, outer)? } else { self.derived(vertex, outer)? };
        let form = form.unwrap_or(match target.spelled {
            Spelled::Cte => Form::Cte,
            Spelled::View => Form::View,
            Spelled::Dependent if self.graph.vertices[vertex].block != vertex => Form::Lateral,
            Spelled::Inline | Spelled::Dependent => Form::Inline,
        });
        let source = Source::Derived { alias: alias(vertex), form, query: Box::new(query) };
        self.defined.extend(matches!(form, Form::Cte | Form::View).then(|| source.clone()));
        Some(source)
    }

    fn again(&mut self, vertex: usize) -> Option<Source> {
        let mut source = self.defined.choose(self.random)?.clone();
        let first = &self.references[usize::from(source.alias()?)];
        self.export(vertex, first.columns.clone(), first.rows);
        let mut own = Some(alias(vertex));
        NodeMut::Source(&mut source).renew_aliases(|| own.take().unwrap_or_else(|| self.fresh_alias()));
        Some(source)
    }

    /// The query, and its form if its shape decides that.
    fn derived(&mut self, vertex: usize, outer: Option<Tie>) -> Option<(Option<Form>, Query)> {
        let (shape, inner) = (self.graph.vertices[vertex].target.shape, vertex + 1);
        let mut block = self.block(inner, outer)?;
        let mut outputs: Vec<Term> =
            self.needed_columns(vertex).into_iter().filter_map(|at| self.base_column(inner, at)).collect();
        for other in block.visible() {
            if outputs.is_empty() || other != inner || self.chance(0.6) {
                let special = other != inner;
                outputs.extend(self.any_column(other).map(|term| Term { special: special || term.special, ..term }));
            }
        }
        // Columns that nothing reads are pruned, and those of an index make it useful outside.
        if self.chance(0.3) {
            outputs.extend(self.index_key(inner).unwrap_or_default());
        }
        if shape == Shape::Recursive {
            return Some((Some(Form::Recursive), self.recursive(vertex, block, outputs)?));
        }
        self.shape(shape, &mut block, &mut outputs)?;
        // A rewrite that suits one shape must often be refused where there is a second.
        if self.chance(0.3) {
            let second =
                self.scene.mix.pick_where(self.random, |other: Shape| other != shape && other.encloses_its_table());
            self.shape(second, &mut block, &mut outputs)?;
        }
        let (query, columns, rows) = self.finish(block, outputs, Role::Derived)?;
        self.export(vertex, columns, rows);
        Some((None, query))
    }

    /// The base table's columns that the edges at a derived table name.
    pub(super) fn needed_columns(&self, vertex: usize) -> Vec<usize> {
        let mut positions: Vec<usize> = Vec::new();
        for step in self.graph.steps.iter().filter(|step| step.from == vertex || step.to == vertex) {
            if let Edge::Filter { column, .. } | Edge::Output { column, .. } = step.edge {
                positions.push(column.position);
            } else if let Some(key) = step.edge.target().and_then(|target| target.key) {
                let edge = &self.scene.world.edges[key.edge];
                let is_parent = key.to_parent == (step.to == vertex);
                positions.extend(if is_parent { &edge.parent_columns } else { &edge.child_columns });
            }
        }
        positions
    }

    fn shape(&mut self, shape: Shape, block: &mut Block, outputs: &mut Vec<Term>) -> Option<()> {
        let column = self.any_column(block.root)?;
        match shape {
            Shape::Table | Shape::Plain | Shape::Again | Shape::Recursive => {}
            Shape::Fromless | Shape::Values | Shape::Series | Shape::Elements => {}
            Shape::Constant if self.chance(0.5) && column.profile.modelled => {
                outputs.push(self.present_constant(&column, 0.5))
            }
            Shape::Constant => {
                let number = Value::int(self.random.random_range(0..4));
                outputs.push(self.literal(number, Type::INT));
            }
            Shape::Scalar => outputs.push(self.scalar_column(block)?),
            Shape::Computed if self.chance(0.25) => {
                outputs.push(Term::of_small_numbers(self.any_predicate(block.root)?.expr, Typed::BOOL));
            }
            Shape::Computed => {
                let operand = self.scene.mix.pick_where(self.random, |operand| operand != Operand::Bare);
                let computed = self.wrap(column, operand, block.root);
                outputs.push(self.as_value(computed));
            }
            Shape::Distinct => block.finishes.push(Finish::Distinct),
            Shape::Combined => {
                let tables = self.scene.world.database.tables.len();
                let table = if self.chance(0.6) {
                    self.references[block.root].table
                } else {
                    self.random.random_range(0..tables)
                };
                let mut branch = self.add_table(table);
                if self.chance(0.5) {
                    branch.filters.extend(self.any_predicate(branch.root).map(|condition| condition.expr));
                }
                block.branches.push((self.pick(), branch));
            }
            Shape::Ordered => block.finishes.push(Finish::Order),
            Shape::Windowed => block.windowed.push(column),
            Shape::Limited => block.finishes.push(Finish::Limit),
            Shape::Grouped => {
                let is_key = |term: &&Term| term.profile.groupable && matches!(term.values, Values::Column { .. });
                if self.chance(0.85) {
                    block.keys.extend(outputs.iter().find(is_key).cloned());
                }
                block.aggregated.push(column);
            }
        }
        Some(())
    }
}
