//! A dialect is a description: what an engine accepts, how it spells it, and what it means by it.

mod duckdb;
mod feature;
mod mysql;
mod postgres;
mod semantics;
mod spelling;
mod sqlite;

use serde::{Deserialize, Serialize};

use crate::types::{Collation, Type};

pub use feature::{Feature, Features};
pub use semantics::*;
pub use spelling::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DialectName {
    Sqlite,
    Mysql,
    Mariadb,
    Tidb,
    Postgres,
    Duckdb,
}

struct Description {
    features: Features,
    default_collation: Collation,
    semantics: Semantics,
    spelling: Spelling,
}

impl DialectName {
    pub const ALL: [DialectName; 6] =
        [Self::Sqlite, Self::Mysql, Self::Mariadb, Self::Tidb, Self::Postgres, Self::Duckdb];

    fn description(self) -> &'static Description {
        match self {
            DialectName::Sqlite => &sqlite::SQLITE,
            DialectName::Mysql => &mysql::MYSQL,
            DialectName::Mariadb => &mysql::MARIADB,
            DialectName::Tidb => &mysql::TIDB,
            DialectName::Postgres => &postgres::POSTGRES,
            DialectName::Duckdb => &duckdb::DUCKDB,
        }
    }
}

/// A dialect as one engine speaks it: the worker corrects the fields by asking the engine.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dialect {
    pub name: DialectName,
    pub features: Features,
    /// Of a text column declared without COLLATE.
    pub default_collation: Collation,
}

impl Dialect {
    /// The dialect with every feature that its engines are known to have.
    pub fn new(name: DialectName) -> Dialect {
        let description = name.description();
        Dialect { name, features: description.features, default_collation: description.default_collation }
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.features.has(feature)
    }

    /// The statements that pin a new session and turn on the features in use.
    pub fn preamble(&self) -> Vec<String> {
        let unlocks = self.spelling().unlocks.iter().filter(|(feature, _)| self.has(*feature));
        let statements = self.spelling().preamble.iter().chain(unlocks.map(|(_, statement)| statement));
        statements.map(|&statement| statement.into()).collect()
    }

    pub fn semantics(&self) -> &'static Semantics {
        &self.name.description().semantics
    }

    pub fn null_order(&self) -> NullOrder {
        if self.has(Feature::SmallestNulls) { NullOrder::Smallest } else { self.semantics().nulls }
    }

    /// The type that a column really has when it is declared as `ty`.
    pub(crate) fn stored_type(&self, ty: Type) -> Type {
        if ty == Type::Float && self.has(Feature::WideFloat) { Type::Double } else { ty }
    }

    pub fn spelling(&self) -> &'static Spelling {
        &self.name.description().spelling
    }
}
