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

    /// What each branch has for one column of the result.
    pub(crate) fn column(&self, position: usize) -> impl Iterator<Item = &Expr> {
        self.selects().filter_map(move |select| select.items.get(position))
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
}

impl Source {
    pub fn join(kind: JoinKind, left: Source, right: Source, on: Option<Expr>) -> Source {
        Source::Join(Box::new(Join { kind, left, right, on, using: false }))
    }

    /// The alias of a table or derived table.
    pub fn alias(&self) -> Option<Alias> {
        match self {
            Source::Table { alias, .. } | Source::Derived { alias, .. } => Some(*alias),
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

    /// Whether it holds an aggregate outside its subqueries.
    pub fn has_aggregate(&self) -> bool {
        let mut found = matches!(self, Expr::Aggregate { .. });
        Node::Expr(self).for_children(&mut |child| found |= matches!(child, Node::Expr(expr) if expr.has_aggregate()));
        found
    }
}
