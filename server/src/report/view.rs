//! Findings and targets in the words that every report uses.

use serde::Serialize;
use tqs_common::finding::{Borrowed, Finding, Kind};
use tqs_common::rows::Listing;

use crate::output::safe_id;
use crate::snapshot::{Snapshot, TargetSummary};

/// A table shows this many rows. The script's header has them all.
const SHOWN_ROWS: usize = 20;

#[derive(Serialize)]
pub struct FindingView<'a> {
    pub finding: &'a Finding,
    pub script: String,
    pub first_seen: String,
    /// What went wrong, in a sentence.
    pub verdict: String,
    /// Under which plans, in a sentence; absent where that was not looked into.
    pub plans: Option<&'static str>,
    pub tables: Vec<RowTable>,
    /// For each borrowed expression, a script that selects it from a plain table, and its rows.
    pub borrowed: Vec<(String, RowTable)>,
    /// Relative to the output folder.
    pub folder: String,
    pub others: Vec<String>,
    /// Summed over `versions`.
    pub occurrences: u64,
    /// Each of the campaign's versions of the engine, with the folder of its finding if it has this bug.
    pub versions: Vec<(String, Option<String>)>,
}

#[derive(Serialize)]
pub struct RowTable {
    pub caption: &'static str,
    pub total: usize,
    /// As SQL would spell them, so that NULL, 'NULL' and '' look different.
    pub rows: Vec<Vec<String>>,
}

#[derive(Serialize)]
pub struct TargetView<'a> {
    pub summary: &'a TargetSummary,
    pub name: String,
    /// Why the campaign says nothing about this target.
    pub untested: Option<String>,
    pub skips: Vec<(&'a String, &'a u64)>,
    /// Whether going on is likely to bring new plans.
    pub outlook: Option<String>,
}

impl FindingView<'_> {
    /// Of the first finding in a row of `triage`.
    pub fn of_row<'a>(row: &[&'a Finding], targets: &[TargetSummary]) -> FindingView<'a> {
        let own = |target: &TargetSummary| row.iter().find(|it| target.owns(it)).map(|it| folder(it));
        let versions = targets.iter().filter(|it| it.engine == row[0].engine).map(|it| (it.version.clone(), own(it)));
        let occurrences = row.iter().map(|finding| finding.occurrences).sum();
        FindingView { occurrences, versions: versions.collect(), ..FindingView::new(row[0]) }
    }

    pub fn new(finding: &Finding) -> FindingView<'_> {
        let reference = if finding.kind == Kind::PlanMismatch { "Other plan" } else { "Expected" };
        let has_rows = |listing: &&Listing| !listing.rows.is_empty();
        let tables = [
            (reference, finding.expected.as_ref()),
            ("Actual", finding.actual.as_ref()),
            ("Missing", finding.missing.as_ref().filter(has_rows)),
            ("Extra", finding.extra.as_ref().filter(has_rows)),
        ];
        let plain = |it: &Borrowed| (it.statements.join(";\n") + ";", RowTable::new("Values", &it.rows));
        FindingView {
            finding,
            borrowed: finding.borrowed.iter().map(plain).collect(),
            script: finding.script(),
            first_seen: duration(finding.first_seen_seconds),
            verdict: verdict(finding),
            plans: plans(finding),
            folder: folder(finding),
            others: finding.others.iter().map(Finding::script).collect(),
            occurrences: finding.occurrences,
            versions: Vec::new(),
            tables: tables.into_iter().filter_map(|(caption, rows)| Some(RowTable::new(caption, rows?))).collect(),
        }
    }
}

fn folder(finding: &Finding) -> String {
    format!("findings/{}", safe_id(&finding.id))
}

