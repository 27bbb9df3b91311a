//! Reading tables back from the engine, as the world of a user's query.

use std::collections::{BTreeMap, BTreeSet};

use tqs_common::ast::Expr;
use tqs_common::database::{Column, Database, Index, IndexKind, Table};
use tqs_common::declared;
use tqs_common::dialect::{Dialect, Feature};
use tqs_common::rows::TextRows;
use tqs_common::script::{self, Effect};
use tqs_common::types::{TextKind, Type, Weights};
use tqs_common::value::Value;
use tqs_common::{parse, render};

use super::stage::Stage;
use crate::engine::{EngineError, ROW_LIMIT};

/// Every decimal of this many digits survives being held as a double.
const DOUBLE_DIGITS: usize = 15;

#[derive(Default)]
pub(super) struct ReadBack {
    pub database: Database,
    /// By table and column, why the oracle cannot have its values. It stands in `database` as a column of NULLs.
    pub opaque: BTreeMap<(usize, usize), String>,
    /// Why the oracle cannot have the tables at all.
    pub gap: Option<String>,
    /// Every value, as the engine printed it.
    pub texts: BTreeSet<String>,
}

/// A column as the catalogue gives it.
struct Declared {
    name: String,
    /// What it may be taken for, the nearest first; or why it is none of the oracle's types.
    types: Result<Vec<Type>, String>,
    /// Failing those: its type as the engine is to evaluate it, and a template that reads a value.
    lent: Option<(Type, &'static str)>,
    not_null: bool,
}

struct Reading<'r> {
    stage: &'r mut Stage,
    dialect: Dialect,
    table: &'r str,
    stop: &'r dyn Fn() -> bool,
}

impl Stage {
    /// Those of the names that are tables. `None` if the dialect cannot ask.
    pub(super) fn read_back(&mut self, names: &BTreeSet<String>, stop: &dyn Fn() -> bool) -> Option<ReadBack> {
        let (dialect, mut read) = (self.dialect(), ReadBack::default());
        dialect.catalogue().columns.as_ref()?;
        for table in names {
            let mut reading = Reading { stage: self, dialect, table, stop };
            // It may be a common table expression's name.
            let Some(columns) = reading.columns().ok().filter(|columns| !columns.is_empty()) else { continue };
            if let Err(error) = reading.table(columns, &mut read) {
                read.gap = Some(format!("the table {table} cannot be read back: {error}"));
            }
        }
        let analyzed = dialect.has(Feature::Analyze) && self.has(&Effect::Analyzes);
        read.database.tables.iter_mut().for_each(|table| table.analyzed = analyzed);
        Some(read)
    }
}

