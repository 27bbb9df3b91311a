//! The one list of what TQS can use: SQL constructs, traits of a world, and plan controls.
//!
//! `list` names them, `of_query`, `of_tables` and `of_control` find them, and `selection` is a user's choice among
//! them. A dialect's capabilities, KQE's labels, a cause's traits and the summary's counts all draw on this list.

#[macro_use]
mod declare;
mod list;
mod of_query;
mod of_tables;
mod selection;
mod set;

use crate::ast::Query;
use crate::control::Control;
use crate::database::Database;

pub use list::Feature;
pub(crate) use of_query::has_equality;
pub use of_query::of_query;
pub use of_tables::of_table;
pub use selection::{Chosen, Selection, SelectionError};
pub use set::Features;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Joins,
    Subqueries,
    Derived,
    Conditions,
    Operators,
    Function,
    Results,
    Writes,
    Types,
    Tables,
    Settings,
    Hints,
    /// Facts about an engine, which no query uses and no user selects.
    Engine,
}

impl Group {
    pub fn key(self) -> &'static str {
        match self {
            Group::Joins => "joins",
            Group::Subqueries => "subqueries",
            Group::Derived => "derived",
            Group::Conditions => "conditions",
            Group::Operators => "operators",
            Group::Function => "function",
            Group::Results => "results",
            Group::Writes => "writes",
            Group::Types => "types",
            Group::Tables => "tables",
            Group::Settings => "settings",
            Group::Hints => "hints",
            Group::Engine => "engine",
        }
    }

    /// Whether a worker applies its features to a query, where the server writes the others into it.
    pub fn is_of_plans(self) -> bool {
        matches!(self, Group::Settings | Group::Hints)
    }
}

impl Feature {
    /// Those that users can name, by group.
    pub fn selectable() -> Vec<Feature> {
        let mut features: Vec<_> = Feature::ALL.iter().copied().filter(|it| it.group() != Group::Engine).collect();
        features.sort_by_key(|feature| feature.group());
        features
    }

    /// The error names the nearest keys.
    pub fn from_key(key: &str) -> Result<Feature, String> {
        let known = Feature::ALL.iter().copied().find(|feature| feature.key() == key);
        known.ok_or_else(|| unknown_name(key, Feature::ALL.iter().map(|feature| feature.key())))
    }

    /// Whether it takes what an engine has been seen to lend.
    pub fn is_lent(self) -> bool {
        matches!(self, Feature::Call | Feature::OpaqueColumn | Feature::CollatedIndex)
    }

    /// Whether `rewrite::lower` writes it otherwise for an engine that lacks it.
    pub fn can_be_lowered(self) -> bool {
        matches!(self, Feature::RightJoin | Feature::FullJoin | Feature::FullJoinOnAnything | Feature::SemiJoin)
    }
}

/// What a query uses, of SQL and of the tables that it reads.
pub fn of(database: &Database, query: &Query) -> Features {
    of_query(query) | of_tables::of_tables(database, query)
}

/// Its feature, and its own name among that feature's members if it has one.
pub fn of_control(control: &Control) -> (Feature, Option<&str>) {
    match control {
        Control::Setting { name, .. } => (Feature::Setting, Some(name)),
        Control::Switch { name, .. } => (Feature::Switch, Some(name)),
        Control::Hint { name, .. } => (Feature::Hint, Some(name)),
        Control::ForceIndex { .. } => (Feature::ForceIndex, None),
        Control::IgnoreIndexes { .. } => (Feature::IgnoreIndexes, None),
        Control::FixedOrder => (Feature::FixedOrder, None),
        Control::Reorder(_) => (Feature::Reorder, None),
        Control::Materialize { .. } => (Feature::Materialize, None),
        Control::Prepared => (Feature::Prepare, None),
    }
}

fn unknown_name<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let wanted = name.to_lowercase().replace(['_', ' '], "-");
    let mut ranked: Vec<(f64, &str)> = known.map(|key| (strsim::jaro_winkler(&wanted, key), key)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let nearest: Vec<&str> = ranked.into_iter().take(3).map(|(_, key)| key).collect();
    format!("no feature is called {name:?}; the nearest are {}, and `tqs features` lists all", nearest.join(", "))
}
