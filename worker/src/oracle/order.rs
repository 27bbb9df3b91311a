//! ORDER BY, and what depends on it: LIMIT and DISTINCT ON.

use std::cmp::Ordering;

use tqs_common::ast::*;
use tqs_common::typing::{Typed, Undefined};

use super::borrow::Ranking;
use super::group::groups;
use super::*;

/// One position of a row, and how it is sorted.
pub(super) struct Key<'a> {
    item: usize,
    pub descending: bool,
    nulls_first: bool,
    ranking: Ranking<'a>,
}

pub(super) struct RowOrder<'a> {
    keys: Vec<Key<'a>>,
    distinct_on: Vec<(usize, Ranking<'a>)>,
    /// How many values of a row show in the result.
    width: usize,
}

impl<'a> Compiler<'a> {
    pub(super) fn key(&self, item: usize, typed: Typed, Sorting { descending, nulls_first }: Sorting) -> Key<'a> {
        let nulls_first = nulls_first.unwrap_or(self.dialect.null_order().puts_first(descending));
        Key { item, descending, nulls_first, ranking: self.ranking(typed) }
    }

    /// `types` are those of the whole select list.
    pub(super) fn row_order(&self, query: &Query, types: &[Typed]) -> Outcome<RowOrder<'a>> {
        let key = |&Order { item, descending }: &Order| {
            let typed = *types.get(item).ok_or(Undefined("ORDER BY beyond the select list"))?;
            let nulls_first =
                if let Expr::SortKey { nulls_first, .. } = query.select.items[item] { nulls_first } else { None };
            Ok(self.key(item, typed, Sorting { descending, nulls_first }))
        };
        let is_distinct_on = |item: &usize| matches!(query.select.items[*item], Expr::DistinctOn(_));
        let distinct_on: Vec<_> =
            (0..types.len()).filter(is_distinct_on).map(|at| (at, self.ranking(types[at]))).collect();
        let is_written = |item: usize| is_distinct_on(&item) || query.order.iter().any(|order| order.item == item);
        let leads = query.order.iter().take(distinct_on.len()).all(|order| is_distinct_on(&order.item));
        if !leads || !(query.width()..types.len()).all(is_written) {
            return Err(Undefined("an ORDER BY that does not fit the keys of its SELECT"));
        }
        Ok(RowOrder { keys: query.order.iter().map(key).collect::<Outcome<_>>()?, distinct_on, width: query.width() })
    }
}

pub(super) fn compare(keys: &[Key], a: &Row, b: &Row) -> Outcome<Ordering> {
    for Key { item, descending, nulls_first, ranking } in keys {
        let (a, b) = (&a[*item], &b[*item]);
        let (ordering, is_reversed) = match a.is_null() || b.is_null() {
            true => (a.is_null().cmp(&b.is_null()), *nulls_first),
            false => (ranking.order(a, b)?, *descending),
        };
        if ordering.is_ne() {
            return Ok(if is_reversed { ordering.reverse() } else { ordering });
        }
    }
    Ok(Ordering::Equal)
}

/// The positions of `members` among `rows`, in order and in runs that tie.
pub(super) fn peers(keys: &[Key], rows: &[Row], members: &[usize]) -> Outcome<Vec<Vec<usize>>> {
    let mut runs: Vec<Vec<usize>> = Vec::new();
    for member in sort(keys, rows, members)? {
        match runs.last_mut() {
            Some(run) if compare(keys, &rows[run[0]], &rows[member])?.is_eq() => run.push(member),
            _ => runs.push(vec![member]),
        }
    }
    Ok(runs)
}

/// A merge sort, since a comparison can fail.
fn sort(keys: &[Key], rows: &[Row], members: &[usize]) -> Outcome<Vec<usize>> {
    if members.len() < 2 || keys.is_empty() {
        return Ok(members.into());
    }
    let (first, second) = members.split_at(members.len() / 2);
    let (mut sorted, mut second) =
        (Vec::with_capacity(members.len()), sort(keys, rows, second)?.into_iter().peekable());
    for member in sort(keys, rows, first)? {
        while second.peek().map(|&other| compare(keys, &rows[other], &rows[member])).transpose()?
            == Some(Ordering::Less)
        {
            sorted.extend(second.next());
        }
        sorted.push(member);
    }
    sorted.extend(second);
    Ok(sorted)
}

impl RowOrder<'_> {
    pub fn runs(&self, rows: &[Row]) -> Outcome<Vec<Vec<usize>>> {
        peers(&self.keys, rows, &Vec::from_iter(0..rows.len()))
    }

    fn look_alike(&self, rows: &[Row], members: &[usize]) -> bool {
        members.iter().all(|&member| rows[member][..self.width] == rows[members[0]][..self.width])
    }

    /// Defined only if no cut falls among rows that tie and differ.
    pub fn limit(&self, rows: Vec<Row>, Limit { count, offset }: Limit) -> Outcome<Vec<Row>> {
        let (mut skipped, mut kept) = (offset as usize, Vec::new());
        for run in self.runs(&rows)? {
            let taken = run.len().saturating_sub(skipped).min(count as usize - kept.len());
            if 0 < taken && taken < run.len() && !self.look_alike(&rows, &run) {
                return Err(Undefined("LIMIT without a total order"));
            }
            skipped = skipped.saturating_sub(run.len());
            kept.extend(run[..taken].iter().map(|&member| rows[member].clone()));
        }
        Ok(kept)
    }

    /// DISTINCT ON, if there is one.
    pub fn first_of_each(&self, rows: Vec<Row>) -> Outcome<Vec<Row>> {
        if self.distinct_on.is_empty() {
            return Ok(rows);
        }
        let (items, rankings): (Vec<usize>, Vec<Ranking>) = self.distinct_on.iter().copied().unzip();
        let keys: Vec<Row> = rows.iter().map(|row| items.iter().map(|&item| row[item].clone()).collect()).collect();
        let first = |members: Vec<usize>| match &peers(&self.keys, &rows, &members)?[0] {
            run if self.look_alike(&rows, run) => Ok(rows[run[0]].clone()),
            _ => Err(Undefined("DISTINCT ON without a total order, like LIMIT")),
        };
        groups(&keys, &rankings)?.into_iter().map(first).collect()
    }
}
