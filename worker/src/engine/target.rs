//! Where an engine is, as users write it.

use std::fmt;
use std::path::Path;

use tqs_common::dialect::{DialectName, Driver};
use url::Url;

use super::exec::Bridge;
use super::mysql::Mysql;
use super::postgres::Postgres;
use super::sqlite::Sqlite;
use super::{ConnectError, Engine, EngineError, Fault};

const FORMS: &str = "use sqlite::memory:, mysql://USER@HOST:PORT, postgres://USER@HOST:PORT/DATABASE or exec:COMMAND";

/// URL options that name a file.
const FILE_OPTIONS: &[&str] =
    &["ssl-ca", "sslca", "sslrootcert", "ssl-root-cert", "ssl-cert", "sslcert", "ssl-key", "sslkey"];

/// Where an engine is. It displays without its password.
#[derive(Clone)]
pub struct Target(Location, Option<DialectName>);

#[derive(Clone)]
enum Location {
    Sqlite,
    Mysql(Url),
    Postgres(Url),
    Exec(Vec<String>),
}

impl Target {
    /// Errors never quote the text, since a mistyped URL may hold its password anywhere.
    pub fn parse(text: &str) -> Result<Target, ConnectError> {
        let location = match text.split_once(':').unwrap_or((text, "")) {
            ("sqlite", ":memory:") => Ok(Location::Sqlite),
            ("sqlite", _) => Err("SQLite is tested in memory only: use sqlite::memory:".into()),
            ("mysql" | "mariadb", _) => server_url(text, Mysql::URL_OPTIONS).map(Location::Mysql),
            ("postgres" | "postgresql", _) => server_url(text, Postgres::URL_OPTIONS).map(Location::Postgres),
            ("exec", command) => match shlex::split(command) {
                Some(words) if words.is_empty() => Err("exec: needs a command".into()),
                Some(words) => Ok(Location::Exec(words)),
                None => Err("the command has an unclosed quote".into()),
            },
            _ => Err(format!("unknown kind of engine: {FORMS}")),
        };
        location
            .map(|location| Target(location, None))
            .map_err(|why| ConnectError { message: format!("invalid target: {why}"), transient: false })
    }

    /// The same target, to be tested in this dialect and not in the one that it would be recognised by.
    pub fn in_dialect(self, dialect: DialectName) -> Result<Target, ConnectError> {
        let (description, location) = (dialect.description(), self.0);
        let needed = match (description.connection.driver, &location) {
            (_, Location::Exec(_))
            | (Driver::Sqlite, Location::Sqlite)
            | (Driver::Mysql, Location::Mysql(_))
            | (Driver::Postgres, Location::Postgres(_)) => return Ok(Target(location, Some(dialect))),
            (Driver::Sqlite, _) => "sqlite::memory: or exec:COMMAND",
            (Driver::Mysql, _) => "mysql://… or exec:COMMAND",
            (Driver::Postgres, _) => "postgres://… or exec:COMMAND",
            (Driver::Bridge, _) => "exec:COMMAND",
        };
        let message = format!("the driver of the dialect {} needs a target of the form {needed}", description.name);
        Err(ConnectError { message, transient: false })
    }

    /// Connects, makes a scratch database and probes the engine. Blocks, so it needs a thread outside tokio.
    pub fn connect(&self) -> Result<Box<dyn Engine>, ConnectError> {
        self.open().map_err(|error| ConnectError {
            message: format!("cannot connect to {self}: {error}"),
            transient: error.fault != Fault::Refused && !matches!(self.0, Location::Exec(_)),
        })
    }

    /// Whether its engine outlives a connection, and is shared by them all.
    pub(super) fn is_server(&self) -> bool {
        matches!(self.0, Location::Mysql(_) | Location::Postgres(_))
    }

    fn open(&self) -> Result<Box<dyn Engine>, EngineError> {
        Ok(match &self.0 {
            Location::Sqlite => Box::new(Sqlite::connect(self.1)?),
            Location::Mysql(url) => Box::new(Mysql::connect(url, self.1)?),
            Location::Postgres(url) => Box::new(Postgres::connect(url, self.1)?),
            Location::Exec(command) => Box::new(Bridge::connect(command, self.1)?),
        })
    }
}

fn server_url(text: &str, options: &[&str]) -> Result<Url, String> {
    const ENCODE: &str = "percent-encode any / ? # or @ in the password";
    let url = Url::parse(text).map_err(|error| format!("{error}; {ENCODE}"))?;
    if url.cannot_be_a_base() {
        return Err(FORMS.into());
    }
    let has_stray_at = url.path().contains('@') || url.query_pairs().any(|(name, _)| name.contains('@'));
    if has_stray_at || url.fragment().is_some() {
        return Err(ENCODE.into());
    }
    for (name, value) in url.query_pairs() {
        // The drivers ignore what they do not know, which would turn a mistyped ssl-mode into plain text.
        if !options.contains(&&*name) {
            return Err(format!("the URL has an unknown option; the options are {}", options.join(", ")));
        }
        if FILE_OPTIONS.contains(&&*name) && !Path::new(&*value).is_file() {
            return Err(format!("{name} names {value}, which is not a file"));
        }
    }
    Ok(url)
}

fn without_secrets(url: &Url) -> Url {
    let mut shown = url.clone();
    _ = shown.set_password(None);
    shown.set_query(None);
    shown
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Location::Sqlite => formatter.write_str("sqlite::memory:"),
            Location::Mysql(url) | Location::Postgres(url) => without_secrets(url).fmt(formatter),
            Location::Exec(command) => {
                let is_secret = |word: &String| word.to_lowercase().contains("password");
                let shown = command.iter().take_while(|word| !is_secret(word)).map(|word| match Url::parse(word) {
                    Ok(url) if url.has_host() => without_secrets(&url).into(),
                    _ => word.clone(),
                });
                let rest = if command.iter().any(is_secret) { " ..." } else { "" };
                write!(formatter, "exec:{}{rest}", shown.collect::<Vec<_>>().join(" "))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_is_never_shown() {
        for (text, shown) in [
            ("mariadb://root:hunter2@db:3306/x", "mariadb://root@db:3306/x"),
            ("postgres://me@db/x?password=hunter2", "postgres://me@db/x"),
            ("exec:bridge mysql://root:hunter2@db --password hunter2", "exec:bridge mysql://root@db ..."),
        ] {
            assert_eq!(Target::parse(text).unwrap().to_string(), shown);
        }
    }

    #[test]
    fn a_mistyped_target_is_refused_with_its_cause_and_without_its_password() {
        for (text, cause) in [
            ("mysql://root:12/hunter2@db", "percent-encode"),
            ("mysql://root:12?hunter2@db", "percent-encode"),
            ("mysql://root:hunter2#x@db", "percent-encode"),
            ("mysql://root:hunter2@db?ssl_mode=required", "unknown option"),
            ("mysql://root:hunter2@db?ssl-ca=no-such.pem", "not a file"),
            ("mysql:root:hunter2@db", "use sqlite::memory:"),
            ("root:hunter2@db", "unknown kind"),
            ("sqlite:precious.db", "in memory only"),
            ("exec: ", "needs a command"),
            ("exec:run 'hunter2", "unclosed quote"),
        ] {
            let error = Target::parse(text).err().expect(text);
            assert!(error.message.contains(cause) && !error.message.contains("hunter2"), "{text}: {error}");
            assert!(!error.transient);
        }
    }
}
