//! The types of expressions. The generator asks these rules what it may write, and the oracle what it means.

use crate::any_condition;
use crate::ast::{Aggregate, ColumnRef, Expr, Operator, WindowFunction};
use crate::collate::Collations;
use crate::dialect::Dialect;
use crate::dialect::constructs::Average;
use crate::types::{Collation, Family, TextKind, Type, UNSIZED_DECIMAL, Weights};
use crate::value::Value;

/// The engine's documentation does not fix this result, so nothing may be claimed about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Undefined(pub &'static str);

/// Engines convert columns, literals and other expressions by different rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Column,
    Literal,
    Computed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Typed {
    pub ty: Type,
    pub origin: Origin,
    /// Empty unless it is text.
    pub collations: Collations,
}

const WIDE_DECIMAL: Type = Type::Decimal { precision: 28, scale: 10 };

impl Typed {
    pub const BOOL: Typed = Typed::number(Type::Bool);

    const fn number(ty: Type) -> Typed {
        Typed { ty, origin: Origin::Computed, collations: Collations::NONE }
    }

    pub fn column(dialect: &Dialect, ty: Type) -> Typed {
        let collations = match ty {
            Type::Text { kind, collation } => {
                let collation = collation.unwrap_or(dialect.default_collation);
                // Whether a padded CHAR ignores the other side's spaces depends on that side's exact type.
                let pad = collation.pad || dialect.semantics().char_is_padded && matches!(kind, TextKind::Char(_));
                Collations::of(&[collation, Collation { pad, ..collation }])
            }
            _ => Collations::NONE,
        };
        Typed { ty, origin: Origin::Column, collations }
    }

    pub fn literal(dialect: &Dialect, value: &Value) -> Typed {
        let ty = Type::of(value);
        let collations = if ty.is_text() { dialect.semantics().literal_collations } else { &[] };
        Typed { ty, origin: Origin::Literal, collations: Collations::of(collations) }
    }

    /// After passing unchanged through a function or a scalar subquery.
    pub fn computed(self, dialect: &Dialect) -> Typed {
        let may_lose_collation = self.ty.is_text() && !dialect.semantics().expressions_keep_collation;
        let fallback = if may_lose_collation { Collations::of(&[dialect.default_collation]) } else { Collations::NONE };
        Typed { ty: self.ty, origin: Origin::Computed, collations: self.collations.union(fallback) }
    }

    /// As the column of a derived table.
    pub fn exported(self, dialect: &Dialect) -> Typed {
        if self.origin == Origin::Column { self } else { self.computed(dialect) }
    }

    /// Its family, with booleans as integers where they are.
    pub fn family(self, dialect: &Dialect) -> Family {
        if self.ty == Type::Bool && dialect.semantics().bool_is_int { Family::Exact } else { self.ty.family() }
    }

    /// Whether a column of a plain table with its type is the same to the engine.
    pub fn is_as_declared(self) -> bool {
        let is_stand_in = match self.ty {
            Type::Text { collation: Some(collation), .. } => collation.weights == Weights::Unknown,
            other => other == UNSIZED_DECIMAL,
        };
        self.origin == Origin::Column && !is_stand_in
    }

    pub fn is_padded_char(self, dialect: &Dialect) -> bool {
        dialect.semantics().char_is_padded && matches!(self.ty, Type::Text { kind: TextKind::Char(_), .. })
    }

    pub fn is_condition(self, dialect: &Dialect) -> bool {
        matches!(self.ty, Type::Bool | Type::Null) || self.ty.is_number() && dialect.semantics().bool_is_int
    }
}

/// Where an expression's values come from.
pub(crate) enum Provenance<'a> {
    Literal(&'a Value),
    /// It makes values of this type, whatever it is given.
    Made(Type),
    /// It passes on, or computes with, the values of these.
    Operands(Vec<&'a Expr>),
}

/// The parts of an expression whose types decide its own, in the order that `of_node` takes them.
fn typed_operands(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Column(_) | Expr::Literal(_) | Expr::Call { .. } | Expr::GroupingSets { .. } | any_condition!() => {
            Vec::new()
        }
        Expr::Case { branches, otherwise } => {
            branches.iter().map(|(_, then)| then).chain(otherwise.as_deref()).collect()
        }
        Expr::Coalesce(parts) => parts.iter().collect(),
        Expr::NullIf(left, right) | Expr::Arithmetic(_, left, right) => vec![left, right],
        Expr::Cast(operand, _)
        | Expr::Filtered { aggregate: operand, .. }
        | Expr::SortKey { key: operand, .. }
        | Expr::DistinctOn(operand)
        | Expr::Assigned { column: operand, .. } => vec![operand],
        Expr::Window(window) => window.argument.iter().collect(),
        Expr::Aggregate { argument, .. } => argument.as_deref().into_iter().collect(),
        Expr::Scalar(query) => query.column(0).collect(),
    }
}

