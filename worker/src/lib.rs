//! A TQS worker: it loads a world into an engine, works out each query's truth, and compares.

pub mod borrow;
pub mod check;
pub mod engine;
mod examine;
pub mod link;
pub mod oracle;
pub mod plans;
mod reduce;
pub mod replay;
mod session;
pub mod tester;
mod verdict;
