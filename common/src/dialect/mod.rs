//! A dialect is a description: what an engine accepts, how it spells it, and what it means by it.
//!
//! Each is a TOML file, which `file` reads into a `Description`. The built-in ones are in `dialects/`.

mod borrowed;
mod connection;
pub mod constructs;
mod description;
mod file;
mod name;
pub mod plans;
mod scripts;
mod semantics;
mod spelling;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
mod words;

use serde::{Deserialize, Serialize};

use crate::types::{Collation, Type};

pub use crate::feature::{Feature, Features};
pub use borrowed::{Borrowed, Entry, OpaqueType};
pub use connection::{Driver, ErrorClass};
pub use description::Description;
pub use file::DialectError;
pub use name::DialectName;
pub use scripts::Catalogue;
pub use semantics::*;
pub use spelling::*;
pub use words::Needs;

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
        Dialect {
            name,
            features: description.all_features,
            default_collation: description.spelling.default_collation.0,
        }
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.features.has(feature)
    }

    /// Whether queries with the feature can be run, as they are or written otherwise.
    pub fn can_run(&self, feature: Feature) -> bool {
        self.has(feature) || feature.can_be_lowered() && feature != Feature::SemiJoin
    }

    pub fn borrowed(&self) -> &'static Borrowed {
        &self.description().borrowed
    }

    pub fn description(&self) -> &'static Description {
        self.name.description()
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
        &self.name.description().full_spelling
    }
}
