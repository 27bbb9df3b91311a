//! Each dialect's plan controls. The planner keeps those that the engine accepts.

mod duckdb;
mod mariadb;
mod mysql;
mod postgres;
mod sqlite;
mod tidb;

use tqs_common::dialect::DialectName;

use super::edit::{Aim, Edit};
use super::explain::Format;
use super::outline::*;

pub struct Catalog {
    pub entries: &'static [Entry],
    /// The engine's own list of on-off controls. Each is offered in its other state.
    pub toggles: Toggles,
    /// What a query needs for a toggle to matter, by the start of its name. Others are offered for any query.
    pub toggle_needs: &'static [(&'static str, Traits)],
    /// Pairs of switches of which the engine needs one.
    pub never_both_off: &'static [[&'static str; 2]],
    /// A statement that gives the value of the setting `{}`.
    pub read_setting: &'static str,
    /// Whether DEFAULT is a value that undoes a setting.
    pub has_default_keyword: bool,
    pub format: Format,
    /// Text in a plan's step, and the name of the mechanism that it shows.
    pub mechanisms: &'static [(&'static str, &'static str)],
}

#[derive(Clone, Copy)]
pub enum Toggles {
    None,
    /// The flags in `@@optimizer_switch`.
    OptimizerSwitch,
    /// A query that gives each switch's name, and `on` or `off`.
    Switches(&'static str),
    /// The same for toggles that are settings.
    Settings(&'static str),
}

/// A variant draws on each axis separately, so that it combines controls of different kinds.
#[derive(Clone, Copy, Debug, PartialEq)]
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

#[derive(Clone, Copy)]
pub struct Entry {
    pub axis: Axis,
    pub needs: Traits,
    /// Its share of the axis, before learning.
    pub weight: f32,
    /// `name=value` for switches and settings, with spaces between.
    pub settings: &'static str,
    pub edit: Edit,
}

const fn set(axis: Axis, needs: Traits, weight: f32, settings: &'static str) -> Entry {
    Entry { axis, needs, weight, settings, edit: Edit::None }
}

const fn edit(axis: Axis, needs: Traits, weight: f32, edit: Edit) -> Entry {
    Entry { axis, needs, weight, settings: "", edit }
}

const fn hint(axis: Axis, needs: Traits, weight: f32, name: &'static str, aim: Aim) -> Entry {
    edit(axis, needs, weight, Edit::Hint(name, aim))
}

impl Entry {
    const fn reordered(self) -> Entry {
        Entry { edit: Edit::Reorder, ..self }
    }
}

const PREPARE: Entry = edit(Axis::Prepared, ANY, 1.0, Edit::Prepare);

pub fn of(dialect: DialectName) -> &'static Catalog {
    match dialect {
        DialectName::Sqlite => &sqlite::SQLITE,
        DialectName::Mysql => &mysql::MYSQL,
        DialectName::Mariadb => &mariadb::MARIADB,
        DialectName::Tidb => &tidb::TIDB,
        DialectName::Postgres => &postgres::POSTGRES,
        DialectName::Duckdb => &duckdb::DUCKDB,
    }
}
