//! One test: data, a query and a plan variant.

use serde::{Deserialize, Serialize};

use crate::ast::Query;
use crate::control::Control;
use crate::database::Database;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Case {
    pub database: Database,
    pub query: Query,
    pub controls: Vec<Control>,
}
