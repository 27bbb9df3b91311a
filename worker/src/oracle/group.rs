//! DISTINCT, GROUP BY and aggregates.

use rustc_hash::FxHashMap;
use tqs_common::ast::*;
use tqs_common::collate::{has_known_weights, loose_key};

use tqs_common::types::{Family, Weights};
use tqs_common::typing::{self, Typed, Undefined};

use super::borrow::Ranking;
use super::expr::values;
use super::select::Projection;
use super::*;

const REPRESENTATIVE: Undefined = Undefined("which of two collation-equal strings is kept");

/// What is known and gathered while compiling a grouped SELECT's list and HAVING.
pub(super) struct Aggregates<'a> {
    keys: &'a [Expr],
    /// The SELECT's tables before grouping, as keys and aggregates' arguments see them.
    tables: Vec<Visible>,
    found: Vec<Accumulator<'a>>,
    /// Under grouping sets, the slot of the first key. The others follow it.
    key_slots: Option<usize>,
}

/// One of its rows, if it has any, and the values of its slots.
struct Group {
    member: Option<usize>,
    slots: Vec<(usize, Value)>,
}

struct Accumulator<'a> {
    slot: usize,
    argument: Run<'a, Value>,
    /// From the argument's values that are not NULL.
    finish: Box<dyn Fn(Vec<Value>) -> Outcome<Value> + 'a>,
}

impl<'a> Compiler<'a> {
    pub(super) fn grouped(
        &mut self,
        select: &'a Select,
        tables: Vec<Visible>,
    ) -> Outcome<(Vec<Typed>, Projection<'a>)> {
        if select.group_by.is_empty() && !select.items.iter().any(Expr::has_aggregate) {
            return Err(Undefined("HAVING without GROUP BY or a selected aggregate"));
        }
        let keys = select.keys();
        if keys.iter().any(|key| matches!(key, Expr::Literal(_) | Expr::Bool(_))) {
            return Err(Undefined("GROUP BY a literal"));
        }
        let sets = self.grouping_sets(select)?;
        let aliases: Vec<Alias> = tables.iter().map(|table| table.alias).collect();
        let (key_types, key_runs) = self.with_visible(&tables, |compiler| compiler.exprs(keys))?;
        let key_types = self.rankings(&key_types);
        // A key that a set leaves out is NULL, so under grouping sets only `group_key` may read one.
        let after_grouping = |table: &Visible| {
            let is_key = |column: &usize| sets.is_none() && keys.contains(&Expr::column(table.alias, *column));
            Visible { grouped: Some((0..table.columns.len()).filter(is_key).collect()), ..table.clone() }
        };
        let grouped_tables: Vec<Visible> = tables.iter().map(after_grouping).collect();
        let key_slots = sets.map(|_| self.slots);
        self.slots += sets.map_or(0, |_| keys.len());
        self.aggregates = Some(Aggregates { keys, tables, found: Vec::new(), key_slots });
        let compiled = self.with_visible(&grouped_tables, |compiler| {
            let having = select.having.as_ref().map(|having| compiler.condition(having)).transpose()?;
            Ok((compiler.projector(&select.items)?, having))
        });
        let accumulators = self.aggregates.take().map(|aggregates| aggregates.found).unwrap_or_default();
        let ((types, projector), having) = compiled?;
        let needs_a_row = sets.is_some() && self.dialect.constructs().rollup_is_a_suffix;
        let project = move |tuples: &[&[u32]], state: &mut State| {
            if needs_a_row && tuples.is_empty() {
                return Err(Undefined("WITH ROLLUP of no rows"));
            }
            let mut key_rows = Vec::with_capacity(tuples.len());
            for tuple in tuples {
                state.bind(&aliases, tuple);
                key_rows.push(values(&key_runs, state)?);
            }
            let enter = |Group { member, slots }: &Group, state: &mut State| {
                member.iter().for_each(|&member| state.bind(&aliases, tuples[member]));
                slots.iter().for_each(|(slot, value)| state.slots[*slot] = value.clone());
            };
            let mut kept = Vec::new();
            for (key, members) in groups_of_sets(&key_rows, &key_types, sets)? {
                let mut slots: Vec<_> = key_slots.into_iter().flat_map(|first| first..).zip(key).collect();
                for accumulator in &accumulators {
                    let mut values = Vec::with_capacity(members.len());
                    for &member in &members {
                        state.bind(&aliases, tuples[member]);
                        values.extend(Some((accumulator.argument)(state)?).filter(|value| !value.is_null()));
                    }
                    slots.push((accumulator.slot, (accumulator.finish)(values)?));
                }
                let group = Group { member: members.first().copied(), slots };
                enter(&group, state);
                if having.as_ref().map_or(Ok(Some(true)), |having| having(state))? == Some(true) {
                    kept.push(group);
                }
            }
            projector.rows(kept.len(), &|at, state| enter(&kept[at], state), state)
        };
        Ok((types, Box::new(project)))
    }

