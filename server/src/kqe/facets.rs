//! What an optimiser sees of a written query, as a set of small facts.
//!
//! A facet is one such fact, hashed: "an IN on the second part of a unique index, in a left join's ON", or "a
//! derived table with LIMIT under a SELECT with DISTINCT". None names a table, so they carry over between worlds.

use std::hash::{BuildHasher, Hash};
use std::mem::{Discriminant, discriminant};

use rustc_hash::FxBuildHasher;
use tqs_common::ast::*;
use tqs_common::database::{Database, IndexKind, Table};
use tqs_common::feature::Feature;
use tqs_common::types::{Collation, Family, Type};
use tqs_common::value::Value;

pub type Facet = u32;

/// Sorted, each once.
pub fn of(database: &Database, query: &Query) -> Vec<Facet> {
    let sources = Node::Query(query).declared();
    let mut survey =
        Survey { database, sources, padded: Vec::new(), local: Vec::new(), facets: Vec::with_capacity(128) };
    survey.query(query, Use::Statement, 0);
    survey.facets.sort_unstable();
    survey.facets.dedup();
    survey.facets
}

/// What a world's tables offer to any query. Sorted, each once.
pub fn of_tables(database: &Database) -> Vec<Facet> {
    let (mut facets, mut classes) = (Vec::new(), Vec::new());
    for table in &database.tables {
        let recipes = Vec::from_iter(table.physical.recipes.iter().map(|recipe| &recipe.name));
        facets.push(hash(("stored", &recipes, table.analyzed, table.rows.len().min(2))));
        for column in 0..table.columns.len() {
            let Operand { ty, index, not_null, storage, .. } = stored(table, column);
            let cells = || table.rows.iter().map(|row| &row[column]);
            let oddities = [cells().any(Value::is_null), cells().any(Value::is_negative_zero), not_null];
            facets.extend([hash(("keyed", ty, index)), hash(("filled", ty, oddities, index.is_some(), storage))]);
            facets.extend(classes.iter().map(|other| hash(("beside", ty, index.is_some(), other))));
            classes.push(ty);
        }
    }
    facets.sort_unstable();
    facets.dedup();
    facets
}

fn hash(fact: impl Hash) -> Facet {
    (FxBuildHasher.hash_one(fact).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as Facet
}

/// What a query is to the one around it.
#[derive(Clone, Copy, Hash)]
enum Use {
    Statement,
    Derived(Discriminant<Form>),
    Operand(Discriminant<Expr>),
}

#[derive(Clone, Copy, Hash)]
enum Clause {
    Where,
    /// With the kind of the join above it, if that pads it.
    On(JoinKind, Option<JoinKind>),
    Having,
    List,
}

#[derive(Clone, Copy)]
struct Site {
    clause: Clause,
    /// What stands above the expression, if more than ANDs do.
    under: Option<Discriminant<Expr>>,
    used: Use,
    shape: Shape,
}

type Class = (Family, Option<bool>, Option<Collation>, Option<Type>);

/// A bit for each clause that a SELECT has.
type Shape = u16;

#[derive(Clone, Copy, Default)]
struct Operand {
    /// What it is, and for a derived table's column, what that is.
    kind: (Option<Discriminant<Expr>>, Option<Discriminant<Expr>>),
    ty: Option<Class>,
    /// Of the strongest index that has it: its kind, whether the column leads it, and what is unusual about it.
    index: Option<(IndexKind, bool, [bool; 4])>,
    not_null: bool,
    storage: Option<Feature>,
    is_padded: bool,
    is_outer: bool,
}

struct Survey<'a> {
    database: &'a Database,
    sources: Vec<&'a Source>,
    padded: Vec<Alias>,
    /// The tables of the SELECT in hand.
    local: Vec<Alias>,
    facets: Vec<Facet>,
}

impl<'a> Survey<'a> {
    fn note(&mut self, fact: impl Hash) {
        self.facets.push(hash(fact));
    }

    fn query(&mut self, query: &'a Query, used: Use, outer: Shape) {
        if !matches!(used, Use::Statement) && !Node::Query(query).outer_columns().is_empty() {
            self.note(("correlated", used));
            bits(outer).for_each(|bit| self.note(("correlated from", bit)));
            bits(shape(query, &query.select)).for_each(|bit| self.note(("correlated to", bit)));
        }
        for select in query.selects() {
            let shape = shape(query, select);
            self.note(("shape", used, shape));
            for own in bits(shape) {
                bits(outer).for_each(|outer| self.note(("nested", matches!(used, Use::Derived(_)), own, outer)));
            }
            let tables = select.from.as_ref().map(Source::aliases).unwrap_or_default();
            let (enclosing, site) =
                (std::mem::replace(&mut self.local, tables), Site { clause: Clause::Where, under: None, used, shape });
            select.from.iter().for_each(|from| self.source(from, None, site));
            select.filter.iter().for_each(|filter| self.expr(filter, site));
            select.having.iter().for_each(|having| self.expr(having, Site { clause: Clause::Having, ..site }));
            select.items.iter().for_each(|item| self.expr(item, Site { clause: Clause::List, ..site }));
            select.keys().iter().for_each(|key| self.key("group", key, shape));
            select.items.iter().filter(|_| select.distinct).for_each(|key| self.key("distinct", key, shape));
            for order in query.order.iter().take(2) {
                let name = if order.descending { "descend" } else { "ascend" };
                select.items.get(order.item).into_iter().for_each(|key| self.key(name, key, shape));
            }
            self.local = enclosing;
        }
    }

