//! Where engines' syntax differs. `render` applies this.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Feature;
use super::words::{CollationKey, FeatureKey, TypeKey, keyed};
use crate::types::{Collation, Type, Weights};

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

/// The `[spelling]` of a dialect file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpellingTable {
    #[serde(default)]
    preamble: Vec<String>,
    #[serde(default)]
    unlocks: BTreeMap<FeatureKey, String>,
    identifier_quote: char,
    strings: StringsKey,
    /// An empty name takes away a type of the dialect that is extended.
    #[serde(deserialize_with = "keyed")]
    types: BTreeMap<TypeKey, String>,
    pub(super) default_collation: CollationKey,
    #[serde(default)]
    collations: Vec<(String, CollationKey)>,
    /// Others that a server may have as its default.
    #[serde(default)]
    server_collations: Vec<(String, CollationKey)>,
    /// The first and last that a date may have, if not 1000 and 9999.
    pub(crate) years: Option<[i32; 2]>,
    #[serde(default)]
    pub(crate) literals: Literals,
    #[serde(default)]
    pub(crate) tables: Tables,
    /// Two items of a select list may not have the same name, even one that the engine gave them.
    #[serde(default)]
    pub(crate) items_need_names: bool,
    cast_names: [String; 3],
    #[serde(default)]
    doubles_need_cast: bool,
    null_safe_eq: String,
    #[serde(default)]
    inline_indexes: bool,
    analyze: String,
    settings: Settings,
    /// A statement that gives the value of the setting `{}`.
    pub read_setting: String,
    /// Whether DEFAULT is a value that undoes a setting, which it is unless this says otherwise.
    pub has_default_keyword: Option<bool>,
    /// A statement that undoes the setting `{}`, where DEFAULT does not.
    pub(crate) reset_setting: Option<String>,
    index_hints: Option<IndexHints>,
    fixed_order: Option<FixedOrder>,
    prepare: Option<Prepare>,
}

/// Templates for the value `{}`, where the standard's literal has another type or a narrower range.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Literals {
    /// A fraction or an integer beyond 64 bits. `{scale}` is its number of decimals.
    pub decimal: Option<String>,
    pub date: Option<String>,
    pub datetime: Option<String>,
    /// A float or double in an INSERT.
    pub stored_double: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Tables {
    /// What follows CREATE TABLE's columns, for a table without indexes and for one with any.
    pub suffix: String,
    pub indexed_suffix: String,
    /// What follows CREATE INDEX's key.
    pub index_suffix: String,
    /// The engine has no indexes, but takes keys as constraints.
    pub only_constraints: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum StringsKey {
    Escaped,
    EscapedWithPrefix,
    Concatenated(String),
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

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Settings {
    /// `SET a = 1, b = 2`
    SetList,
    /// `SET a = 1`, one a statement.
    SetEach,
    /// `PRAGMA a = 1`
    Pragma,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum IndexHints {
    None,
    ForceIndex,
    IndexedBy,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FixedOrder {
    None,
    StraightJoin,
    CrossJoin,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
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

impl SpellingTable {
    pub(super) fn with(&'static self, explain: &'static str) -> Spelling {
        fn list<T>(items: impl Iterator<Item = T>) -> &'static [T] {
            items.collect::<Vec<T>>().leak()
        }
        let types = self.types.iter().filter(|(_, name)| !name.is_empty());
        Spelling {
            preamble: list(self.preamble.iter().map(String::as_str)),
            unlocks: list(self.unlocks.iter().map(|(key, statement)| (key.0, statement.as_str()))),
            identifier_quote: self.identifier_quote,
            strings: match &self.strings {
                StringsKey::Escaped => Strings::Escaped,
                StringsKey::EscapedWithPrefix => Strings::EscapedWithPrefix,
                StringsKey::Concatenated(function) => Strings::Concatenated(function),
            },
            types: list(types.map(|(key, name)| ((*key).into(), name.as_str()))),
            collations: list(self.collations.iter().map(|(name, key)| (key.0, name.as_str()))),
            cast_names: self.cast_names.each_ref().map(String::as_str),
            doubles_need_cast: self.doubles_need_cast,
            null_safe_eq: &self.null_safe_eq,
            inline_indexes: self.inline_indexes,
            analyze: &self.analyze,
            explain,
            settings: self.settings,
            index_hints: self.index_hints.unwrap_or(IndexHints::None),
            fixed_order: self.fixed_order.unwrap_or(FixedOrder::None),
            prepare: self.prepare.unwrap_or(Prepare::AsQuery),
        }
    }

    /// Of a server's default collation. One that is not listed is not guessed at.
    pub fn collation_named(&self, name: &str) -> Collation {
        let listed = self.collations.iter().chain(&self.server_collations).find(|(known, _)| known == name);
        listed.map_or(Collation::no_pad(Weights::Unknown), |(_, key)| key.0)
    }
}
