//! The words by which a dialect file names features, types and collations.

use std::collections::BTreeMap;

use regex_lite::Regex;
use serde::de::IntoDeserializer;
use serde::{Deserialize, Deserializer};

use super::{ANY_DECIMAL, Feature, Features};
use crate::types::{Collation, Type, Weights};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct FeatureKey(pub Feature);

/// Sets of features, of each of which a query must have one: `join|subquery index`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "String")]
pub struct Needs(Vec<Features>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TypeKey {
    Boolean,
    Int1,
    Int2,
    Int3,
    Int4,
    Int8,
    Uint1,
    Uint2,
    Uint3,
    Uint4,
    Uint8,
    Decimal,
    Float,
    Double,
    Text,
    Date,
    Datetime,
}

/// Its weights, and then `padded` if it ignores trailing spaces.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct CollationKey(pub Collation);

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct Pattern(Regex);

const WEIGHTS: [(&str, Weights); 6] = [
    ("code-points", Weights::CodePoints),
    ("upper", Weights::Upper),
    ("lower", Weights::Lower),
    ("unicode", Weights::Unicode),
    ("locale", Weights::Locale),
    ("unknown", Weights::Unknown),
];

impl TryFrom<String> for FeatureKey {
    type Error = String;

    fn try_from(key: String) -> Result<FeatureKey, String> {
        Feature::from_key(&key).map(FeatureKey)
    }
}

impl Pattern {
    /// The groups that took part in the first match, each with where it starts.
    pub fn groups<'a>(&self, text: &'a str) -> Option<Vec<(usize, &'a str)>> {
        Some(self.0.captures(text)?.iter().skip(1).flatten().map(|group| (group.start(), group.as_str())).collect())
    }
}

impl TryFrom<String> for Pattern {
    type Error = regex_lite::Error;

    fn try_from(text: String) -> Result<Pattern, regex_lite::Error> {
        Regex::new(&text).map(Pattern)
    }
}

impl Needs {
    pub fn are_met_by(&self, features: Features) -> bool {
        self.0.iter().all(|any| any.meets(features))
    }
}

impl TryFrom<String> for Needs {
    type Error = String;

    fn try_from(text: String) -> Result<Needs, String> {
        let any = |word: &str| word.split('|').map(Feature::from_key).collect::<Result<Features, _>>();
        text.split_whitespace().map(any).collect::<Result<_, _>>().map(Needs)
    }
}

impl TypeKey {
    pub(super) fn named(key: &str) -> Option<TypeKey> {
        TypeKey::deserialize(IntoDeserializer::<serde::de::value::Error>::into_deserializer(key)).ok()
    }
}

impl From<TypeKey> for Type {
    fn from(key: TypeKey) -> Type {
        let (int, uint) = (|bytes| Type::Int { bytes, unsigned: false }, |bytes| Type::Int { bytes, unsigned: true });
        match key {
            TypeKey::Boolean => Type::Bool,
            TypeKey::Int1 => int(1),
            TypeKey::Int2 => int(2),
            TypeKey::Int3 => int(3),
            TypeKey::Int4 => int(4),
            TypeKey::Int8 => int(8),
            TypeKey::Uint1 => uint(1),
            TypeKey::Uint2 => uint(2),
            TypeKey::Uint3 => uint(3),
            TypeKey::Uint4 => uint(4),
            TypeKey::Uint8 => uint(8),
            TypeKey::Decimal => ANY_DECIMAL,
            TypeKey::Float => Type::Float,
            TypeKey::Double => Type::Double,
            TypeKey::Text => Type::TEXT,
            TypeKey::Date => Type::Date,
            TypeKey::Datetime => Type::DateTime,
        }
    }
}

impl TryFrom<String> for CollationKey {
    type Error = String;

    fn try_from(text: String) -> Result<CollationKey, String> {
        let (name, pad) = text.strip_suffix(" padded").map_or((text.as_str(), false), |name| (name, true));
        let known = WEIGHTS.iter().find(|(known, _)| *known == name);
        known.map(|&(_, weights)| CollationKey(Collation { weights, pad })).ok_or_else(|| {
            let names = WEIGHTS.map(|(name, _)| name).join(", ");
            format!("{text:?} is no collation: give one of {names}, and then `padded` if it ignores trailing spaces")
        })
    }
}

/// A table whose keys are an enum's variants. They are read as strings first, so that a mistake's path has them.
pub(super) fn keyed<'de, D, K, V>(deserializer: D) -> Result<BTreeMap<K, V>, D::Error>
where
    D: Deserializer<'de>,
    K: Deserialize<'de> + Ord,
    V: Deserialize<'de>,
{
    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    struct Key<K>(K);

    impl<'de, K: Deserialize<'de>> Deserialize<'de> for Key<K> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Key<K>, D::Error> {
            K::deserialize(String::deserialize(deserializer)?.into_deserializer()).map(Key)
        }
    }
    Ok(BTreeMap::<Key<K>, V>::deserialize(deserializer)?.into_iter().map(|(key, value)| (key.0, value)).collect())
}