pub(crate) fn provenance(expr: &Expr) -> Provenance<'_> {
    match expr {
        Expr::Literal(value) => Provenance::Literal(value),
        Expr::Cast(_, ty) => Provenance::Made(*ty),
        Expr::Aggregate { function: Aggregate::Count, .. } => Provenance::Made(Type::INT),
        Expr::Window(window)
            if window.argument.is_none() || window.function == WindowFunction::Aggregate(Aggregate::Count) =>
        {
            Provenance::Made(Type::INT)
        }
        Expr::NullIf(first, _) | Expr::Arithmetic(_, first, _) => Provenance::Operands(vec![first]),
        other => Provenance::Operands(typed_operands(other)),
    }
}

/// An expression's type, given its columns' types.
pub fn infer(dialect: &Dialect, expr: &Expr, column: &dyn Fn(ColumnRef) -> Typed) -> Result<Typed, Undefined> {
    if let Expr::Column(named) = expr {
        return Ok(column(*named));
    }
    let operands = typed_operands(expr).into_iter().map(|operand| infer(dialect, operand, column));
    of_node(dialect, expr, &operands.collect::<Result<Vec<_>, _>>()?)
}

/// One step of `infer`, for those who have the operands' types already.
pub fn of_node(dialect: &Dialect, expr: &Expr, operands: &[Typed]) -> Result<Typed, Undefined> {
    let operand = |position: usize| operands.get(position).copied().ok_or(Undefined("a missing operand"));
    match expr {
        Expr::Column(_)
        | Expr::Filtered { .. }
        | Expr::SortKey { .. }
        | Expr::DistinctOn(_)
        | Expr::Assigned { .. } => operand(0),
        Expr::GroupingSets { .. } => Err(Undefined("grouping sets outside GROUP BY")),
        Expr::Window(window) => match (window.function, operands.first()) {
            (WindowFunction::Aggregate(function), Some(argument)) => aggregate(dialect, function, *argument),
            // Engines differ on whether it stays one.
            (_, Some(argument)) if argument.is_padded_char(dialect) => Err(Undefined("a window over a padded CHAR")),
            (_, Some(argument)) => unify(dialect, &[*argument]),
            (_, None) => Ok(Typed::number(Type::BIGINT)),
        },
        Expr::Literal(value) => Ok(Typed::literal(dialect, value)),
        any_condition!() => Ok(Typed::BOOL),
        Expr::Call { .. } => Err(Undefined("a function of a subquery, an aggregate or a computed column")),
        Expr::Case { .. } | Expr::Coalesce(_) => unify(dialect, operands),
        // Some engines give the result the common type, and others the first argument's.
        Expr::NullIf(..) => {
            let common = unify(dialect, operands)?;
            Ok(Typed { collations: common.collations.union(operand(0)?.collations), ..common })
        }
        Expr::Arithmetic(operator, ..) => arithmetic(dialect, *operator, operand(0)?, operand(1)?),
        Expr::Cast(_, ty) => cast(dialect, operand(0)?, *ty),
        Expr::Aggregate { function, .. } => aggregate(dialect, *function, operand(0).unwrap_or(Typed::BOOL)),
        Expr::Scalar(_) if operands.len() > 1 => unify(dialect, operands),
        Expr::Scalar(_) => Ok(operand(0)?.computed(dialect)),
    }
}

