//! Whether a stored campaign is the one that is asked for.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use serde_json::Value;
use tqs_common::feature::Selection;
use tqs_common::seed;

use crate::config::Settings;

/// The key beside the flags under which a data file's content is noted.
const DIGEST: &str = "data_digest";
const CHUNK_BYTES: u64 = 1 << 20;

/// The flags as they are stored. Reads all of a data file.
pub fn record(settings: &Settings, selection: &Selection) -> Value {
    let mut record = settings.to_json(selection);
    let file = settings.data.data.as_deref().filter(|name| !["shop", "tpch"].contains(name));
    record[DIGEST] = file.and_then(|path| digest(Path::new(path))).into();
    record
}

/// A pipe can be read only once, and a file that cannot be read is for the dataset to complain of.
fn digest(path: &Path) -> Option<String> {
    let file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    let (mut digest, mut chunk) = (0, Vec::new());
    while (&file).take(CHUNK_BYTES).read_to_end(&mut chunk).ok()? > 0 {
        digest = seed::combine(digest, seed::hash(&chunk));
        chunk.clear();
    }
    Some(format!("{digest:016x}"))
}

/// What keeps `settings`, whose record is `now`, from resuming the campaign stored with `before`.
pub fn obstacles(settings: &Settings, selection: &Selection, now: &Value, before: &Value) -> Vec<String> {
    let (mut before, mut obstacles) = (before.clone(), Vec::new());
    for limit in ["time", "queries"] {
        if before[limit].as_f64().zip(now[limit].as_f64()).is_some_and(|(before, now)| now > before) {
            before[limit] = now[limit].clone();
        }
    }
    if let Some((old, new)) = before["data"]["data"].as_str().zip(settings.data.data.as_deref()) {
        let is_same_path = old == new || fs::canonicalize(old).is_ok_and(|old| fs::canonicalize(new).ok() == Some(old));
        let is_same_content = before[DIGEST].as_str().zip(now[DIGEST].as_str()).map(|(before, now)| before == now);
        if is_same_path && is_same_content == Some(false) {
            obstacles.push(format!("--data {new} has changed since the campaign began"));
        }
        if is_same_path || is_same_content == Some(true) {
            before["data"]["data"] = new.into();
        }
    }
    obstacles.extend(settings.differences(selection, &before));
    obstacles
}
