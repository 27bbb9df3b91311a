//! Reading dialect files: the built-in ones, and a user's.

use std::path::Path;
use std::sync::{LazyLock, Mutex, PoisonError};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::description::{Contents, Description};

/// Each comes after the one that it extends.
const BUILT_IN_TEXTS: &[&str] = &[
    include_str!("../../../dialects/sqlite.toml"),
    include_str!("../../../dialects/mysql.toml"),
    include_str!("../../../dialects/mariadb.toml"),
    include_str!("../../../dialects/tidb.toml"),
    include_str!("../../../dialects/tidb-binary.toml"),
    include_str!("../../../dialects/oceanbase.toml"),
    include_str!("../../../dialects/postgres.toml"),
    include_str!("../../../dialects/duckdb.toml"),
    include_str!("../../../dialects/datafusion.toml"),
    include_str!("../../../dialects/clickhouse.toml"),
];
const LONGEST_CHAIN: usize = 8;
const LARGEST_FILE: u64 = 1 << 20;
/// A description is never freed, so workers must not be able to send a server any number of them.
const MOST_READ: usize = 256;

pub(super) static BUILT_IN: LazyLock<Vec<&'static Description>> = LazyLock::new(|| {
    let mut read: Vec<&'static Description> = Vec::new();
    for text in BUILT_IN_TEXTS {
        let base = extends(text).expect("a built-in dialect is TOML").map(|name| name.into_inner());
        let base = base.and_then(|name| read.iter().find(|known| known.name == name));
        let texts = [text.to_string()].into_iter().chain(base.into_iter().flat_map(|base| base.texts.clone()));
        read.push(describe(texts.collect()).unwrap_or_else(|error| panic!("a built-in dialect, {error}")));
    }
    read
});

static READ: Mutex<Vec<&'static Description>> = Mutex::new(Vec::new());

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct DialectError(pub(super) String);

pub(super) fn built_in(name: &str) -> Result<&'static Description, DialectError> {
    BUILT_IN.iter().copied().find(|known| known.name == name).ok_or_else(|| {
        let names: Vec<&str> = BUILT_IN.iter().map(|known| known.name.as_str()).collect();
        DialectError(format!("no built-in dialect is called {name:?}; they are {}", names.join(", ")))
    })
}

/// `depth` counts the files that extend this one.
pub(super) fn read(path: &Path, depth: usize) -> Result<&'static Description, DialectError> {
    let in_file = |DialectError(why)| DialectError(format!("{}, {why}", path.display()));
    let text = read_text(path).map_err(|why| DialectError(format!("cannot read {}: {why}", path.display())))?;
    let mut texts = vec![text.clone()];
    if let Some(name) = extends(&text).map_err(in_file)? {
        let base = match name.get_ref() {
            _ if depth == LONGEST_CHAIN => Err(DialectError("these files extend each other in a circle".into())),
            file if file.ends_with(".toml") => read(&path.parent().unwrap_or(path).join(file), depth + 1),
            name => built_in(name),
        };
        let base = base.map_err(|why| in_file(mistake(&text, name.span().start, "extends", &why.0)))?;
        texts.extend(base.texts.iter().cloned());
    }
    from_texts(texts).map_err(in_file)
}

fn read_text(path: &Path) -> std::io::Result<String> {
    let text = std::io::read_to_string(std::io::Read::take(std::fs::File::open(path)?, LARGEST_FILE + 1))?;
    if text.len() as u64 > LARGEST_FILE { Err(std::io::Error::other("it is larger than 1 MiB")) } else { Ok(text) }
}

/// A file's text, then that of each dialect that it extends. The same texts give the same description.
pub(super) fn from_texts(texts: Vec<String>) -> Result<&'static Description, DialectError> {
    let mut read = READ.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = BUILT_IN.iter().chain(read.iter()).find(|known| known.texts == texts) {
        return Ok(known);
    }
    if read.len() == MOST_READ {
        return Err(DialectError(format!("one process reads at most {MOST_READ} dialect files")));
    }
    let description = describe(texts)?;
    read.push(description);
    Ok(description)
}

fn describe(texts: Vec<String>) -> Result<&'static Description, DialectError> {
    let mut merged = Spanned::new(0..0, DeTable::new());
    for text in texts.iter().rev() {
        merge(merged.get_mut(), table(text)?.into_inner());
    }
    // What is extended has been read without a mistake, so any is in the first text.
    let contents: Contents =
        serde_path_to_error::deserialize(toml::de::Deserializer::from(merged)).map_err(|error| {
            let start = error.inner().span().map_or(0, |span| span.start);
            mistake(texts.first().map_or("", String::as_str), start, &error.path().to_string(), error.inner().message())
        })?;
    Ok(Box::leak(Box::new(Description::new(contents, texts))))
}

/// Tables are merged key by key. Any other value replaces the one that it extends.
fn merge<'a>(base: &mut DeTable<'a>, changes: DeTable<'a>) {
    for (key, mut value) in changes {
        if let Some(DeValue::Table(mut old)) = base.remove(&key).map(Spanned::into_inner)
            && let DeValue::Table(new) = value.get_mut()
        {
            merge(&mut old, std::mem::take(new));
            *new = old;
        }
        base.insert(key, value);
    }
}

fn table(text: &str) -> Result<Spanned<DeTable<'_>>, DialectError> {
    DeTable::parse(text).map_err(|error| {
        let start = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
        let line = text[text[..start].rfind('\n').map_or(0, |end| end + 1)..].lines().next().unwrap_or_default();
        mistake(text, start, line.split_once('=').map_or(".", |(key, _)| key.trim()), error.message())
    })
}

fn extends(text: &str) -> Result<Option<Spanned<String>>, DialectError> {
    let Some(value) = table(text)?.into_inner().remove("extends") else { return Ok(None) };
    let name = value.get_ref().as_str().map(|name| Spanned::new(value.span(), name.to_owned()));
    name.map(Some).ok_or_else(|| mistake(text, value.span().start, "extends", "expected a name or a path, in quotes"))
}

/// `.` is the key of the file as a whole.
fn mistake(text: &str, start: usize, key: &str, why: &str) -> DialectError {
    let line = text.bytes().take(start).filter(|byte| *byte == b'\n').count() + 1;
    DialectError(if key == "." { format!("line {line}: {why}") } else { format!("line {line}: {key}: {why}") })
}
