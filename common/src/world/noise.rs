//! Noise injection: the paper's two cases on keys, and beyond it, odd values and shapes anywhere.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::Recipe;
use super::boundary::{boundary_value, near_miss};
use super::split::Split;
use crate::compare::Rule;
use crate::dialect::{Dialect, TextWithNumber};
use crate::seed::Random;
use crate::types::Type;
use crate::typing::Typed;
use crate::value::Value;

/// More adds nothing new to a large table, and each costs a pass over the wide table.
const MOST_PER_COLUMN: usize = 8;
const SHARE_WITH_TWINS: f64 = 0.25;

/// What a world's noise is made of.
#[derive(Clone, Copy, PartialEq)]
enum Flavour {
    /// NULLs and boundary values.
    Paper,
    /// Near misses too.
    Mixed,
    /// Mostly near misses of a column's own values, which one comparison takes for equal and another does not.
    Twins,
}

pub(super) fn inject(dialect: &Dialect, split: &mut Split, recipe: Recipe, random: &mut Random) {
    if recipe.noise == 0.0 {
        return;
    }
    let flavour = match recipe.extended {
        true if random.random_bool(SHARE_WITH_TWINS) => Flavour::Twins,
        true => Flavour::Mixed,
        false => Flavour::Paper,
    };
    let share = recipe.noise / 0.7 * if flavour == Flavour::Twins { 2.0 } else { 1.0 };
    for table in 0..split.tables.len() {
        if recipe.extended && random.random_bool(0.25) {
            for (row, _) in sample_rows(split, table, 0.3, random) {
                split.duplicate(table, row);
            }
        }
        for column in split.tables[table].columns.clone() {
            let is_key = !split.edges_through(table, column).is_empty();
            // Some columns stay clean, so that they can be NOT NULL, unique and declared foreign keys.
            if (is_key || recipe.extended) && random.random_bool(0.7) {
                for (row, _) in sample_rows(split, table, share, random) {
                    corrupt(dialect, split, (table, row, column), flavour, random);
                }
            }
        }
    }
    if recipe.extended && split.tables.len() > 1 && random.random_bool(0.25) {
        let table = random.random_range(0..split.tables.len());
        for (row, _) in split.rows_of(table).into_iter().skip(random.random_bool(0.65).into()) {
            split.delete(table, row);
        }
    }
}

fn sample_rows(split: &Split, table: usize, share: f64, random: &mut Random) -> Vec<(u32, usize)> {
    let rows = split.rows_of(table);
    let count = (rows.len() as f64 * share + random.random::<f64>()) as usize;
    rows.sample(random, count.min(MOST_PER_COLUMN)).copied().collect()
}

fn corrupt(dialect: &Dialect, split: &mut Split, cell: (usize, u32, usize), flavour: Flavour, random: &mut Random) {
    let (table, row, column) = cell;
    let ty = split.tables[table].type_of(column);
    let kinds = match flavour {
        Flavour::Paper => 7,
        Flavour::Mixed => 12,
        Flavour::Twins => 40,
    };
    let value = match random.random_range(0..kinds) {
        0..=3 => Value::Null,
        4..=6 => boundary_value(dialect, ty, random),
        12.. => twin(dialect, split, (table, column), random).unwrap_or_default(),
        _ => near_miss(dialect, ty, &model(dialect, split, ty, column, random), random).unwrap_or_default(),
    };
    let edges = split.edges_through(table, column);
    let clashes: Vec<usize> = edges.into_iter().filter(|&edge| may_join(dialect, split, edge, cell, &value)).collect();
    // The paper's noise joins nothing. Noise that does is allowed, but then values decide on that edge.
    if flavour != Flavour::Paper || clashes.is_empty() {
        clashes.into_iter().for_each(|edge| split.tables[edge].follows_lineage = false);
        split.corrupt(table, row, column, &value);
    }
}

/// Another of the column's values, for text in another case or with a trailing space.
fn twin(dialect: &Dialect, split: &Split, (table, column): (usize, usize), random: &mut Random) -> Option<Value> {
    let ty = split.tables[table].type_of(column);
    let own = split.wide.rows.iter().map(|row| &row[column]).filter(|value| !value.is_null()).choose(random)?;
    match own {
        Value::Text(text) if text.contains(|c: char| c.is_ascii_lowercase()) && random.random_bool(0.6) => {
            Some(Value::text(&text.to_ascii_uppercase())).filter(|value| ty.holds(value))
        }
        _ => near_miss(dialect, ty, own, random),
    }
}

/// What a near miss is near: a value of its own column, or a number of any column that it may be compared with.
fn model(dialect: &Dialect, split: &Split, ty: Type, column: usize, random: &mut Random) -> Value {
    let row = split.wide.rows.choose(random).map_or(&[][..], |row| row);
    // Few text columns hold numbers of their own, so it is their noise that tests the conversion.
    let is_converted = ty.is_text() && dialect.semantics().text_with_number != TextWithNumber::Refused;
    let own = row.get(column).filter(|value| !value.is_null());
    let own = own.filter(|_| random.random_bool(if is_converted { 0.3 } else { 0.6 }));
    let other = || row.iter().filter(|value| matches!(value, Value::Exact(_))).choose(random);
    own.or_else(other).cloned().unwrap_or_else(|| Value::int(random.random_range(0..5)))
}

/// Whether `value` in this cell could equal something on the other side of the edge into `parent`.
fn may_join(dialect: &Dialect, split: &Split, parent: usize, cell: (usize, u32, usize), value: &Value) -> bool {
    let (table, _, column) = cell;
    let child = split.tables[parent].child.unwrap_or(table);
    let typed = |table: usize| Typed::column(dialect, split.tables[table].type_of(column));
    // In SQLite the left side's collation applies, so a query's spelling decides which of these does.
    let rules = [(child, parent), (parent, child)].map(|(left, right)| Rule::new(dialect, typed(left), typed(right)));
    let may_equal =
        |other: &Value| rules.iter().any(|rule| rule.and_then(|rule| rule.equal(value, other)) != Ok(false));
    let others = split.values(if table == parent { child } else { parent }, column);
    !value.is_null() && others.iter().any(|other| !other.is_null() && may_equal(other))
}
