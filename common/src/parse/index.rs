//! Indexes and keys. They change plans and never results, so only what `Database` can hold of them is kept.

use sqlparser::ast::Ident;
use sqlparser::tokenizer::Token;

use super::cursor::Cursor;
use super::{Outcome, Reader};
use crate::database::{ForeignKey, Index, IndexKind};

pub(super) enum Key {
    Index { name: Option<Ident>, kind: IndexKind, columns: Vec<Ident> },
    Foreign { columns: Vec<Ident>, parent: usize, parent_columns: Vec<Ident> },
}

impl Key {
    pub fn on(kind: IndexKind, column: &Ident) -> Key {
        Key::Index { name: None, kind, columns: vec![column.clone()] }
    }
}

impl Reader<'_> {
    pub(super) fn create_index(&mut self, cursor: &mut Cursor) -> Outcome<()> {
        cursor.expect(&["CREATE"])?;
        let kind = if cursor.take(&["UNIQUE"]) { IndexKind::Unique } else { IndexKind::Plain };
        cursor.expect(&["INDEX"])?;
        cursor.take(&["IF", "NOT", "EXISTS"]);
        let name = if cursor.sees(&["ON"]) { None } else { Some(self.unqualified(&cursor.object_name()?)?) };
        method(cursor);
        cursor.expect(&["ON"])?;
        let table = self.table_named(&cursor.object_name()?)?;
        let columns = self.key_columns(cursor)?;
        self.add_key(table, Key::Index { name: name.map(|name| Ident::with_quote('"', name)), kind, columns })
    }

    /// Reads a key among CREATE TABLE's columns, if one comes next.
    pub(super) fn table_key(&mut self, cursor: &mut Cursor) -> Outcome<Option<Key>> {
        let constraint = if cursor.take(&["CONSTRAINT"]) { Some(cursor.ident()?) } else { None };
        let kind = if cursor.take(&["FOREIGN", "KEY"]) {
            let columns = cursor.list(Cursor::ident)?;
            return self.references(cursor, columns).map(Some);
        } else if cursor.take(&["PRIMARY", "KEY"]) {
            IndexKind::Primary
        } else if cursor.take(&["UNIQUE"]) {
            cursor.take_any(&["KEY", "INDEX"]);
            IndexKind::Unique
        } else if self.dialect.spelling().inline_indexes && cursor.take_any(&["KEY", "INDEX"]) {
            IndexKind::Plain
        } else if constraint.is_some() || ["CHECK", "LIKE", "FULLTEXT", "SPATIAL"].iter().any(|w| cursor.sees(&[w])) {
            return cursor.expected("a column or a key");
        } else {
            return Ok(None);
        };
        let is_named = *cursor.peek() != Token::LParen && !cursor.sees(&["USING"]);
        let name = if is_named { Some(cursor.ident()?) } else { constraint };
        Ok(Some(Key::Index { name, kind, columns: self.key_columns(cursor)? }))
    }

    fn key_columns(&mut self, cursor: &mut Cursor) -> Outcome<Vec<Ident>> {
        method(cursor);
        let columns = cursor.list(|cursor| {
            let column = cursor.ident()?;
            // Elsewhere `name(1)` would call a function.
            if self.dialect.spelling().inline_indexes && *cursor.peek() == Token::LParen {
                cursor.list(Cursor::integer)?;
            }
            cursor.take_any(&["ASC", "DESC"]);
            Ok(column)
        })?;
        method(cursor);
        Ok(columns)
    }

    pub(super) fn references(&mut self, cursor: &mut Cursor, columns: Vec<Ident>) -> Outcome<Key> {
        cursor.expect(&["REFERENCES"])?;
        let parent = self.table_named(&cursor.object_name()?)?;
        let parent_columns = if *cursor.peek() == Token::LParen { cursor.list(Cursor::ident)? } else { Vec::new() };
        while cursor.take(&["ON", "DELETE"]) || cursor.take(&["ON", "UPDATE"]) {
            if !cursor.take_any(&["CASCADE", "RESTRICT"]) && !cursor.take(&["SET", "NULL"]) {
                cursor.expect(&["NO", "ACTION"])?;
            }
        }
        Ok(Key::Foreign { columns, parent, parent_columns })
    }

    pub(super) fn add_key(&mut self, table: usize, key: Key) -> Outcome<()> {
        match key {
            Key::Index { name, kind, columns } => {
                let columns = self.columns_named(table, &columns)?;
                let name = match name {
                    Some(name) => self.name(&name)?,
                    None => self.index_name(table, kind, columns[0]),
                };
                self.database.tables[table].indexes.push(Index { name, kind, columns });
            }
            Key::Foreign { columns, parent, parent_columns } => {
                let columns = self.columns_named(table, &columns)?;
                let mut parent_columns = self.columns_named(parent, &parent_columns)?;
                let primary = self.database.tables[parent].indexes.iter().find(|key| key.kind == IndexKind::Primary);
                if let Some(primary) = primary.filter(|_| parent_columns.is_empty()) {
                    parent_columns = primary.columns.clone();
                }
                if parent != table && columns.len() == parent_columns.len() {
                    self.database.tables[table].foreign_keys.push(ForeignKey { columns, parent, parent_columns });
                }
            }
        }
        Ok(())
    }

    pub(super) fn columns_named(&mut self, table: usize, names: &[Ident]) -> Outcome<Vec<usize>> {
        names.iter().map(|name| self.column_named(table, name)).collect()
    }

    /// MySQL names an index after its first column, and hints may use that name.
    fn index_name(&self, table: usize, kind: IndexKind, first_column: usize) -> String {
        let Some(column) = self.database.tables[table].columns.get(first_column) else { return String::new() };
        let by_column = self.dialect.spelling().inline_indexes && kind != IndexKind::Primary;
        let stem = if by_column { column.name.clone() } else { format!("key_{table}") };
        let taken = &self.database.tables[table].indexes;
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let is_free = |name: &String| !taken.iter().any(|index| self.syntax.same(&index.name, name));
        std::iter::once(stem.clone()).chain(numbered).find(is_free).unwrap_or_default()
    }
}

fn method(cursor: &mut Cursor) {
    _ = cursor.take(&["USING", "BTREE"]) || cursor.take(&["USING", "HASH"]);
}
