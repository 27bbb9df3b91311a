//! Reading `--known`.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use tqs_common::finding::{FINDING_FORMAT, Finding};

use crate::Error;

/// Deep enough for `OUT/earlier/N/findings/ID` below a folder of output folders, and a bound on cycles of links.
const MAX_DEPTH: usize = 6;

/// The findings in output folders, finding folders and `finding.json` files.
pub fn load(paths: &[PathBuf]) -> Result<Vec<Finding>, Error> {
    let mut findings = Vec::new();
    for path in paths {
        let before = findings.len();
        if fs::metadata(path).map_err(Error::file("read --known", path))?.is_dir() {
            search(path, MAX_DEPTH, &mut findings)?;
        } else {
            findings.push(read(path)?);
        }
        if findings.len() == before {
            tracing::warn!("--known: there is no finding.json under {}", path.display());
        }
    }
    Ok(findings)
}

fn search(folder: &Path, depth: usize, findings: &mut Vec<Finding>) -> Result<(), Error> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(Error::file("read --known", folder))?;
    paths.sort();
    for path in paths {
        if path.ends_with("finding.json") {
            findings.push(read(&path)?);
        } else if depth > 0 && path.is_dir() {
            search(&path, depth - 1, findings)?;
        }
    }
    Ok(())
}

fn read(path: &Path) -> Result<Finding, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let bytes = fs::read(path).map_err(Error::file("read --known", path))?;
    let not_a_finding = |cause| Error::NotAFinding { path: path.into(), cause };
    let Versioned { format } = serde_json::from_slice(&bytes).map_err(not_a_finding)?;
    if format > FINDING_FORMAT {
        return Err(Error::NewerFormat { path: path.into(), found: format, supported: FINDING_FORMAT });
    }
    serde_json::from_slice(&bytes).map_err(not_a_finding)
}
