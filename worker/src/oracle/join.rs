//! FROM clauses, as tuples of row ids.

use std::rc::Rc;

use roaring::RoaringBitmap;
use tqs_common::ast::*;
use tqs_common::typing::{Typed, Undefined};

use super::expr::Condition;
use super::hashing::{self, Equalities};
use super::*;

pub(super) struct Relation<'a> {
    /// One for each position of a tuple.
    pub tables: Vec<Visible>,
    /// The tuples, end to end.
    pub tuples: Run<'a, Vec<u32>>,
}

impl Relation<'_> {
    pub fn aliases(&self) -> Vec<Alias> {
        self.tables.iter().map(|table| table.alias).collect()
    }
}

/// A key join: which position of each side's tuple holds its table, and each left row's matches.
struct KeyJoin<'a> {
    left: usize,
    right: usize,
    matches: &'a [RoaringBitmap],
    right_rows: usize,
}

struct Fold<'a> {
    kind: JoinKind,
    left_aliases: Vec<Alias>,
    right_aliases: Vec<Alias>,
    key: Option<KeyJoin<'a>>,
    /// The conjuncts of ON that `key` does not answer.
    conditions: Vec<Condition<'a>>,
    equalities: Equalities<'a>,
}

impl<'a> Compiler<'a> {
    /// `required` are the conjuncts of WHERE.
    pub(super) fn source(&mut self, source: &'a Source, required: &[&Expr]) -> Outcome<Relation<'a>> {
        match source {
            Source::Table { alias, table: position } => {
                let table = &self.database.tables[*position];
                let columns = table.columns.iter().map(|column| Typed::column(self.dialect, column.ty)).collect();
                let visible = Visible { alias: *alias, table: Some(*position), columns, grouped: None };
                Ok(Relation { tables: vec![visible], tuples: Box::new(|_| Ok((0..table.rows.len() as u32).collect())) })
            }
            Source::Derived { alias, .. } | Source::Recursion { alias } => {
                let (visible, rows) = self.derived(*alias, source)?;
                let alias = usize::from(*alias);
                let tuples = move |state: &mut State| {
                    state.derived[alias] = rows(state)?;
                    Ok((0..state.derived[alias].len() as u32).collect())
                };
                Ok(Relation { tables: vec![visible], tuples: Box::new(tuples) })
            }
            Source::Join(join) => self.join(join, required),
        }
    }

    fn derived(&mut self, alias: Alias, source: &'a Source) -> Outcome<(Visible, Run<'a, Rows>)> {
        let Source::Derived { form, query, .. } = source else { return self.recursion(alias) };
        if matches!(form, Form::Cte | Form::View | Form::Recursive) && !Node::Query(query).outer_columns().is_empty() {
            return Err(Undefined("an outer reference in a view or WITH clause"));
        }
        let (types, rows) = match *form {
            Form::Inline | Form::Cte | Form::View | Form::Lateral => self.query(query)?,
            Form::Combined(operator) => self.operation(operator, query, query.limit)?,
            Form::Recursive => self.recursive(alias, query)?,
            Form::Listed(listed) => self.listed(listed, query)?,
            Form::Written(write) => self.written(write, query)?,
        };
        let columns = types.into_iter().map(|typed| typed.exported(self.dialect)).collect();
        Ok((Visible { alias, table: None, columns, grouped: None }, rows))
    }

    fn listed(&mut self, listed: Listed, query: &'a Query) -> Outcome<(Vec<Typed>, Run<'a, Rows>)> {
        let (types, rows) = self.query(query)?;
        let types = self.common_types(&[types])?;
        if listed == Listed::Values {
            return Ok((types, rows));
        }
        let unlike = Undefined("a table function of anything but small integers");
        let [Typed { ty: Type::Int { .. }, .. }] = types[..] else { return Err(unlike) };
        let checked = move |state: &mut State| {
            Some(rows(state)?).filter(|rows| rows.iter().all(|row| Type::INT.holds(&row[0]))).ok_or(unlike)
        };
        Ok((vec![Typed { ty: Type::BIGINT, ..types[0] }], Box::new(checked)))
    }

    fn join(&mut self, join: &'a Join, required: &[&Expr]) -> Outcome<Relation<'a>> {
        let left = self.source(&join.left, required)?;
        let (right_tables, tuples): (_, Run<'a, Vec<u32>>) = match &join.right {
            lateral @ Source::Derived { alias, .. } if lateral.is_lateral() => {
                if join.kind.pads_left() {
                    return Err(Undefined("LATERAL on the right of a right or full join"));
                }
                let (visible, rows) = self.with_visible(&left.tables, |c| c.derived(*alias, lateral))?;
                let right_tables = vec![visible];
                let (fold, left) = (self.fold(join, &left.tables, &right_tables, &[])?, left.tuples);
                (right_tables, Box::new(move |state| fold.lateral(&left(state)?, &rows, state)))
            }
            other => {
                let Relation { tables, tuples: right } = self.source(other, required)?;
                let (fold, left) = (self.fold(join, &left.tables, &tables, required)?, left.tuples);
                (tables, Box::new(move |state| fold.run(&left(state)?, &right(state)?, state)))
            }
        };
        let tables = if join.kind.is_filter() { left.tables } else { [left.tables, right_tables].concat() };
        Ok(Relation { tables, tuples })
    }

    fn fold(&mut self, join: &'a Join, left: &[Visible], right: &[Visible], required: &[&Expr]) -> Outcome<Fold<'a>> {
        let mut conjuncts: Vec<&Expr> = join.on.iter().flat_map(Expr::conjuncts).collect();
        let key = self.take_key_join(&mut conjuncts, left, right);
        let conditions = self.with_visible(left, |compiler| {
            compiler.with_visible(right, |c| conjuncts.iter().map(|part| c.condition(part)).collect::<Outcome<_>>())
        })?;
        // WHERE would drop the pairs that fail its equalities, and any padded row that stands in for them.
        let conjuncts = [&conjuncts[..], if join.kind.is_inner() { required } else { &[] }].concat();
        let equalities = self.with_visible(&[left, right].concat(), |c| c.equalities(&conjuncts, left, right));
        let aliases = |tables: &[Visible]| tables.iter().map(|table| table.alias).collect();
        Ok(Fold {
            kind: join.kind,
            left_aliases: aliases(left),
            right_aliases: aliases(right),
            key,
            conditions,
            equalities,
        })
    }

    /// Finds the equalities of a whole key and its foreign key, and removes them.
    fn take_key_join(&self, conjuncts: &mut Vec<&Expr>, left: &[Visible], right: &[Visible]) -> Option<KeyJoin<'a>> {
        let pairs = || left.iter().enumerate().flat_map(|l| right.iter().enumerate().map(move |r| (l, r)));
        for index in &self.lineage?.indexes {
            for ((left_at, left), (right_at, right)) in pairs() {
                let edge = (Some(index.edge.child), Some(index.edge.parent));
                let (child, parent, matches, reverse) = match (left.table, right.table) {
                    tables if tables == edge => (left.alias, right.alias, &index.parents, &index.children),
                    (parent, child) if (child, parent) == edge => {
                        (right.alias, left.alias, &index.children, &index.parents)
                    }
                    _ => continue,
                };
                let equates = |conjunct: &Expr, (&c, &p): (&usize, &usize)| {
                    let (c, p) = (ColumnRef { alias: child, column: c }, ColumnRef { alias: parent, column: p });
                    conjunct.equated_columns().is_some_and(|pair| pair == (c, p) || pair == (p, c))
                };
                let key = || index.edge.child_columns.iter().zip(&index.edge.parent_columns);
                if key().all(|pair| conjuncts.iter().any(|conjunct| equates(conjunct, pair))) {
                    conjuncts.retain(|conjunct| !key().any(|pair| equates(conjunct, pair)));
                    return Some(KeyJoin { left: left_at, right: right_at, matches, right_rows: reverse.len() });
                }
            }
        }
        None
    }
}

impl Fold<'_> {
    fn run(&self, left: &[u32], right: &[u32], state: &mut State) -> Outcome<Vec<u32>> {
        let sides = [(&self.left_aliases[..], left), (&self.right_aliases[..], right)];
        let is_large = left.len().saturating_mul(right.len()) >= hashing::FEWEST_PAIRS;
        let hashed = if is_large { self.equalities.candidates(sides, state) } else { None };
        let right: Vec<&[u32]> = right.chunks(self.right_aliases.len()).collect();
        let mut tuples_with_row = vec![Vec::new(); self.key.as_ref().map_or(0, |key| key.right_rows)];
        if let Some(key) = &self.key {
            state.spend(right.len())?;
            for (position, tuple) in right.iter().enumerate().filter(|(_, tuple)| tuple[key.right] != PADDED) {
                tuples_with_row[tuple[key.right] as usize].push(position);
            }
        }
        let (mut joined, mut matched) = (Vec::new(), vec![false; right.len()]);
        for (at, tuple) in left.chunks(self.left_aliases.len()).enumerate() {
            let candidate = |position: usize| (position, right[position]);
            if let Some(key) = &self.key {
                let rows = key.matches.get(tuple[key.left] as usize).into_iter().flatten();
                let candidates = rows.flat_map(|row| &tuples_with_row[row as usize]).copied().map(candidate);
                self.extend(tuple, candidates, &mut matched, &mut joined, state)?;
            } else if let Some((places, lists)) = &hashed {
                self.extend(tuple, lists[places[at]].iter().copied().map(candidate), &mut matched, &mut joined, state)?;
            } else {
                self.extend(tuple, (0..right.len()).map(candidate), &mut matched, &mut joined, state)?;
            }
        }
        if self.kind.pads_left() {
            for (tuple, _) in right.iter().zip(matched).filter(|(_, matched)| !matched) {
                joined.extend(self.left_aliases.iter().map(|_| PADDED));
                joined.extend_from_slice(tuple);
            }
        }
        Ok(joined)
    }

    /// The right side has rows of its own for each left tuple, so they are all kept, one run after another.
    fn lateral(&self, left: &[u32], rows: &Run<Rows>, state: &mut State) -> Outcome<Vec<u32>> {
        let alias = usize::from(self.right_aliases[0]);
        state.derived[alias] = Rc::default();
        let mut joined = Vec::new();
        for tuple in left.chunks(self.left_aliases.len()) {
            state.bind(&self.left_aliases, tuple);
            let own_rows = rows(state)?;
            let kept = Rc::make_mut(&mut state.derived[alias]);
            let ids: Vec<u32> = (kept.len() as u32..).take(own_rows.len()).collect();
            kept.extend_from_slice(&own_rows);
            if kept.len() > TUPLE_LIMIT {
                return Err(TOO_LARGE);
            }
            self.extend(tuple, ids.chunks(1).enumerate(), &mut vec![false; ids.len()], &mut joined, state)?;
        }
        Ok(joined)
    }

    /// Adds what the join makes of one left tuple.
    fn extend<'t>(
        &self,
        left: &[u32],
        candidates: impl Iterator<Item = (usize, &'t [u32])>,
        matched: &mut [bool],
        joined: &mut Vec<u32>,
        state: &mut State,
    ) -> Outcome<()> {
        state.bind(&self.left_aliases, left);
        let mut has_match = false;
        'candidates: for (position, right) in candidates {
            state.spend(1)?;
            state.bind(&self.right_aliases, right);
            for condition in &self.conditions {
                if condition(state)? != Some(true) {
                    continue 'candidates;
                }
            }
            (has_match, matched[position]) = (true, true);
            if self.kind.is_filter() {
                break;
            }
            joined.extend_from_slice(left);
            joined.extend_from_slice(right);
        }
        if self.kind.is_filter() && has_match == (self.kind == JoinKind::Semi) {
            joined.extend_from_slice(left);
        } else if self.kind.pads_right() && !has_match {
            joined.extend_from_slice(left);
            joined.extend(self.right_aliases.iter().map(|_| PADDED));
        }
        if joined.len() > TUPLE_LIMIT * (left.len() + self.right_aliases.len()) { Err(TOO_LARGE) } else { Ok(()) }
    }
}
