//! The output folder. Every file is replaced in one step, so a reader never sees half of one.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use serde::Serialize;
use tqs_common::finding::Finding;

use crate::snapshot::Snapshot;
use crate::{Error, report};

pub const STORE: &str = "campaign.db";
const FINDINGS: &str = "findings";
const FINDING_FILES: [&str; 6] = ["repro.sql", "finding.json", "report.md", "repro.slt", "repro.test", "repro.result"];
const OTHERS: &str = "others";
const SUSPECTS: &str = "suspects";
const ENGINE_LOGS: &str = "engine-logs";
const SUMMARY: &str = "summary.json";
const REPORT: &str = "report.html";
const JUNIT: &str = "junit.xml";

/// Writes `OUT/findings/ID/`, and returns its path.
pub fn write_finding(out: &Path, finding: &Finding) -> Result<PathBuf, Error> {
    let folder = finding_folder(out, &finding.id);
    let (test, result) = report::mysql_test(finding).unzip();
    let texts = [
        Some(finding.script()),
        Some(json(finding)),
        Some(report::markdown(finding)),
        report::sqllogictest(finding),
        test,
        result,
    ];
    fill(&folder, texts, &finding.others)?;
    Ok(folder)
}

/// Leaves whatever else a user has put in its folder.
pub(crate) fn remove_finding(out: &Path, id: &str) -> Result<(), Error> {
    let folder = finding_folder(out, id);
    fill(&folder, Default::default(), &[]).map(|()| _ = fs::remove_dir(&folder))
}

/// The files that get no text are removed, since they would be an earlier script's.
fn fill(folder: &Path, texts: [Option<String>; FINDING_FILES.len()], others: &[Finding]) -> Result<(), Error> {
    let other = |number: usize| folder.join(OTHERS).join(format!("{number}.sql"));
    let stale = (others.len() + 1..).map(other).take_while(|path| path.exists()).map(|path| (path, None));
    let others = (1..).map(other).zip(others.iter().map(|finding| Some(finding.script())));
    for (path, text) in FINDING_FILES.map(|name| folder.join(name)).into_iter().zip(texts).chain(others).chain(stale) {
        let parent = path.parent().unwrap_or(folder);
        match text {
            Some(text) => fs::create_dir_all(parent)
                .map_err(Error::file("create", parent))
                .and_then(|()| replace(&path, &text))?,
            None if path.exists() => fs::remove_file(&path).map_err(Error::file("remove", &path))?,
            None => {}
        }
    }
    _ = fs::remove_dir(folder.join(OTHERS));
    Ok(())
}

pub fn finding_folder(out: &Path, id: &str) -> PathBuf {
    out.join(FINDINGS).join(safe_id(id))
}

pub fn suspect_file(out: &Path, id: &str) -> PathBuf {
    out.join(SUSPECTS).join(safe_id(id) + ".sql")
}

/// For the output of the server that `--start` runs for the nth target.
pub fn engine_log(out: &Path, number: usize) -> PathBuf {
    out.join(ENGINE_LOGS).join(format!("{number}.log"))
}

/// A suspect that has become a finding, or has been cleared, leaves no file.
fn write_suspects(out: &Path, suspects: &[Finding]) -> Result<(), Error> {
    let folder = out.join(SUSPECTS);
    for path in fs::read_dir(&folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
        let is_ours = path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("suspect-"));
        if is_ours && suspects.iter().all(|suspect| suspect_file(out, &suspect.id) != path) {
            fs::remove_file(&path).map_err(Error::file("remove", &path))?;
        }
    }
    _ = fs::remove_dir(&folder);
    for suspect in suspects {
        fs::create_dir_all(&folder).map_err(Error::file("create", &folder))?;
        replace(&suspect_file(out, &suspect.id), &suspect.script())?;
    }
    Ok(())
}

/// `id`, made fit to be a folder's name.
pub(crate) fn safe_id(id: &str) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() || c == '_' { c } else { '-' };
    let name: String = id.chars().take(120).map(safe).collect();
    match name.trim_start_matches('-') {
        "" => "finding".into(),
        name => name.into(),
    }
}

/// Writes `summary.json`, `report.html`, `junit.xml` and `suspects/`.
pub fn write_reports(out: &Path, snapshot: &Snapshot) -> Result<(), Error> {
    write_suspects(out, &snapshot.suspects)?;
    replace(&out.join(REPORT), &report::html(snapshot))?;
    replace(&out.join(JUNIT), &report::junit(snapshot))?;
    replace(&out.join(SUMMARY), &json(&snapshot.summary))
}

pub(crate) fn write_everything(out: &Path, snapshot: &Snapshot) -> Result<(), Error> {
    for finding in &snapshot.findings {
        write_finding(out, finding)?;
    }
    write_reports(out, snapshot)
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("reports are plain data") + "\n"
}

fn replace(path: &Path, text: &str) -> Result<(), Error> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    let draft = path.with_added_extension("tmp");
    fs::write(&draft, text).and_then(|()| fs::rename(&draft, path)).map_err(|cause| {
        let _ = fs::remove_file(&draft);
        Error::file("write", path)(cause)
    })
}

/// Keeps other servers out of the folder until the file is dropped or the process dies.
pub(crate) fn lock(out: &Path) -> Result<File, Error> {
    fs::create_dir_all(out).map_err(Error::file("create the output folder", out))?;
    let file = File::create(out.join(".lock")).map_err(Error::file("write in the output folder", out))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::Locked(out.into())),
        Err(TryLockError::Error(cause)) => Err(Error::file("lock", out)(cause)),
    }
}

/// The names in `findings/`. They may be another program's, so a new finding takes none of them.
pub(crate) fn finding_names(out: &Path) -> BTreeSet<String> {
    let entries = fs::read_dir(out.join(FINDINGS)).into_iter().flatten().flatten();
    entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect()
}

/// Moves the folder's campaign to `earlier/N/`, and returns that path.
pub(crate) fn set_aside(out: &Path) -> Result<PathBuf, Error> {
    let numbered = |number: u64| out.join("earlier").join(number.to_string());
    let shelf = (1..).map(numbered).find(|path| !path.exists()).expect("some number is free");
    fs::create_dir_all(&shelf).map_err(Error::file("create", &shelf))?;
    // The store goes after the files that can be written again from it.
    for name in [FINDINGS, SUSPECTS, ENGINE_LOGS, SUMMARY, REPORT, JUNIT, STORE, "campaign.db-wal", "campaign.db-shm"] {
        let path = out.join(name);
        if path.exists() {
            fs::rename(&path, shelf.join(name)).map_err(Error::file("move", &path))?;
        }
    }
    Ok(shelf)
}
