//! Table references: base tables, and derived tables of each shape.

use rand::RngExt;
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
        let inner = vertex + 1;
        let mut block = self.block(inner, outer)?;
        let mut outputs = self.needed_columns(vertex);
        for other in block.visible() {
            if outputs.is_empty() || other != inner || self.chance(0.6) {
                let special = other != inner;
                outputs.extend(self.any_column(other).map(|term| Term { special: special || term.special, ..term }));
            }
        }
        self.shape(target.shape, &mut block, &mut outputs)?;
        let (query, columns, rows) = self.finish(block, outputs, Role::Derived)?;
        let export = |(position, term): (usize, Term)| Term {
            expr: Expr::column(alias(vertex), position),
            typed: term.typed.exported(self.dialect),
            ..term
        };
        self.references[vertex].columns = columns.into_iter().enumerate().map(export).collect();
        self.references[vertex].rows = rows;
        let form = match target.spelled {
            Spelled::Cte => Form::Cte,
            Spelled::View => Form::View,
            Spelled::Dependent if self.graph.vertices[vertex].block != vertex => Form::Lateral,
            Spelled::Inline | Spelled::Dependent => Form::Inline,
        };
        Some(Source::Derived { alias: alias(vertex), form, query: Box::new(query) })
    }

    /// The base table's columns that the edges at a derived table name.
    fn needed_columns(&self, vertex: usize) -> Vec<Term> {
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
        positions.into_iter().filter_map(|position| self.base_column(vertex + 1, position)).collect()
    }

    fn shape(&mut self, shape: Shape, block: &mut Block, outputs: &mut Vec<Term>) -> Option<()> {
        let column = self.any_column(block.root)?;
        match shape {
            Shape::Table | Shape::Plain => {}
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
            Shape::Union => block.finishes.push(if self.chance(0.5) { Finish::Union } else { Finish::UnionAll }),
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
