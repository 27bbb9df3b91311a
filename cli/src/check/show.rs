//! What `tqs check` prints.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;
use serde_json::value::RawValue;
use tqs_common::finding::Finding;
use tqs_server::output;
use tqs_worker::check::{Judged, Outcome};

use super::Report;
use crate::terminal::{count, plain};

const JSON_FORMAT: u32 = 1;
/// Each verdict's name in JSON, and its label in text.
const VERDICTS: [(Outcome, &str, &str); 6] = [
    (Outcome::Right, "right", "right"),
    (Outcome::Wrong, "wrong", "WRONG"),
    (Outcome::PlansAgree, "plans-agree", "plans agree"),
    (Outcome::PlansDiffer, "plans-differ", "PLANS DIFFER"),
    (Outcome::Open, "open", "open"),
    (Outcome::NotRun, "not-run", "not run"),
];

#[derive(Clone, Serialize)]
struct QueryFields<'a> {
    format: u32,
    engine: &'a str,
    version: &'a str,
    file: &'a str,
    line: usize,
    verdict: &'static str,
    why: Option<&'a str>,
    /// As text, since a JSON library would round the numbers.
    expected: Option<Box<RawValue>>,
    executions: u64,
    fails_as_written: bool,
    /// Those that no earlier query showed.
    findings: Vec<&'a Finding>,
    /// The ids of the others.
    repeats: Vec<&'a str>,
}

#[derive(Serialize)]
struct AllFields<'a> {
    #[serde(flatten)]
    last: Option<QueryFields<'a>>,
    queries: Vec<QueryFields<'a>>,
    summary: BTreeMap<&'static str, usize>,
}

fn words(outcome: Outcome) -> (&'static str, &'static str) {
    VERDICTS.iter().find(|(known, ..)| *known == outcome).map_or(("", ""), |&(_, name, label)| (name, label))
}

fn tally(report: &Report, outcome: Outcome) -> usize {
    report.queries.iter().filter(|(_, judged)| judged.outcome == outcome).count()
}

pub fn json(report: &Report) -> serde_json::Result<String> {
    let (mut queries, mut unlisted) = (Vec::new(), Vec::from_iter(&report.findings));
    for (file, judged) in &report.queries {
        let findings: Vec<&Finding> =
            unlisted.extract_if(.., |finding| judged.findings.contains(&finding.id)).collect();
        let is_repeat = |id: &&str| !findings.iter().any(|finding| finding.id == *id);
        queries.push(QueryFields {
            format: JSON_FORMAT,
            engine: &report.identity.engine,
            version: &report.identity.version,
            file,
            line: judged.line,
            verdict: words(judged.outcome).0,
            why: judged.why.as_deref(),
            expected: judged.expected.as_ref().map(|rows| RawValue::from_string(rows.to_json())).transpose()?,
            executions: judged.executions,
            fails_as_written: judged.fails_as_written,
            repeats: judged.findings.iter().map(String::as_str).filter(is_repeat).collect(),
            findings,
        });
    }
    let summary = VERDICTS.iter().map(|&(outcome, name, _)| (name, tally(report, outcome))).collect();
    Ok(serde_json::to_string_pretty(&AllFields { last: queries.last().cloned(), queries, summary })? + "\n")
}

pub fn text(report: &Report, out: Option<&Path>) -> String {
    let mut lines = vec![format!("{} {}", report.identity.engine, report.identity.version)];
    if let [(_, only)] = &report.queries[..] {
        lines.extend(in_full(only));
    } else {
        lines.extend(report.queries.iter().map(|(file, judged)| in_brief(file, judged)));
        let counts = VERDICTS.map(|(outcome, _, label)| format!("{} {}", tally(report, outcome), label.to_lowercase()));
        let (queries, findings) = (report.queries.len() as u64, report.findings.len() as u64);
        let (queries, findings) = (count(queries, "query", "queries"), count(findings, "finding", "findings"));
        lines.push(format!("{queries}: {}; {findings}", counts.join(", ")));
    }
    lines.extend(report.findings.iter().flat_map(|finding| describe_finding(finding, out)));
    lines.iter().map(|line| plain(line) + "\n").collect()
}

fn in_full(judged: &Judged) -> Vec<String> {
    let mut lines = vec![format!("  verdict     {}", words(judged.outcome).1)];
    if let Some(expected) = &judged.expected {
        let rows = expected.to_json();
        let ellipsis = if rows.chars().count() > 200 { "…" } else { "" };
        lines
            .push(format!("  expected    {}: {rows:.200}{ellipsis}", count(expected.rows.len() as u64, "row", "rows")));
        lines.push(format!("  as written  {}", if judged.fails_as_written { "WRONG" } else { "right" }));
    }
    lines.extend(reason(judged).map(|why| format!("  because     {why}")));
    let executions = count(judged.executions, "execution", "executions");
    lines.push(format!("  findings    {} in {executions}", judged.findings.len()));
    lines
}

fn in_brief(file: &str, judged: &Judged) -> String {
    let rows = judged.expected.as_ref().map(|expected| count(expected.rows.len() as u64, "row", "rows"));
    let details: Vec<String> = rows.into_iter().chain(reason(judged)).chain(judged.findings.iter().cloned()).collect();
    format!("{:<13}{file}:{}: {}", words(judged.outcome).1, judged.line, details.join("; "))
}

fn reason(judged: &Judged) -> Option<String> {
    let why = judged.why.as_ref()?;
    Some(match judged.outcome {
        Outcome::PlansAgree | Outcome::PlansDiffer => format!("only plans were compared: {why}"),
        Outcome::Open => format!("more than one result is right: {why}"),
        Outcome::Right | Outcome::Wrong | Outcome::NotRun => why.clone(),
    })
}

fn describe_finding(finding: &Finding, out: Option<&Path>) -> Vec<String> {
    let mut lines =
        vec![String::new(), format!("{}: {}", finding.kind.name(), finding.title), format!("  id: {}", finding.id)];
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