    fn key(&mut self, usage: &str, key: &Expr, shape: Shape) {
        let key = self.operand(key);
        self.note((usage, key.index, key.is_padded, shape & JOINED));
        self.note((usage, key.kind, key.ty));
    }

    /// `padding` is the nearest join that pads it.
    fn source(&mut self, source: &'a Source, padding: Option<JoinKind>, site: Site) {
        self.padded.extend(source.alias().filter(|_| padding.is_some()));
        match source {
            Source::Table { table, .. } => {
                let table = &self.database.tables[*table];
                self.note(("table", padding, table.rows.len().min(2), site.used));
                table.physical.recipes.iter().for_each(|recipe| self.note((&recipe.name, padding, site.used)));
            }
            Source::Derived { form, query, .. } => {
                self.note(("derived", discriminant(form), padding, site.used));
                bits(shape(query, &query.select)).for_each(|bit| self.note(("padded", padding, bit)));
                self.query(query, Use::Derived(discriminant(form)), site.shape);
            }
            Source::Recursion { .. } => {}
            Source::Join(join) => {
                let side = |source: &Source| match source {
                    Source::Join(join) => (discriminant(source), Some((join.kind, join.using))),
                    other => (discriminant(other), None),
                };
                self.note(("join", join.kind, join.using, side(&join.left), side(&join.right)));
                self.note(("join", join.kind, padding, site.used));
                self.source(&join.left, join.kind.pads_left().then_some(join.kind).or(padding), site);
                self.source(&join.right, join.kind.pads_right().then_some(join.kind).or(padding), site);
                join.on.iter().for_each(|on| self.expr(on, Site { clause: Clause::On(join.kind, padding), ..site }));
            }
        }
    }

    fn expr(&mut self, expr: &'a Expr, site: Site) {
        let operator = match expr {
            Expr::Column(_) | Expr::Literal(_) => return,
            Expr::And(parts) => return parts.iter().for_each(|part| self.expr(part, site)),
            Expr::Compare(comparison, ..) | Expr::CompareRows(comparison, ..) => {
                (discriminant(expr), (!comparison.needs_order()).then_some(*comparison), false)
            }
            Expr::Is { negated, .. } | Expr::In { negated, .. } | Expr::InList { negated, .. } => {
                (discriminant(expr), None, *negated)
            }
            _ => (discriminant(expr), None, false),
        };
        self.note(("site", operator, site.clause, site.under));
        self.note(("use", operator, site.used));
        let mut pairs: Vec<_> =
            expr.compared_pairs().into_iter().take(3).map(|(left, right)| (left, Some(right))).collect();
        if let Expr::Is { operand, .. } | Expr::Aggregate { argument: Some(operand), .. } = expr {
            pairs.push((operand, None));
        }
        for (left, right) in pairs {
            let (left, right) = (self.operand(left), right.map(|right| self.operand(right)).unwrap_or_default());
            self.note(("types", operator, left.ty, right.ty, left.index.is_some(), right.index.is_some()));
            self.note(("kinds", operator, left.kind, right.kind));
            self.note(("meet", left.ty.map(|it| (it.0, it.1)), right.ty.map(|it| (it.0, it.1))));
            let reach = |it: Operand| (it.is_padded, it.is_outer, it.kind.1.is_some());
            self.note(("reach", operator.1 == Some(Comparison::Eq), site.clause, reach(left), reach(right)));
            for (own, other) in [(left, right), (right, left)].into_iter().filter(|(own, _)| own.index.is_some()) {
                self.note(("search", operator, own.index, site.under.is_some(), other.kind.0));
                self.note(("table", operator, own.storage, own.not_null, own.is_padded, site.under));
            }
        }
        Node::Expr(expr).for_children(&mut |child| match child {
            Node::Expr(child) => self.expr(child, Site { under: Some(operator.0), ..site }),
            Node::Query(query) => self.query(query, Use::Operand(operator.0), site.shape),
            Node::Select(_) | Node::Source(_) => {}
        });
    }

