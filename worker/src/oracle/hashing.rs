//! Narrowing down the pairs of a large join by its equalities. Every pair that is left is still tested by value.

use rustc_hash::FxHashMap;
use tqs_common::ast::{Alias, ColumnRef, Expr};
use tqs_common::collate::{has_known_weights, loose_key};
use tqs_common::types::{Family, Weights};

use super::*;

/// With fewer pairs, all are tested.
pub(super) const FEWEST_PAIRS: usize = 100_000;

/// The columns that a join equates.
#[derive(Default)]
pub(super) struct Equalities<'a>(Vec<Equality<'a>>);

struct Equality<'a> {
    /// The left side's column, and the right side's.
    columns: [Run<'a, Value>; 2],
    is_single: bool,
    ignores_case: bool,
}

/// Two values are surely unequal if their keys differ.
type Key = Vec<Value>;

impl<'a> Compiler<'a> {
    /// Of the conjuncts, those that equate a column of each side. Both sides must be in scope.
    pub(super) fn equalities(&self, conjuncts: &[&Expr], left: &[Visible], right: &[Visible]) -> Equalities<'a> {
        let is_in = |side: &[Visible], column: ColumnRef| side.iter().any(|table| table.alias == column.alias);
        let equality = |conjunct: &&Expr| {
            let (a, b) = conjunct.equated_columns()?;
            let (a, b) = [(a, b), (b, a)].into_iter().find(|&(a, b)| is_in(left, a) && is_in(right, b))?;
            let ((a_type, a), (b_type, b)) = (self.column(a).ok()?, self.column(b).ok()?);
            let collations = || a_type.collations.union(b_type.collations).iter();
            let is_of = |families: &[Family]| [a_type, b_type].iter().all(|side| families.contains(&side.ty.family()));
            let is_text = is_of(&[Family::Text]) && collations().all(|collation| collation.weights != Weights::Unknown);
            (is_text || is_of(&[Family::Exact, Family::Approximate]) || is_of(&[Family::Temporal])).then(|| Equality {
                columns: [a, b],
                is_single: a_type.ty == Type::Float || b_type.ty == Type::Float,
                ignores_case: collations().any(|collation| collation.ignores_case()),
            })
        };
        // A campaign has lineage for its keys, and spends no more on any other join than its steps allow.
        Equalities(conjuncts.iter().filter(|_| self.lineage.is_none()).filter_map(equality).collect())
    }
}

impl Equalities<'_> {
    /// For each left tuple, its place among the lists of the right tuples that it may match.
    pub fn candidates(
        &self,
        [left, right]: [(&[Alias], &[u32]); 2],
        state: &mut State,
    ) -> Option<(Vec<usize>, Vec<Vec<usize>>)> {
        let mut keys = |side: usize, (aliases, tuples): (&[Alias], &[u32])| {
            let key = |tuple| {
                state.bind(aliases, tuple);
                self.0.iter().map(|equality| equality.key((equality.columns[side])(state).ok()?)).collect()
            };
            tuples.chunks(aliases.len()).map(key).collect::<Option<Vec<Key>>>().filter(|_| !self.0.is_empty())
        };
        let (mut places, mut lists) = (FxHashMap::default(), vec![Vec::new()]);
        for (position, key) in keys(1, right)?.into_iter().enumerate().filter(|(_, key)| !key.contains(&Value::Null)) {
            let place = *places.entry(key).or_insert(lists.len());
            lists.resize(lists.len().max(place + 1), Vec::new());
            lists[place].push(position);
        }
        Some((keys(0, left)?.iter().map(|key| places.get(key).copied().unwrap_or(0)).collect(), lists))
    }
}

impl Equality<'_> {
    /// `None` where the collation could make it equal to anything.
    fn key(&self, value: Value) -> Option<Value> {
        Some(match (&value, value.to_f64()) {
            (_, Some(number)) => Value::Float(if self.is_single { (number as f32).into() } else { number }),
            (Value::Text(text), _) if self.ignores_case && !has_known_weights(text) => return None,
            (Value::Text(text), _) => Value::text(&loose_key(text)),
            (Value::DateTime(moment), _) => Value::Date(moment.date()),
            (Value::Null | Value::Exact(_) | Value::Float(_) | Value::Date(_) | Value::Sql(_), _) => value,
        })
    }
}
