//! What the engine evaluates for the oracle: its pure functions, and the types that the oracle does not model.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::words::TypeKey;
use crate::declared::Declared;
use crate::function;
use crate::types::Type;
use crate::value::Value;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Borrowed {
    /// A template that gives `integer`, `boolean` or `text` for a value of such a type. Without it, nothing is borrowed.
    pub kind_of: Option<String>,
    /// Whether the plain table is a temporary one.
    pub temporary: bool,
    /// Switches of the optimiser that reach even a SELECT of one plain table.
    pub switches_off: Vec<String>,
    /// What empties it, before its name, where `DELETE FROM` does not.
    pub clear: Option<String>,
    /// A query for each pure scalar function's name, and its parameters' types with commas between.
    pub catalogue: Option<String>,
    /// The catalogue's names for types. A function that takes any other is left out.
    parameters: BTreeMap<String, String>,
    functions: Functions,
    /// Templates, each of which may end in ` for TYPE,…`.
    forms: Vec<String>,
    /// Names that are never called, whatever the catalogue says. A `*` at either end matches anything.
    never: String,
    /// Strings that some function takes for the present moment.
    pub clock_words: Vec<String>,
    /// By a name that types or templates use, the statement that makes it.
    setup: BTreeMap<String, String>,
    /// Templates for the key of an index on a text column.
    pub index_keys: Vec<String>,
    pub families: BTreeMap<String, ValueFamily>,
    pub types: BTreeMap<String, OpaqueType>,
    /// Types of a user's columns, each with a template for a value's literal, or `""` if that is its text in quotes.
    readable: Vec<(String, String)>,
    /// Exceptions to those.
    unreadable: String,
}

/// `NAME/ARITY` or `NAME/TYPE,…`, with white space between.
#[derive(Default, Deserialize)]
#[serde(try_from = "String")]
struct Functions(Vec<(String, String)>);

/// Types that can be compared with each other.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ValueFamily {
    /// Every member holds each of these, and takes no two for equal.
    pub values: Vec<String>,
    /// The oracle's own types that can be compared with them. The first holds the values too.
    #[serde(default)]
    pub own: Vec<TypeKey>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OpaqueType {
    pub sql: Declared,
    pub family: String,
    /// How one of the family's values, `{}`, is written. If absent, in quotes.
    literal: Option<String>,
    /// Literals for its limits, and for values that equal others.
    #[serde(default)]
    noise: Vec<String>,
    #[serde(default)]
    pub no_index: bool,
    /// The text that the engine sends for a value is not fixed, so none is selected bare.
    #[serde(default)]
    pub no_output: bool,
    /// If present, no other function is given it.
    pub functions: Option<String>,
}

/// A function, with a type for each parameter where one is known.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub template: String,
    pub parameters: Vec<Option<Type>>,
}

impl Borrowed {
    /// The functions that the file lists.
    pub fn listed(&self) -> impl Iterator<Item = Entry> {
        let plain = self.functions.0.iter().filter_map(|(name, parameters)| self.catalogued(name, parameters));
        plain.chain(self.forms.iter().filter_map(|form| match form.rsplit_once(" for ") {
            Some((template, parameters)) => self.entry(template.into(), self.parameters_in(parameters)?),
            None => self.entry(form.clone(), vec![None; function::arity(form)]),
        }))
    }

    /// `parameters` is their number, or their types.
    pub fn catalogued(&self, name: &str, parameters: &str) -> Option<Entry> {
        let is_plain =
            name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let parameters = self.parameters_in(parameters).filter(|_| is_plain)?;
        self.entry(function::plain_template(name, parameters.len()), parameters)
    }

    fn entry(&self, template: String, parameters: Vec<Option<Type>>) -> Option<Entry> {
        let name = function::name(&template);
        let is_barred = self.never.split_whitespace().any(|pattern| matches(pattern, &name));
        let is_whole = (1..=4).contains(&parameters.len()) && parameters.len() == function::arity(&template);
        (is_whole && !is_barred).then_some(Entry { template, parameters })
    }

