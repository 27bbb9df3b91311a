//! The table that an UPDATE, DELETE or INSERT ... SELECT leaves.

use std::rc::Rc;

use tqs_common::ast::*;
use tqs_common::database::{Column, IndexKind, Table};
use tqs_common::typing::{Origin, Typed, Undefined};

use super::expr::values;
use super::select::Selection;
use super::*;

const MISSHAPEN: Undefined = Undefined("this form of a write");
const HALF_DONE: Undefined = Undefined("a write that may read what it has written");

/// A write must be all that its statement reads.
pub(super) fn check_place(statement: &Query) -> Outcome<()> {
    let is_write = |source: &&Source| matches!(source, Source::Derived { form: Form::Written(_), .. });
    let declared = Node::Query(statement).declared();
    let is_alone = |(_, write): (_, &Query)| Node::Query(write).declared().len() + 1 == declared.len();
    let allowed = usize::from(statement.write().is_some_and(is_alone));
    if declared.iter().copied().filter(is_write).count() == allowed { Ok(()) } else { Err(MISSHAPEN) }
}

impl<'a> Compiler<'a> {
    pub(super) fn written(&mut self, write: Write, query: &'a Query) -> Outcome<(Vec<Typed>, Run<'a, Rows>)> {
        let select = &query.select;
        let (alias, position, _) = select.target().ok_or(MISSHAPEN)?;
        let table = &self.database.tables[position];
        let shown = |item: &Expr| item.written_column().filter(|it| it.alias == alias).map(|it| it.column);
        let shown: Vec<usize> = select.items.iter().map(shown).collect::<Option<_>>().ok_or(MISSHAPEN)?;
        let assigns = select.items.iter().any(|item| matches!(item, Expr::Assigned { .. }));
        let is_plain = query.limit.is_none() && query.order.is_empty() && !select.distinct && !select.is_grouped();
        let has_repeats = (1..shown.len()).any(|at| shown[..at].contains(&shown[at]));
        let is_trusted = |other: &Table| other.foreign_keys.iter().any(|key| key.parent == position);
        if !is_plain
            || has_repeats
            || assigns != (write == Write::Update)
            || query.unions.len() != usize::from(write == Write::Insert)
            || table.physical.generated.is_some() && write != Write::Delete
            || self.database.tables.iter().any(is_trusted)
        {
            return Err(MISSHAPEN);
        }
        let types = shown.iter().map(|&column| Typed::column(self.dialect, table.columns[column].ty)).collect();
        let before: Vec<Row> = table.rows.iter().map(|row| shown.iter().map(|&at| row[at].clone()).collect()).collect();
        let rows = match write {
            Write::Insert => self.inserted(query, table, shown, before)?,
            Write::Update | Write::Delete => self.changed(select, position, before)?,
        };
        Ok((types, rows))
    }

    fn inserted(
        &mut self,
        query: &'a Query,
        table: &'a Table,
        shown: Vec<usize>,
        before: Vec<Row>,
    ) -> Outcome<Run<'a, Rows>> {
        let (types, added) = self.select(&query.unions[0].select)?;
        let is_whole = query.select.filter.is_none() && matches!(query.select.from, Some(Source::Table { .. }));
        if !is_whole || types.len() != shown.len() || query.unions[0].select.columns().len() != shown.len() {
            return Err(MISSHAPEN);
        }
        Ok(Box::new(move |state| {
            let added = added(state)?;
            for ((value, typed), &column) in added.iter().flat_map(|row| row.iter().zip(&types).zip(&shown)) {
                check_stored(table, column, *typed, value)?;
            }
            Ok(Rc::new([&before[..], &added].concat()))
        }))
    }

    fn changed(&mut self, select: &'a Select, position: usize, before: Vec<Row>) -> Outcome<Run<'a, Rows>> {
        let table = &self.database.tables[position];
        let assignment = |(at, item): (usize, &'a Expr)| match item {
            Expr::Assigned { value, .. } => Some(((at, item.written_column()?), &**value)),
            _ => None,
        };
        let (places, new): (Vec<(usize, ColumnRef)>, Vec<&Expr>) =
            select.items.iter().enumerate().filter_map(assignment).unzip();
        let reads_table = |node: Node| {
            node.any(|node| matches!(node, Node::Source(Source::Table { table, .. }) if *table == position))
        };
        // MySQL assigns from left to right, and SQLite's subqueries see the rows that it has changed so far.
        let reads_another = |(value, (_, own)): (&&Expr, &(usize, ColumnRef))| {
            let is_another = |read: &ColumnRef| read != own && places.iter().any(|(_, assigned)| assigned == read);
            reads_table(Node::Expr(value)) || Node::Expr(value).columns().iter().any(is_another)
        };
        let others = select.target().and_then(|(.., others)| others);
        if new.iter().zip(&places).any(reads_another) || others.is_some_and(|others| reads_table(Node::Source(others)))
        {
            return Err(HALF_DONE);
        }
        let Selection { tables, aliases, tuples } = self.selection(select)?;
        let (types, new) = self.with_visible(&tables, |compiler| compiler.exprs(new))?;
        Ok(Box::new(move |state| {
            let mut changes: Vec<Option<Row>> = vec![None; before.len()];
            for tuple in tuples(state)?.chunks(aliases.len()) {
                state.bind(&aliases, tuple);
                let new = values(&new, state)?;
                if changes[tuple[0] as usize].replace(new.clone()).is_some_and(|earlier| earlier != new) {
                    return Err(Undefined("an UPDATE that has two values for one row"));
                }
            }
            let mut rows = Vec::new();
            for (mut row, change) in
                before.iter().cloned().zip(changes).filter(|(_, it)| it.is_none() || !places.is_empty())
            {
                for ((value, typed), (at, column)) in change.into_iter().flatten().zip(&types).zip(&places) {
                    check_stored(table, column.column, *typed, &value)?;
                    row[*at] = value;
                }
                rows.push(row);
            }
            Ok(Rc::new(rows))
        }))
    }
}

/// Whether the column is sure to keep the value as it is.
fn check_stored(table: &Table, column: usize, typed: Typed, value: &Value) -> Outcome<()> {
    let Column { ty, not_null, .. } = table.columns[column];
    let is_key = table.indexes.iter().any(|index| index.kind == IndexKind::Primary && index.columns.contains(&column));
    let is_alike = typed.ty == ty && (typed.origin == Origin::Column || !ty.is_text())
        || typed.ty.is_int() && ty.is_int()
        || typed.origin == Origin::Literal && typed.ty.family() == ty.family();
    match value.is_null() {
        true if !not_null && !is_key => Ok(()),
        false if is_alike && ty.holds(value) => Ok(()),
        _ => Err(Undefined("a written value that the column may change")),
    }
}
