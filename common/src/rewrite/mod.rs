//! Rewrites of a query that keep its result.

mod lower;
mod reorder;

pub use crate::feature::of_query as features_used;
pub use lower::{is_supported, lower};
pub use reorder::reorder;