impl Reading<'_> {
    fn ask(&mut self, question: &Option<String>) -> Result<TextRows, EngineError> {
        let Some(question) = question else { return Ok(Vec::new()) };
        let (name, text) = (render::identifier(&self.dialect, self.table), render::string(&self.dialect, self.table));
        let parts: Vec<String> = question.split("{name}").map(|part| part.replace("{text}", &text)).collect();
        self.stage.ask(parts.join(&name), self.stop)
    }

    fn columns(&mut self) -> Result<Vec<Declared>, EngineError> {
        let (dialect, catalogue) = (self.dialect, self.dialect.catalogue());
        let cell = |row: &[Option<String>], at: usize| row.get(at).cloned().flatten();
        let first = |rows: TextRows| rows.first().and_then(|row| cell(row, 0));
        let (rows, wider) = (self.ask(&catalogue.columns)?, self.ask(&catalogue.wider_types)?);
        let default = first(self.ask(&catalogue.default_collation)?);
        let collations =
            script::column_collations(&dialect, &first(self.ask(&catalogue.definition)?).unwrap_or_default());
        let declared = |(at, row): (usize, &Vec<Option<String>>)| {
            let (name, written) = (cell(row, 0).unwrap_or_default(), cell(row, 1).unwrap_or_default());
            let defined = collations.iter().find(|(column, _)| *column == name.to_lowercase());
            let collation = cell(row, 2).or(defined.map(|(_, collation)| collation.clone()));
            let collation = collation.filter(|collation| Some(collation) != default.as_ref());
            let wider = wider.get(at).and_then(|row| cell(row, 0));
            let names = [&written].into_iter().chain(&wider);
            let mut types: Vec<_> =
                names.filter_map(|ty| parse::declared_type(&dialect, ty, collation.as_deref())).collect();
            // The plain table could not be given a collation that the oracle has no name for.
            let is_foreign = dialect.borrowed().kind_of.is_some() && types.iter().any(has_unknown_collation);
            types.retain(|_| !is_foreign);
            let is_invisible = row.iter().skip(4).flatten().any(|cell| cell.contains("INVISIBLE"));
            let reading =
                dialect.borrowed().reading_of(&written).or(is_foreign.then_some("")).filter(|_| !is_invisible);
            let lent = lent_type(&dialect, wider.as_ref().unwrap_or(&written), collation.as_deref()).zip(reading);
            let types = match written.as_str() {
                _ if is_invisible => Err("is invisible".into()),
                _ if !types.is_empty() => Ok(types),
                "" => Err("has no type".into()),
                other => Err(format!("has the type {}", other.to_uppercase())),
            };
            Declared { name, types, lent, not_null: cell(row, 3).as_deref() == Some("NO") }
        };
        Ok(rows.iter().enumerate().map(declared).collect())
    }

    fn table(&mut self, columns: Vec<Declared>, read: &mut ReadBack) -> Result<(), EngineError> {
        let rows = self.rows(&columns)?;
        let position = read.database.tables.len();
        let mut table = Table { name: self.table.into(), rows: vec![Vec::new(); rows.len()], ..Table::default() };
        if rows.len() >= ROW_LIMIT {
            read.gap = Some(format!("the table {} has {ROW_LIMIT} rows or more", self.table));
        }
        for (at, Declared { name, types, lent, not_null }) in columns.into_iter().enumerate() {
            let stride = 2 + usize::from(self.dialect.catalogue().storage_class.is_some());
            let cells = || rows.iter().map(|row| &row[stride * at..stride * (at + 1)]);
            read.texts.extend(cells().filter_map(|cell| cell[0].clone()));
            let typed = types.and_then(|types| {
                let decode =
                    |ty: Type| Some((ty, cells().map(|cell| self.value(cell, ty)).collect::<Option<Vec<_>>>()?));
                types.into_iter().find_map(decode).ok_or("holds a value that is not plainly of its type".into())
            });
            let typed = typed.or_else(|why| {
                let read = cells().map(|cell| cell[stride - 1].clone()).collect();
                lent.and_then(|(ty, template)| Some((ty, self.literals(ty, template, read)?))).ok_or(why)
            });
            let (column, values) = match typed {
                Ok((ty, values)) => (Column { name, ty, not_null: not_null && !values.contains(&Value::Null) }, values),
                Err(why) => {
                    read.opaque.insert((position, at), format!("the column {}.{name} {why}", self.table));
                    (Column { name, ty: Type::INT, not_null: false }, vec![Value::Null; rows.len()])
                }
            };
            table.columns.push(column);
            table.rows.iter_mut().zip(values).for_each(|(row, value)| row.push(value));
        }
        table.indexes = self.indexes(&table);
        for index in &mut table.indexes {
            // It may stand on a column of NULLs, which no primary key can.
            if index.kind == IndexKind::Primary
                && index.columns.iter().any(|&at| read.opaque.contains_key(&(position, at)))
            {
                index.kind = IndexKind::Unique;
            }
        }
        read.database.tables.push(table);
        Ok(())
    }

    /// Each value, its storage class if the engine has those, and what its template reads.
    fn rows(&mut self, columns: &[Declared]) -> Result<TextRows, EngineError> {
        let item = |column: &Declared| {
            let name = render::identifier(&self.dialect, &column.name);
            let class = self.dialect.catalogue().storage_class.as_ref().map(|class| class.replace("{name}", &name));
            let read = match column.lent {
                Some((_, "")) => name.clone(),
                Some((_, template)) => template.replace("{0}", &name),
                None => "NULL".into(),
            };
            let value = match column.types.as_deref() {
                // A server may print only six digits of a FLOAT.
                Ok([Type::Float, ..]) => format!("CAST({name} AS {})", self.dialect.spelling().cast_names[1]),
                _ => name,
            };
            [value].into_iter().chain(class).chain([read])
        };
        let items: Vec<String> = columns.iter().flat_map(item).collect();
        let table = render::identifier(&self.dialect, self.table);
        self.stage.ask(format!("SELECT {} FROM {table} LIMIT {ROW_LIMIT}", items.join(", ")), self.stop)
    }

    /// `None` unless a column of the type that is written out with this value would hold just what this one does.
    fn value(&self, cell: &[Option<String>], ty: Type) -> Option<Value> {
        let Some(text) = &cell[0] else { return Some(Value::Null) };
        let is_padded =
            self.dialect.semantics().char_is_padded && matches!(ty, Type::Text { kind: TextKind::Char(_), .. });
        let text = if is_padded { text.trim_end_matches(' ') } else { text };
        let value = Value::decode(text, if ty == Type::Float { Type::Double } else { ty });
        let class = self.dialect.catalogue().storage_class.as_ref().and(cell[1].as_deref());
        let is_plain = match (&value, class) {
            (Value::Null, _) => false,
            (Value::Exact(_), Some("real")) => {
                let digits = text.trim_start_matches(['-', '0', '.']).replace('.', "");
                !text.ends_with(".0") && !text.contains('e') && digits.len() <= DOUBLE_DIGITS
            }
            (Value::Exact(_), class) => class.is_none_or(|class| class == "integer"),
            (Value::Float(_), class) => class.is_none_or(|class| class == "real"),
            (Value::Text(text), class) => {
                class.is_none_or(|class| class == "text") && !text.contains(['\0', '\u{fffd}'])
            }
            (Value::Date(_) | Value::DateTime(_), class) => {
                let is_whole = value.encode(ty).as_deref() == Some(text) && !text.contains('.');
                is_whole && !text.starts_with("0000") && class.is_none_or(|class| class == "text")
            }
            (Value::Sql(_), _) => false,
        };
        (is_plain && ty.holds(&value)).then_some(value)
    }

    /// The values that a template read, as SQL. `None` unless they read the same when they are stored again.
    fn literals(&mut self, ty: Type, template: &str, read: Vec<Option<String>>) -> Option<Vec<Value>> {
        let dialect = self.dialect;
        let literal = |text: &String| match template {
            "" => Value::Sql(render::string(&dialect, text).into()),
            _ => Value::Sql(text.as_str().into()),
        };
        let distinct: BTreeSet<&String> = read.iter().flatten().collect();
        if distinct.iter().any(|text| text.contains(['\0', '\u{fffd}'])) {
            return None;
        }
        if !distinct.is_empty() {
            let item = match template {
                "" => Expr::column(0, 0),
                _ => Expr::Call { template: template.into(), arguments: vec![Expr::column(0, 0)] },
            };
            let rows: Vec<_> = distinct.iter().map(|text| vec![literal(text)]).collect();
            let again = self.stage.lab().session.on_plain_table(&Database::default(), &[ty], &rows, vec![item]);
            let again = self.stage.unless_lost(again, self.stop).ok()?;
            again.iter().map(|row| row[0].as_ref()).eq(distinct.into_iter().map(Some)).then_some(())?;
        }
        Some(read.iter().map(|text| text.as_ref().map_or(Value::Null, literal)).collect())
    }

    /// They change no result, so an engine that cannot list them has none. An index on an expression stands as a plain
    /// one on the first column, so that variants can still force it or avoid it.
    fn indexes(&mut self, table: &Table) -> Vec<Index> {
        let (mut indexes, mut on_expressions) = (Vec::<Index>::new(), Vec::new());
        for row in self.ask(&self.dialect.catalogue().indexes).unwrap_or_default() {
            let [_, repeats, Some(name), _, column, ..] = &row[..] else { continue };
            let (name, kind) = match (name.as_str(), repeats.as_deref()) {
                ("PRIMARY", _) => (format!("{}_pkey", table.name), IndexKind::Primary),
                (_, Some("0")) => (name.clone(), IndexKind::Unique),
                _ => (name.clone(), IndexKind::Plain),
            };
            let position = table.columns.iter().position(|known| Some(&known.name) == column.as_ref());
            on_expressions.extend(position.is_none().then(|| name.clone()));
            match indexes.iter_mut().find(|index| index.name == name) {
                Some(index) if position.is_some_and(|column| index.columns.contains(&column)) => {}
                Some(index) => index.columns.extend(position),
                None => indexes.push(Index { name, kind, columns: vec![position.unwrap_or(0)] }),
            }
        }
        for index in indexes.iter_mut().filter(|index| on_expressions.contains(&index.name)) {
            index.kind = IndexKind::Plain;
        }
        indexes
    }
}

fn has_unknown_collation(ty: &Type) -> bool {
    matches!(ty, Type::Text { collation: Some(collation), .. } if collation.weights == Weights::Unknown)
}

/// `None` if the catalogue's words for it might be read as more than a type.
fn lent_type(dialect: &Dialect, written: &str, collation: Option<&str>) -> Option<Type> {
    let collate = collation.map(|name| format!(" COLLATE {}", render::identifier(dialect, name))).unwrap_or_default();
    let is_plain = written.chars().all(|c| c.is_alphanumeric() || " _(),'".contains(c));
    is_plain.then(|| Type::Opaque(declared::Declared::new(&format!("{written}{collate}"))))
}
