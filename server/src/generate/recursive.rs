//! WITH RECURSIVE, bounded by a counter.

use rand::RngExt;
use tqs_common::ast::*;
use tqs_common::types::Type;
use tqs_common::typing;
use tqs_common::value::Value;

use super::block::Block;
use super::link::Tie;
use super::output::Role;
use super::term::{Term, Values};
use super::{Writer, alias};
use crate::kqe::labels::Link;

impl Writer<'_> {
    /// `seed` gives the first rows. Each round passes them on, or joins them to the table again.
    pub(super) fn recursive(&mut self, vertex: usize, seed: Block, mut outputs: Vec<Term>) -> Option<Query> {
        outputs.retain(|term| term.profile.modelled);
        let (seed, mut columns, mut rows) = self.finish(seed, outputs, Role::Derived)?;
        let mut seed = self.enclosed(seed);
        if seed.operation().is_some() || seed.is_grouped() || seed.items.iter().any(Expr::has_window) {
            seed = Select::all_of(self.fresh_alias(), Form::Inline, seed.into());
        }
        seed.items.push(Expr::int(0));
        columns.push(Term { values: Values::SmallNumbers, ..self.literal(Value::int(0), Type::INT) });
        let declared: Vec<_> = columns.iter().map(|column| column.typed.is_as_declared()).collect();
        for column in &mut columns {
            column.typed = typing::unify(self.dialect, &[column.typed.exported(self.dialect)]).ok()?;
        }
        let (latest, rounds) = (self.add_reference(self.references[vertex].table), self.random.random_range(1..3));
        self.export(latest, columns.clone(), rows);
        let mut items: Vec<Expr> = self.references[latest].columns.iter().map(|term| term.expr.clone()).collect();
        let (depth, mut from) = (items.pop()?, Source::Recursion { alias: alias(latest) });
        if self.chance(0.6) {
            let again = self.add_table(self.references[vertex].table);
            let link = self.link(Tie { from: latest, link: Link::Equal, key: None }, again.root)?;
            for ((item, column), _) in
                items.iter_mut().zip(&columns).zip(declared).filter(|(_, is_declared)| *is_declared)
            {
                if let (Values::Column { column, .. }, false) = (&column.values, column.special) {
                    *item = Expr::column(alias(again.root), *column);
                }
            }
            rows *= (again.rows * link.selectivity).max(1.0).powi(rounds);
            from = Source::join(
                if self.chance(0.8) { JoinKind::Inner } else { JoinKind::Left },
                from,
                again.from,
                Some(link.expr),
            );
        }
        let filter = Some(Expr::compare(Comparison::Lt, depth.clone(), Expr::int(rounds.into())));
        items.push(Expr::Arithmetic(Operator::Add, Box::new(depth), Box::new(Expr::int(1))));
        let all = !columns.iter().all(|term| term.profile.groupable) || self.chance(0.65);
        self.export(vertex, columns, rows * f64::from(rounds + 1));
        let select = Select { from: Some(from), filter, ..Select::row(items) };
        Some(Query { unions: vec![Union { all, select }], ..seed.into() })
    }
}
