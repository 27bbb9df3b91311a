//! `tqs replay`.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use serde::Serialize;
use tqs_server::output::STORE;
use tqs_worker::replay::{ReplayError, Replayed, Replayer};

use crate::dialect::DialectFlag;
use crate::script_file::read_script;
use crate::terminal::{self, plain};
use crate::{Verdict, signals};

const EXAMPLES: &str = "\
Examples:
  tqs replay tqs-out --target mysql://root@127.0.0.1:3306
  tqs replay bugs/ one-more.sql --target sqlite::memory:
  tqs replay bugs/ --target mysql://root@127.0.0.1:3306 --target mysql://root@127.0.0.1:3307 --json

Exit codes: 0 all pass, 1 one still fails, 2 none fails but one could not be run.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Reproducers, or folders to search for .sql files
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// An engine to run them on; with several, the result is a table of scripts by target
    #[arg(long, value_name = "URL", env = "TQS_TARGET", hide_env_values = true, required = true)]
    target: Vec<String>,
    #[command(flatten)]
    dialect: DialectFlag,
    /// Print each script's outcome on each target as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Outcome {
    Fails,
    Passes,
    Skipped,
    #[serde(rename = "skipped")]
    NotRun,
}

#[derive(Serialize)]
struct Cell {
    engine: String,
    version: String,
    outcome: Outcome,
    detail: Option<String>,
}

#[derive(Serialize)]
struct Row {
    path: String,
    results: Vec<Cell>,
}

impl Outcome {
    fn label(self) -> &'static str {
        match self {
            Outcome::Fails => "FAILS",
            Outcome::Passes => "passes",
            Outcome::Skipped => "skipped",
            Outcome::NotRun => "not run",
        }
    }
}

pub fn run(args: &Args) -> anyhow::Result<Verdict> {
    let mut files = Vec::new();
    for path in &args.paths {
        files.extend(scripts_at(path).with_context(|| plain(&path.display().to_string()))?);
    }
    let targets = args.dialect.targets(&args.target)?;
    let say =
        |line: String| if args.json { Ok(()) } else { terminal::print(&(plain(line.trim_end()) + "\n")).map(drop) };
    let (names, rows) = signals::blocking(|stop| {
        let engines = targets.iter().map(|target| target.connect()).collect::<Result<Vec<_>, _>>()?;
        let identities: Vec<_> = engines.iter().map(|engine| engine.identity().clone()).collect();
        let names: Vec<String> = identities.iter().map(|it| format!("{} {}", it.engine, it.version)).collect();
        let (mut replayers, mut rows): (Vec<_>, _) = (engines.into_iter().map(Replayer::new).collect(), Vec::new());
        if names.len() > 1 {
            say(columns(names.iter().map(String::as_str), &names) + "script")?;
        }
        for file in &files {
            let mut row = Row { path: file.display().to_string(), results: Vec::new() };
            for (replayer, identity) in replayers.iter_mut().zip(&identities) {
                ensure!(!stop(), "interrupted");
                let (outcome, detail) = replay(replayer, file, names.len() > 1, stop);
                row.results.push(Cell {
                    engine: identity.engine.clone(),
                    version: identity.version.clone(),
                    outcome,
                    detail,
                });
            }
            say(line(&row, &names))?;
            rows.push(row);
        }
        Ok((names, rows))
    })?;
    let count = |target: usize, outcome| rows.iter().filter(|row| row.results[target].outcome == outcome).count();
    let totals =
        |target| [Outcome::Fails, Outcome::Passes, Outcome::Skipped, Outcome::NotRun].map(|it| count(target, it));
    let totals: Vec<[usize; 4]> = (0..names.len()).map(totals).collect();
    for (name, [failing, passing, skipped, not_run]) in names.iter().zip(&totals) {
        let name = if names.len() > 1 { format!("{name}: ") } else { String::new() };
        say(format!("{name}{failing} still failing, {passing} passing, {skipped} skipped, {not_run} not run"))?;
    }
    if args.json {
        terminal::print(&(serde_json::to_string_pretty(&serde_json::json!({ "scripts": rows }))? + "\n"))?;
    }
    Ok(if totals.iter().any(|[failing, ..]| *failing > 0) {
        Verdict::NewFindings
    } else if totals.iter().any(|&[_, passing, skipped, not_run]| not_run > 0 || skipped > 0 && passing == 0) {
        Verdict::CouldNotTest
    } else {
        Verdict::NothingNew
    })
}

/// Among several versions, it is to be expected that one refuses what another has.
fn replay(
    replayer: &mut Replayer,
    file: &Path,
    is_one_of_several: bool,
    stop: &dyn Fn() -> bool,
) -> (Outcome, Option<String>) {
    let is_refusal = |error: &ReplayError| matches!(error, ReplayError::Engine(error) if !error.fault.ends_session());
    match read_script(file).and_then(|text| Ok(replayer.replay(&text, stop)?)) {
        Ok(Replayed::Passes) => (Outcome::Passes, None),
        Ok(Replayed::Fails(how)) => (Outcome::Fails, Some(how)),
        Ok(Replayed::Foreign { engine, why }) => (Outcome::Skipped, Some(format!("written for {engine}; {why:.120}"))),
        Err(error) if is_one_of_several && error.downcast_ref().is_some_and(is_refusal) => {
            (Outcome::Skipped, Some(error.to_string()))
        }
        Err(error) => {
            tracing::error!("{}", plain(&format!("{}: {error}", file.display())));
            (Outcome::NotRun, Some(error.to_string()))
        }
    }
}

fn line(Row { path, results }: &Row, names: &[String]) -> String {
    match &results[..] {
        [Cell { outcome, detail: Some(detail), .. }] if *outcome != Outcome::NotRun => {
            format!("{:<8}{path}: {detail}", outcome.label())
        }
        [Cell { outcome, .. }] => format!("{:<8}{path}", outcome.label()),
        _ => columns(results.iter().map(|cell| cell.outcome.label()), names) + path,
    }
}

fn columns<'a>(cells: impl Iterator<Item = &'a str>, headings: &[String]) -> String {
    cells.zip(headings).map(|(cell, heading)| format!("{cell:<0$}  ", heading.chars().count().max(7))).collect()
}

fn scripts_at(path: &Path) -> anyhow::Result<Vec<PathBuf>> {
    if !path.metadata().context("cannot read it")?.is_dir() {
        return Ok(vec![path.into()]);
    }
    // An output folder also holds the campaigns that it has set aside, and may rightly have no finding.
    if path.join(STORE).exists() {
        let findings = path.join("findings");
        return if findings.exists() { search(&findings) } else { Ok(Vec::new()) };
    }
    let files = search(path)?;
    ensure!(!files.is_empty(), "this folder holds no .sql file");
    Ok(files)
}

/// Links to folders are not followed, since they may loop.
fn search(folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir().with_context(|| format!("cannot read {}", folder.display()))? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            files.extend(search(&entry.path())?);
        } else if entry.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sql")) {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}
