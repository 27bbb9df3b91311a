//! FROM: tables, views, derived tables and joins.

use sqlparser::ast as sql;

use super::query::Named;
use super::scope::{Field, Range, Scope, Visible, is_among};
use super::syntax::UsingOrder;
use super::{Outcome, Reader, excerpt};
use crate::ast::*;
use crate::control::Control;
use crate::dialect::{Feature, FixedOrder};
use crate::types::Type;
use crate::typing::Typed;

/// Without AS, these are operators or parts of a join in some engine.
const NOT_ALIASES: &str = "isnull notnull positional asof natural semi anti full lateral";

/// A view or a common table expression.
pub(super) struct Definition {
    pub name: String,
    /// `None` while it is a recursive query whose last branch is being read.
    form: Option<Form>,
    body: Named,
    materialized: Option<bool>,
    /// The first use keeps the aliases that the body's hints name.
    used: bool,
}

struct Relation {
    source: Source,
    visible: Visible,
}

impl Reader<'_> {
    pub(super) fn define(
        &mut self,
        name: String,
        materialized: Option<bool>,
        read: impl FnOnce(&mut Self) -> Outcome<(Form, Named)>,
    ) -> Outcome<()> {
        // The body may not refer to an enclosing query, and is no statement even if there is none.
        let already_hidden = self.hidden_scopes.len();
        self.hidden_scopes.push(Scope::default());
        self.hidden_scopes.append(&mut self.scopes);
        let (form, body) = read(self)?;
        self.scopes = self.hidden_scopes.split_off(already_hidden + 1);
        self.hidden_scopes.pop();
        self.definitions.push(Definition { name, form: Some(form), body, materialized, used: false });
        Ok(())
    }

    /// Makes the name stand for the recursion that starts with `seed`.
    pub(super) fn recur(&mut self, name: String, seed: Named) {
        self.definitions.push(Definition { name, form: None, body: seed, materialized: None, used: false });
    }

    pub(super) fn renamed(&mut self, query: &sql::Query, columns: &[sql::Ident]) -> Outcome<Named> {
        let mut body = self.query(query)?;
        self.rename_columns(&mut body.names, columns)?;
        Ok(body)
    }

    pub(super) fn rename_columns(&mut self, names: &mut [Option<String>], columns: &[sql::Ident]) -> Outcome<()> {
        if columns.len() > names.len() {
            return self.refuse(format!("{} names are given to {} columns", columns.len(), names.len()));
        }
        for (name, column) in names.iter_mut().zip(columns) {
            *name = Some(self.name(column)?);
        }
        Ok(())
    }

    pub(super) fn alias_name(&mut self, alias: &sql::Ident) -> Outcome<String> {
        let name = self.name(alias)?;
        if alias.quote_style.is_none() && is_among(NOT_ALIASES, &name) {
            return self.refuse(format!("{alias} is not supported here"));
        }
        Ok(name)
    }

    pub(super) fn alias_columns(&self, alias: &sql::TableAlias) -> Outcome<Vec<sql::Ident>> {
        let sql::TableAlias { explicit: _, name: _, columns, at } = alias;
        let has_types = columns.iter().any(|column| column.data_type.is_some());
        self.forbid(&[(at.is_some(), "AT"), (has_types, "a type in an alias")])?;
        Ok(columns.iter().map(|column| column.name.clone()).collect())
    }

    /// Reads FROM, and makes its columns visible in the innermost scope.
    pub(super) fn tables(&mut self, items: &[sql::TableWithJoins]) -> Outcome<Option<Source>> {
        if let [only] = items
            && self.syntax.has_dual
            && matches!(only.relation, sql::TableFactor::Table { .. })
            && only.to_string().eq_ignore_ascii_case("dual")
        {
            return Ok(None);
        }
        let mut all: Option<Relation> = None;
        for item in items {
            let comma =
                |reader: &mut Self, left, right| reader.join(JoinKind::Comma, left, right, &sql::JoinConstraint::None);
            all = Some(match all {
                None => self.joined(item)?,
                Some(left) if self.syntax.comma_is_join || item.joins.is_empty() => {
                    let right = self.factor(&item.relation, Some(&left.visible))?;
                    let first = comma(self, left, right)?;
                    self.joins(first, &item.joins)?
                }
                Some(left) => {
                    let right = self.joined(item)?;
                    comma(self, left, right)?
                }
            });
        }
        self.check_escaped_names()?;
        Ok(all.map(|Relation { source, visible }| {
            self.scope().visible = visible;
            source
        }))
    }

    fn joined(&mut self, item: &sql::TableWithJoins) -> Outcome<Relation> {
        let first = self.factor(&item.relation, None)?;
        self.joins(first, &item.joins)
    }

    fn joins(&mut self, mut left: Relation, joins: &[sql::Join]) -> Outcome<Relation> {
        let mut after_cross_join = false;
        for join in joins {
            let (kind, constraint) = self.join_kind(join)?;
            if after_cross_join && *constraint == sql::JoinConstraint::Natural {
                self.doubt("engines differ on what a NATURAL JOIN after a cross join binds to; add parentheses")?;
            }
            after_cross_join = *constraint == sql::JoinConstraint::None;
            let right = self.factor(&join.relation, Some(&left.visible))?;
            left = self.join(kind, left, right, constraint)?;
        }
        Ok(left)
    }

    fn join_kind<'j>(&mut self, join: &'j sql::Join) -> Outcome<(JoinKind, &'j sql::JoinConstraint)> {
        use sql::JoinOperator::*;
        let (dialect, fixed_order) = (self.dialect, self.dialect.spelling().fixed_order);
        let (kind, constraint) = match &join.join_operator {
            _ if join.global => return self.unsupported("this join", join),
            CrossJoin(constraint) if fixed_order != FixedOrder::CrossJoin => (JoinKind::Inner, constraint),
            CrossJoin(sql::JoinConstraint::None) => (JoinKind::Inner, &sql::JoinConstraint::None),
            CrossJoin(constraint) | StraightJoin(constraint) if fixed_order != FixedOrder::None => {
                self.add_control(Control::FixedOrder);
                (JoinKind::Inner, constraint)
            }
            Join(constraint) | Inner(constraint) => (JoinKind::Inner, constraint),
            Left(constraint) | LeftOuter(constraint) => (JoinKind::Left, constraint),
            Right(constraint) | RightOuter(constraint) => (JoinKind::Right, constraint),
            // An engine without these joins reads their first word as an alias.
            FullOuter(constraint) if dialect.has(Feature::FullJoin) => (JoinKind::Full, constraint),
            Semi(constraint) if dialect.has(Feature::SemiJoin) => (JoinKind::Semi, constraint),
            Anti(constraint) if dialect.has(Feature::SemiJoin) => (JoinKind::Anti, constraint),
            _ => return self.unsupported("in this engine, this join", join),
        };
        Ok((kind, constraint))
    }

    fn join(
        &mut self,
        kind: JoinKind,
        left: Relation,
        right: Relation,
        how: &sql::JoinConstraint,
    ) -> Outcome<Relation> {
        let (near, far) = (&left.visible, &right.visible);
        let mut both = Visible {
            ranges: [&near.ranges[..], &far.ranges].concat(),
            fields: [&near.fields[..], &far.fields].concat(),
        };
        let shared = match how {
            sql::JoinConstraint::Using(names) => {
                names.iter().map(|name| self.unqualified(name)).collect::<Outcome<_>>()?
            }
            sql::JoinConstraint::Natural => self.shared_names(near, far)?,
            sql::JoinConstraint::UsingAlias(..) => return self.refuse("an alias for USING is not supported"),
            sql::JoinConstraint::On(_) | sql::JoinConstraint::None => Vec::new(),
        };
        let on = if let sql::JoinConstraint::On(condition) = how {
            Some(self.seeing(both.clone(), |reader| reader.expr(condition))?)
        } else if shared.is_empty() {
            (!kind.is_inner()).then_some(Expr::Bool(true))
        } else {
            let (condition, fields) = self.using(kind, &near.fields, &far.fields, &shared)?;
            both.fields = fields;
            condition
        };
        let kind = if kind == JoinKind::Inner && on.is_none() { JoinKind::Cross } else { kind };
        let join = Join { kind, left: left.source, right: right.source, on, using: !shared.is_empty() };
        Ok(Relation {
            source: Source::Join(Box::new(join)),
            visible: if kind.is_filter() { left.visible } else { both },
        })
    }

    fn seeing<T>(&mut self, visible: Visible, read: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.scope().visible = visible;
        let outcome = read(self);
        self.scope().visible = Visible::default();
        outcome
    }

    fn shared_names(&self, left: &Visible, right: &Visible) -> Outcome<Vec<String>> {
        if left.fields.iter().chain(&right.fields).any(|field| field.name.is_none()) {
            self.doubt("NATURAL JOIN needs an alias for each computed column")?;
        }
        let names = left.fields.iter().filter_map(|field| field.name.clone());
        Ok(names.filter(|name| right.fields.iter().any(|field| self.is_named(&field.name, name))).collect())
    }

    /// The condition of a join USING these names, and its columns.
    fn using(
        &mut self,
        kind: JoinKind,
        left: &[Field],
        right: &[Field],
        names: &[String],
    ) -> Outcome<(Option<Expr>, Vec<Field>)> {
        self.scope().merges_rightwards |= kind.pads_left();
        let (mut equalities, mut merged) = (Vec::new(), Vec::new());
        for name in names {
            let (Some(near), Some(far), None) =
                (self.field(left, name)?, self.field(right, name)?, self.field(&merged, name)?)
            else {
                return self.refuse(format!("USING needs one column {} on each side", excerpt(name)));
            };
            let (near_value, far_value) = (self.value_of(near)?, self.value_of(far)?);
            let is_left = self.syntax.using_keeps_left && matches!(kind, JoinKind::Inner | JoinKind::Left);
            let doubt = self.doubt_of_merging(kind, &near_value, &far_value).filter(|_| !is_left);
            equalities.push(Expr::compare(Comparison::Eq, self.copy_of(&near_value)?, self.copy_of(&far_value)?));
            let expr = match kind {
                JoinKind::Right => far_value,
                JoinKind::Full => Expr::Coalesce(vec![near_value, far_value]),
                _ => near_value,
            };
            merged.push(Field { name: near.name.clone(), expr, doubt });
        }
        let merge_of = |field: &Field| {
            merged.iter().find(|merged| field.name.as_ref().is_some_and(|name| self.is_named(&merged.name, name)))
        };
        let others =
            |side: &[Field]| side.iter().filter(|field| merge_of(field).is_none()).cloned().collect::<Vec<_>>();
        let parts = match self.syntax.using_order {
            UsingOrder::FirstAsListed => vec![merged.clone(), others(left), others(right)],
            UsingOrder::FirstAsInTable => {
                let (first, second) = if kind == JoinKind::Right { (right, left) } else { (left, right) };
                vec![first.iter().filter_map(merge_of).cloned().collect(), others(first), others(second)]
            }
            UsingOrder::InPlace | UsingOrder::InPlaceUnlessNested => {
                vec![left.iter().map(|field| merge_of(field).unwrap_or(field).clone()).collect(), others(right)]
            }
        };
        Ok((Expr::all(equalities), parts.concat()))
    }

    /// Some engines give a merged column one side's value, and others convert it to a common type.
    fn doubt_of_merging(&self, kind: JoinKind, left: &Expr, right: &Expr) -> Option<&'static str> {
        let typed = |side| self.evident_type(side).map(|ty| Typed::column(self.dialect, ty));
        let (Some(left), Some(right)) = (typed(left), typed(right)) else {
            return Some("which USING merges from a computed column");
        };
        let alike = match (left.ty, right.ty) {
            (Type::Int { unsigned: left, .. }, Type::Int { unsigned: right, .. }) => left == right,
            (Type::Text { .. }, Type::Text { .. }) => left.collations == right.collations,
            (left, right) => left == right,
        };
        let equals_may_differ = left.collations.iter().any(|collation| collation.pad || collation.ignores_case());
        if !alike {
            Some("which USING merges from columns of different types")
        } else {
            (kind == JoinKind::Right && equals_may_differ).then_some("which USING merges from strings that may differ")
        }
    }

    /// `left` is what a LATERAL table may refer to.
    fn factor(&mut self, factor: &sql::TableFactor, left: Option<&Visible>) -> Outcome<Relation> {
        use sql::TableFactor::{JsonTable, Table, UNNEST};
        if let Table { alias, .. } | UNNEST { alias, .. } | JsonTable { alias, .. } = factor
            && let Some((listed, body)) =
                self.seeing(left.cloned().unwrap_or_default(), |it| it.table_function(factor, alias.as_ref()))?
        {
            let source = self.derived(Form::Listed(listed), body.query)?;
            let mut relation = self.declare(source, None, body.names, alias.as_ref())?;
            // It may have more columns than the one that is read.
            relation.visible.fields.push(Field { name: None, expr: Expr::NULL, doubt: None });
            self.scope().reorders_star = true;
            return Ok(relation);
        }
        match factor {
            sql::TableFactor::Table {
                name,
                alias,
                args: None,
                with_hints,
                version: None,
                with_ordinality: false,
                partitions,
                json_path: None,
                sample: None,
                index_directives,
                inheritance: None,
            } if with_hints.is_empty() && partitions.is_empty() => {
                let own_name = self.unqualified(name)?;
                let (source, columns) =
                    match self.definitions.iter().rposition(|d| self.syntax.same(&d.name, &own_name)) {
                        Some(definition) => self.expand(definition)?,
                        None => self.base_table(name, index_directives)?,
                    };
                self.declare(source, Some(own_name), columns, alias.as_ref())
            }
            sql::TableFactor::Derived { lateral, subquery, alias, sample: None } => {
                let left = left.filter(|_| *lateral);
                self.scope().in_derived_table = true;
                let body = self.seeing(left.cloned().unwrap_or_default(), |reader| reader.query(subquery))?;
                self.scope().in_derived_table = false;
                let source = match (left, body.query) {
                    (Some(_), query) => self.derived(Form::Lateral, query)?,
                    (
                        None,
                        Query {
                            select:
                                Select {
                                    from:
                                        Some(
                                            whole @ Source::Derived {
                                                form: Form::Combined(_) | Form::Listed(_), ..
                                            },
                                        ),
                                    ..
                                },
                            unions,
                            limit: None,
                            ..
                        },
                    ) if unions.is_empty()
                        && matches!(*subquery.body, sql::SetExpr::SetOperation { .. } | sql::SetExpr::Values(_)) =>
                    {
                        whole
                    }
                    (None, query) => self.derived(Form::Inline, query)?,
                };
                self.declare(source, None, body.names, alias.as_ref())
            }
            sql::TableFactor::NestedJoin { table_with_joins, alias: None } => {
                let nested = self.joined(table_with_joins)?;
                let merges = Node::Source(&nested.source)
                    .any(|node| matches!(node, Node::Source(Source::Join(join)) if join.using));
                self.scope().reorders_star |= merges && self.syntax.using_order == UsingOrder::InPlaceUnlessNested;
                Ok(nested)
            }
            other => self.unsupported("this kind of table", other),
        }
    }

    fn base_table(
        &mut self,
        name: &sql::ObjectName,
        directives: &[sql::TableIndexDirective],
    ) -> Outcome<(Source, Vec<Option<String>>)> {
        let table = self.table_named(name)?;
        let columns = self.database.tables[table].columns.iter();
        let (names, types) = columns.map(|column| (Some(column.name.clone()), Some(column.ty))).unzip();
        let alias = self.new_alias(types)?;
        directives.iter().for_each(|directive| self.keep_index_hint(directive, alias, table));
        Ok((Source::Table { alias, table }, names))
    }

    fn expand(&mut self, position: usize) -> Outcome<(Source, Vec<Option<String>>)> {
        let definition = &mut self.definitions[position];
        let (form, materialized, Named { mut query, names }) =
            (definition.form, definition.materialized, definition.body.clone());
        let Some(form) = form else { return Ok((Source::Recursion { alias: self.derived_alias(&query)? }, names)) };
        if std::mem::replace(&mut definition.used, true) {
            self.renew_aliases(Node::Query(&query.clone()), NodeMut::Query(&mut query))?;
        }
        let source = self.derived(form, query)?;
        if let (Some(alias), Some(on)) = (source.alias(), materialized) {
            self.add_control(Control::Materialize { alias, on });
        }
        Ok((source, names))
    }

    pub(super) fn derived(&mut self, form: Form, query: Query) -> Outcome<Source> {
        Ok(Source::Derived { alias: self.derived_alias(&query)?, form, query: Box::new(query) })
    }

    pub(super) fn derived_alias(&mut self, query: &Query) -> Outcome<Alias> {
        let column = |at: usize| self.first_evident_type(query.selects().map(|select| &select.items[at]));
        self.new_alias((0..query.width()).map(column).collect())
    }

    fn declare(
        &mut self,
        source: Source,
        mut name: Option<String>,
        mut columns: Vec<Option<String>>,
        written: Option<&sql::TableAlias>,
    ) -> Outcome<Relation> {
        if let Some(written) = written {
            name = Some(self.alias_name(&written.name)?);
            self.rename_columns(&mut columns, &self.alias_columns(written)?)?;
        }
        let alias = source.aliases()[0];
        let field = |(at, name)| Field { name, expr: Expr::column(alias, at), doubt: None };
        let range = Range { name, alias, fields: columns.into_iter().enumerate().map(field).collect() };
        // SQLite would read the keyword as the column.
        if let Some(name) =
            range.fields.iter().filter_map(|field| field.name.as_ref()).find(|n| is_among("true false", n))
        {
            self.doubt(format!("a column named {name} is not supported"))?;
        }
        self.scope().declared.push(range.clone());
        Ok(Relation { source, visible: Visible { fields: range.fields.clone(), ranges: vec![range] } })
    }
}
