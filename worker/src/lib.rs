//! A TQS worker: it loads a world into an engine, works out each query's truth, and compares.

pub mod engine;
pub mod oracle;
pub mod plans;
pub mod tester;
