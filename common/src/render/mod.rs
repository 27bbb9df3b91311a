//! SQL text for a dialect. Statements come without their semicolons.
//!
//! The query must use only what the dialect has: `rewrite::lower` sees to that.

mod expr;
mod literal;
mod query;
mod schema;
mod session;

use crate::ast::{Alias, Query};
use crate::case::Case;
use crate::control::Control;
use crate::database::Database;
use crate::dialect::{Dialect, Prepare};

pub use literal::{identifier, string};
pub use schema::{create_database, create_table, drop_table, insert_into, insert_rows, type_name};
pub use session::change_settings;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    OneLine,
    /// A clause or join a line.
    Readable,
}

pub fn alias_name(alias: Alias) -> String {
    format!("x{alias}")
}

/// A query's text. Controls that are session state, `Reorder` and `Prepared` do not show in it.
pub fn select(dialect: &Dialect, database: &Database, query: &Query, controls: &[Control], layout: Layout) -> String {
    query::Writer::new(dialect, database, query, controls, layout).statement(query)
}

/// The name and CREATE VIEW of each view that the query reads, in the order to create them.
pub fn views(dialect: &Dialect, database: &Database, query: &Query) -> Vec<(String, String)> {
    query::Writer::new(dialect, database, query, &[], Layout::OneLine).views(query)
}

/// PREPARE and two EXECUTEs of `select`. `DEALLOCATE` undoes it.
pub fn prepared(dialect: &Dialect, select: &str) -> [String; 3] {
    let prepare = match dialect.spelling().prepare {
        Prepare::FromString => format!("PREPARE q FROM {}", string(dialect, select)),
        Prepare::AsQuery => format!("PREPARE q AS {select}"),
    };
    [prepare, "EXECUTE q".into(), "EXECUTE q".into()]
}

pub const DEALLOCATE: &str = "DEALLOCATE PREPARE q";

/// The statements that run a case in an empty database.
#[derive(Clone, Debug, PartialEq)]
pub struct Script {
    pub setup: Vec<String>,
    pub query: String,
}

pub fn script(dialect: &Dialect, case: &Case) -> Script {
    let Case { database, query, controls } = case;
    let mut setup = dialect.preamble();
    setup.extend(create_database(dialect, database));
    setup.extend(views(dialect, database, query).into_iter().map(|(_, create)| create));
    setup.extend(change_settings(dialect, &[], controls));
    let last = if controls.contains(&Control::Prepared) {
        Vec::from(prepared(dialect, &select(dialect, database, query, controls, Layout::OneLine)))
    } else {
        vec![select(dialect, database, query, controls, Layout::Readable)]
    };
    setup.extend(last);
    let (first_table, needed) = (dialect.preamble().len(), dialect.borrowed().setup_for(&setup));
    setup.splice(first_table..first_table, needed);
    Script { query: setup.pop().unwrap_or_default(), setup }
}
