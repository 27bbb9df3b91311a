//! Short ways to build and take apart query trees.

use super::*;

impl From<Select> for Query {
    fn from(select: Select) -> Query {
        Query { select, ..Query::default() }
    }
}

impl Query {
    pub fn selects(&self) -> impl Iterator<Item = &Select> {
        std::iter::once(&self.select).chain(self.unions.iter().map(|union| &union.select))
    }

    /// The number of columns in its result.
    pub fn width(&self) -> usize {
        self.select.columns().len()
    }

    /// What each branch has for one column of the result.
    pub(crate) fn column(&self, position: usize) -> impl Iterator<Item = &Expr> {
        self.selects().filter_map(move |select| select.columns().get(position))
    }

    pub fn selects_mut(&mut self) -> impl Iterator<Item = &mut Select> {
        std::iter::once(&mut self.select).chain(self.unions.iter_mut().map(|union| &mut union.select))
    }
}

impl Select {
    /// Whether it makes one row of each group, or of all rows.
    pub fn is_grouped(&self) -> bool {
        !self.group_by.is_empty() || self.having.is_some() || self.items.iter().any(Expr::has_aggregate)
    }

    /// The items that are columns of its result.
    pub fn columns(&self) -> &[Expr] {
        &self.items[..self.items.iter().position(Expr::is_unselected).unwrap_or(self.items.len())]
    }

    /// What it groups by, in any of its grouping sets.
    pub fn keys(&self) -> &[Expr] {
        if let [Expr::GroupingSets { keys, .. }] = &self.group_by[..] { keys } else { &self.group_by }
    }
}

impl Aggregate {
    pub const ALL: [Aggregate; 5] = [Self::Count, Self::Sum, Self::Min, Self::Max, Self::Avg];

    pub fn name(self) -> &'static str {
        match self {
            Aggregate::Count => "COUNT",
            Aggregate::Sum => "SUM",
            Aggregate::Min => "MIN",
            Aggregate::Max => "MAX",
            Aggregate::Avg => "AVG",
        }
    }
}

impl Source {
    pub fn join(kind: JoinKind, left: Source, right: Source, on: Option<Expr>) -> Source {
        Source::Join(Box::new(Join { kind, left, right, on, using: false }))
    }

    /// The alias of a table or derived table.
    pub fn alias(&self) -> Option<Alias> {
        match self {
            Source::Table { alias, .. } | Source::Derived { alias, .. } | Source::Recursion { alias } => Some(*alias),
            Source::Join(_) => None,
        }
    }

    /// The tables and derived tables whose columns this source gives, from left to right.
    pub fn leaves(&self) -> Vec<&Source> {
        match self {
            Source::Join(join) if join.kind.is_filter() => join.left.leaves(),
            Source::Join(join) => [join.left.leaves(), join.right.leaves()].concat(),
            leaf => vec![leaf],
        }
    }

    pub fn aliases(&self) -> Vec<Alias> {
        self.leaves().into_iter().filter_map(Source::alias).collect()
    }

    /// Moves the source out, for an edit that puts another in its place.
    pub fn take(&mut self) -> Source {
        std::mem::replace(self, Source::Table { alias: Alias::MAX, table: usize::MAX })
    }
}

impl Expr {
    pub const NULL: Expr = Expr::Literal(Value::Null);

    pub fn column(alias: Alias, column: usize) -> Expr {
        Expr::Column(ColumnRef { alias, column })
    }

    pub fn int(value: i64) -> Expr {
        Expr::Literal(Value::int(value))
    }

    pub fn compare(comparison: Comparison, left: Expr, right: Expr) -> Expr {
        Expr::Compare(comparison, Box::new(left), Box::new(right))
    }

    pub fn negated(self) -> Expr {
        Expr::Not(Box::new(self))
    }

    pub fn is(self, test: Test, negated: bool) -> Expr {
        Expr::Is { operand: Box::new(self), test, negated }
    }

    /// The conjunction of the conditions; `None` if there are none.
    pub fn all(conditions: impl IntoIterator<Item = Expr>) -> Option<Expr> {
        let mut conjuncts = Vec::new();
        for condition in conditions {
            match condition {
                Expr::And(parts) => conjuncts.extend(parts),
                other => conjuncts.push(other),
            }
        }
        if conjuncts.len() > 1 { Some(Expr::And(conjuncts)) } else { conjuncts.pop() }
    }

    pub fn conjuncts(&self) -> &[Expr] {
        match self {
            Expr::And(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }

    /// The two columns of `a = b`.
    pub fn equated_columns(&self) -> Option<(ColumnRef, ColumnRef)> {
        match self {
            Expr::Compare(Comparison::Eq, left, right) => match (&**left, &**right) {
                (Expr::Column(left), Expr::Column(right)) => Some((*left, *right)),
                _ => None,
            },
            _ => None,
        }
    }

    /// ROLLUP: all the keys, and each shorter start of them.
    pub fn rollup(keys: Vec<Expr>) -> Expr {
        Expr::GroupingSets { sets: (0..=keys.len()).rev().map(|count| (1 << count) - 1).collect(), keys }
    }

    /// CUBE: every choice among the keys.
    pub fn cube(keys: Vec<Expr>) -> Expr {
        Expr::GroupingSets { sets: (0..1 << keys.len()).rev().collect(), keys }
    }

    /// Whether it is in a select list and yet no column of the result.
    pub fn is_unselected(&self) -> bool {
        matches!(self, Expr::SortKey { .. } | Expr::DistinctOn(_))
    }

    /// Whether it holds an aggregate outside its subqueries.
    pub fn has_aggregate(&self) -> bool {
        self.holds(|expr| matches!(expr, Expr::Aggregate { .. }))
    }

    /// Whether it holds a window function outside its subqueries.
    pub fn has_window(&self) -> bool {
        self.holds(|expr| matches!(expr, Expr::Window(_)))
    }

    fn holds(&self, is_sought: fn(&Expr) -> bool) -> bool {
        let mut found = is_sought(self);
        Node::Expr(self).for_children(&mut |child| found |= matches!(child, Node::Expr(it) if it.holds(is_sought)));
        found
    }
}
