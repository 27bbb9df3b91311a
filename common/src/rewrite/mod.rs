//! Rewrites of a query that keep its result.

mod features;
mod lower;
mod reorder;

pub use features::{features_used, is_supported};
pub use lower::lower;
pub use reorder::reorder;
