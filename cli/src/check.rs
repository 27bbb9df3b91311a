//! `tqs check`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, anyhow, ensure};
use serde_json::value::{RawValue, to_raw_value};
use tqs_common::finding::Finding;
use tqs_common::parse::{self, Parsed};
use tqs_common::render::Script;
use tqs_common::work::Identity;
use tqs_server::output;
use tqs_server::snapshot::{SUMMARY_FORMAT, Snapshot, State, Summary, TargetSummary};
use tqs_worker::check::{CheckError, Checked, check};
use tqs_worker::engine::Engine;

use crate::Verdict;
use crate::script_file::read_script;
use crate::script_flags::ScriptFlags;
use crate::terminal::{self, count, plain};

const JSON_FORMAT: u32 = 1;

const EXAMPLES: &str = "\
Examples:
  tqs check query.sql --target mysql://root@127.0.0.1:3306
  tqs check query.sql --target sqlite::memory: --json

The script holds CREATE TABLE, INDEX and VIEW, INSERT, ANALYZE, plan settings, and last, one SELECT.
It runs in a scratch database. Anything else is refused, with its line.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The script
    #[arg(value_name = "FILE.sql")]
    file: PathBuf,
    #[command(flatten)]
    flags: ScriptFlags,
    /// Write the findings and reports to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the expected rows and the findings as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> anyhow::Result<Verdict> {
    let (started, name) = (Instant::now(), || plain(&args.file.display().to_string()));
    let text = read_script(&args.file).with_context(name)?;
    let (identity, mut checked, interrupted) = args.flags.with_engine(|engine, stop| {
        let identity = engine.identity().clone();
        Ok((identity, check_text(engine, &text, stop).with_context(name)?, stop()))
    })?;
    ensure!(!interrupted || !checked.findings.is_empty(), "interrupted");
    // The findings are shown even if they cannot be saved.
    let saved = args.out.as_deref().map(|out| save(out, &identity, &mut checked, started));
    let folder = args.out.as_deref().filter(|_| matches!(saved, Some(Ok(()))));
    terminal::print(&if args.json { json(&identity, &checked)? } else { describe(&identity, &checked, folder) })?;
    saved.transpose()?;
    Ok(if checked.findings.is_empty() { Verdict::NothingNew } else { Verdict::NewFindings })
}

fn check_text(engine: Box<dyn Engine>, text: &str, stop: &dyn Fn() -> bool) -> anyhow::Result<Checked> {
    let Parsed { case, setup, query, query_line } = parse::script(&engine.identity().dialect, text)?;
    check(engine, &Script { setup, query }, &case, stop).map_err(|error| match error {
        CheckError::Undefined(_) => anyhow!("line {query_line}: {error}"),
        CheckError::Engine(_) => anyhow!(plain(&error.to_string())),
    })
}

/// No earlier finding is replaced, and a campaign in the folder keeps its own reports.
fn save(out: &Path, identity: &Identity, checked: &mut Checked, started: Instant) -> anyhow::Result<()> {
    std::fs::create_dir_all(out).with_context(|| format!("cannot create {}", out.display()))?;
    for finding in &mut checked.findings {
        let (id, script) = (finding.id.clone(), finding.script());
        for number in 2.. {
            let folder = output::finding_folder(out, &finding.id);
            if !folder.exists() {
                output::write_finding(out, finding)?;
            }
            if std::fs::read_to_string(folder.join("repro.sql")).is_ok_and(|saved| saved == script) {
                break;
            }
            finding.id = format!("{id:.100}-{number}");
        }
    }
    if !out.join(output::STORE).exists() {
        output::write_reports(out, &snapshot(identity, checked, started))?;
    }
    Ok(())
}

fn snapshot(identity: &Identity, checked: &Checked, started: Instant) -> Snapshot {
    let target = TargetSummary {
        engine: identity.engine.clone(),
        version: identity.version.clone(),
        queries: 1,
        nonempty_queries: u64::from(!checked.expected.rows.is_empty()),
        executions: checked.executions,
        mismatches: checked.findings.iter().map(|finding| finding.occurrences).sum(),
        findings: checked.findings.len() as u64,
        new_findings: checked.findings.len() as u64,
        ..TargetSummary::default()
    };
    let seconds = started.elapsed().as_secs_f64();
    let summary = Summary {
        format: SUMMARY_FORMAT,
        seconds,
        state: State::Finished,
        targets: vec![target],
        ..Summary::default()
    };
    Snapshot { summary, findings: checked.findings.clone(), ..Snapshot::default() }
}

/// The rows go in as text, since a JSON library would round their numbers.
fn json(identity: &Identity, checked: &Checked) -> serde_json::Result<String> {
    let fields = BTreeMap::from([
        ("format", to_raw_value(&JSON_FORMAT)?),
        ("engine", to_raw_value(&identity.engine)?),
        ("version", to_raw_value(&identity.version)?),
        ("expected", RawValue::from_string(checked.expected.to_json())?),
        ("executions", to_raw_value(&checked.executions)?),
        ("fails_as_written", to_raw_value(&checked.fails_as_written)?),
        ("findings", to_raw_value(&checked.findings)?),
    ]);
    Ok(serde_json::to_string_pretty(&fields)? + "\n")
}

fn describe(identity: &Identity, checked: &Checked, out: Option<&Path>) -> String {
    let rows = checked.expected.to_json();
    let ellipsis = if rows.chars().count() > 200 { "…" } else { "" };
    let mut lines = vec![
        format!("{} {}", identity.engine, identity.version),
        format!("  expected    {}: {rows:.200}{ellipsis}", count(checked.expected.rows.len() as u64, "row", "rows")),
        format!("  as written  {}", if checked.fails_as_written { "WRONG" } else { "right" }),
        format!("  findings    {} in {}", checked.findings.len(), count(checked.executions, "execution", "executions")),
    ];
    lines.extend(checked.findings.iter().flat_map(|finding| describe_finding(finding, out)));
    lines.iter().map(|line| plain(line) + "\n").collect()
}

fn describe_finding(finding: &Finding, out: Option<&Path>) -> Vec<String> {
    let mut lines = vec![String::new(), format!("{}: {}", finding.kind.name(), finding.title)];
    if finding.every_plan_wrong {
        lines.push("  every plan tried is wrong".into());
    }
    for (label, controls) in [("brought on by", &finding.triggers), ("cured by", &finding.cures)] {
        lines.extend((!controls.is_empty()).then(|| format!("  {label}: {}", controls.join("; "))));
    }
    let saved = out.map(|out| output::finding_folder(out, &finding.id).join("repro.sql"));
    lines.extend(saved.map(|path| format!("  saved as {}", path.display())));
    lines.push(String::new());
    lines.extend(finding.script().lines().map(|line| format!("    {line}")));
    lines
}
