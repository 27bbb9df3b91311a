//! Expressions and conditions, in three-valued logic.

use tqs_common::ast::*;
use tqs_common::collate::Collations;
use tqs_common::compare::Rule;
use tqs_common::dialect::Like;
use tqs_common::types::Collation;
use tqs_common::typing::{self, Origin, Typed, Undefined};
use tqs_common::{any_clause, any_condition};

use super::borrow::NOT_OVER_COLUMNS;
use super::numeric::{self, widen};
use super::*;

const OUT_OF_SCOPE: Undefined = Undefined("a column that is not in scope");

/// `None` is unknown.
type Logic = Option<bool>;
pub(super) type Condition<'a> = Run<'a, Logic>;
type Compiled<'a> = Outcome<(Typed, Run<'a, Value>)>;

impl<'a> Compiler<'a> {
    pub(super) fn exprs(
        &mut self,
        exprs: impl IntoIterator<Item = &'a Expr>,
    ) -> Outcome<(Vec<Typed>, Vec<Run<'a, Value>>)> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn expr(&mut self, expr: &'a Expr) -> Compiled<'a> {
        if let Some(compiled) = self.group_key(expr).or_else(|| self.borrowed_value(expr)) {
            return compiled;
        }
        let dialect = self.dialect;
        match expr {
            Expr::Column(column) => self.column(*column),
            Expr::Literal(Value::Sql(_)) => Err(NOT_OVER_COLUMNS),
            Expr::Literal(value) => Ok((Typed::literal(dialect, value), Box::new(|_| Ok(value.clone())))),
            Expr::Case { branches, otherwise } => self.case(expr, branches, otherwise.as_deref()),
            Expr::Coalesce(parts) => {
                let (types, parts) = self.exprs(parts)?;
                let typed = typing::of_node(dialect, expr, &types)?;
                let run = move |state: &mut State| {
                    let mut values = parts.iter().map(|part| part(state));
                    widen(values.find(|value| *value != Ok(Value::Null)).unwrap_or(Ok(Value::Null))?, typed.ty)
                };
                Ok((typed, Box::new(run)))
            }
            Expr::NullIf(left, right) => self.null_if(expr, left, right),
            Expr::Arithmetic(operator, left, right) => {
                let ((left_type, left), (right_type, right)) = (self.expr(left)?, self.expr(right)?);
                let typed = typing::of_node(dialect, expr, &[left_type, right_type])?;
                Ok((typed, Box::new(move |s| numeric::arithmetic(dialect, *operator, left(s)?, right(s)?, typed.ty))))
            }
            Expr::Cast(operand, ty) => {
                let (typed, operand) = self.expr(operand)?;
                Ok((
                    typing::of_node(dialect, expr, &[typed])?,
                    Box::new(move |state| numeric::cast(operand(state)?, *ty)),
                ))
            }
            Expr::Aggregate { .. } => self.aggregate(expr, None),
            Expr::Filtered { aggregate, filter } => self.aggregate(aggregate, Some(filter)),
            Expr::Window(window) => self.window(expr, window),
            any_clause!() => Err(Undefined("a clause in the place of a value")),
            Expr::Scalar(query) => {
                let (types, rows) = self.query(query)?;
                let [typed] = types[..] else { return Err(Undefined("a scalar subquery of several columns")) };
                let run = move |state: &mut State| match rows(state)?.as_slice() {
                    [] => Ok(Value::Null),
                    [row] => Ok(row[0].clone()),
                    _ => Err(Undefined("a scalar subquery of several rows")),
                };
                Ok((typing::of_node(dialect, expr, &[typed])?, Box::new(run)))
            }
            Expr::Call { .. } => Err(NOT_OVER_COLUMNS),
            any_condition!() => {
                let condition = self.condition(expr)?;
                let as_value = |logic: Logic| logic.map_or(Value::Null, |truth| Value::int(truth.into()));
                Ok((Typed::BOOL, Box::new(move |state| condition(state).map(as_value))))
            }
        }
    }

    pub(super) fn visible(&self, alias: Alias) -> Outcome<&Visible> {
        self.scope.iter().rfind(|table| table.alias == alias).ok_or(OUT_OF_SCOPE)
    }

    pub(super) fn typed(&self, column: ColumnRef) -> Outcome<Typed> {
        self.visible(column.alias)?.columns.get(column.column).copied().ok_or(OUT_OF_SCOPE)
    }

    pub(super) fn column(&self, named @ ColumnRef { alias, column }: ColumnRef) -> Compiled<'a> {
        let (table, typed) = (self.visible(alias)?, self.typed(named)?);
        if table.grouped.as_ref().is_some_and(|keys| !keys.contains(&column)) {
            return Err(Undefined("a column that is neither grouped nor aggregated"));
        }
        let alias = usize::from(alias);
        let read =
            move |rows: &[Row], id: u32| Ok(rows.get(id as usize).map_or(Value::Null, |row| row[column].clone()));
        Ok(match table.table.map(|table| &self.database.tables[table].rows) {
            Some(rows) => (typed, Box::new(move |state| read(rows, state.current[alias]))),
            None => (typed, Box::new(move |state| read(&state.derived[alias], state.current[alias]))),
        })
    }

    fn case(&mut self, expr: &Expr, branches: &'a [(Expr, Expr)], otherwise: Option<&'a Expr>) -> Compiled<'a> {
        let conditions = branches.iter().map(|(when, _)| self.condition(when)).collect::<Outcome<Vec<_>>>()?;
        let (types, results) = self.exprs(branches.iter().map(|(_, then)| then).chain(otherwise))?;
        let typed = typing::of_node(self.dialect, expr, &types)?;
        let run = move |state: &mut State| {
            for (position, result) in results.iter().enumerate() {
                if conditions.get(position).map_or(Ok(Some(true)), |condition| condition(state))? == Some(true) {
                    return widen(result(state)?, typed.ty);
                }
            }
            Ok(Value::Null)
        };
        Ok((typed, Box::new(run)))
    }

    fn null_if(&mut self, expr: &Expr, left: &'a Expr, right: &'a Expr) -> Compiled<'a> {
        let ((left_type, left), (right_type, right)) = (self.expr(left)?, self.expr(right)?);
        let common = typing::unify(self.dialect, &[left_type, right_type])?;
        let rule = Rule::new(self.dialect, common, common)?;
        let run = move |state: &mut State| {
            let (value, other) = (widen(left(state)?, common.ty)?, widen(right(state)?, common.ty)?);
            Ok(if compare(&rule, Comparison::Eq, &value, &other)? == Some(true) { Value::Null } else { value })
        };
        Ok((typing::of_node(self.dialect, expr, &[left_type, right_type])?, Box::new(run)))
    }

    pub(super) fn condition(&mut self, expr: &'a Expr) -> Outcome<Condition<'a>> {
        if let Some(key) = self.group_key(expr) {
            return self.as_condition(key?);
        }
        let is_made_of_others = match expr {
            Expr::Is { operand, test: Test::Null, .. } => matches!(**operand, Expr::Column(_)),
            other => matches!(other, Expr::And(_) | Expr::Or(_) | Expr::Not(_) | Expr::Xor(..) | Expr::Is { .. }),
        };
        if is_made_of_others || expr.subquery().is_some() { self.own_condition(expr) } else { self.atom(expr) }
    }

    pub(super) fn own_condition(&mut self, expr: &'a Expr) -> Outcome<Condition<'a>> {
        let negate_if = |negated: &bool, logic: Logic| logic.map(|truth| truth != *negated);
        Ok(match expr {
            Expr::Bool(truth) => Box::new(|_| Ok(Some(*truth))),
            Expr::Compare(comparison, left, right) => {
                let ((left_type, left), (right_type, right)) = (self.expr(left)?, self.expr(right)?);
                let rule = Rule::new(self.dialect, left_type, right_type)?;
                Box::new(move |state| compare(&rule, *comparison, &left(state)?, &right(state)?))
            }
            Expr::CompareRows(comparison, left, right) => {
                let ((left_types, left), (right_types, right)) = (self.exprs(left)?, self.exprs(right)?);
                let as_structs = self.dialect.semantics().rows_are_structs;
                // A struct's member need not keep its collation.
                let member = |typed: &Typed| if as_structs { typed.computed(self.dialect) } else { *typed };
                let members = |types: &[Typed]| types.iter().map(member).collect::<Vec<_>>();
                let rules = self.rules(&members(&left_types), &members(&right_types))?;
                let compare = if as_structs { compare_structs } else { compare_rows };
                Box::new(move |state| compare(&rules, *comparison, &values(&left, state)?, &values(&right, state)?))
            }
            Expr::And(parts) | Expr::Or(parts) => {
                let parts = parts.iter().map(|part| self.condition(part)).collect::<Outcome<Vec<_>>>()?;
                let all = matches!(expr, Expr::And(_));
                Box::new(move |state| quantify(all, parts.iter().map(|part| part(state))))
            }
            Expr::Xor(left, right) => {
                let (left, right) = (self.condition(left)?, self.condition(right)?);
                Box::new(move |state| Ok(left(state)?.zip(right(state)?).map(|(a, b)| a != b)))
            }
            Expr::Not(operand) => {
                let operand = self.condition(operand)?;
                Box::new(move |state| Ok(operand(state)?.map(|truth| !truth)))
            }
            Expr::Is { operand, test: Test::Null, negated } => {
                let (_, operand) = self.expr(operand)?;
                Box::new(move |state| Ok(Some(operand(state)?.is_null() != *negated)))
            }
            Expr::Is { operand, test, negated } => {
                let operand = self.condition(operand)?;
                Box::new(move |state| Ok(Some((operand(state)? == Some(*test == Test::True)) != *negated)))
            }
            Expr::Between { operand, low, high, negated } => {
                let between = self.list(operand, [(Comparison::Ge, &**low), (Comparison::Le, high)], true)?;
                Box::new(move |state| Ok(negate_if(negated, between(state)?)))
            }
            Expr::InList { operand, list, negated } => {
                let member = self.list(operand, list.iter().map(|item| (Comparison::Eq, item)), false)?;
                let member = self.as_engine_reads_in(std::slice::from_ref(operand), member)?;
                Box::new(move |state| Ok(negate_if(negated, member(state)?)))
            }
            Expr::Like { operand, pattern, negated } => {
                let like = self.like(operand, pattern)?;
                Box::new(move |state| Ok(negate_if(negated, like(state)?)))
            }
            Expr::Exists(query) => self.exists(query)?,
            Expr::RowSubquery { row, comparison, query } => self.row_subquery(row, *comparison, query)?,
            Expr::In { row, query, negated } => {
                let member = self.quantified(row, Comparison::Eq, false, query)?;
                let member = self.as_engine_reads_in(row, member)?;
                Box::new(move |state| Ok(negate_if(negated, member(state)?)))
            }
            Expr::Quantified { operand, comparison, all, query } => {
                let standard = self.quantified(std::slice::from_ref(operand), *comparison, *all, query)?;
                self.as_engine_reads_any(operand, standard)?
            }
            Expr::Column(_)
            | Expr::Literal(_)
            | Expr::Case { .. }
            | Expr::Coalesce(_)
            | Expr::NullIf(..)
            | Expr::Arithmetic(..)
            | Expr::Cast(..)
            | Expr::Aggregate { .. }
            | Expr::Filtered { .. }
            | Expr::Window(_)
            | any_clause!()
            | Expr::Scalar(_)
            | Expr::Call { .. } => {
                let compiled = self.expr(expr)?;
                self.as_condition(compiled)?
            }
        })
    }

    /// `member` is the standard's `row IN ...`.
    fn as_engine_reads_in(&mut self, row: &'a [Expr], member: Condition<'a>) -> Outcome<Condition<'a>> {
        if !self.dialect.description().quirks.in_ignores_nulls {
            return Ok(member);
        }
        let single = if let [single] = row { Some(self.expr(single)?.1) } else { None };
        Ok(Box::new(move |state| match &single {
            Some(operand) if operand(state)?.is_null() => Ok(None),
            _ => Ok(Some(member(state)? == Some(true))),
        }))
    }

    fn as_engine_reads_any(&mut self, operand: &'a Expr, standard: Condition<'a>) -> Outcome<Condition<'a>> {
        if !self.dialect.description().quirks.in_ignores_nulls {
            return Ok(standard);
        }
        let (_, operand) = self.expr(operand)?;
        Ok(Box::new(move |state| match standard(state)? {
            Some(truth) if !operand(state)?.is_null() => Ok(Some(truth)),
            _ => Err(Undefined("ANY or ALL with a NULL, where IN ignores them")),
        }))
    }

    fn as_condition(&self, (typed, value): (Typed, Run<'a, Value>)) -> Outcome<Condition<'a>> {
        if !typed.is_condition(self.dialect) {
            return Err(Undefined("a condition that is not a boolean"));
        }
        Ok(Box::new(move |state| Ok(value(state)?.to_f64().map(|number| number != 0.0))))
    }

    fn rules(&self, left: &[Typed], right: &[Typed]) -> Outcome<Vec<Rule>> {
        if left.len() != right.len() {
            return Err(Undefined("a comparison of rows of different lengths"));
        }
        left.iter().zip(right).map(|(left, right)| Rule::new(self.dialect, *left, *right)).collect()
    }

    fn list(
        &mut self,
        operand: &'a Expr,
        items: impl IntoIterator<Item = (Comparison, &'a Expr)>,
        all: bool,
    ) -> Outcome<Condition<'a>> {
        let (comparisons, items): (Vec<_>, Vec<_>) = items.into_iter().unzip();
        let ((typed, operand), (types, items)) = (self.expr(operand)?, self.exprs(items)?);
        let rules = Rule::for_list(self.dialect, typed, &types)?;
        Ok(Box::new(move |state| {
            let value = operand(state)?;
            quantify(all, (0..items.len()).map(|at| compare(&rules[at], comparisons[at], &value, &items[at](state)?)))
        }))
    }

    fn like(&mut self, operand: &'a Expr, pattern: &'a str) -> Outcome<Condition<'a>> {
        let (typed, operand) = self.expr(operand)?;
        if !typed.ty.is_text() || typed.is_padded_char(self.dialect) || pattern.contains('\\') {
            return Err(Undefined("LIKE on anything but unpadded text, or with an escape"));
        }
        let (collations, style) = (typed.computed(self.dialect).collations, self.dialect.semantics().like);
        Ok(Box::new(move |state| match operand(state)? {
            Value::Text(text) if style == Like::FollowsCollation => collations.like(&text, pattern).map(Some),
            Value::Text(text) => {
                let folded = Collations::of(&[Collation::BINARY]);
                folded.like(&text.to_ascii_lowercase(), &pattern.to_ascii_lowercase()).map(Some)
            }
            _ => Ok(None),
        }))
    }

    fn row_subquery(&mut self, row: &'a [Expr], comparison: Comparison, query: &'a Query) -> Outcome<Condition<'a>> {
        if row.len() < 2 || self.dialect.semantics().rows_are_structs {
            return Err(Undefined("a row subquery that is one value"));
        }
        let ((row_types, row), (types, rows)) = (self.exprs(row)?, self.query(query)?);
        let rules =
            self.rules(&row_types, &types.iter().map(|typed| typed.computed(self.dialect)).collect::<Vec<_>>())?;
        Ok(Box::new(move |state| match rows(state)?.as_slice() {
            [] if comparison == Comparison::NullSafeEq => Err(Undefined("null-safe equality with no row")),
            [] => Ok(None),
            [only] => compare_rows(&rules, comparison, &values(&row, state)?, only),
            _ => Err(Undefined("a row subquery of several rows")),
        }))
    }

    fn quantified(
        &mut self,
        row: &'a [Expr],
        comparison: Comparison,
        all: bool,
        query: &'a Query,
    ) -> Outcome<Condition<'a>> {
        let (types, rows) = self.query(query)?;
        let rows = Rc::new(rows);
        self.quantified_with_loans((row, comparison, all), (&types, rows.clone()), |compiler| {
            let (dialect, (row_types, row)) = (compiler.dialect, compiler.exprs(row)?);
            // A subquery's literal may or may not still count as one.
            let settled =
                |typed: &Typed| if typed.origin == Origin::Literal { typed.computed(dialect) } else { *typed };
            let rules = compiler.rules(&row_types, &types.iter().map(settled).collect::<Vec<_>>())?;
            Ok(Box::new(move |state| {
                let (row, rows) = (values(&row, state)?, rows(state)?);
                state.spend(rows.len())?;
                quantify(all, rows.iter().map(|other| compare_rows(&rules, comparison, &row, other)))
            }))
        })
    }
}

