//! What kind of thing each expression is. The matches name every variant, so that a new one must be placed.

#![deny(clippy::wildcard_enum_match_arm)]

use super::*;
use crate::function;

/// The expressions that stand as operands without parentheses and hold no subquery.
macro_rules! enclosed_values {
    () => {
        Expr::Column(_)
            | Expr::Literal(_)
            | Expr::Case { .. }
            | Expr::Coalesce(_)
            | Expr::NullIf(..)
            | Expr::Cast(..)
            | Expr::Aggregate { .. }
            | Expr::Filtered { .. }
            | Expr::Window(_)
            | $crate::any_clause!()
    };
}

/// The conditions, other than a constant, that hold no subquery of their own.
macro_rules! plain_predicates {
    () => {
        Expr::Compare(..)
            | Expr::CompareRows(..)
            | Expr::And(_)
            | Expr::Or(_)
            | Expr::Not(_)
            | Expr::Xor(..)
            | Expr::Is { .. }
            | Expr::Between { .. }
            | Expr::InList { .. }
            | Expr::Like { .. }
    };
}

/// A pattern for what stands only at the top of a select list or GROUP BY.
#[macro_export]
macro_rules! any_clause {
    () => {
        Expr::GroupingSets { .. } | Expr::SortKey { .. } | Expr::DistinctOn(_) | Expr::Assigned { .. }
    };
}

/// A pattern for the expressions that give true, false or unknown.
#[macro_export]
macro_rules! any_condition {
    () => {
        Expr::Bool(_)
            | Expr::Compare(..)
            | Expr::CompareRows(..)
            | Expr::And(_)
            | Expr::Or(_)
            | Expr::Not(_)
            | Expr::Xor(..)
            | Expr::Is { .. }
            | Expr::Between { .. }
            | Expr::InList { .. }
            | Expr::Like { .. }
            | Expr::Exists(_)
            | Expr::In { .. }
            | Expr::Quantified { .. }
            | Expr::RowSubquery { .. }
    };
}

impl Expr {
    pub fn subquery(&self) -> Option<&Query> {
        match self {
            Expr::Exists(query)
            | Expr::Scalar(query)
            | Expr::In { query, .. }
            | Expr::Quantified { query, .. }
            | Expr::RowSubquery { query, .. } => Some(query),
            enclosed_values!() | plain_predicates!() | Expr::Bool(_) | Expr::Arithmetic(..) | Expr::Call { .. } => None,
        }
    }

    /// Whether it is written with an operator whose precedence differs between engines.
    pub(crate) fn is_predicate(&self) -> bool {
        match self {
            plain_predicates!() | Expr::In { .. } | Expr::Quantified { .. } | Expr::RowSubquery { .. } => true,
            Expr::Call { template, .. } => !function::is_enclosed(template),
            enclosed_values!() | Expr::Bool(_) | Expr::Arithmetic(..) | Expr::Exists(_) | Expr::Scalar(_) => false,
        }
    }

    /// Whether it can be an operand without parentheses.
    pub(crate) fn is_enclosed(&self) -> bool {
        matches!(self, enclosed_values!() | Expr::Bool(_) | Expr::Scalar(_))
            || matches!(self, Expr::Call { .. }) && !self.is_predicate()
    }

    /// The operands that it compares with each other.
    pub fn compared_pairs(&self) -> Vec<(&Expr, &Expr)> {
        match self {
            Expr::Compare(_, left, right) => vec![(left, right)],
            Expr::CompareRows(_, left, right) => left.iter().zip(right).collect(),
            Expr::Between { operand, low, high, .. } => vec![(operand, low), (operand, high)],
            Expr::InList { operand, list, .. } => list.iter().map(|item| (&**operand, item)).collect(),
            Expr::In { row, query, .. } | Expr::RowSubquery { row, query, .. } => {
                query.selects().flat_map(|select| row.iter().zip(&select.items)).collect()
            }
            Expr::Quantified { operand, query, .. } => query.column(0).map(|item| (&**operand, item)).collect(),
            Expr::Xor(..) => Vec::new(),
            Expr::And(_) | Expr::Or(_) | Expr::Not(_) | Expr::Is { .. } | Expr::Like { .. } | Expr::Exists(_) => {
                Vec::new()
            }
            enclosed_values!() | Expr::Bool(_) | Expr::Arithmetic(..) | Expr::Scalar(_) | Expr::Call { .. } => {
                Vec::new()
            }
        }
    }
}
