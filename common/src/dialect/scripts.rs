//! The `[scripts]` table of a dialect file: how users' scripts are cut, confined and read back.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;

use super::Dialect;

/// Names in lower case, with spaces between. A `*` at either end of one matches anything there.
#[derive(Debug, Default, Deserialize)]
#[serde(from = "String")]
pub struct NameList(Vec<String>);

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Scripts {
    /// Text that shows a dump to be in this dialect. The earliest mark decides.
    pub dump_marks: Vec<String>,
    /// Beyond those that every engine has.
    pub symbols: String,
    /// `[name]`
    pub bracketed_names: bool,
    /// `$$text$$`
    pub dollar_strings: bool,
    /// `E'text'` has backslash escapes.
    pub prefixed_escapes: bool,
    /// `@name`
    pub variables: bool,
    pub nested_comments: bool,
    /// `/*+ ... */` is passed on.
    pub hints: bool,
    /// What follows `/*` in a comment that the engine runs.
    pub executable_comments: Vec<String>,
    /// `/*!VERSION ... */` is for another engine if its version is in this range.
    pub foreign_versions: Option<[u32; 2]>,
    /// Reserved words that start a clause of expressions, beyond the standard's.
    pub clause_words: String,

    /// Qualifiers that are dropped, since they name the scratch database or the engine's own functions.
    pub own_schemas: String,
    pub system_databases: NameList,
    /// Refused wherever they stand, unless they are harmless.
    pub outside_names: NameList,
    pub harmless_names: NameList,
    /// Refused where they are called.
    pub outside_functions: NameList,
    pub outside_phrases: Vec<String>,
    /// The only functions that may stand in FROM.
    pub table_functions: NameList,
    /// The only ones that `ENGINE` may name, if the dialect has that clause.
    pub storage_engines: Option<NameList>,
    /// A dump writes to these, and that is left out.
    pub bookkeeping_tables: NameList,
    /// They are run, since they decide what a setup stores, and they change the meaning of no query.
    pub loading_settings: NameList,
    /// For some of those, the only values.
    pub values: BTreeMap<String, NameList>,
    /// They are left out. One that is not the session's has its scope: `global.name`.
    pub ignored_settings: NameList,

    pub volatile_functions: NameList,
    /// The same, for what needs no brackets.
    pub volatile_words: NameList,
    /// Those that give the same for any order of their rows.
    pub aggregates: NameList,
    pub ordered_aggregates: NameList,
    /// A grouped query may select a column that is neither grouped nor aggregated.
    pub loose_grouping: bool,
    /// A scalar subquery of several rows is no error.
    pub scalar_takes_first_row: bool,
    /// A compound subquery's column converts values as any one of its branches does.
    pub unions_have_any_affinity: bool,

    pub catalogue: Catalogue,
}

/// Queries that read a table back. In them, `{name}` is the table as a name and `{text}` is its name as a string.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Catalogue {
    /// A row for each column, in order: its name, type, collation, and `NO` if it cannot be NULL.
    pub columns: Option<String>,
    /// Where a column holds more than its type says: for each column, the type that says how it compares.
    pub wider_types: Option<String>,
    /// Where `columns` cannot give collations: the table's CREATE statement.
    pub definition: Option<String>,
    /// A row for each column of each index, in order and laid out as by MySQL's SHOW INDEX: the second cell is 0
    /// if the index is unique, the third is its name or `PRIMARY`, and the fifth is the column.
    pub indexes: Option<String>,
    /// How the names start that the engine gives to indexes, and that nobody else may.
    pub own_index_prefix: Option<String>,
    /// The collation that `columns` gives for a column that names none.
    pub default_collation: Option<String>,
    /// Where any column holds any value: an expression of `{name}` that gives `integer`, `real`, `text` or `blob`.
    pub storage_class: Option<String>,
    /// The functions that the server's owner has added, which are refused.
    pub installed_functions: Vec<String>,
}

impl NameList {
    /// `name` is in lower case.
    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|pattern| match (pattern.strip_suffix('*'), pattern.strip_prefix('*')) {
            (Some(start), _) => name.starts_with(start),
            (_, Some(end)) => name.ends_with(end),
            _ => pattern == name,
        })
    }
}

impl From<String> for NameList {
    fn from(text: String) -> NameList {
        NameList(text.split_whitespace().map(str::to_lowercase).collect())
    }
}

impl Dialect {
    pub(crate) fn scripts(&self) -> &'static Scripts {
        static NONE: LazyLock<Scripts> = LazyLock::new(Scripts::default);
        self.description().scripts.as_ref().unwrap_or(&NONE)
    }

    pub fn catalogue(&self) -> &'static Catalogue {
        &self.scripts().catalogue
    }
}
