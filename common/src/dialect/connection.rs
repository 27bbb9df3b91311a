//! How an engine is reached and recognised, and what its errors mean.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::description::Contents;
use super::words::{FeatureKey, Pattern};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Connection {
    pub driver: Driver,
    /// Its name in reports, where the engine does not give one.
    pub engine: Option<String>,
    /// Matches the server's `version()`, with the version as its first group.
    version: Option<Pattern>,
    /// A question that a server of that version must also answer with true to be given this dialect.
    pub only_if: Option<String>,
    /// Statements that may set a statement timeout, with `{seconds}` or `{milliseconds}` for its length.
    #[serde(default)]
    pub timeouts: Vec<String>,
    /// Lengthens that timeout while tables are made and filled, where it covers those statements and they are slow.
    pub loading_timeout: Option<String>,
    /// Settings that change no result, and so are in no script. Those that the server refuses are left out.
    #[serde(default)]
    pub housekeeping: Vec<String>,
    /// Questions that a compatible server answers with true if it departs from the dialect in that way.
    #[serde(default)]
    pub departures: BTreeMap<FeatureKey, String>,
    /// Where a named lock may lapse under its holder: a query that counts the sessions in the database `{}`.
    pub sessions_in: Option<String>,
    /// Ends the session `{}`, where KILL does not.
    pub kill: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Driver {
    Mysql,
    Postgres,
    Sqlite,
    Bridge,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ErrorRule {
    class: ErrorClass,
    /// A final `*` matches any ending. With none, any code matches.
    #[serde(default)]
    codes: Vec<String>,
    /// Phrases, of which the message must have one.
    #[serde(default)]
    says: Vec<String>,
    /// Phrases, of which the statement must have one.
    #[serde(default)]
    after: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ErrorClass {
    Refused,
    Limit,
    Internal,
    Lost,
    ShutDown,
}

impl Connection {
    /// The version in a server's description of itself, if that is this dialect's engine.
    pub fn version_in<'a>(&self, text: &'a str) -> Option<&'a str> {
        Some(self.version.as_ref()?.groups(text)?.first()?.1)
    }
}

impl Contents {
    /// By the most exact rule that fits: one that names a statement, then a phrase, then one that names the whole code.
    pub fn classify(&self, code: &str, message: &str, statement: &str) -> ErrorClass {
        let fitting = self.errors.values().filter_map(|rule| Some((rule.fit(code, message, statement)?, rule.class)));
        fitting.max_by_key(|(fit, _)| *fit).map_or(ErrorClass::Refused, |(_, class)| class)
    }
}

impl ErrorRule {
    fn fit(&self, code: &str, message: &str, statement: &str) -> Option<(bool, bool, bool)> {
        let is_whole = self.codes.iter().any(|listed| listed == code);
        let starts = |listed: &String| listed.strip_suffix('*').is_some_and(|start| code.starts_with(start));
        let has_code = is_whole || self.codes.is_empty() || self.codes.iter().any(starts);
        let has_phrase = self.says.iter().any(|phrase| message.contains(phrase));
        let is_after = self.after.iter().any(|phrase| statement.contains(phrase));
        let fits = has_code && (has_phrase || self.says.is_empty()) && (is_after || self.after.is_empty());
        fits.then_some((is_after, has_phrase, is_whole))
    }
}
