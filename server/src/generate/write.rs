//! UPDATE, DELETE and INSERT ... SELECT, driven by the rows that a SELECT finds.

use rand::seq::IndexedRandom;
use tqs_common::ast::*;
use tqs_common::database::{Database, IndexKind, Table};
use tqs_common::dialect::Feature;
use tqs_common::value::Value;

use super::Writer;
use super::block::Block;
use super::link::Tie;
use super::term::Term;
use crate::kqe::labels::{Finish, Link, Operand};

/// The table is refilled after each execution.
const MOST_ROWS: usize = 40;

impl Writer<'_> {
    pub(super) fn write(&mut self, finish: Finish, found: Block) -> Option<Query> {
        let write = match finish {
            Finish::Update => Write::Update,
            Finish::Delete => Write::Delete,
            _ => Write::Insert,
        };
        let database = &self.scene.world.database;
        let tables: Vec<usize> =
            (0..database.tables.len()).filter(|table| can_be_written(database, *table, write)).collect();
        let is_alone =
            matches!(found.from, Source::Table { table, .. } if write != Write::Insert && tables.contains(&table));
        let (target, found) = if is_alone { (found, None) } else { (self.add_table_of(&tables)?, Some(found)) };
        let width = self.table(target.root).columns.len();
        let columns = self.references[target.root].columns[..width].to_vec();
        columns.iter().all(|term| self.is_printable(term)).then_some(())?;
        let mut query = Query::from(Select::row(columns.iter().map(|term| term.expr.clone()).collect()));
        let (root, mut from, mut filters, mut others) = (target.root, target.from, target.filters, Vec::new());
        match found {
            None => {}
            Some(found) if write == Write::Insert => query.unions.push(self.inserted(root, &columns, found)?),
            Some(mut found) => {
                let tied = *found.visible().choose(self.random)?;
                found.filters.push(self.link(Tie { from: tied, link: Link::Equal, key: None }, root)?.expr);
                let reads_target = Node::Source(&found.from).any(|node| matches!(node, Node::Source(Source::Table { table, .. }) if *table == self.references[root].table));
                if !reads_target
                    && self.dialect.has(if write == Write::Update {
                        Feature::JoinedUpdate
                    } else {
                        Feature::JoinedDelete
                    })
                {
                    (others, filters) = (found.visible(), found.filters);
                    from = Source::join(JoinKind::Comma, from, found.from, None);
                } else {
                    let select = Select {
                        from: Some(found.from),
                        filter: Expr::all(found.filters),
                        ..Select::row(vec![Expr::int(1)])
                    };
                    filters.push(Expr::Exists(Box::new(select.into())));
                }
            }
        }
        if write == Write::Update {
            let (at, value) = self.assignment(root, &columns, &others)?;
            query.select.items[at] =
                Expr::Assigned { column: Box::new(columns[at].expr.clone()), value: Box::new(value) };
        }
        (query.select.from, query.select.filter) = (Some(from), Expr::all(filters));
        // Only some engines take a WITH clause before these.
        let is_defined = |node| matches!(node, Node::Source(Source::Derived { form: Form::Cte | Form::Recursive, .. }));
        (write == Write::Insert || !Node::Query(&query).any(is_defined))
            .then(|| Select::all_of(self.fresh_alias(), Form::Written(write), query).into())
    }

    fn add_table_of(&mut self, tables: &[usize]) -> Option<Block> {
        let table = *tables.choose(self.random)?;
        Some(self.add_table(table))
    }

    fn inserted(&mut self, target: usize, columns: &[Term], found: Block) -> Option<Union> {
        let (visible, mut items) = (found.visible(), Vec::new());
        for (at, column) in columns.iter().enumerate() {
            items.push(self.stored_value(target, at, column, &visible)?);
        }
        Some(Union {
            all: true,
            select: Select { from: Some(found.from), filter: Expr::all(found.filters), ..Select::row(items) },
        })
    }

    /// A column that no constraint holds, and its new value.
    fn assignment(&mut self, target: usize, columns: &[Term], others: &[usize]) -> Option<(usize, Expr)> {
        let table = self.table(target);
        let free: Vec<usize> =
            (0..columns.len()).filter(|&at| columns[at].profile.modelled && !is_constrained(table, at)).collect();
        let at = *free.choose(self.random)?;
        let column = &columns[at];
        if column.typed.ty.is_int() && column.profile.small && self.chance(0.4) {
            return Some((at, self.wrap(column.clone(), Operand::Arithmetic, target).expr));
        }
        let others = if self.chance(0.3) { others } else { &[] };
        Some((at, self.stored_value(target, at, column, others)?))
    }

    fn stored_value(&mut self, target: usize, at: usize, column: &Term, others: &[usize]) -> Option<Expr> {
        let may_be_null = !self.table(target).columns[at].not_null;
        let fits = |other: &Term| other.typed.is_as_declared() && other.typed.ty == column.typed.ty;
        let vertex = others.choose(self.random).copied().filter(|_| may_be_null);
        match vertex.and_then(|vertex| self.column_where(vertex, |other| fits(other).into())) {
            Some(other) => Some(other.expr),
            None if may_be_null && (!column.profile.modelled || self.chance(0.15)) => Some(Expr::Literal(Value::Null)),
            None => column.profile.modelled.then(|| self.present_constant(column, 0.0).expr),
        }
    }
}

fn is_constrained(table: &Table, column: usize) -> bool {
    let unique = table.indexes.iter().filter(|index| index.kind != IndexKind::Plain).map(|index| &index.columns);
    unique.chain(table.foreign_keys.iter().map(|key| &key.columns)).any(|columns| columns.contains(&column))
}

fn can_be_written(database: &Database, position: usize, write: Write) -> bool {
    let table = &database.tables[position];
    let is_parent = database.tables.iter().flat_map(|other| &other.foreign_keys).any(|key| key.parent == position);
    let is_free = || !(0..table.columns.len()).any(|column| is_constrained(table, column));
    !is_parent
        && table.rows.len() <= MOST_ROWS
        && (write == Write::Delete || table.physical.generated.is_none())
        && if write == Write::Insert { is_free() } else { !table.rows.is_empty() }
}