pub(super) fn values(exprs: &[Run<Value>], state: &mut State) -> Outcome<Row> {
    exprs.iter().map(|expr| expr(state)).collect()
}

/// AND of the parts if `all`, and otherwise OR.
pub(super) fn quantify(all: bool, parts: impl Iterator<Item = Outcome<Logic>>) -> Outcome<Logic> {
    let mut outcome = Some(all);
    for part in parts {
        match part? {
            Some(truth) if truth != all => return Ok(Some(truth)),
            Some(_) => {}
            None => outcome = None,
        }
    }
    Ok(outcome)
}

fn compare(rule: &Rule, comparison: Comparison, a: &Value, b: &Value) -> Outcome<Logic> {
    if a.is_null() || b.is_null() {
        Ok((comparison == Comparison::NullSafeEq).then(|| a.is_null() && b.is_null()))
    } else if comparison.needs_order() {
        Ok(Some(comparison.accepts(rule.order(a, b)?)))
    } else {
        Ok(Some(rule.equal(a, b)? != (comparison == Comparison::Ne)))
    }
}

fn compare_rows(rules: &[Rule], comparison: Comparison, a: &[Value], b: &[Value]) -> Outcome<Logic> {
    let pair = |at: usize, comparison| compare(&rules[at], comparison, &a[at], &b[at]);
    if !comparison.needs_order() {
        return quantify(comparison != Comparison::Ne, (0..rules.len()).map(|at| pair(at, comparison)));
    }
    // The first pair that is not known to be equal decides.
    for at in 0..rules.len() - 1 {
        if pair(at, Comparison::Eq)? != Some(true) {
            return pair(at, comparison);
        }
    }
    pair(rules.len() - 1, comparison)
}

fn compare_structs(rules: &[Rule], comparison: Comparison, a: &[Value], b: &[Value]) -> Outcome<Logic> {
    for ((rule, a), b) in rules.iter().zip(a).zip(b) {
        if compare(rule, Comparison::NullSafeEq, a, b)? != Some(true) {
            let by_nulls = || Some(comparison.accepts(a.is_null().cmp(&b.is_null())));
            return Ok(compare(rule, comparison, a, b)?.or_else(by_nulls));
        }
    }
    Ok(Some(comparison.accepts(std::cmp::Ordering::Equal)))
}
