//! Where engines' syntax differs. `render` applies this.

use super::Feature;
use crate::types::{Collation, Type};

pub struct Spelling {
    /// Statements that pin a new session, so that a script means the same in every client.
    pub preamble: &'static [&'static str],
    /// Features that are off until a statement turns them on, on the versions that have them.
    pub unlocks: &'static [(Feature, &'static str)],
    pub identifier_quote: char,
    pub strings: Strings,
    /// The numeric, boolean and temporal types that columns may have. The entry for decimals has no size.
    pub types: &'static [(Type, &'static str)],
    /// The collations that columns may name.
    pub collations: &'static [(Collation, &'static str)],
    /// In CAST: the names of BIGINT, DOUBLE and TEXT.
    pub cast_names: [&'static str; 3],
    /// Whether `2.5e0` is read as a decimal, so that a double needs a cast.
    pub doubles_need_cast: bool,
    pub null_safe_eq: &'static str,
    /// Indexes are declared in CREATE TABLE, and those on TEXT need a prefix length.
    pub inline_indexes: bool,
    pub analyze: &'static str,
    pub explain: &'static str,
    pub settings: Settings,
    pub index_hints: IndexHints,
    pub fixed_order: FixedOrder,
    pub prepare: Prepare,
}

pub const ANY_DECIMAL: Type = Type::Decimal { precision: 0, scale: 0 };

pub(super) const fn int(bytes: u8, unsigned: bool) -> Type {
    Type::Int { bytes, unsigned }
}

/// How a string holds a backslash or a control character.
#[derive(Clone, Copy, PartialEq)]
pub enum Strings {
    /// Every string has backslash escapes.
    Escaped,
    /// `E'...'` has them.
    EscapedWithPrefix,
    /// Control characters are joined in with this function.
    Concatenated(&'static str),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Settings {
    /// `SET a = 1, optimizer_switch = 'b=off'`
    SetList,
    /// `SET a = 1`, one a statement; switches go in `disabled_optimizers`.
    SetEach,
    /// `PRAGMA a = 1`
    Pragma,
}

#[derive(Clone, Copy, PartialEq)]
pub enum IndexHints {
    None,
    ForceIndex,
    IndexedBy,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FixedOrder {
    None,
    StraightJoin,
    CrossJoin,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Prepare {
    /// `PREPARE q FROM '...'`
    FromString,
    /// `PREPARE q AS ...`
    AsQuery,
}

impl Spelling {
    /// The name of a type other than text, if columns can have it.
    pub fn type_name(&self, ty: Type) -> Option<&'static str> {
        let listed = if matches!(ty, Type::Decimal { .. }) { ANY_DECIMAL } else { ty };
        self.types.iter().find(|(known, _)| *known == listed).map(|(_, name)| *name)
    }

    pub fn collation_name(&self, collation: Collation) -> Option<&'static str> {
        self.collations.iter().find(|(known, _)| *known == collation).map(|(_, name)| *name)
    }
}
