//! Rewrites of a query that keep its result.

mod lower;
mod reorder;
mod shared;
mod using;

pub use crate::feature::of_query as features_used;
pub use lower::{is_supported, lower};
pub use reorder::reorder;
pub(crate) use shared::shared;
pub(crate) use using::using_names;
pub use using::{Named, named_columns};
