//! The handle by which a dialect is passed around and sent.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::path::Path;
use std::sync::LazyLock;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Description, DialectError, file};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DialectName {
    Sqlite,
    Mysql,
    Mariadb,
    Tidb,
    Postgres,
    Duckdb,
    /// Any other dialect, built in or a user's. It is sent as its text, so a server need not have seen it.
    File(DialectFile),
}

#[derive(Clone, Copy)]
pub struct DialectFile(&'static Description);

/// In the order of `DialectName::ALL`.
static NAMED: LazyLock<[&Description; 6]> = LazyLock::new(|| {
    DialectName::ALL.map(|name| file::built_in(&format!("{name:?}").to_lowercase()).expect("each has its file"))
});

impl DialectName {
    pub const ALL: [DialectName; 6] =
        [Self::Sqlite, Self::Mysql, Self::Mariadb, Self::Tidb, Self::Postgres, Self::Duckdb];

    pub fn built_in(name: &str) -> Result<DialectName, DialectError> {
        file::built_in(name).map(DialectName::of)
    }

    pub fn all_built_in() -> impl DoubleEndedIterator<Item = DialectName> {
        file::BUILT_IN.iter().copied().map(DialectName::of)
    }

    /// Reads a dialect file, and those that it extends.
    pub fn read(path: &Path) -> Result<DialectName, DialectError> {
        file::read(path, 0).map(DialectName::of)
    }

    /// The built-in dialect with this one's driver that knows a server by its `version()`; otherwise this one.
    /// `affirms` puts a question to the server.
    pub fn or_relative_that_says(self, version: &str, mut affirms: impl FnMut(&str) -> bool) -> DialectName {
        let knows = |relative: &DialectName| {
            let connection = &relative.description().connection;
            connection.driver == self.description().connection.driver
                && connection.version_in(version).is_some()
                && connection.only_if.as_deref().is_none_or(&mut affirms)
        };
        DialectName::all_built_in().rfind(knows).unwrap_or(self)
    }

    pub fn description(self) -> &'static Description {
        match self {
            DialectName::Sqlite => NAMED[0],
            DialectName::Mysql => NAMED[1],
            DialectName::Mariadb => NAMED[2],
            DialectName::Tidb => NAMED[3],
            DialectName::Postgres => NAMED[4],
            DialectName::Duckdb => NAMED[5],
            DialectName::File(DialectFile(description)) => description,
        }
    }

    fn of(description: &'static Description) -> DialectName {
        let named = DialectName::ALL.into_iter().find(|name| std::ptr::eq(name.description(), description));
        named.unwrap_or(DialectName::File(DialectFile(description)))
    }
}

impl PartialEq for DialectFile {
    fn eq(&self, other: &DialectFile) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for DialectFile {}

impl Hash for DialectFile {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.name.hash(state);
    }
}

impl fmt::Debug for DialectFile {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.name.fmt(formatter)
    }
}

impl Serialize for DialectFile {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.texts.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for DialectFile {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<DialectFile, D::Error> {
        file::from_texts(Vec::deserialize(deserializer)?).map(DialectFile).map_err(serde::de::Error::custom)
    }
}
