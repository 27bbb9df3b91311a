//! What an engine accepts beyond the one spelling that `render` writes, and how it reads it.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::words::TypeKey;

#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Syntax {
    pub name_quotes: Vec<char>,
    pub string_quotes: Vec<char>,
    /// `#` starts a comment, and `--` does so only before white space.
    pub hash_comments: bool,
    pub names: Names,
    /// In bytes. The engine silently drops the rest.
    pub longest_name: usize,
    /// A comma in FROM binds as tightly as JOIN.
    pub comma_is_join: bool,
    pub using_order: UsingOrder,
    /// After an inner or left join, a merged column is the left one as it is, whatever the right one's type.
    pub using_keeps_left: bool,
    /// `FROM DUAL` names no table.
    pub has_dual: bool,
    /// A column holds text longer than its declared length.
    pub ignores_lengths: bool,
    /// A column holds any number, whatever its declared size.
    pub ignores_sizes: bool,
    /// Type names beyond those of `Spelling::types` and those that every engine reads alike.
    pub types: BTreeMap<String, TypeKey>,
    /// DECIMAL without a size; `None` if it keeps every digit.
    pub plain_decimal: Option<(u8, u8)>,
    /// Functions that are other spellings of COALESCE and CASE.
    pub functions: Vec<String>,
    /// What may follow CREATE TABLE's columns and changes no result.
    pub table_options: Vec<Vec<String>>,
    /// Session settings that change plans only, each as `NAME` or `NAME=DEFAULT`. A final `*` matches any ending.
    plan_settings: Vec<String>,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Names {
    IgnoreCase,
    /// Whether the case of a table's name matters depends on the server.
    TablesMayKeepCase,
    /// Unquoted names are folded to lower case, and then case matters.
    Fold,
}

/// Where `*` puts the columns that USING merges.
#[derive(Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum UsingOrder {
    FirstAsListed,
    /// First, in the preserved table's order; a right join's tables change places too.
    FirstAsInTable,
    InPlace,
    /// In place, but a parenthesised join may put them first.
    InPlaceUnlessNested,
}

impl Syntax {
    /// The value that undoes a plan setting; `None` if the setting is not one.
    pub fn plan_setting_default(&self, name: &str) -> Option<&str> {
        let mut listed = self.plan_settings.iter().map(|entry| entry.split_once('=').unwrap_or((entry, "DEFAULT")));
        let matches =
            |pattern: &str| pattern.strip_suffix('*').map_or(pattern == name, |start| name.starts_with(start));
        listed.find(|(pattern, _)| matches(pattern)).map(|(_, default)| default)
    }
}

impl Default for Syntax {
    fn default() -> Syntax {
        Syntax {
            name_quotes: vec!['"'],
            string_quotes: vec!['\''],
            hash_comments: false,
            names: Names::IgnoreCase,
            longest_name: usize::MAX,
            comma_is_join: false,
            using_order: UsingOrder::InPlace,
            using_keeps_left: false,
            has_dual: false,
            ignores_lengths: false,
            ignores_sizes: false,
            types: BTreeMap::new(),
            plain_decimal: None,
            functions: Vec::new(),
            table_options: Vec::new(),
            plan_settings: Vec::new(),
        }
    }
}
