//! An engine's plan controls, and the form of its EXPLAIN.

use serde::Deserialize;

use super::words::{Needs, Pattern};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Explain {
    pub(super) statement: String,
    pub format: ExplainFormat,
    /// Text in a plan's step, and the name of the mechanism that it shows.
    #[serde(default)]
    pub mechanisms: Vec<(String, String)>,
    /// For `indented`: picks the lines that are steps, and in its groups, what tells one step from another.
    pub step: Option<Pattern>,
    /// For `indented`: lines that say nothing of the plan.
    #[serde(default)]
    pub ignored: Vec<String>,
}

/// How to learn whether the engine knows a hint, where one that it does not know is no error.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HintWarnings {
    /// Gives the last statement's warnings, each as its level, code and message.
    pub list: String,
    /// Codes or phrases which say that a hint is unknown, and not only of no use to one query.
    pub unknown: Vec<String>,
}

/// Each has a parser in the worker.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ExplainFormat {
    /// A row for each table.
    Tabular,
    /// Lines of text.
    Indented,
    /// Rows of id, parent, cost and detail.
    QueryPlan,
    /// Rows of id, estRows, task, access object and operator info.
    Brief,
    /// A tree of operators with `name`, `extra_info` and `children`.
    Json,
}

/// The engine's own list of on-off controls. Each is offered in its other state.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Toggles {
    pub kind: ToggleKind,
    /// The setting that holds flags, or the names of those disabled.
    pub setting: String,
    /// A query that gives each toggle's name and `on` or `off`; for flags, as `a=on,b=off`. A setting may also be
    /// `true` or `false`, or `1` or `0`.
    pub list: String,
    /// What a query needs for a toggle to matter, by the start of its name. Others are offered for any query.
    pub needs: Vec<(String, Needs)>,
    /// Pairs of which the engine needs one.
    pub never_both_off: Vec<[String; 2]>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ToggleKind {
    #[default]
    None,
    /// `SET setting = 'a=off,b=on'`
    Flags,
    /// `SET setting = 'a,b'` turns those off.
    Disabled,
    /// Each is a setting of its own.
    Settings,
}

/// A variant draws on each axis separately, so that it combines controls of different kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Axis {
    Algorithm,
    Order,
    Access,
    Subquery,
    Derived,
    Toggle,
    /// Changes execution without showing in EXPLAIN.
    Unseen,
    /// Takes many times as long as an ordinary execution.
    Costly,
    Prepared,
}

/// With no setting, edit or hint, it stands for the engine's default.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ControlEntry {
    pub set: Assignments,
    pub edit: Option<Edit>,
    pub hint: Option<Hint>,
    pub needs: Needs,
    pub weight: Weight,
}

/// `name=value` for switches and settings, with spaces between.
#[derive(Default, Deserialize)]
#[serde(try_from = "String")]
pub struct Assignments(pub Vec<(String, String)>);

/// An entry's share of its axis, before learning.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f32")]
pub struct Weight(pub f32);

/// A change to a query's text.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Edit {
    /// Write the joins in another order.
    Reorder,
    /// Write the joins in another order, and have the engine keep it.
    ForceOrder,
    ForceIndex,
    /// On one table.
    IgnoreIndexes,
    IgnoreAllIndexes,
    Materialize,
    /// NOT MATERIALIZED.
    Inline,
    Prepare,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hint {
    pub name: String,
    pub aim: Aim,
    pub argument: Option<String>,
}

/// Where a hint stands, and the tables that it names.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Aim {
    /// None, in the outermost SELECT.
    Statement,
    /// None, in a membership subquery.
    Subquery,
    /// None, in a SELECT with a join, after reordering.
    Reordered,
    /// One table of a join.
    Joined,
    /// All the tables of a join, in a random order.
    AllJoined,
    /// One table of a join, once its views and derived tables are merged into it.
    Merged,
    /// All of those, in a random order.
    AllMerged,
    Derived,
    /// A table that has an index.
    Indexed,
    /// A table and one of its indexes.
    Index,
    /// A table and up to two of its indexes.
    TwoIndexes,
}

impl TryFrom<String> for Assignments {
    type Error = String;

    fn try_from(text: String) -> Result<Assignments, String> {
        let assignment = |word: &str| match word.split_once('=') {
            Some((name, value)) if !name.is_empty() && !value.is_empty() => Ok((name.into(), value.into())),
            _ => Err(format!("{word:?} is not NAME=VALUE; put spaces only between two settings")),
        };
        text.split_whitespace().map(assignment).collect::<Result<_, _>>().map(Assignments)
    }
}

impl Default for Weight {
    fn default() -> Weight {
        Weight(1.0)
    }
}

impl TryFrom<f32> for Weight {
    type Error = &'static str;

    fn try_from(weight: f32) -> Result<Weight, &'static str> {
        (weight > 0.0 && weight.is_finite()).then_some(Weight(weight)).ok_or("a weight is a number above 0")
    }
}