    fn parameters_in(&self, list: &str) -> Option<Vec<Option<Type>>> {
        if let Ok(count) = list.parse::<u8>() {
            return Some(vec![None; count.into()]);
        }
        let ty = |word: &str| match self.parameters.get(word).map_or(word, String::as_str) {
            "any" => Some(None),
            key => self.types.get(key).map(OpaqueType::ty).or_else(|| TypeKey::named(key).map(Type::from)).map(Some),
        };
        list.split(',').map(str::trim).map(ty).collect()
    }

    pub fn type_of(&self, ty: Type) -> Option<&OpaqueType> {
        self.types.values().find(|listed| listed.ty() == ty)
    }

    /// The family's values as this type writes them.
    pub(crate) fn plain_values(&self, ty: Type) -> Vec<Value> {
        let Some((listed, family)) = self.with_family(ty) else { return Vec::new() };
        let literal = |value: &String| listed.literal.as_deref().unwrap_or("'{}'").replace("{}", value);
        family.values.iter().map(|value| Value::Sql(literal(value).into())).collect()
    }

    pub(crate) fn noise(&self, ty: Type) -> Vec<Value> {
        self.type_of(ty).iter().flat_map(|listed| &listed.noise).map(|sql| Value::Sql(sql.as_str().into())).collect()
    }

    pub fn values_of(&self, ty: Type) -> Vec<Value> {
        [self.plain_values(ty), self.noise(ty)].concat()
    }

    /// Whether no two of these values, which differ, can be equal.
    pub fn are_unequal<'a>(&self, ty: Type, mut values: impl Iterator<Item = &'a Value>) -> bool {
        let plain = self.plain_values(ty);
        values.all(|value| value.is_null() || plain.contains(value))
    }

    /// Whether the engine compares columns of these types, of which at least one is opaque.
    pub fn compares(&self, a: Type, b: Type) -> bool {
        let meets_own =
            |family: &ValueFamily, own: Type| family.own.iter().any(|key| Type::from(*key).family() == own.family());
        match (self.with_family(a), self.with_family(b)) {
            (Some((a, _)), Some((b, _))) => a.family == b.family,
            (Some((_, family)), None) => meets_own(family, b),
            (None, Some((_, family))) => meets_own(family, a),
            (None, None) => false,
        }
    }

    pub(crate) fn with_family(&self, ty: Type) -> Option<(&OpaqueType, &ValueFamily)> {
        let listed = self.type_of(ty)?;
        Some((listed, self.families.get(&listed.family).filter(|family| !family.values.is_empty())?))
    }

    /// The statements that make what these ones name.
    pub fn setup_for(&self, statements: &[String]) -> Vec<String> {
        let is_named = |name: &String| statements.iter().any(|statement| statement.contains(name));
        self.setup.iter().filter(|(name, _)| is_named(name)).map(|(_, statement)| statement.clone()).collect()
    }

    /// How to get the literal of a value in a column that is declared so, if that is known.
    pub fn reading_of(&self, declared: &str) -> Option<&str> {
        let is_excepted = self.unreadable.split_whitespace().any(|pattern| matches(pattern, declared));
        let found = self.readable.iter().find(|(pattern, _)| !is_excepted && matches(pattern, declared));
        found.map(|(_, template)| template.as_str())
    }
}

impl OpaqueType {
    pub fn ty(&self) -> Type {
        Type::Opaque(self.sql)
    }
}

fn matches(pattern: &str, name: &str) -> bool {
    let (pattern, name) = (pattern.to_ascii_uppercase(), name.to_ascii_uppercase());
    let core = pattern.trim_matches('*');
    match (pattern.starts_with('*'), pattern.ends_with('*')) {
        (true, true) => name.contains(core),
        (true, false) => name.ends_with(core),
        (false, true) => name.starts_with(core),
        (false, false) => name == core,
    }
}

impl TryFrom<String> for Functions {
    type Error = String;

    fn try_from(text: String) -> Result<Functions, String> {
        let entry = |word: &str| {
            let (name, parameters) =
                word.split_once('/').ok_or(format!("{word:?} is not NAME/ARITY or NAME/TYPE,…"))?;
            Ok((name.into(), parameters.into()))
        };
        text.split_whitespace().map(entry).collect::<Result<_, _>>().map(Functions)
    }
}
