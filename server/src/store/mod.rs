//! `campaign.db`: all that a restarted server needs, in SQLite.

mod read;
mod records;
#[cfg(test)]
mod tests;
mod write;

use std::path::{Path, PathBuf};

use sqlx::migrate::{Migration, MigrationType, Migrator};
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, SqlSafeStr, SqliteConnection};

use crate::Error;

pub use records::*;

/// Never edit one that has been released: add another.
const MIGRATIONS: &[(&str, &str)] = &[("campaign", include_str!("0001_campaign.sql"))];

/// Kept in `PRAGMA user_version`.
pub const STORE_FORMAT: u32 = MIGRATIONS.len() as u32;

pub struct Store {
    connection: SqliteConnection,
    path: PathBuf,
}

impl Store {
    /// Creates the store, or brings it up to this release's format.
    pub async fn open(path: &Path) -> Result<Store, Error> {
        let failed = |cause| Error::Store { action: "open", path: path.into(), cause };
        // SQLite would read a relative path that starts with `file:` as a URI.
        let absolute = std::path::absolute(path).map_err(Error::file("open", path))?;
        let options = SqliteConnectOptions::new().filename(absolute).create_if_missing(true);
        let mut connection = options.disable_statement_logging().connect().await.map_err(failed)?;
        let found: u32 = sqlx::query_scalar("PRAGMA user_version").fetch_one(&mut connection).await.map_err(failed)?;
        if found > STORE_FORMAT {
            return Err(Error::NewerFormat { path: path.into(), found, supported: STORE_FORMAT });
        }
        let durable = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL";
        sqlx::raw_sql(durable).execute(&mut connection).await.map_err(failed)?;
        if found < STORE_FORMAT {
            migrate(&mut connection).await.map_err(failed)?;
        }
        Ok(Store { connection, path: path.into() })
    }

    /// `None` if no campaign was ever begun.
    pub async fn load(&mut self) -> Result<Option<Stored>, Error> {
        let result = read::campaign(&mut self.connection).await;
        result.map_err(|cause| Error::Store { action: "read", path: self.path.clone(), cause })
    }

    /// Of a campaign that is there already, only the settings change.
    pub async fn begin_campaign(&mut self, settings: &serde_json::Value) -> Result<(), Error> {
        let result = write::campaign(&mut self.connection, settings).await;
        result.map_err(|cause| Error::Store { action: "write", path: self.path.clone(), cause })
    }

    /// Writes all of the changes or none.
    pub async fn commit(&mut self, changes: &[Change]) -> Result<(), Error> {
        let result = write::changes(&mut self.connection, changes).await;
        result.map_err(|cause| Error::Store { action: "write", path: self.path.clone(), cause })
    }

    /// Leaves one plain file, which opens even on a read-only disk. If that fails, the log beside it is still good.
    pub async fn close(mut self) {
        let _ = sqlx::raw_sql("PRAGMA journal_mode = DELETE").execute(&mut self.connection).await;
        let _ = self.connection.close().await;
    }
}

async fn migrate(connection: &mut SqliteConnection) -> sqlx::Result<()> {
    let migrations = MIGRATIONS.iter().zip(1..).map(|(&(name, sql), version)| {
        Migration::new(version, name.into(), MigrationType::Simple, sql.into_sql_str(), false)
    });
    Migrator::with_migrations(migrations.collect()).run(&mut *connection).await?;
    sqlx::raw_sql(AssertSqlSafe(format!("PRAGMA user_version = {STORE_FORMAT}"))).execute(connection).await?;
    Ok(())
}
