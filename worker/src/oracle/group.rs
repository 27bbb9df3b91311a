//! DISTINCT, GROUP BY and aggregates.

use rustc_hash::FxHashMap;
use tqs_common::ast::*;
use tqs_common::collate::{has_known_weights, loose_key};

use tqs_common::types::{Family, Weights};
use tqs_common::typing::{self, Typed, Undefined};

use super::borrow::Ranking;
use super::select::Projection;
use super::*;

const REPRESENTATIVE: Undefined = Undefined("which of two collation-equal strings is kept");

/// What is known and gathered while compiling a grouped SELECT's list and HAVING.
pub(super) struct Aggregates<'a> {
    keys: &'a [Expr],
    /// The SELECT's tables before grouping, as keys and aggregates' arguments see them.
    tables: Vec<Visible>,
    found: Vec<Accumulator<'a>>,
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
        if select.group_by.iter().any(|key| matches!(key, Expr::Literal(_) | Expr::Bool(_))) {
            return Err(Undefined("GROUP BY a literal"));
        }
        let aliases: Vec<Alias> = tables.iter().map(|table| table.alias).collect();
        let (key_types, keys) = self.with_visible(&tables, |compiler| compiler.exprs(&select.group_by))?;
        let key_types = self.rankings(&key_types);
        let after_grouping = |table: &Visible| {
            let is_key = |column: &usize| select.group_by.contains(&Expr::column(table.alias, *column));
            Visible { grouped: Some((0..table.columns.len()).filter(is_key).collect()), ..table.clone() }
        };
        let grouped_tables: Vec<Visible> = tables.iter().map(after_grouping).collect();
        self.aggregates = Some(Aggregates { keys: &select.group_by, tables, found: Vec::new() });
        let compiled = self.with_visible(&grouped_tables, |compiler| {
            let having = select.having.as_ref().map(|having| compiler.condition(having)).transpose()?;
            Ok((compiler.exprs(&select.items)?, having))
        });
        let accumulators = self.aggregates.take().map(|aggregates| aggregates.found).unwrap_or_default();
        let ((types, items), having) = compiled?;
        let project = move |tuples: &[&[u32]], state: &mut State| {
            let mut key_rows = Vec::with_capacity(tuples.len());
            for tuple in tuples {
                state.bind(&aliases, tuple);
                key_rows.push(keys.iter().map(|key| key(state)).collect::<Outcome<Row>>()?);
            }
            let groups =
                if keys.is_empty() { vec![(0..tuples.len()).collect()] } else { groups(&key_rows, &key_types)? };
            let mut rows = Vec::new();
            for members in groups {
                for accumulator in &accumulators {
                    let mut values = Vec::with_capacity(members.len());
                    for &member in &members {
                        state.bind(&aliases, tuples[member]);
                        values.extend(Some((accumulator.argument)(state)?).filter(|value| !value.is_null()));
                    }
                    state.aggregates[accumulator.slot] = (accumulator.finish)(values)?;
                }
                if let Some(&member) = members.first() {
                    state.bind(&aliases, tuples[member]);
                }
                if having.as_ref().map_or(Ok(Some(true)), |having| having(state))? == Some(true) {
                    rows.push(items.iter().map(|item| item(state)).collect::<Outcome<Row>>()?);
                }
            }
            Ok(rows)
        };
        Ok((types, Box::new(project)))
    }

    /// Compiles `expr` if it is one of the GROUP BY expressions, whose columns it may then use.
    pub(super) fn group_key(&mut self, expr: &'a Expr) -> Option<Outcome<(Typed, Run<'a, Value>)>> {
        self.aggregates.as_ref()?.keys.contains(expr).then(|| self.before_grouping(expr))
    }

    fn before_grouping(&mut self, expr: &'a Expr) -> Outcome<(Typed, Run<'a, Value>)> {
        let aggregates = self.aggregates.take().ok_or(Undefined("an aggregate where none is allowed"))?;
        let compiled = self.with_visible(&aggregates.tables, |compiler| compiler.expr(expr));
        let is_local = |column: &ColumnRef| aggregates.tables.iter().any(|table| table.alias == column.alias);
        let columns = Node::Expr(expr).outer_columns();
        let belongs_outside = !columns.is_empty() && !columns.iter().any(is_local);
        self.aggregates = Some(aggregates);
        if belongs_outside { Err(Undefined("grouping or aggregating an enclosing query's columns")) } else { compiled }
    }

    pub(super) fn aggregate(
        &mut self,
        function: Aggregate,
        only_distinct: bool,
        argument: Option<&'a Expr>,
    ) -> Outcome<(Typed, Run<'a, Value>)> {
        let (typed, argument) = self.before_grouping(argument.unwrap_or(&Expr::Bool(true)))?;
        let (dialect, rule) = (self.dialect, self.ranking(typed));
        let finish = move |mut values: Vec<Value>| {
            if only_distinct {
                values = distinct(values.into_iter().map(|value| vec![value]).collect(), &[rule])?.concat();
            }
            match function {
                Aggregate::Count => Ok(Value::int(values.len() as i64)),
                Aggregate::Sum => numeric::sum(dialect, &values),
                Aggregate::Min => extreme(&rule, &values, std::cmp::Ordering::Less),
                Aggregate::Max => extreme(&rule, &values, std::cmp::Ordering::Greater),
            }
        };
        let slot = self.slots;
        self.slots += 1;
        if let Some(aggregates) = &mut self.aggregates {
            aggregates.found.push(Accumulator { slot, argument, finish: Box::new(finish) });
        }
        Ok((typing::aggregate(dialect, function, typed)?, Box::new(move |state| Ok(state.aggregates[slot].clone()))))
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
fn groups(rows: &[Row], types: &[Ranking]) -> Outcome<Vec<Vec<usize>>> {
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