    fn operand(&self, expr: &Expr) -> Operand {
        let found = match expr {
            Expr::Column(column) => self.column(*column),
            Expr::Literal(value) => Operand { ty: Some(class(Type::of(value))), ..Operand::default() },
            Expr::SortKey { key, .. } => return self.operand(key),
            _ => Operand::default(),
        };
        Operand { kind: (Some(discriminant(expr)), found.kind.0), ..found }
    }

    fn column(&self, ColumnRef { alias, column }: ColumnRef) -> Operand {
        let found = match self.sources.iter().find(|source| source.alias() == Some(alias)) {
            Some(Source::Table { table, .. }) => stored(&self.database.tables[*table], column),
            Some(Source::Derived { query, .. }) => {
                query.select.items.get(column).map(|it| self.operand(it)).unwrap_or_default()
            }
            Some(Source::Join(_) | Source::Recursion { .. }) | None => Operand::default(),
        };
        Operand { is_padded: self.padded.contains(&alias), is_outer: !self.local.contains(&alias), ..found }
    }
}

fn stored(table: &Table, column: usize) -> Operand {
    let indexes = table.indexes.iter().filter(|index| index.columns.contains(&column));
    let described = indexes.map(|index| {
        let unusual =
            table.details(&index.name).map(|it| [it.filter.is_some(), it.expression.is_some(), it.descending != 0]);
        let [is_partial, is_computed, descends] = unusual.unwrap_or_default();
        (index.kind, index.columns[0] == column, [is_partial, is_computed, descends, index.columns.len() > 1])
    });
    Operand {
        ty: Some(class(table.columns[column].ty)),
        index: described.max(),
        not_null: table.columns[column].not_null,
        storage: table.physical.recipes.first().map(|recipe| recipe.feature),
        ..Operand::default()
    }
}

/// Widths and lengths are left out: they seldom change a plan.
fn class(ty: Type) -> Class {
    let is_unsigned = if let Type::Int { unsigned, .. } = ty { Some(unsigned) } else { None };
    let collation = if let Type::Text { collation, .. } = ty { collation } else { None };
    (ty.family(), is_unsigned, collation, matches!(ty, Type::Opaque(_)).then_some(ty))
}

const JOINED: Shape = 1;

fn shape(query: &Query, select: &Select) -> Shape {
    let clauses = [
        matches!(select.from, Some(Source::Join(_))),
        select.from.is_none(),
        select.filter.is_some(),
        select.distinct,
        !select.group_by.is_empty(),
        select.items.iter().any(Expr::has_aggregate),
        select.having.is_some(),
        select.items.iter().any(Expr::has_window),
        !query.order.is_empty(),
        query.limit.is_some(),
        query.limit.is_some_and(|limit| limit.offset > 0),
        query.unions.iter().any(|union| union.all),
        query.unions.iter().any(|union| !union.all),
    ];
    clauses.into_iter().enumerate().map(|(bit, has)| Shape::from(has) << bit).sum()
}

fn bits(shape: Shape) -> impl Iterator<Item = u32> {
    (0..Shape::BITS).filter(move |bit| shape >> bit & 1 == 1)
}

#[cfg(test)]
mod tests {
    use tqs_common::dialect::{Dialect, DialectName};
    use tqs_common::parse;

    use super::*;

    fn facets(script: &str) -> Vec<Facet> {
        let case = parse::script(&Dialect::new(DialectName::Sqlite), script).unwrap().case;
        of(&case.database, &case.query)
    }

    #[test]
    fn tables_are_told_apart_by_their_keys_and_values_and_not_by_their_names() {
        let tables = |setup: &str| {
            let script = parse::script(&Dialect::new(DialectName::Sqlite), &format!("{setup}; SELECT 1")).unwrap();
            of_tables(&script.case.database)
        };
        let plain = tables("CREATE TABLE t (a INT); INSERT INTO t VALUES (1)");
        assert_eq!(plain, tables("CREATE TABLE u (b INT); INSERT INTO u VALUES (2)"));
        assert_ne!(plain, tables("CREATE TABLE t (a INT UNIQUE); INSERT INTO t VALUES (1)"));
        assert_ne!(plain, tables("CREATE TABLE t (a INT); INSERT INTO t VALUES (NULL)"));
    }

    #[test]
    fn indexes_types_and_conditions_show_and_names_do_not() {
        let query = "SELECT x.a FROM t AS x LEFT JOIN t AS y ON x.a = y.a";
        let plain = facets(&format!("CREATE TABLE t (a INT); {query}"));
        assert_eq!(plain, facets("CREATE TABLE u (z TEXT, b INT); SELECT u.b FROM u LEFT JOIN u AS v ON u.b = v.b"));
        assert_ne!(plain, facets(&format!("CREATE TABLE t (a INT UNIQUE); {query}")));
        assert_ne!(plain, facets(&format!("CREATE TABLE t (a TEXT); {query}")));
        assert_ne!(plain, facets(&format!("CREATE TABLE t (a INT); {}", query.replace('=', "<"))));
    }
}
