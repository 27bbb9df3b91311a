//! Plan controls: ways to change how a query runs that must not change what it returns.

use serde::{Deserialize, Serialize};

use crate::ast::Alias;

/// A plan variant is a list of these; the empty list is the default plan. A control that names an alias or
/// index which the query no longer has is ignored.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Control {
    /// A session variable or pragma. `value` and `default` are SQL text; `default` undoes it.
    Setting { name: String, value: String, default: String },
    /// A flag of `optimizer_switch`, or with `on: false`, a member of DuckDB's `disabled_optimizers`.
    Switch { name: String, on: bool },
    /// `/*+ NAME(tables, argument) */` in the SELECT whose FROM has the alias `block`.
    Hint { block: Alias, name: String, tables: Vec<Alias>, argument: Option<String> },
    /// Read the table through this index.
    ForceIndex { alias: Alias, index: String },
    /// Read the table through no index.
    IgnoreIndexes { alias: Alias },
    /// Join in the order written: `STRAIGHT_JOIN`, or SQLite's `CROSS JOIN`.
    FixedOrder,
    /// Write the joins in another order, drawn from this seed.
    Reorder(u64),
    /// `[NOT] MATERIALIZED` on a common table expression.
    Materialize { alias: Alias, on: bool },
    /// Prepare the query and execute it twice.
    Prepared,
}

impl Control {
    /// What the control does, without the tables that it does it to.
    pub fn label(&self) -> String {
        let state = |on: &bool| if *on { "on" } else { "off" };
        match self {
            Control::Setting { name, value, .. } => format!("{name}={}", value.trim_matches('\'')),
            Control::Switch { name, on } => format!("{name}={}", state(on)),
            Control::Hint { name, argument: Some(argument), tables, .. } if tables.is_empty() => {
                format!("{name}({argument})")
            }
            Control::Hint { name, .. } => format!("{name}()"),
            Control::ForceIndex { .. } => "forced index".into(),
            Control::IgnoreIndexes { .. } => "no index".into(),
            Control::FixedOrder => "fixed join order".into(),
            Control::Reorder(_) => "rewritten join order".into(),
            Control::Materialize { on, .. } => format!("materialized={}", state(on)),
            Control::Prepared => "prepared statement".into(),
        }
    }

    /// Whether it is a statement before the query, and not part of the query's text.
    pub fn is_session_state(&self) -> bool {
        matches!(self, Control::Setting { .. } | Control::Switch { .. })
    }
}
