//! UPDATE, DELETE and INSERT ... SELECT.

use super::query::Writer;
use super::{alias_name, fill, identifier};
use crate::ast::*;

impl Writer<'_> {
    /// `None` if the query is not of a write's shape, or the dialect cannot say it.
    pub fn write(mut self, write: Write, query: &Query) -> Option<String> {
        let (alias, table, others) = query.select.target()?;
        let statement = match write {
            Write::Update => self.dialect.constructs().update.as_ref()?,
            Write::Delete => self.dialect.constructs().delete.as_ref()?,
            Write::Insert => return self.insert(table, query),
        };
        let template = if others.is_some() { statement.joined.as_ref()? } else { &statement.alone };
        let name = identifier(self.dialect, &self.database.tables[table].name);
        self.unaliased = template.contains("{name}").then(|| (alias, name.clone()));
        let (mut set, mut qualified) = (Vec::new(), Vec::new());
        for item in &query.select.items {
            if let Expr::Assigned { value, .. } = item {
                let name = self.column_name(item.written_column()?);
                let assignment = format!("{name} = {}", self.text_of(|writer| writer.expr(value)));
                qualified.push(format!("{}.{assignment}", alias_name(alias)));
                set.push(assignment);
            }
        }
        let table = self.text_of(|writer| writer.source(&Source::Table { alias, table }, false));
        let others = self.text_of(|writer| others.into_iter().for_each(|others| writer.source(others, true)));
        let (alias, set, qualified) = (alias_name(alias), set.join(", "), qualified.join(", "));
        let parts = [
            ("table", &table),
            ("name", &name),
            ("alias", &alias),
            ("set", &set),
            ("qualified set", &qualified),
            ("others", &others),
        ];
        self.with_clause(query);
        self.push(&fill(template, &parts.map(|(name, text)| (name, text.as_str()))));
        if let Some(filter) = &query.select.filter {
            self.clause("WHERE ");
            self.expr(filter);
        }
        Some(self.sql)
    }

    fn insert(mut self, table: usize, query: &Query) -> Option<String> {
        let name = |item: &Expr| Some(self.column_name(item.written_column()?));
        let columns = query.select.items.iter().map(name).collect::<Option<Vec<_>>>()?.join(", ");
        self.push(&format!("INSERT INTO {} ({columns})", identifier(self.dialect, &self.database.tables[table].name)));
        self.clause("");
        let added = Query::from(query.unions.first()?.select.clone());
        self.with_clause(&added);
        self.query(&added, false);
        Some(self.sql)
    }
}
