//! Wider and rarer indexes, generated columns, and the dialect's other ways to make a table.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use rustc_hash::FxHashSet;

use super::constraints::add_index;
use crate::ast::{Comparison, Expr, Operator, Test};
use crate::database::{Column, Database, Index, IndexKind, Table};
use crate::dialect::constructs::TableRecipe;
use crate::dialect::{Dialect, Feature};
use crate::physical::{Applied, Generated, IndexDetails};
use crate::seed::Random;
use crate::types::{TextKind, Type};
use crate::value::Value;

pub(super) fn declare(dialect: &Dialect, database: &mut Database, random: &mut Random) {
    let parents: Vec<usize> = database.tables.iter().flat_map(|it| &it.foreign_keys).map(|key| key.parent).collect();
    let rarity = *[0.0, 0.15, 0.3, 0.5].choose(random).unwrap_or(&0.0);
    for (position, table) in database.tables.iter_mut().enumerate() {
        if random.random_bool(rarity / 3.0) {
            generate_column(dialect, table, random);
        }
        for _ in 0..2 {
            if !table.indexes.is_empty() && random.random_bool(0.35) {
                let (width, parts) = (table.columns.len(), *[2, 2, 3, 3, usize::MAX].choose(random).unwrap_or(&2));
                let columns = rand::seq::index::sample(random, width, width.min(parts)).into_vec();
                if table.physical.generated.is_none_or(|generated| !columns.contains(&generated.column)) {
                    add_index(dialect, table, columns, random);
                }
            }
        }
        for at in 0..table.indexes.len() {
            vary_index(dialect, table, at, rarity, random);
        }
        let is_free = table.foreign_keys.is_empty() && !parents.contains(&position);
        apply_recipes(dialect, table, is_free && table.physical.generated.is_none(), rarity, random);
    }
}

fn has_small_integers(table: &Table, column: usize) -> bool {
    let mut numbers = table.rows.iter().filter_map(|row| row[column].to_f64());
    table.columns[column].ty.is_int() && numbers.all(|number| number.abs() < 1e4)
}

fn generate_column(dialect: &Dialect, table: &mut Table, random: &mut Random) -> Option<()> {
    let kinds = [(Feature::Generated, false), (Feature::Stored, true)];
    let (_, stored) = kinds.into_iter().filter(|(feature, _)| dialect.has(*feature)).choose(random)?;
    let is_plain = |ty: Type| ty.is_int() || matches!(ty, Type::Text { kind: TextKind::Varchar(_), .. });
    let source = (0..table.columns.len()).filter(|&at| is_plain(table.columns[at].ty)).choose(random)?;
    let added = (has_small_integers(table, source) && random.random()).then_some(1);
    let generated = Generated { column: table.columns.len(), source, added, stored };
    let (ty, name) = (table.columns[source].ty, format!("g{source}"));
    let values = table.rows.iter().map(|row| generated.value(row).filter(|it| it.is_null() || ty.holds(it)));
    let values: Vec<Value> = values.collect::<Option<_>>()?;
    table.columns.iter().all(|column| !column.name.eq_ignore_ascii_case(&name)).then_some(())?;
    table.columns.push(Column { name, ty, not_null: false });
    table.rows.iter_mut().zip(values).for_each(|(row, value)| row.push(value));
    table.physical.generated = Some(generated);
    if ty.is_int() && dialect.has(Feature::Index) && random.random_bool(0.7) {
        let name = format!("{}_i{}", table.name, table.indexes.len());
        table.indexes.push(Index { name, kind: IndexKind::Plain, columns: vec![generated.column] });
    }
    Some(())
}