/// The type of a CASE, a COALESCE or a union's column whose branches have these types.
pub fn unify(dialect: &Dialect, branches: &[Typed]) -> Result<Typed, Undefined> {
    let mut ty = Type::Null;
    for branch in branches {
        ty = common_type(dialect, ty, branch.ty).ok_or(Undefined("branches of different types"))?;
    }
    let has_own_collation = |branch: &Typed| branch.ty.is_text() && branch.origin != Origin::Literal;
    let literals_yield = branches.iter().any(has_own_collation);
    let collations = (branches.iter().filter(|branch| !literals_yield || has_own_collation(branch)))
        .fold(Collations::NONE, |all, branch| all.union(branch.collations));
    Ok(Typed { ty, origin: Origin::Computed, collations }.computed(dialect))
}

fn common_type(dialect: &Dialect, a: Type, b: Type) -> Option<Type> {
    let as_number = |ty| if ty == Type::Bool && dialect.semantics().bool_is_int { Type::INT } else { ty };
    if [a, b].iter().any(|ty| ty.family() == Family::Opaque) {
        return None;
    }
    if a == b {
        return Some(a);
    }
    match (as_number(a), as_number(b)) {
        (Type::Null, _) => Some(b),
        (_, Type::Null) => Some(a),
        (Type::Int { unsigned: a, .. }, Type::Int { unsigned: b, .. }) => {
            Some(Type::Int { bytes: 8, unsigned: a || b })
        }
        (a, b) if a.family() == Family::Exact && b.family() == Family::Exact => Some(WIDE_DECIMAL),
        (Type::Double, other) | (other, Type::Double) if other.family() == Family::Exact => Some(Type::Double),
        (Type::Text { kind: TextKind::Char(_), .. }, Type::Text { kind: TextKind::Char(_), .. }) => Some(a),
        (Type::Text { kind: TextKind::Char(_), .. }, _) | (_, Type::Text { kind: TextKind::Char(_), .. })
            if dialect.semantics().char_is_padded =>
        {
            None
        }
        (Type::Text { .. }, Type::Text { .. }) => Some(Type::TEXT),
        _ => None,
    }
}

pub fn arithmetic(dialect: &Dialect, operator: Operator, left: Typed, right: Typed) -> Result<Typed, Undefined> {
    let is_operand =
        |side: Typed| side.family(dialect) == Family::Exact || matches!(side.ty, Type::Double | Type::Null);
    let ty = match common_type(dialect, left.ty, right.ty).filter(|_| is_operand(left) && is_operand(right)) {
        Some(Type::Int { unsigned, .. }) => Type::Int { bytes: 8, unsigned },
        Some(Type::Bool) => Type::BIGINT,
        Some(Type::Decimal { .. }) if operator != Operator::Remainder => WIDE_DECIMAL,
        Some(Type::Double) if operator != Operator::Remainder => Type::Double,
        _ => return Err(Undefined("arithmetic on these types")),
    };
    Ok(Typed::number(ty))
}

pub fn cast(dialect: &Dialect, operand: Typed, ty: Type) -> Result<Typed, Undefined> {
    let is_number = matches!(operand.family(dialect), Family::Exact | Family::Approximate | Family::Null);
    match ty {
        Type::Int { .. } if is_number || operand.ty.is_text() => Ok(Typed::number(Type::BIGINT)),
        Type::Decimal { .. } | Type::Double if is_number => Ok(Typed::number(ty)),
        Type::Text { .. } if operand.ty.is_int() || operand.ty == Type::Null => {
            Ok(Typed::literal(dialect, &Value::text("")).computed(dialect))
        }
        _ => Err(Undefined("a cast between these types")),
    }
}

pub fn aggregate(dialect: &Dialect, function: Aggregate, argument: Typed) -> Result<Typed, Undefined> {
    match function {
        Aggregate::Count => Ok(Typed::number(Type::BIGINT)),
        Aggregate::Sum => arithmetic(dialect, Operator::Add, argument, argument),
        Aggregate::Avg => match (aggregate(dialect, Aggregate::Sum, argument)?.ty, dialect.constructs().average) {
            (_, None) => Err(Undefined("AVG, whose type the dialect does not give")),
            (Type::Double, _) | (_, Some(Average::Double)) => Ok(Typed::number(Type::Double)),
            (_, Some(Average::Decimal)) => Ok(Typed::number(WIDE_DECIMAL)),
        },
        Aggregate::Min | Aggregate::Max if argument.family(dialect) == Family::Bool => {
            Err(Undefined("MIN or MAX of booleans"))
        }
        Aggregate::Min | Aggregate::Max => Ok(argument.computed(dialect)),
    }
}
