//! The scripts of `--bugs`, and which findings count as those bugs.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Context;
use tqs_common::cause::{KnownCause, recognise};
use tqs_common::finding::Finding;
use tqs_common::parse::{self, Parsed};
use tqs_common::render::Script;
use tqs_common::work::Identity;
use tqs_worker::check::check;
use tqs_worker::engine::Target;

use super::archive::Outcome;

pub struct Bug {
    pub name: String,
    /// What `tqs check` finds in its script.
    pub findings: Vec<Finding>,
}

impl Bug {
    /// When the campaign first met it, in a mismatch that belongs to a confirmed finding.
    pub fn first_seen(&self, campaign: &Outcome) -> Option<f64> {
        let matching = campaign.confirmed().filter(|found| self.findings.iter().any(|own| is_same_cause(own, found)));
        matching.map(|found| found.first_seen_seconds).reduce(f64::min)
    }
}

/// Whether a campaign that knew either finding would file the other under it.
pub fn is_same_cause(a: &Finding, b: &Finding) -> bool {
    recognise(&[KnownCause::from(a)], b).is_some() || recognise(&[KnownCause::from(b)], a).is_some()
}

/// The folder's bugs for this engine. One that this build of the engine does not have is left out, with a warning.
pub fn load(folder: &Path, target: &Target, identity: &Identity) -> anyhow::Result<Vec<Bug>> {
    let paths = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.with_context(|| format!("cannot read --bugs {}", folder.display()))?;
    paths.sort();
    let mut bugs = Vec::new();
    for path in paths.iter().filter(|path| path.extension().is_some_and(|extension| extension == "sql")) {
        let text = fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
        if !engine_of(&text).is_some_and(|engine| engine.eq_ignore_ascii_case(&identity.engine)) {
            continue;
        }
        let findings = findings(&text, target, identity).with_context(|| format!("cannot check {}", path.display()))?;
        if findings.is_empty() {
            tracing::warn!(
                "leaving out {}: {} {} does not fail on it",
                path.display(),
                identity.engine,
                identity.version
            );
        } else {
            bugs.push(Bug { name: path.file_stem().unwrap_or_default().to_string_lossy().into(), findings });
        }
    }
    if bugs.is_empty() {
        tracing::warn!("--bugs: no script in {} shows a bug in {}", folder.display(), identity.engine);
    }
    Ok(bugs)
}

fn engine_of(script: &str) -> Option<&str> {
    script.lines().find_map(|line| line.strip_prefix("-- engine:"))?.split_whitespace().next()
}

fn findings(text: &str, target: &Target, identity: &Identity) -> anyhow::Result<Vec<Finding>> {
    let Parsed { case, setup, query, .. } = parse::script(&identity.dialect, text)?;
    Ok(check(target.connect()?, &Script { setup, query }, &case, &|| false)?.findings)
}
