//! Tables that a query spells out: a SELECT with no FROM, VALUES, and table functions.

use rand::RngExt;
use tqs_common::ast::*;
use tqs_common::types::Type;
use tqs_common::typing::{self, Typed};
use tqs_common::value::Value;

use super::Writer;
use super::link::Tie;
use super::term::{Term, Values};
use crate::kqe::labels::Shape;

impl Writer<'_> {
    /// The query, and its form if its shape decides that. Its values are like those of the vertex's table.
    pub(super) fn listed(&mut self, vertex: usize, outer: Option<Tie>) -> Option<(Option<Form>, Query)> {
        self.references[vertex].columns = self.base_columns(vertex);
        let (shape, count) = (self.graph.vertices[vertex].target.shape, self.random.random_range(1..5));
        let (listed, mut columns): (_, Vec<Vec<Term>>) = match shape {
            Shape::Series => {
                (Listed::Series, vec![(1..=count).map(|it| self.literal(Value::int(it), Type::INT)).collect()])
            }
            Shape::Elements => (Listed::Elements, vec![(0..count).map(|_| self.element(outer)).collect()]),
            Shape::Values => (Listed::Values, self.constant_columns(vertex, count as usize)),
            _ => {
                let count = if self.chance(0.6) { 1 } else { count };
                (Listed::Values, self.constant_columns(vertex, count as usize))
            }
        };
        let rows = columns.first()?.len();
        if let (Shape::Fromless, Some(tie)) = (shape, outer) {
            columns.push(vec![self.column_where(tie.from, |term| term.profile.modelled.into())?; rows]);
        }
        let selected = columns.iter().map(|cells| self.column_of(cells)).collect::<Option<_>>()?;
        self.export(vertex, selected, rows as f64);
        let mut query =
            Query::of_rows((0..rows).map(|row| columns.iter().map(|cells| cells[row].expr.clone()).collect()))?;
        if shape == Shape::Fromless && self.chance(0.3) {
            query.select.filter = Some(self.constant_condition().expr);
        }
        Some(((shape != Shape::Fromless).then_some(Form::Listed(listed)), query))
    }

    /// The first row has no NULL, so that each column has a type.
    fn constant_columns(&mut self, vertex: usize, rows: usize) -> Vec<Vec<Term>> {
        let mut columns: Vec<Term> =
            self.needed_columns(vertex).into_iter().filter_map(|at| self.base_column(vertex, at)).collect();
        columns.extend(self.column_where(vertex, |term| (term.profile.modelled && term.is_column()).into()));
        columns.retain(|term| term.profile.modelled);
        let mut cell = |column: &Term, row| match row > 0 && self.chance(0.15) {
            true => self.literal(Value::Null, column.typed.ty),
            false => Term {
                values: column.values.clone(),
                special: false,
                profile: column.profile,
                ..self.present_constant(column, (row == 0).into())
            },
        };
        super::output::without_repeats(columns)
            .iter()
            .map(|column| (0..rows).map(|row| cell(column, row)).collect())
            .collect()
    }

    fn element(&mut self, outer: Option<Tie>) -> Term {
        let fits = |term: &Term| term.is_column() && term.typed.ty.is_int() && term.profile.small;
        let column =
            outer.filter(|_| self.chance(0.7)).and_then(|tie| self.column_where(tie.from, |term| fits(term).into()));
        let number = Value::int(self.random.random_range(0..5));
        let element = column.unwrap_or_else(|| self.literal(number, Type::INT));
        Term { values: Values::SmallNumbers, ..element }
    }

    fn column_of(&self, cells: &[Term]) -> Option<Term> {
        let types: Vec<Typed> = cells.iter().map(|cell| cell.typed.exported(self.dialect)).collect();
        let typed = if let [only] = types[..] { only } else { typing::unify(self.dialect, &types).ok()? };
        Some(Term { typed, ..cells.first()?.clone() })
    }
}
