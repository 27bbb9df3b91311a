//! `tqs check`.

mod save;
mod show;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, bail, ensure};
use tqs_common::finding::Finding;
use tqs_common::parse::Refusal;
use tqs_common::script::{Effect, Reader, Role, Step};
use tqs_common::work::Identity;
use tqs_worker::check::{Checker, Judged, Outcome};

use crate::Verdict;
use crate::script_file::read_script;
use crate::script_flags::ScriptFlags;
use crate::terminal::{self, plain};

const EXAMPLES: &str = "\
Examples:
  tqs check report.sql --target mysql://root@127.0.0.1:3306
  tqs check dump.sql queries.sql --target postgres://postgres@127.0.0.1/postgres --json
  pbpaste | tqs check - --target sqlite::memory:

A file is plain SQL, a dump, a pasted client session or an sqllogictest file, with any number of queries. One
without a query is the setup of the files after it. All runs in a scratch database: what could reach outside it is
refused, with its line.

Exit codes: 0 no finding, 1 a finding, 2 no finding but something was not run.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The scripts; `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    flags: ScriptFlags,
    /// Write the findings and reports to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print each query's verdict, expected rows and findings as JSON
    #[arg(long)]
    json: bool,
}

/// All that came of the files.
struct Report {
    identity: Identity,
    /// Each with its file's name. A file that is refused whole counts as one query.
    queries: Vec<(String, Judged)>,
    findings: Vec<Finding>,
}

struct File {
    name: String,
    steps: Result<Vec<Step>, Refusal>,
}

pub fn run(args: &Args) -> anyhow::Result<Verdict> {
    let started = Instant::now();
    let name = |path: &PathBuf| {
        if path == Path::new("-") { "standard input".into() } else { plain(&path.display().to_string()) }
    };
    let read = |path: &PathBuf| Ok((name(path), read_script(path).with_context(|| name(path))?));
    let texts: Vec<(String, String)> = args.files.iter().map(read).collect::<anyhow::Result<_>>()?;
    let (mut report, interrupted) = args.flags.with_engine(|engine, stop| {
        let (identity, mut checker, mut queries) = (engine.identity().clone(), Checker::new(engine), Vec::new());
        let mut reader = checker.reader();
        let files: Vec<File> = texts.iter().map(|(name, text)| read_file(&mut reader, name, text)).collect();
        check_files(&mut checker, &files, &mut queries, stop);
        Ok((Report { identity, queries, findings: checker.findings().to_vec() }, stop()))
    })?;
    ensure!(!interrupted || !report.findings.is_empty(), "interrupted");
    if report.queries.is_empty() {
        bail!("{}: there is no query to check", texts.iter().map(|(name, _)| &**name).collect::<Vec<_>>().join(", "));
    }
    if let [(_, only)] = &report.queries[..]
        && only.outcome == Outcome::NotRun
    {
        return Ok(Verdict::CouldNotTest);
    }
    // The findings are shown even if they cannot be saved.
    let saved = args.out.as_deref().map(|out| save::save(out, &mut report, started));
    let folder = args.out.as_deref().filter(|_| matches!(saved, Some(Ok(()))));
    terminal::print(&if args.json { show::json(&report)? } else { show::text(&report, folder) })?;
    saved.transpose()?;
    Ok(if !report.findings.is_empty() {
        Verdict::NewFindings
    } else if report.queries.iter().any(|(_, judged)| judged.outcome == Outcome::NotRun) {
        Verdict::CouldNotTest
    } else {
        Verdict::NothingNew
    })
}

fn read_file(reader: &mut Reader, name: &str, text: &str) -> File {
    let steps = reader.read(text);
    reader.note().filter(|_| steps.is_ok()).into_iter().for_each(|note| eprintln!("note: {name}: {note}"));
    File { name: name.into(), steps }
}

/// A file that creates tables starts from the files without a query that came last, unless it creates one of their
/// tables. Any other carries on.
fn check_files(checker: &mut Checker, files: &[File], queries: &mut Vec<(String, Judged)>, stop: &dyn Fn() -> bool) {
    let (mut setup, mut has_queried) = (Vec::<&Step>::new(), false);
    for File { name, steps } in files {
        let is_query = |step: &Step| matches!(step.role, Role::Query(_) | Role::Refused(_));
        let has_query = steps.is_err() || steps.iter().flatten().any(is_query);
        let own = created(steps.iter().flatten());
        let is_whole = !own.is_disjoint(&created(setup.iter().copied()));
        // The files that carry on from one that is refused must not meet an earlier one's tables.
        if is_whole || has_queried && (steps.is_err() || !own.is_empty()) {
            setup.retain(|_| has_query && !is_whole);
            checker.start_afresh();
            setup.iter().for_each(|step| _ = checker.take(step, stop));
            has_queried = false;
        }
        if let Err(Refusal { line, what }) = steps {
            record(queries, name, Judged::not_run(*line, what.clone()));
        }
        for step in steps.iter().flatten().take_while(|_| !stop()) {
            checker.take(step, stop).into_iter().for_each(|judged| record(queries, name, judged));
        }
        has_queried |= has_query;
        setup.extend(steps.iter().flatten().filter(|_| !has_query));
    }
}

fn created<'s>(steps: impl Iterator<Item = &'s Step>) -> BTreeSet<&'s str> {
    let name =
        |step: &'s Step| if let Role::Setup(Effect::CreatesTable(name)) = &step.role { Some(&**name) } else { None };
    steps.filter_map(name).collect()
}

fn record(queries: &mut Vec<(String, Judged)>, file: &str, judged: Judged) {
    let is_repeat = queries.last().is_some_and(|(_, last)| (last.line, &last.why) == (judged.line, &judged.why));
    if let (Outcome::NotRun, Some(why), false) = (judged.outcome, &judged.why, is_repeat) {
        eprintln!("error: {}", plain(&format!("{file}: line {}: {why}", judged.line)));
    }
    queries.push((file.into(), judged));
}
