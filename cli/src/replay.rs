//! `tqs replay`.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use tqs_server::output::STORE;
use tqs_worker::replay::{Replayed, Replayer};

use crate::Verdict;
use crate::script_file::read_script;
use crate::script_flags::ScriptFlags;
use crate::terminal::{self, plain};

const EXAMPLES: &str = "\
Examples:
  tqs replay tqs-out --target mysql://root@127.0.0.1:3306
  tqs replay bugs/ one-more.sql --target sqlite::memory:

Exit codes: 0 all pass, 1 one still fails, 2 none fails but one could not be run.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Reproducers, or folders to search for .sql files
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    flags: ScriptFlags,
}

#[derive(Default)]
struct Totals {
    failing: usize,
    passing: usize,
    skipped: usize,
    not_run: usize,
}

pub fn run(args: &Args) -> anyhow::Result<Verdict> {
    let mut files = Vec::new();
    for path in &args.paths {
        files.extend(scripts_at(path).with_context(|| plain(&path.display().to_string()))?);
    }
    let Totals { failing, passing, skipped, not_run } = args.flags.with_engine(|engine, stop| {
        let (mut replayer, mut totals) = (Replayer::new(engine), Totals::default());
        for file in &files {
            ensure!(!stop(), "interrupted");
            let (total, label, detail) = match read_script(file).and_then(|text| Ok(replayer.replay(&text, stop)?)) {
                Ok(Replayed::Passes) => (&mut totals.passing, "passes", String::new()),
                Ok(Replayed::Fails(how)) => (&mut totals.failing, "FAILS", format!(": {how}")),
                Ok(Replayed::Foreign { engine, why }) => {
                    (&mut totals.skipped, "skipped", format!(": written for {engine}; {why:.120}"))
                }
                Err(error) => {
                    tracing::error!("{}", plain(&format!("{}: {error}", file.display())));
                    (&mut totals.not_run, "not run", String::new())
                }
            };
            *total += 1;
            terminal::print(&(plain(&format!("{label:<8}{}{detail}", file.display())) + "\n"))?;
        }
        Ok(totals)
    })?;
    terminal::print(&format!("{failing} still failing, {passing} passing, {skipped} skipped, {not_run} not run\n"))?;
    Ok(if failing > 0 {
        Verdict::NewFindings
    } else if not_run > 0 || skipped > 0 && passing == 0 {
        Verdict::CouldNotTest
    } else {
        Verdict::NothingNew
    })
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
