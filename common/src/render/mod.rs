//! SQL text for a dialect. Statements come without their semicolons.
//!
//! The query must use only what the dialect has: `rewrite::lower` sees to that.

mod expr;
mod literal;
mod query;
mod rows;
mod schema;
mod session;
mod source;
mod write;

use crate::ast::{Alias, Query};
use crate::case::Case;
use crate::control::Control;
use crate::database::Database;
use crate::dialect::{Dialect, Feature, Prepare};
use crate::value::Value;

pub use literal::{identifier, string};
pub use rows::{insert_into, insert_rows};
pub use schema::{create_database, create_table, drop_table, type_name};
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
/// Of a write, it is the SELECT that shows the table afterwards.
pub fn select(dialect: &Dialect, database: &Database, query: &Query, controls: &[Control], layout: Layout) -> String {
    query::Writer::new(dialect, database, query, controls, layout).statement(query)
}

/// The statement that changes the table which the query shows, if it shows a write.
pub fn write(
    dialect: &Dialect,
    database: &Database,
    query: &Query,
    controls: &[Control],
    layout: Layout,
) -> Option<String> {
    let (write, inner) = query.write()?;
    query::Writer::new(dialect, database, query, controls, layout).write(write, inner)
}

/// Fills each `{name}` of a template. What is filled in is not looked at again.
fn fill(template: &str, parts: &[(&str, &str)]) -> String {
    let mut pieces = template.split('{');
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let known =
            piece.split_once('}').and_then(|(name, rest)| Some((parts.iter().find(|it| it.0 == name)?.1, rest)));
        let (text, rest) = known.unwrap_or(("{", piece));
        filled.extend([text, rest]);
    }
    filled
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

/// As `prepared`, but where the query has constants that can be parameters, it first runs with other values.
/// The number is how many of the last statements give the query's rows.
pub fn executions(dialect: &Dialect, database: &Database, query: &Query, controls: &[Control]) -> (Vec<String>, usize) {
    let mut writer = query::Writer::new(dialect, database, query, controls, Layout::OneLine);
    writer.parameters = dialect.has(Feature::Parameters).then(Vec::new);
    let mut statements = Vec::from(prepared(dialect, &writer.statement(query)));
    let (Some(parameters @ [_, ..]), Some(spelling)) = (writer.parameters.as_deref(), &dialect.constructs().parameters)
    else {
        return (statements, 2);
    };
    statements.truncate(1);
    for offset in [1, 0] {
        let mut arguments = Vec::new();
        for (number, (value, ty)) in (1..).zip(parameters) {
            let moved = value.to_f64().map(|number| Value::int(number as i64 + offset)).filter(|moved| ty.holds(moved));
            let (value, variable) = (literal::literal(dialect, &moved.unwrap_or(Value::int(0))), format!("@p{number}"));
            statements.extend(spelling.set.iter().map(|set| fill(set, &[("variable", &variable), ("value", &value)])));
            arguments.push(if spelling.set.is_some() { variable } else { value });
        }
        statements.push(spelling.execute.replace("{}", &arguments.join(", ")));
    }
    (statements, 1)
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
    let last = if let Some(write) = write(dialect, database, query, controls, Layout::Readable) {
        vec![write, select(dialect, database, query, controls, Layout::OneLine)]
    } else if controls.contains(&Control::Prepared) {
        executions(dialect, database, query, controls).0
    } else {
        vec![select(dialect, database, query, controls, Layout::Readable)]
    };
    setup.extend(last);
    let (first_table, needed) = (dialect.preamble().len(), dialect.borrowed().setup_for(&setup));
    setup.splice(first_table..first_table, needed);
    Script { query: setup.pop().unwrap_or_default(), setup }
}
