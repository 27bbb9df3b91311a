//! Fitting a user's tables to an engine, which need not be the one that they came from.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::collate::{has_known_weights, loose_key};
use crate::compare::as_i64;
use crate::database::{IndexKind, Table};
use crate::dialect::{Dialect, Feature};
use crate::types::{TextKind, Type, Weights};
use crate::value::{Row, Value};

/// In characters: what InnoDB allows an index, which is the least of any engine.
pub(super) const LONGEST_KEY: usize = 750;
/// The same for a row's VARCHARs.
const LONGEST_ROW: usize = 15_000;
const LONGEST_CHAR: u16 = 255;
const LONGEST_NAME: usize = 56;
/// A column of such a name is refused by some engine, or read as something else.
const RESERVED_COLUMNS: &str = "ctid tableoid xmin xmax cmin cmax true false";

pub(super) fn fit(dialect: &Dialect, tables: &mut [Table]) {
    rename(dialect, tables);
    for table in tables {
        let is_wide = table.columns.iter().map(|column| length(column.ty)).sum::<usize>() > LONGEST_ROW;
        for at in 0..table.columns.len() {
            retype(dialect, table, at, is_wide && table.index_on(at).is_none());
        }
        let mut indexes = std::mem::take(&mut table.indexes);
        indexes
            .retain(|index| index.columns.iter().map(|&at| length(table.columns[at].ty)).sum::<usize>() <= LONGEST_KEY);
        for mut index in indexes {
            let has_null = || table.rows.iter().any(|row| index.columns.iter().any(|&at| row[at].is_null()));
            if !is_unique(dialect, table, &index.columns) {
                index.kind = IndexKind::Plain;
            } else if index.kind == IndexKind::Primary && has_null() {
                index.kind = IndexKind::Unique;
            }
            index.columns.iter().for_each(|&at| table.columns[at].not_null |= index.kind == IndexKind::Primary);
            table.indexes.push(index);
        }
    }
}

fn length(ty: Type) -> usize {
    if let Type::Text { kind: TextKind::Char(length) | TextKind::Varchar(length), .. } = ty { length.into() } else { 0 }
}

/// The column keeps its type, or gets the narrowest of the engine's that holds its values.
fn retype(dialect: &Dialect, table: &mut Table, at: usize, shortens: bool) {
    let spelling = dialect.spelling();
    let is_keyed = table.indexes.iter().any(|index| index.kind != IndexKind::Plain && index.columns.contains(&at));
    if let Type::Text { kind, collation } = &mut table.columns[at].ty {
        *collation = collation.filter(|own| dialect.has(Feature::Collate) && spelling.collation_name(*own).is_some());
        *kind = match *kind {
            // Such an engine indexes only the start of a TEXT.
            TextKind::Unbounded if is_keyed && spelling.inline_indexes => TextKind::Varchar(LONGEST_CHAR),
            TextKind::Char(_) | TextKind::Varchar(_) if shortens => TextKind::Unbounded,
            TextKind::Char(length) if length > LONGEST_CHAR => TextKind::Varchar(length),
            kind => kind,
        };
        return;
    }
    let is_held = |value: &Value| match value {
        Value::Exact(exact) if dialect.semantics().decimals_are_doubles => {
            as_i64(*exact).is_some() || exact.normalize().mantissa().abs() < 10i128.pow(15)
        }
        _ => true,
    };
    let converted = |ty: Type| {
        spelling.type_name(ty).filter(|_| dialect.stored_type(ty) == ty)?;
        let convert = |value: &Value| match value.to_f64() {
            Some(number) if ty == Type::Double => Some(Value::Float(number)),
            _ if ty.holds(value) => Some(value.clone()),
            _ => ty.convert(value),
        };
        Some((ty, table.rows.iter().map(|row| convert(&row[at]).filter(is_held)).collect::<Option<Vec<_>>>()?))
    };
    let own = table.columns[at].ty;
    let wider =
        [Type::INT, Type::BIGINT, Type::Decimal { precision: 20, scale: 0 }].into_iter().filter(|_| own != Type::Float);
    let is_too_long = matches!(own, Type::Decimal { precision: 29.., .. });
    let own = if is_too_long { Type::Decimal { precision: 28, scale: 9 } } else { own };
    if let Some((ty, values)) = [own].into_iter().chain(wider).chain([Type::Double]).find_map(converted) {
        table.columns[at].ty = ty;
        table.rows.iter_mut().zip(values).for_each(|(row, value)| row[at] = value);
    }
}

/// Changes only the names that an engine would refuse, or take for others.
fn rename(dialect: &Dialect, tables: &mut [Table]) {
    let claim = |name: &mut String, taken: &mut FxHashSet<String>| {
        let plain =
            name[..name.floor_char_boundary(LONGEST_NAME)].replace(|c: char| c.is_control() || "./".contains(c), "_");
        let is_refused = plain.trim().is_empty() || dialect.scripts().outside_names.has(&plain.to_lowercase());
        let stem = if is_refused { format!("_{}", plain.trim()) } else { plain.trim_end().into() };
        let mut names = [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
        *name = names.find(|name| taken.insert(name.to_lowercase())).unwrap_or(stem);
    };
    // Queries call their views and common table expressions so, and derived tables' columns.
    let numbered = |letter: char| (0..100).map(move |number| format!("{letter}{number}"));
    let mut relations: FxHashSet<String> = numbered('v').chain(numbered('w')).collect();
    // USING must find a name under one spelling only.
    let mut spellings: FxHashMap<String, String> = numbered('c').map(|name| (name.clone(), name)).collect();
    tables.iter_mut().for_each(|table| claim(&mut table.name, &mut relations));
    for table in tables {
        table.indexes.iter_mut().for_each(|index| claim(&mut index.name, &mut relations));
        let mut columns = RESERVED_COLUMNS.split(' ').map(String::from).collect();
        for column in &mut table.columns {
            claim(&mut column.name, &mut columns);
            column.name = spellings.entry(column.name.to_lowercase()).or_insert(column.name.clone()).clone();
        }
    }
}

/// Whether the engine would accept a unique index. Keys with a NULL never clash.
pub(super) fn is_unique(dialect: &Dialect, table: &Table, columns: &[usize]) -> bool {
    let loosely = |(value, &at): (Value, &usize)| match (&value, table.columns[at].ty) {
        (Value::Text(text), Type::Text { collation, .. }) => {
            match collation.unwrap_or(dialect.default_collation).weights {
                Weights::CodePoints | Weights::Locale => Some(Value::text(text.trim_end_matches(' '))),
                _ => has_known_weights(text).then(|| Value::text(&loose_key(text))),
            }
        }
        _ => Some(value),
    };
    let mut seen = FxHashSet::default();
    keys(table, columns).all(|key| {
        key.into_iter().zip(columns).map(loosely).collect::<Option<Row>>().is_some_and(|key| seen.insert(key))
    })
}

pub(super) fn keys<'a>(table: &'a Table, columns: &'a [usize]) -> impl Iterator<Item = Row> + 'a {
    let keys = table.rows.iter().map(|row| columns.iter().map(|&column| row[column].clone()).collect::<Row>());
    keys.filter(|key| !key.iter().any(Value::is_null))
}
