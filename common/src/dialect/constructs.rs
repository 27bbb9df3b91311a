//! How an engine writes the constructs that have no one spelling. What is not given here, it lacks.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::words::FeatureKey;
use super::{Dialect, Feature, Features};
use crate::ast::Listed;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Constructs {
    pub(crate) average: Option<Average>,
    /// Whether `a UNION b INTERSECT c` takes the intersection first.
    pub(crate) intersect_binds_tighter: Option<bool>,
    /// `GROUP BY a WITH ROLLUP`, which adds its rows to a finished result, and none to an empty one.
    pub rollup_is_a_suffix: bool,
    values: Option<Listing>,
    series: Option<Listing>,
    elements: Option<Listing>,
    pub(crate) update: Option<Statement>,
    pub(crate) delete: Option<Statement>,
    pub(crate) parameters: Option<Parameters>,
    /// Ways to make a table that change its plans, by name.
    pub tables: BTreeMap<String, TableRecipe>,
}

/// The type of an average of exact numbers.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Average {
    Decimal,
    Double,
}

/// Rows that a FROM clause lists.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Listing {
    /// With `{rows}`, `{count}` and `{columns}`.
    pub from: String,
    /// One of the rows, with `{}` for its values.
    #[serde(default = "bare")]
    pub row: String,
    /// The engine's own name for a column, with `{number}` from 1 or `{index}` from 0. With none, the alias names
    /// the columns.
    pub column: Option<String>,
}

impl Listing {
    pub fn column_name(&self, column: usize) -> Option<String> {
        Some(
            self.column
                .as_ref()?
                .replace("{number}", &(column + 1).to_string())
                .replace("{index}", &column.to_string()),
        )
    }
}

/// An UPDATE or DELETE up to its WHERE, with `{table}`, `{alias}`, and `{set}` or `{qualified set}`. With `{name}`
/// for `{table}`, the table gets no alias.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Statement {
    pub alone: String,
    /// With `{others}` too.
    pub joined: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Parameters {
    /// With `{number}` from 1.
    pub mark: String,
    /// Puts `{value}` in `{variable}`, where EXECUTE takes only variables.
    pub set: Option<String>,
    /// With `{}` for the values or variables.
    pub execute: String,
}

/// Its texts have `{table}`, a name that needs no quotes, and `{column}`, an integer column of every unique key.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TableRecipe {
    feature: FeatureKey,
    /// Follows CREATE TABLE.
    #[serde(default)]
    pub(crate) suffix: String,
    #[serde(default)]
    pub(crate) after_creating: Vec<String>,
    #[serde(default)]
    pub(crate) after_analyzing: Vec<String>,
    #[serde(default)]
    pub(crate) needs_primary_key: bool,
    /// It takes no TEXT column, and none of a borrowed type.
    #[serde(default)]
    pub(crate) needs_short_rows: bool,
    /// It takes no index that is descending, partial or on an expression.
    #[serde(default)]
    pub(crate) needs_plain_indexes: bool,
}

fn bare() -> String {
    "{}".into()
}

impl Constructs {
    pub(crate) fn listing(&self, listed: Listed) -> Option<&Listing> {
        match listed {
            Listed::Values => self.values.as_ref(),
            Listed::Series => self.series.as_ref(),
            Listed::Elements => self.elements.as_ref(),
        }
    }

    pub(crate) fn has_bracketed_arrays(&self) -> bool {
        self.elements.as_ref().is_some_and(|listing| listing.from.contains("[{rows}]"))
    }

    /// The features that it gives no way to write.
    pub(super) fn lacking(&self) -> Features {
        let is_joined = |statement: &Option<Statement>| statement.as_ref().is_some_and(|it| it.joined.is_some());
        let has_recipe = |feature| (feature, self.tables.values().any(|recipe| recipe.feature() == feature));
        let given = [
            (Feature::Average, self.average.is_some()),
            (Feature::Values, self.values.is_some()),
            (Feature::Series, self.series.is_some()),
            (Feature::Elements, self.elements.is_some()),
            (Feature::LateralElements, self.elements.is_some()),
            (Feature::Update, self.update.is_some()),
            (Feature::JoinedUpdate, is_joined(&self.update)),
            (Feature::Delete, self.delete.is_some()),
            (Feature::JoinedDelete, is_joined(&self.delete)),
            // Every write is undone with a DELETE.
            (Feature::InsertSelect, self.delete.is_some()),
            (Feature::Parameters, self.parameters.is_some()),
        ];
        let all = given.into_iter().chain(TableRecipe::FEATURES.map(has_recipe));
        all.filter(|(_, is_given)| !is_given).map(|(feature, _)| feature).collect()
    }
}

impl TableRecipe {
    pub const FEATURES: [Feature; 3] = [Feature::Storage, Feature::Partitions, Feature::SkewedStatistics];

    pub fn feature(&self) -> Feature {
        self.feature.0
    }

    pub(crate) fn names_a_column(&self) -> bool {
        self.after_analyzing.iter().chain([&self.suffix]).any(|text| text.contains("{column}"))
    }
}

impl Dialect {
    pub fn constructs(&self) -> &'static Constructs {
        &self.description().constructs
    }
}
