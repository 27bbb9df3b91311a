//! Set operations, listed rows and writes: the derived tables that are not written as a SELECT in parentheses.

use super::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SetOperator {
    Union,
    Intersect,
    Except,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Listed {
    Values,
    /// A table function that counts from 1.
    Series,
    /// A table function over an array of integers, which may be columns of the tables on its left.
    Elements,
}

/// The query's first branch lists the columns that are shown afterwards. Its FROM is the table, or the table and
/// after a comma the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Write {
    /// The rows that the query finds are gone.
    Delete,
    /// They have the values of its `Expr::Assigned`.
    Update,
    /// The first branch is the whole table, and the second is added to it.
    Insert,
}

impl SetOperator {
    pub fn name(self) -> &'static str {
        match self {
            SetOperator::Union => "UNION",
            SetOperator::Intersect => "INTERSECT",
            SetOperator::Except => "EXCEPT",
        }
    }
}

impl Listed {
    /// Whether the query has the shape for it. One that has not is written in parentheses.
    pub fn fits(self, query: &Query) -> bool {
        let is_row = |select: &Select| *select == Select::row(select.columns().to_vec()) && !select.is_grouped();
        let has_item = |(number, select): (i64, &Select)| match self {
            Listed::Values => true,
            Listed::Series => select.items == [Expr::int(number)],
            Listed::Elements => matches!(select.items[..], [Expr::Column(_) | Expr::Literal(_)]),
        };
        query.unions.iter().all(|union| union.all)
            && query.order.is_empty()
            && query.limit.is_none()
            && query.selects().all(is_row)
            && (1..).zip(query.selects()).all(has_item)
    }
}

impl Query {
    /// The rows, with UNION ALL between them.
    pub fn of_rows(rows: impl IntoIterator<Item = Vec<Expr>>) -> Option<Query> {
        let mut rows = rows.into_iter().map(Select::row);
        let select = rows.next()?;
        Some(Query { unions: rows.map(|select| Union { all: true, select }).collect(), ..select.into() })
    }

    /// The write whose table it shows, with that derived table's query.
    pub fn write(&self) -> Option<(Write, &Query)> {
        match &self.select.from {
            Some(Source::Derived { form: Form::Written(write), query, .. }) => Some((*write, query)),
            _ => None,
        }
    }
}

impl Select {
    pub fn row(items: Vec<Expr>) -> Select {
        Select { items, ..Select::default() }
    }

    /// Every column of a derived table.
    pub fn all_of(alias: Alias, form: Form, query: Query) -> Select {
        let items = (0..query.width()).map(|column| Expr::column(alias, column)).collect();
        Select { from: Some(Source::Derived { alias, form, query: Box::new(query) }), ..Select::row(items) }
    }

    /// The set operation that it is, if it does nothing but list the columns of one.
    pub fn operation(&self) -> Option<(SetOperator, &Query)> {
        let Some(Source::Derived { alias, form: Form::Combined(operator), query }) = &self.from else { return None };
        let lists_all = self.items.iter().cloned().eq((0..query.width()).map(|at| Expr::column(*alias, at)));
        let is_bare = !self.distinct && self.filter.is_none() && !self.is_grouped();
        (lists_all && is_bare).then_some((*operator, query))
    }

    /// In a write: the alias and position of the table that it changes, and the other tables.
    pub fn target(&self) -> Option<(Alias, usize, Option<&Source>)> {
        let (first, others) = match self.from.as_ref()? {
            Source::Join(join) if join.kind == JoinKind::Comma => (&join.left, Some(&join.right)),
            alone => (alone, None),
        };
        if let Source::Table { alias, table } = first { Some((*alias, *table, others)) } else { None }
    }
}

impl Source {
    /// Whether it may refer to the tables on its left.
    pub fn is_lateral(&self) -> bool {
        match self {
            Source::Derived { form: Form::Listed(Listed::Elements), .. } => !Node::Source(self).columns().is_empty(),
            other => matches!(other, Source::Derived { form: Form::Lateral, .. }),
        }
    }
}

impl Expr {
    /// In a write's select list, the column that it shows.
    pub fn written_column(&self) -> Option<ColumnRef> {
        match self {
            Expr::Assigned { column, .. } => column.written_column(),
            Expr::Column(column) => Some(*column),
            _ => None,
        }
    }
}
