//! Walking a query tree.

use super::*;

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Query(&'a Query),
    Select(&'a Select),
    Source(&'a Source),
    Expr(&'a Expr),
}

pub enum NodeMut<'a> {
    Query(&'a mut Query),
    Select(&'a mut Select),
    Source(&'a mut Source),
    Expr(&'a mut Expr),
}

/// One list of each node's children serves both the shared and the mutable walk.
macro_rules! children {
    ($node:expr, $visit:ident, $Node:ident, $($borrow:tt)+) => {
        match $node {
            $Node::Query(Query { select, unions, .. }) => {
                $visit($Node::Select(select));
                for Union { select, .. } in unions {
                    $visit($Node::Select(select));
                }
            }
            $Node::Select(Select { items, from, filter, group_by, having, .. }) => {
                if let Some(from) = from {
                    $visit($Node::Source(from));
                }
                for expr in IntoIterator::into_iter(filter).chain(items).chain(group_by).chain(having) {
                    $visit($Node::Expr(expr));
                }
            }
            $Node::Source(Source::Table { .. } | Source::Recursion { .. }) => {}
            $Node::Source(Source::Derived { query, .. }) => $visit($Node::Query(query)),
            $Node::Source(Source::Join(join)) => {
                let Join { left, right, on, .. } = $($borrow)+ **join;
                $visit($Node::Source(left));
                $visit($Node::Source(right));
                if let Some(on) = on {
                    $visit($Node::Expr(on));
                }
            }
            $Node::Expr(expr) => match expr {
                Expr::Column(_) | Expr::Literal(_) | Expr::Bool(_) | Expr::Aggregate { argument: None, .. } => {}
                Expr::Not(operand)
                | Expr::Is { operand, .. }
                | Expr::Like { operand, .. }
                | Expr::Cast(operand, _)
                | Expr::SortKey { key: operand, .. }
                | Expr::DistinctOn(operand)
                | Expr::Aggregate { argument: Some(operand), .. } => $visit($Node::Expr(operand)),
                Expr::Compare(_, left, right)
                | Expr::Xor(left, right)
                | Expr::NullIf(left, right)
                | Expr::Filtered { aggregate: left, filter: right }
                | Expr::Assigned { column: left, value: right }
                | Expr::Arithmetic(_, left, right) => {
                    $visit($Node::Expr(left));
                    $visit($Node::Expr(right));
                }
                Expr::CompareRows(_, left, right) => {
                    IntoIterator::into_iter(left).chain(right).for_each(|part| $visit($Node::Expr(part)))
                }
                Expr::Window(window) => {
                    let Window { argument, filter, partition, order, .. } = $($borrow)+ **window;
                    let keys = IntoIterator::into_iter(order).map(|(key, _)| key);
                    for part in IntoIterator::into_iter(argument).chain(filter).chain(partition).chain(keys) {
                        $visit($Node::Expr(part));
                    }
                }
                Expr::And(parts)
                | Expr::Or(parts)
                | Expr::Coalesce(parts)
                | Expr::Call { arguments: parts, .. }
                | Expr::GroupingSets { keys: parts, .. } => {
                    IntoIterator::into_iter(parts).for_each(|part| $visit($Node::Expr(part)))
                }
                Expr::Between { operand, low, high, .. } => {
                    [operand, low, high].into_iter().for_each(|part| $visit($Node::Expr(part)))
                }
                Expr::InList { operand, list, .. } => {
                    $visit($Node::Expr(operand));
                    IntoIterator::into_iter(list).for_each(|part| $visit($Node::Expr(part)));
                }
                Expr::Case { branches, otherwise } => {
                    for (condition, result) in branches {
                        $visit($Node::Expr(condition));
                        $visit($Node::Expr(result));
                    }
                    if let Some(otherwise) = otherwise {
                        $visit($Node::Expr(otherwise));
                    }
                }
                Expr::Exists(query) | Expr::Scalar(query) => $visit($Node::Query(query)),
                Expr::In { row, query, .. } | Expr::RowSubquery { row, query, .. } => {
                    IntoIterator::into_iter(row).for_each(|part| $visit($Node::Expr(part)));
                    $visit($Node::Query(query));
                }
                Expr::Quantified { operand, query, .. } => {
                    $visit($Node::Expr(operand));
                    $visit($Node::Query(query));
                }
            },
        }
    };
}

impl<'a> Node<'a> {
    pub fn for_children(self, visit: &mut impl FnMut(Node<'a>)) {
        children!(self, visit, Node, &)
    }

    /// Visits this node and all below it, parents first.
    pub fn walk(self, visit: &mut impl FnMut(Node<'a>)) {
        visit(self);
        self.for_children(&mut |child| child.walk(visit));
    }

    pub fn any(self, mut test: impl FnMut(Node<'a>) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |node| found = found || test(node));
        found
    }

    /// Every table and derived table declared at or below this node.
    pub fn declared(self) -> Vec<&'a Source> {
        let mut sources = Vec::new();
        self.walk(&mut |node| match node {
            Node::Source(source) if source.alias().is_some() => sources.push(source),
            _ => {}
        });
        sources
    }

    /// How many times a base table is read at or below this node.
    pub fn table_references(self) -> usize {
        let mut count = 0;
        self.walk(&mut |node| count += usize::from(matches!(node, Node::Source(Source::Table { .. }))));
        count
    }

    /// Every column mentioned at or below this node.
    pub fn columns(self) -> Vec<ColumnRef> {
        let mut columns = Vec::new();
        self.walk(&mut |node| {
            if let Node::Expr(Expr::Column(column)) = node {
                columns.push(*column);
            }
        });
        columns
    }

    /// The columns that it takes from outside itself.
    pub fn outer_columns(self) -> Vec<ColumnRef> {
        let declared = self.declared();
        let mut columns = self.columns();
        columns.retain(|column| !declared.iter().any(|source| source.alias() == Some(column.alias)));
        columns
    }

    /// Whether it reads the recursion of a derived table that is outside it.
    pub fn recurs(self) -> bool {
        let mut found = matches!(self, Node::Source(Source::Recursion { .. }));
        if !matches!(self, Node::Source(Source::Derived { form: Form::Recursive, .. })) {
            self.for_children(&mut |child| found |= child.recurs());
        }
        found
    }

    /// An alias above all that are declared here.
    pub fn unused_alias(self) -> Alias {
        self.declared().into_iter().filter_map(Source::alias).max().map_or(0, |alias| alias + 1)
    }
}

impl NodeMut<'_> {
    pub fn reborrow(&mut self) -> NodeMut<'_> {
        match self {
            NodeMut::Query(query) => NodeMut::Query(query),
            NodeMut::Select(select) => NodeMut::Select(select),
            NodeMut::Source(source) => NodeMut::Source(source),
            NodeMut::Expr(expr) => NodeMut::Expr(expr),
        }
    }

    pub fn for_children(self, visit: &mut impl FnMut(NodeMut)) {
        children!(self, visit, NodeMut, &mut)
    }

    /// Visits nodes in the order of `Node::walk`. The children visited are those that the parent's visit left.
    pub fn walk(mut self, visit: &mut impl FnMut(NodeMut)) {
        visit(self.reborrow());
        self.for_children(&mut |child| child.walk(visit));
    }

    /// Puts an expression in the place of each column for which `replacement` has one.
    pub fn replace_columns(self, replacement: &mut impl FnMut(ColumnRef) -> Option<Expr>) {
        match self {
            NodeMut::Expr(expr @ Expr::Column(_)) => {
                if let Expr::Column(column) = *expr
                    && let Some(replaced) = replacement(column)
                {
                    *expr = replaced;
                }
            }
            other => other.for_children(&mut |child| child.replace_columns(replacement)),
        }
    }

    /// Gives every table that it declares another alias.
    pub fn renew_aliases(mut self, mut fresh: impl FnMut() -> Alias) {
        let mut renamed = Vec::new();
        self.reborrow().walk(&mut |node| {
            if let NodeMut::Source(source) = node {
                renamed.extend(source.alias().map(|old| (old, fresh())));
            }
        });
        self.rename_aliases(&|alias| renamed.iter().find(|(old, _)| *old == alias).map_or(alias, |(_, new)| *new));
    }

    /// Renames aliases where they are declared and where they are used.
    pub fn rename_aliases(self, rename: &impl Fn(Alias) -> Alias) {
        self.walk(&mut |node| match node {
            NodeMut::Source(
                Source::Table { alias, .. } | Source::Derived { alias, .. } | Source::Recursion { alias },
            )
            | NodeMut::Expr(Expr::Column(ColumnRef { alias, .. })) => *alias = rename(*alias),
            _ => {}
        });
    }
}
