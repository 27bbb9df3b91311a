//! Results as text on standard output.

use std::io::{ErrorKind, Write};
use std::path::Path;

use anyhow::Context;
use indicatif::HumanCount;
use tqs_common::finding::Finding;
use tqs_server::output::{finding_folder, suspect_file};
use tqs_server::report::triage;
use tqs_server::snapshot::{Snapshot, State, Summary, TargetSummary};

#[derive(PartialEq)]
pub enum Reader {
    Present,
    /// As `head` is, once it has its lines.
    Gone,
}

pub fn print(text: &str) -> anyhow::Result<Reader> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(Reader::Gone),
        written => written.map(|()| Reader::Present).context("cannot write to standard output"),
    }
}

/// Text from an engine or a dataset, made harmless to a terminal.
pub fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// `1 finding`, `1,200 findings`.
pub fn count(number: u64, one: &str, many: &str) -> String {
    format!("{} {}", HumanCount(number), if number == 1 { one } else { many })
}

/// Why the target counts as untested, if it does.
pub fn obstacle(target: &TargetSummary) -> Option<String> {
    let commonest_skip = target.skips.iter().max_by_key(|(_, count)| **count);
    let why = match (&target.failure, commonest_skip) {
        (Some(failure), _) => failure.clone(),
        _ if target.queries > 0 => return None,
        (None, Some((reason, _))) => format!("no query was verified (the commonest skip: {reason})"),
        (None, None) => "no query was verified".into(),
    };
    Some(plain(&format!("could not test {} {}: {why}", target.engine, target.version)))
}

pub fn summary(summary: &Summary) -> String {
    let heading = format!("Campaign {} after {:.1} s, seed {}\n", summary.state.name(), summary.seconds, summary.seed);
    let targets: String = summary.targets.iter().map(|it| target(it, summary.seconds)).collect();
    heading + if targets.is_empty() { "No worker has joined.\n" } else { &targets }
}

fn target(target: &TargetSummary, seconds: f64) -> String {
    let mut lines = vec![format!("{} {}", target.engine, target.version)];
    let mut row = |label: &str, value: String| lines.push(format!("  {label:<12}{value}"));
    if let Some(why) = &target.away {
        row("engine", format!("AWAY: {why}"));
    }
    if target.workers > 0 {
        row("workers", target.workers.to_string());
    }
    let nonempty = 100 * target.nonempty_queries / target.queries.max(1);
    let (queries, skipped) = (HumanCount(target.queries), HumanCount(target.skipped_queries));
    row("queries", format!("{queries} verified ({nonempty}% with rows), {skipped} skipped"));
    let (executions, rate) = (HumanCount(target.executions), HumanCount((target.executions as f64 / seconds) as u64));
    row("executions", format!("{executions} ({rate} a second), {:.1} plans a query", target.plans_per_query));
    if target.functions > 0 {
        row("functions", format!("{} distinct", HumanCount(target.functions)));
    }
    row("graphs", format!("{} distinct", HumanCount(target.graph_classes)));
    let mismatches = count(target.mismatches, "mismatch", "mismatches");
    row("findings", format!("{} ({} new) from {mismatches}", target.findings, target.new_findings));
    if target.outages > 0 {
        row("outages", format!("{}, with {}", target.outages, count(target.suspects, "suspect", "suspects")));
    }
    if target.oracle_faults > 0 {
        row("own errors", count(target.oracle_faults, "oracle fault", "oracle faults"));
    }
    for refusal in &target.turned_off {
        row("turned off", format!("{}: {:.120}", refusal.what, refusal.why));
    }
    if let Some(failure) = &target.failure {
        row("failure", failure.clone());
    }
    lines.iter().map(|line| plain(line) + "\n").collect()
}

/// The summary, each finding, and where to look next.
pub fn results(snapshot: &Snapshot, out: &Path) -> String {
    let findings = triage(&snapshot.findings).into_iter().map(|row| finding(&row, out));
    let findings: String = findings.chain(snapshot.suspects.iter().map(|it| suspect(it, out))).collect();
    let advice = match snapshot.summary.state {
        State::Interrupted => "The same command resumes this campaign; with --fresh it starts another.\n",
        _ => "",
    };
    format!("{}{findings}\nReport: {}\n{advice}", summary(&snapshot.summary), out.join("report.html").display())
}

/// One bug, on each version that has it.
fn finding(row: &[&Finding], out: &Path) -> String {
    let finding = row[0];
    let novelty = if finding.known { "known" } else { "NEW" };
    let (kind, engines) = (finding.kind.name(), row.iter().map(|it| engine(it)).collect::<Vec<_>>().join(" and "));
    let times = count(row.iter().map(|it| it.occurrences).sum(), "time", "times");
    let notes = [
        (finding.fails_by_default, ", with default settings"),
        (finding.cause.in_baseline == Some(true), ", also on the baseline"),
        (!finding.reduced, ", not reduced"),
    ];
    let notes: String = notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note).collect();
    let script = |it: &&Finding| format!("  {}\n", finding_folder(out, &it.id).join("repro.sql").display());
    let scripts: String = row.iter().map(script).collect();
    format!("\n{novelty} {kind} on {engines}, seen {times}{notes}\n  {}\n{scripts}", plain(&finding.title))
}

fn suspect(suspect: &Finding, out: &Path) -> String {
    let (engine, seconds, script) = (engine(suspect), suspect.first_seen_seconds, suspect_file(out, &suspect.id));
    format!(
        "\nsuspect on {engine}, not counted as a finding\n  \
         The engine went away after {seconds:.0} s, and nothing shows that these statements were the cause\n  {}\n",
        script.display()
    )
}

fn engine(finding: &Finding) -> String {
    plain(&format!("{} {}", finding.engine, finding.version))
}