fn verdict(finding: &Finding) -> String {
    let count = |listing: &Option<Listing>| listing.as_ref().map_or(0, |listing| listing.rows.len());
    let difference = match (count(&finding.missing), count(&finding.extra)) {
        (0, 0) if finding.is_of_order() => ": the rows are out of order".into(),
        (0, 0) => String::new(),
        (missing, 0) => format!(": {} missing", rows(missing)),
        (0, extra) => format!(": {} too many", rows(extra)),
        (missing, extra) => format!(": {} missing and {extra} extra", rows(missing)),
    };
    match finding.kind {
        Kind::WrongResult => format!("The query returns a wrong result{difference}."),
        Kind::PlanMismatch => format!("Two plans for the query disagree{difference}."),
        Kind::Crash if !finding.confirmed => {
            "The engine died during these statements. The script alone has not been seen to do that.".into()
        }
        Kind::Crash => "The engine dies or hangs on the last statement.".into(),
        Kind::Error => "The engine reports an internal error on the last statement.".into(),
        Kind::Flaky => format!("The query failed once, and not again from this script{difference}."),
    }
}

fn plans(finding: &Finding) -> Option<&'static str> {
    if finding.every_plan_wrong {
        Some("Every plan that was tried fails.")
    } else {
        (finding.reduced && finding.confirmed && finding.triggers.is_empty()).then_some("The default plan fails.")
    }
}

pub fn rows(count: usize) -> String {
    format!("{} {}", thousands(count as u64), if count == 1 { "row" } else { "rows" })
}

impl RowTable {
    fn new(caption: &'static str, listing: &Listing) -> RowTable {
        let cell = |(column, cell): (usize, &Option<String>)| match (cell, listing.columns.as_bytes().get(column)) {
            (None, _) => "NULL".into(),
            (Some(text), Some(b'I' | b'R')) if text.parse::<f64>().is_ok() => text.clone(),
            (Some(text), _) => format!("'{}'", one_line(&text.replace('\'', "''"))),
        };
        let rows = listing.rows.iter().take(SHOWN_ROWS).map(|row| row.iter().enumerate().map(cell).collect());
        RowTable { caption, total: listing.rows.len(), rows: rows.collect() }
    }
}

impl TargetView<'_> {
    pub fn all(snapshot: &Snapshot) -> Vec<TargetView<'_>> {
        snapshot.summary.targets.iter().map(TargetView::new).collect()
    }

    fn new(summary: &TargetSummary) -> TargetView<'_> {
        let mut skips: Vec<_> = summary.skips.iter().collect();
        skips.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
        TargetView {
            summary,
            name: format!("{} {}", summary.engine, summary.version).trim().to_owned(),
            untested: summary.failure.clone().or((summary.queries == 0).then(|| "no query was verified".into())),
            skips,
            outlook: outlook(summary),
        }
    }
}

fn outlook(summary: &TargetSummary) -> Option<String> {
    let (all, recent) = (summary.plan_fragments, summary.recent_plan_fragments);
    let advice = match recent * 100 / std::num::NonZero::new(all)? {
        0 => "New plans have all but stopped coming: another dataset or a focus may do more than more time.",
        1..5 => "New plans are coming slowly.",
        _ => "New plans are still coming, so a longer run should reach more.",
    };
    Some(format!(
        "The last quarter of the queries brought {} of {} plan fragments. {advice}",
        thousands(recent),
        thousands(all)
    ))
}

pub fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match whole {
        0..10 => format!("{seconds:.1} s"),
        10..120 => format!("{whole} s"),
        120..7200 => format!("{} min {} s", whole / 60, whole % 60),
        _ => format!("{} h {} min", whole / 3600, whole / 60 % 60),
    }
}

pub fn thousands(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", thousands(number / 1000), number % 1000),
    }
}

/// Spells out the characters that XML forbids, that drive a terminal, or that reorder the text around them.
pub fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        let hides = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}');
        if hides || character.is_control() && !matches!(character, '\n' | '\t') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

pub fn one_line(text: &str) -> String {
    visible(text).replace('\n', "\\n").replace('\t', "\\t")
}
