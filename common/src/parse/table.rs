//! CREATE TABLE.

use sqlparser::ast as sql;
use sqlparser::tokenizer::Token;

use super::cursor::Cursor;
use super::index::Key;
use super::insert::Omitted;
use super::{Outcome, Reader, excerpt};
use crate::database::{Column, IndexKind, Table};
use crate::types::{Collation, Type, Weights};

/// An engine looks for such a name among its own tables first.
const CATALOGUE_PREFIXES: [&str; 4] = ["pg_", "sqlite_", "duckdb_", "pragma_"];

impl Reader<'_> {
    pub(super) fn create_table(&mut self, cursor: &mut Cursor) -> Outcome<()> {
        cursor.take(&["IF", "NOT", "EXISTS"]);
        let name = self.new_relation_name(&cursor.object_name()?)?;
        let table = self.database.tables.len();
        self.database.tables.push(Table { name, ..Table::default() });
        self.defaults.push(Vec::new());
        // A key may name a column that is declared after it.
        let mut keys = Vec::new();
        cursor.list(|cursor| match self.table_key(cursor)? {
            Some(key) => {
                keys.push(key);
                Ok(())
            }
            None => self.column(cursor, table, &mut keys),
        })?;
        keys.into_iter().try_for_each(|key| self.add_key(table, key))?;
        self.table_options(cursor, table)
    }

    /// The name of a new table, view or common table expression. Engines differ on which of two namesakes wins.
    pub(super) fn new_relation_name(&mut self, name: &sql::ObjectName) -> Outcome<String> {
        let name = self.unqualified(name)?;
        let lower = name.to_ascii_lowercase();
        // DuckDB reads a name with a file's ending from that file.
        if CATALOGUE_PREFIXES.iter().any(|prefix| lower.starts_with(prefix)) || lower == "dual" || name.contains('.') {
            return self.refuse(format!("the name {} may reach outside the scratch database", excerpt(&name)));
        }
        let tables = self.database.tables.iter().map(|table| &table.name);
        if tables.chain(self.definitions.iter().map(|known| &known.name)).any(|known| self.syntax.same(known, &name)) {
            return self.refuse(format!("the name {} is already in use", excerpt(&name)));
        }
        Ok(name)
    }

    pub(super) fn table_named(&mut self, name: &sql::ObjectName) -> Outcome<usize> {
        let name = self.unqualified(name)?;
        let table = self.database.tables.iter().position(|table| self.syntax.same(&table.name, &name));
        table.map_or_else(
            || {
                self.refuse(format!(
                    "{} is no table of the script's, nor one that WITH has defined by then",
                    excerpt(&name)
                ))
            },
            Ok,
        )
    }

    pub(super) fn column_named(&mut self, table: usize, name: &sql::Ident) -> Outcome<usize> {
        let name = self.name(name)?;
        let table = &self.database.tables[table];
        let column = table.columns.iter().position(|column| self.syntax.same(&column.name, &name));
        column.map_or_else(|| self.refuse(format!("{} has no column {}", excerpt(&table.name), excerpt(&name))), Ok)
    }

    fn column(&mut self, cursor: &mut Cursor, table: usize, keys: &mut Vec<Key>) -> Outcome<()> {
        let ident = cursor.ident()?;
        let name = self.name(&ident)?;
        if self.database.tables[table].columns.iter().any(|column| self.syntax.same(&column.name, &name)) {
            return self.refuse(format!("the column {} is declared twice", excerpt(&name)));
        }
        if matches!(cursor.peek(), Token::Comma | Token::RParen) {
            return self.refuse(format!("the column {} has no type", excerpt(&name)));
        }
        let mut column = Column { name, ty: self.column_type(&cursor.data_type()?)?, not_null: false };
        let (mut omitted, mut charset, mut collation) = (Omitted::Null, false, None);
        while !matches!(cursor.peek(), Token::Comma | Token::RParen) {
            if cursor.take(&["NOT", "NULL"]) {
                column.not_null = true;
            } else if cursor.take(&["DEFAULT"]) {
                let default = Omitted::Constant(self.constant(&cursor.operand()?)?);
                omitted = if omitted == Omitted::Generated { omitted } else { default };
            } else if cursor.take_any(&["AUTO_INCREMENT", "AUTOINCREMENT"]) {
                omitted = Omitted::Generated;
            } else if cursor.take(&["PRIMARY", "KEY"]) {
                keys.push(Key::on(IndexKind::Primary, &ident));
            } else if cursor.take(&["UNIQUE", "KEY"]) || cursor.take(&["UNIQUE"]) {
                keys.push(Key::on(IndexKind::Unique, &ident));
            } else if cursor.sees(&["REFERENCES"]) {
                keys.push(self.references(cursor, vec![ident.clone()])?);
            } else if cursor.take(&["COLLATE"]) {
                collation = Some(self.collation(&cursor.object_name()?)?);
            } else if self.charset(cursor)? {
                charset = true;
            } else if cursor.take(&["COMMENT"]) {
                cursor.string()?;
            } else if !cursor.take(&["NULL"]) {
                return cursor.expected("NOT NULL, DEFAULT, COLLATE, a key, or the next column");
            }
        }
        collate(&mut column, charset, collation);
        self.database.tables[table].columns.push(column);
        self.defaults[table].push(omitted);
        Ok(())
    }

    fn table_options(&mut self, cursor: &mut Cursor, table: usize) -> Outcome<()> {
        let (mut charset, mut collation) = (false, None);
        while !cursor.at_end() {
            self.line = cursor.line();
            cursor.take(&["DEFAULT"]);
            if cursor.take(&["COLLATE"]) {
                cursor.take_token(Token::Eq);
                collation = Some(self.collation(&cursor.object_name()?)?);
            } else if self.charset(cursor)? {
                charset = true;
            } else {
                let mut words = vec![cursor.next().to_string()];
                cursor.take_token(Token::Eq);
                let is_listed = |words: &[String]| {
                    self.syntax.table_options.iter().any(|known| known.join(" ").eq_ignore_ascii_case(&words.join(" ")))
                };
                if !is_listed(&words) && !cursor.at_end() {
                    words.push(cursor.next().to_string());
                }
                if !is_listed(&words) {
                    return self.refuse(format!("CREATE TABLE with {} is not supported", excerpt(&words.join(" "))));
                }
            }
            cursor.take_token(Token::Comma);
        }
        self.database.tables[table].columns.iter_mut().for_each(|column| collate(column, charset, collation));
        Ok(())
    }

    /// Reads `CHARACTER SET utf8mb4`, if a character set comes next.
    fn charset(&mut self, cursor: &mut Cursor) -> Outcome<bool> {
        if !cursor.take(&["CHARACTER", "SET"]) && !cursor.take(&["CHARSET"]) {
            return Ok(false);
        }
        cursor.take_token(Token::Eq);
        let name = self.name(&cursor.ident()?)?;
        if !name.eq_ignore_ascii_case("utf8mb4") {
            self.doubt(format!("the character set {} is not supported; utf8mb4 is", excerpt(&name)))?;
        }
        Ok(true)
    }
}

/// A character set alone brings its own default collation, which need not be the database's.
fn collate(column: &mut Column, has_charset: bool, named: Option<Collation>) {
    if let Type::Text { collation: collation @ None, .. } = &mut column.ty {
        *collation = named.or(has_charset.then_some(Collation::no_pad(Weights::Unknown)));
    }
}