    fn grouping_sets(&self, select: &'a Select) -> Outcome<Option<&'a [u32]>> {
        let [Expr::GroupingSets { keys, sets }] = &select.group_by[..] else { return Ok(None) };
        let is_new_column = |(at, key): (usize, &Expr)| {
            matches!(key, Expr::Column(_)) && !keys[..at].contains(key) && sets.iter().any(|set| set >> at & 1 == 1)
        };
        // The suffix adds its rows last of all, so nothing else can be computed from them.
        let is_bare = |item: &Expr| matches!(item, Expr::Column(_) | Expr::Literal(_) | Expr::Aggregate { .. });
        let is_finished = !select.distinct && select.having.is_none() && select.items.iter().all(is_bare);
        let is_sound = (1..=8).contains(&keys.len()) && keys.iter().enumerate().all(is_new_column);
        match is_sound && (is_finished || !self.dialect.constructs().rollup_is_a_suffix) {
            true => Ok(Some(sets)),
            false => Err(Undefined("grouping sets of this form")),
        }
    }

    /// Compiles `expr` if it is one of the GROUP BY expressions, whose columns it may then use.
    pub(super) fn group_key(&mut self, expr: &'a Expr) -> Option<Outcome<(Typed, Run<'a, Value>)>> {
        let Aggregates { keys, key_slots, .. } = self.aggregates.as_ref()?;
        let position = keys.iter().position(|key| key == expr)?;
        let slot = key_slots.map(|first| first + position);
        Some(self.before_grouping(&[expr], |compiler| compiler.expr(expr)).map(|(typed, run)| match slot {
            Some(slot) => (typed.computed(self.dialect), read_slot(slot)),
            None => (typed, run),
        }))
    }

    /// Compiles `parts`, which are evaluated for each row of a group.
    fn before_grouping<T>(&mut self, parts: &[&Expr], compile: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let aggregates = self.aggregates.take().ok_or(Undefined("an aggregate where none is allowed"))?;
        let compiled = self.apart(|compiler| compiler.with_visible(&aggregates.tables, compile));
        let is_local = |column: &ColumnRef| aggregates.tables.iter().any(|table| table.alias == column.alias);
        let columns: Vec<_> = parts.iter().flat_map(|part| Node::Expr(part).outer_columns()).collect();
        let belongs_outside = !columns.is_empty() && !columns.iter().any(is_local);
        self.aggregates = Some(aggregates);
        if belongs_outside { Err(Undefined("grouping or aggregating an enclosing query's columns")) } else { compiled }
    }

    pub(super) fn aggregate(&mut self, expr: &'a Expr, filter: Option<&'a Expr>) -> Outcome<(Typed, Run<'a, Value>)> {
        let &Expr::Aggregate { function, distinct: only_distinct, ref argument } = expr else {
            return Err(Undefined("FILTER without an aggregate"));
        };
        let parts: Vec<&Expr> = argument.as_deref().into_iter().chain(filter).collect();
        let ((typed, value), filter) = self.before_grouping(&parts, |compiler| {
            let value = compiler.expr(argument.as_deref().unwrap_or(&Expr::Bool(true)))?;
            Ok((value, filter.map(|filter| compiler.condition(filter)).transpose()?))
        })?;
        let argument: Run<Value> = match filter {
            Some(filter) => {
                Box::new(move |state| if filter(state)? == Some(true) { value(state) } else { Ok(Value::Null) })
            }
            None => value,
        };
        let (dialect, rule, slot) = (self.dialect, self.ranking(typed), self.new_slot());
        let finish = move |mut values: Vec<Value>| {
            if only_distinct {
                values = distinct(values.into_iter().map(|value| vec![value]).collect(), &[rule])?.concat();
            }
            fold(dialect, function, &rule, values)
        };
        if let Some(aggregates) = &mut self.aggregates {
            aggregates.found.push(Accumulator { slot, argument, finish: Box::new(finish) });
        }
        Ok((typing::aggregate(dialect, function, typed)?, read_slot(slot)))
    }
}

fn read_slot<'a>(slot: usize) -> Run<'a, Value> {
    Box::new(move |state| Ok(state.slots[slot].clone()))
}

/// Each group of each set, with its key if there are sets. Without keys, no rows are a group too.
fn groups_of_sets(keys: &[Row], types: &[Ranking], sets: Option<&[u32]>) -> Outcome<Vec<(Row, Vec<usize>)>> {
    let everything = || (vec![Value::Null; types.len()], (0..keys.len()).collect());
    let Some(sets) = sets else {
        let unnamed = |members| (Row::new(), members);
        return Ok(if types.is_empty() {
            vec![everything()]
        } else {
            groups(keys, types)?.into_iter().map(unnamed).collect()
        });
    };
    let mut all = Vec::new();
    for set in sets {
        let kept = |(at, value): (usize, &Value)| if set >> at & 1 == 1 { value.clone() } else { Value::Null };
        let keys: Vec<Row> = keys.iter().map(|key| key.iter().enumerate().map(kept).collect()).collect();
        match set {
            0 => all.push(everything()),
            _ => all.extend(groups(&keys, types)?.into_iter().map(|members| (keys[members[0]].clone(), members))),
        }
    }
    Ok(all)
}

/// Of values that are not NULL.
pub(super) fn fold(dialect: &Dialect, function: Aggregate, rule: &Ranking, values: Vec<Value>) -> Outcome<Value> {
    match function {
        Aggregate::Count => Ok(Value::int(values.len() as i64)),
        Aggregate::Sum => numeric::sum(dialect, &values),
        Aggregate::Avg => numeric::average(dialect, &values, typing::aggregate(dialect, function, rule.typed)?.ty),
        Aggregate::Min => extreme(rule, &values, std::cmp::Ordering::Less),
        Aggregate::Max => extreme(rule, &values, std::cmp::Ordering::Greater),
    }
}

fn extreme(rule: &Ranking, values: &[Value], direction: std::cmp::Ordering) -> Outcome<Value> {
    let Some(mut best) = values.first() else { return Ok(Value::Null) };
    for value in values {
        if rule.order(value, best)? == direction {
            best = value;
        }
    }
    for value in values.iter().filter(|value| *value != best) {
        if rule.equal(value, best)? {
            return Err(REPRESENTATIVE);
        }
    }
    Ok(best.clone())
}

pub(super) fn distinct(mut rows: Vec<Row>, types: &[Ranking]) -> Outcome<Vec<Row>> {
    Ok(groups(&rows, types)?.iter().map(|members| std::mem::take(&mut rows[members[0]])).collect())
}

/// The positions of identical rows. Undefined if rows that are not identical may be equal all the same.
pub(super) fn groups(rows: &[Row], types: &[Ranking]) -> Outcome<Vec<Vec<usize>>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    let mut by_row = FxHashMap::default();
    for (position, row) in rows.iter().enumerate() {
        let group = *by_row.entry(row).or_insert(groups.len());
        groups.resize(groups.len().max(group + 1), Vec::new());
        groups[group].push(position);
    }
    if types.iter().any(|column| matches!(column.typed.ty.family(), Family::Text | Family::Opaque)) {
        check_unequal(&groups.iter().map(|members| &rows[members[0]]).collect::<Vec<_>>(), types)?;
    }
    Ok(groups)
}

