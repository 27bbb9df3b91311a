//! INSERT, and what a column makes of a constant.

use rust_decimal::RoundingStrategy;
use sqlparser::tokenizer::Token;

use super::cursor::Cursor;
use super::literal::{self, Constant, DOUBLE_DIGITS};
use super::types::UNSIZED_DECIMAL;
use super::{Outcome, Reader, excerpt};
use crate::compare::as_i64;
use crate::database::IndexKind;
use crate::render::type_name;
use crate::types::{TextKind, Type};
use crate::value::Value;

#[derive(Clone, PartialEq)]
pub(super) enum Omitted {
    Null,
    Constant(Constant),
    /// The engine picks a number, as it also does for NULL and 0.
    Generated,
}

impl Reader<'_> {
    pub(super) fn insert(&mut self, cursor: &mut Cursor) -> Outcome<()> {
        if ["IGNORE", "OR"].iter().any(|word| cursor.sees(&[word])) {
            return cursor.expected("INTO");
        }
        cursor.take(&["INTO"]);
        let table = self.table_named(&cursor.object_name()?)?;
        let columns = match cursor.peek() {
            Token::LParen => self.columns_named(table, &cursor.list(Cursor::ident)?)?,
            _ => (0..self.defaults[table].len()).collect(),
        };
        if (1..columns.len()).any(|at| columns[..at].contains(&columns[at])) {
            return self.refuse("INSERT names a column twice");
        }
        if cursor.take(&["DEFAULT", "VALUES"]) {
            return self.add_row(table, &[], Vec::new());
        }
        if !cursor.take_any(&["VALUES", "VALUE"]) {
            return cursor.expected("VALUES");
        }
        loop {
            self.line = cursor.line();
            let cells = cursor.list(|cursor| match cursor.take(&["DEFAULT"]) {
                true => Ok(None),
                false => self.constant(&cursor.expr()?).map(Some),
            })?;
            if cells.len() != columns.len() {
                return self.refuse(format!("a row has {} values for {} columns", cells.len(), columns.len()));
            }
            self.add_row(table, &columns, cells)?;
            if !cursor.take_token(Token::Comma) {
                return Ok(());
            }
        }
    }

    fn add_row(&mut self, table: usize, columns: &[usize], cells: Vec<Option<Constant>>) -> Outcome<()> {
        let mut given = vec![None; self.defaults[table].len()];
        for (&column, cell) in columns.iter().zip(cells) {
            given[column] = cell;
        }
        let mut row = Vec::with_capacity(given.len());
        for (column, cell) in given.into_iter().enumerate() {
            let constant = cell.unwrap_or_else(|| match &self.defaults[table][column] {
                Omitted::Constant(default) => default.clone(),
                Omitted::Null | Omitted::Generated => Constant::Value(Value::Null),
            });
            row.push(self.store(table, column, &constant)?);
        }
        self.database.tables[table].rows.push(row);
        Ok(())
    }

    fn store(&mut self, table: usize, position: usize, constant: &Constant) -> Outcome<Value> {
        let (indexes, column) = (&self.database.tables[table].indexes, &self.database.tables[table].columns[position]);
        let stored = [Some(column.ty), self.widened(table, position, constant)].into_iter().flatten();
        let Some((ty, value)) = stored.into_iter().find_map(|ty| Some((ty, self.stored_as(ty, constant)?))) else {
            let (name, ty) = (excerpt(&column.name), type_name(self.dialect, column.ty));
            self.doubt(format!("cannot tell what the column {name} {ty} would store for {}", describe(constant)))?;
            return Ok(Value::Null);
        };
        if self.defaults[table][position] == Omitted::Generated && [Value::Null, Value::int(0)].contains(&value) {
            self.doubt(format!("a generated value is not supported; give {} its own", excerpt(&column.name)))?;
        }
        // Engines refuse such a NULL, keep it, or put a value of their own in its place.
        let is_key = || indexes.iter().any(|key| key.kind == IndexKind::Primary && key.columns.contains(&position));
        if value.is_null() && (column.not_null || is_key()) {
            self.doubt(format!("the column {} needs a value other than NULL", excerpt(&column.name)))?;
        }
        self.database.tables[table].columns[position].ty = ty;
        Ok(value)
    }

    /// The type that a column really has, where the engine does not hold it to the declared one.
    fn widened(&self, table: usize, column: usize, constant: &Constant) -> Option<Type> {
        let table = &self.database.tables[table];
        let wider = match (table.columns[column].ty, constant) {
            (Type::Text { collation, .. }, _) if self.syntax.ignores_lengths => {
                Type::Text { kind: TextKind::Unbounded, collation }
            }
            (Type::Bool | Type::Int { .. }, _) if self.syntax.ignores_sizes => Type::BIGINT,
            (Type::Decimal { .. }, _) if self.syntax.ignores_sizes => UNSIZED_DECIMAL,
            (Type::Bool, _) if self.dialect.semantics().bool_is_int => Type::Int { bytes: 1, unsigned: false },
            _ => return None,
        };
        table.rows.iter().all(|row| wider.holds(&row[column])).then_some(wider)
    }

    fn stored_as(&self, ty: Type, constant: &Constant) -> Option<Value> {
        let semantics = self.dialect.semantics();
        let value = match (constant, ty) {
            (Constant::Number(number), _) => self.stored_number(ty, number)?,
            (Constant::Bool(truth), _) if ty == Type::Bool || ty.is_int() && semantics.bool_is_int => {
                Value::int((*truth).into())
            }
            (Constant::Bool(_), _) => return None,
            (Constant::Value(Value::Text(text)), _) => match ty {
                Type::Text { kind: TextKind::Char(_), .. } if !self.syntax.ignores_lengths => {
                    Value::text(text.trim_end_matches(' '))
                }
                Type::Text { .. } => Value::Text(text.clone()),
                Type::Date | Type::DateTime if semantics.dates_are_text => literal::moment(text)?,
                Type::Date | Type::DateTime => literal::moment_of_type(text, ty)?,
                Type::Bool if !semantics.bool_is_int => Value::decode(text, ty),
                _ => self
                    .stored_number(ty, text)
                    .filter(|value| value.to_f64() == literal::double(text) || ty == Type::Float)?,
            },
            (Constant::Value(Value::Float(double)), Type::Float) => Value::Float((*double as f32).into()),
            (Constant::Value(date @ Value::Date(_)), Type::DateTime) => ty.convert(date)?,
            (Constant::Value(value), _) => value.clone(),
        };
        ty.holds(&value).then_some(value)
    }

    fn stored_number(&self, ty: Type, number: &str) -> Option<Value> {
        let double = literal::double(number)?;
        let (has_exponent, has_point) = (number.contains(['e', 'E']), number.contains('.'));
        let is_short = literal::digits(number) <= DOUBLE_DIGITS;
        match ty {
            Type::Float => Some(Value::Float((double as f32).into())),
            // Not every engine rounds a long decimal to the nearest double.
            Type::Double => (has_exponent || is_short || number.parse::<i64>().is_ok()).then_some(Value::Float(double)),
            Type::Text { .. } => number.parse::<i64>().ok().map(|whole| Value::text(&whole.to_string())),
            Type::Bool | Type::Int { .. } | Type::Decimal { .. } => {
                let exact = literal::exact(number)?;
                let as_doubles = self.dialect.semantics().decimals_are_doubles;
                let passes_through_double = has_exponent || as_doubles && (has_point || as_i64(exact).is_none());
                if passes_through_double && (!is_short || exact.is_integer() && double.abs() > 1e15) {
                    return None;
                }
                let rounds =
                    !has_exponent && !self.syntax.ignores_sizes && ![Type::Bool, UNSIZED_DECIMAL].contains(&ty);
                let scale = if let Type::Decimal { scale, .. } = ty { scale.into() } else { 0 };
                let rounded = exact.round_dp_with_strategy(scale, RoundingStrategy::MidpointAwayFromZero);
                Some(Value::Exact(if rounds { rounded } else { exact }.normalize()))
            }
            Type::Null | Type::Date | Type::DateTime | Type::Opaque(_) => None,
        }
    }
}

fn describe(constant: &Constant) -> String {
    match constant {
        Constant::Number(number) => excerpt(number),
        Constant::Bool(truth) => truth.to_string(),
        Constant::Value(value) => format!("'{}'", excerpt(&value.encode(Type::of(value)).unwrap_or_default())),
    }
}
