//! Writing the findings of `tqs check` to an output folder.

use std::path::Path;
use std::time::Instant;

use anyhow::Context;
use tqs_server::output;
use tqs_server::snapshot::{SUMMARY_FORMAT, Snapshot, State, Summary, TargetSummary};
use tqs_worker::check::Outcome;

use super::Report;

/// No earlier finding is replaced, and a campaign in the folder keeps its own reports.
pub fn save(out: &Path, report: &mut Report, started: Instant) -> anyhow::Result<()> {
    std::fs::create_dir_all(out).with_context(|| format!("cannot create {}", out.display()))?;
    for finding in &mut report.findings {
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
        let shown = report.queries.iter_mut().flat_map(|(_, judged)| &mut judged.findings);
        shown.filter(|shown| **shown == id).for_each(|shown| shown.clone_from(&finding.id));
    }
    if !out.join(output::STORE).exists() {
        output::write_reports(out, &snapshot(report, started))?;
    }
    Ok(())
}

fn snapshot(Report { identity, queries, findings }: &Report, started: Instant) -> Snapshot {
    let judged = || queries.iter().map(|(_, judged)| judged).filter(|judged| judged.outcome != Outcome::NotRun);
    let target = TargetSummary {
        engine: identity.engine.clone(),
        version: identity.version.clone(),
        queries: judged().count() as u64,
        nonempty_queries: judged().filter_map(|it| it.expected.as_ref()).filter(|it| !it.rows.is_empty()).count()
            as u64,
        executions: judged().map(|judged| judged.executions).sum(),
        mismatches: findings.iter().map(|finding| finding.occurrences).sum(),
        findings: findings.len() as u64,
        new_findings: findings.len() as u64,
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
    Snapshot { summary, findings: findings.clone(), ..Snapshot::default() }
}