/// Only rows that fall into one bucket can be equal, so only those are compared.
fn check_unequal(rows: &[&Row], types: &[Ranking]) -> Outcome<()> {
    let is_opaque = |(column, Ranking { typed, .. }): (usize, &Ranking)| {
        let has_odd_text =
            || rows.iter().any(|row| matches!(&row[column], Value::Text(text) if !has_known_weights(text)));
        typed.collations.iter().any(|c| c.weights == Weights::Unknown || c.ignores_case() && has_odd_text())
    };
    let opaque: Vec<bool> = types.iter().enumerate().map(is_opaque).collect();
    let mut buckets: FxHashMap<Row, Vec<&Row>> = FxHashMap::default();
    for row in rows {
        let loosely = |(value, &opaque): (&Value, &bool)| match value {
            Value::Text(text) => Value::text(&if opaque { String::new() } else { loose_key(text) }),
            Value::Sql(_) => Value::text(""),
            other => other.clone(),
        };
        let bucket = buckets.entry(row.iter().zip(&opaque).map(loosely).collect()).or_default();
        for other in bucket.iter() {
            let differs = |((a, b), column): ((&Value, &Value), &Ranking)| a != b && column.equal(a, b) == Ok(false);
            if !row.iter().zip(other.iter()).zip(types).any(differs) {
                return Err(REPRESENTATIVE);
            }
        }
        bucket.push(row);
    }
    Ok(())
}
