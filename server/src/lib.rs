//! The TQS server: it explores the query space, leases work to workers, and keeps what they find.

mod generate;
pub mod kqe;
pub mod report;
pub mod snapshot;