fn vary_index(dialect: &Dialect, table: &mut Table, at: usize, rarity: f64, random: &mut Random) {
    let index = table.indexes[at].clone();
    if index.kind == IndexKind::Primary || table.index_keys.contains_key(&index.name) {
        return;
    }
    let (mut details, is_plain) = (IndexDetails::default(), index.kind == IndexKind::Plain);
    let [descends, is_partial, is_computed, is_cut] =
        [Feature::DescendingIndex, Feature::PartialIndex, Feature::ExpressionIndex, Feature::PrefixIndex]
            .map(|feature| random.random_bool(rarity * 0.7) && dialect.has(feature));
    if descends {
        details.descending = random.random_range(1..1 << index.columns.len());
    }
    if is_computed && is_plain {
        details.expression = index.columns.choose(random).and_then(|&column| expression(table, column, random));
    }
    let lengths = index.columns.iter().filter_map(|&column| match table.columns[column].ty {
        Type::Text { kind: TextKind::Char(length) | TextKind::Varchar(length), .. } => Some(length > 2),
        ty => ty.is_text().then_some(true),
    });
    if is_cut && is_plain && lengths.min() == Some(true) {
        details.prefix = Some(random.random_range(1..3));
    }
    if is_partial {
        let (filter, passing) = filter(dialect, table, &index, random);
        let mut keys = FxHashSet::default();
        let is_new = |&row: &usize| keys.insert(Vec::from_iter(index.columns.iter().map(|&at| &table.rows[row][at])));
        // Unique among its own rows only, which an optimiser must not take for the table's.
        if details.expression.is_none()
            && dialect.has(Feature::UniqueIndex)
            && index.columns.iter().all(|&column| table.columns[column].ty.is_int())
            && passing.iter().all(is_new)
            && random.random()
        {
            table.indexes[at].kind = IndexKind::Unique;
        }
        details.filter = Some(filter);
    }
    if details != IndexDetails::default() {
        table.physical.indexes.insert(index.name, details);
    }
}

fn expression(table: &Table, column: usize, random: &mut Random) -> Option<Expr> {
    let is_generated = table.physical.generated.is_some_and(|generated| generated.column == column);
    let operand = Some(Expr::column(0, column)).filter(|_| table.columns[column].ty.is_int() && !is_generated)?;
    let with = |operator, number| Expr::Arithmetic(operator, Box::new(operand.clone()), Box::new(Expr::int(number)));
    Some(match random.random_range(0..3) {
        0 if has_small_integers(table, column) => with(Operator::Add, 1),
        1 => with(Operator::Remainder, 3),
        _ => Expr::Coalesce(vec![operand, Expr::int(1)]),
    })
}

/// A partial index's condition, and the rows that pass it.
fn filter(dialect: &Dialect, table: &Table, index: &Index, random: &mut Random) -> (Expr, Vec<usize>) {
    let any = random.random_range(0..table.columns.len());
    let takes_no_index = dialect.borrowed().type_of(table.columns[any].ty).is_some_and(|it| it.no_index);
    let column = if takes_no_index || random.random() { index.columns[0] } else { any };
    let rows = |passes: &dyn Fn(&Value) -> bool| {
        (0..table.rows.len()).filter(|&row| passes(&table.rows[row][column])).collect()
    };
    let drawn = table.rows.choose(random).map(|row| &row[column]).filter(|value| !value.is_null());
    match drawn.filter(|_| table.columns[column].ty.is_int() && random.random_bool(0.7)) {
        Some(constant) => {
            let comparison =
                [Comparison::Eq, Comparison::Eq, Comparison::Gt, Comparison::Ne][random.random_range(0..4)];
            let passing = rows(&|value| !value.is_null() && comparison.accepts(value.cmp(constant)));
            (Expr::compare(comparison, Expr::column(0, column), Expr::Literal(constant.clone())), passing)
        }
        None => {
            let negated = random.random_bool(0.6);
            (Expr::column(0, column).is(Test::Null, negated), rows(&|value| value.is_null() != negated))
        }
    }
}

/// At most one recipe changes the CREATE TABLE, and only if the table `is_free` of keys and generated columns.
fn apply_recipes(dialect: &Dialect, table: &mut Table, mut is_free: bool, rarity: f64, random: &mut Random) {
    for feature in TableRecipe::FEATURES.into_iter().filter(|feature| dialect.has(*feature)) {
        let mut suitable = Vec::new();
        for (name, recipe) in dialect.constructs().tables.iter().filter(|(_, recipe)| recipe.feature() == feature) {
            let columns = (0..table.columns.len()).map(|column| recipe.names_a_column().then_some(column));
            let applied = columns.map(|column| Applied { name: name.clone(), feature, column });
            let applied = applied.filter(|applied| applied.suits(dialect, table)).choose(random);
            suitable.extend(applied.filter(|_| is_free || recipe.suffix.is_empty()).map(|applied| (applied, recipe)));
        }
        let chance = if feature == Feature::Partitions { rarity / 2.0 } else { 1.5 * rarity };
        if let Some((applied, recipe)) = suitable.choose(random).filter(|_| random.random_bool(chance)) {
            is_free &= recipe.suffix.is_empty();
            table.physical.recipes.push(applied.clone());
        }
    }
}
