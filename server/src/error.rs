//! Why a server cannot start or go on.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot {action} {}: {cause}", path.display())]
    File { action: &'static str, path: PathBuf, cause: std::io::Error },
    #[error("cannot {action} the store {}: {cause}", path.display())]
    Store { action: &'static str, path: PathBuf, cause: sqlx::Error },
    #[error("{} has format {found}, and this release reads up to format {supported}: use a newer tqs", path.display())]
    NewerFormat { path: PathBuf, found: u32, supported: u32 },
    #[error("{} holds no campaign", .0.display())]
    NoCampaign(PathBuf),
    #[error("another tqs is using {}: stop it, or choose another folder with --out", .0.display())]
    Locked(PathBuf),
    #[error("a campaign is running in {}, and keeps the reports there up to date", .0.display())]
    Live(PathBuf),
    #[error(
        "{} holds an unfinished campaign with other flags ({differences}). \
         Repeat its flags to resume it, add --fresh to set it aside, or choose another folder with --out",
        folder.display()
    )]
    DifferentFlags { folder: PathBuf, differences: String },
    #[error("--known: {} is not a finding: {cause}", path.display())]
    NotAFinding { path: PathBuf, cause: serde_json::Error },
    #[error("--skip leaves no query to write: each needs a join or a subquery")]
    NothingToTest,
    #[error("cannot listen on {address}: {cause}")]
    Listen { address: SocketAddr, cause: std::io::Error },
    #[error("{0} can be reached from other machines: set a token in TQS_TOKEN, or pass --no-token")]
    TokenNeeded(SocketAddr),
    #[error("cannot use the TLS certificate and key: {0}")]
    Tls(String),
    #[error(transparent)]
    Data(#[from] tqs_common::dataset::DataError),
    #[error("internal error: {0}")]
    Internal(String),
}

impl Error {
    pub(crate) fn file(action: &'static str, path: &Path) -> impl FnOnce(std::io::Error) -> Error {
        move |cause| Error::File { action, path: path.into(), cause }
    }

    pub(crate) fn internal(cause: impl std::fmt::Display) -> Error {
        Error::Internal(cause.to_string())
    }
}
