//! The TQS server: it explores the query space, leases work to workers, and keeps what they find.

mod access;
mod campaign;
pub mod config;
mod error;
mod folder;
mod generate;
mod grpc;
mod handle;
mod http;
mod keeper;
pub mod known;
pub mod kqe;
mod lessons;
mod metrics;
pub mod output;
pub mod report;
mod resume;
mod service;
pub mod snapshot;
mod store;
mod supply;
mod wire;

pub use campaign::Ending;
pub use error::Error;
pub use folder::rewrite_reports;
pub use handle::Handle;
pub use service::Server;
