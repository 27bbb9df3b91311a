//! Reports: a campaign as a page or as JUnit XML, and a finding as Markdown or as a regression test.
//!
//! Titles, plans, rows and scripts hold users' data and engines' messages, so every format treats them as text.

mod markdown;
mod mysql_test;
mod plot;
mod schema_graph;
mod sqllogictest;
mod template;
#[cfg(test)]
mod tests;
mod triage;
mod view;

use minijinja::context;
use minijinja::value::Serde;

use crate::snapshot::Snapshot;
use plot::Plot;
use schema_graph::Drawing;
use view::{FindingView, TargetView};

pub use markdown::markdown;
pub(crate) use mysql_test::mysql_test;
pub use sqllogictest::sqllogictest;
pub use triage::triage;

/// One page that needs no other file. Its script only filters, sorts and copies.
pub fn html(snapshot: &Snapshot) -> String {
    let view = |row: &Vec<_>| FindingView::of_row(row, &snapshot.summary.targets);
    let findings: Vec<FindingView> = triage(&snapshot.findings).iter().map(view).collect();
    let plots = [
        Plot::new("Distinct query graphs", snapshot, |point| point.graph_classes, plot::Line::Straight),
        Plot::new("Distinct plan fragments", snapshot, |point| point.plan_fragments, plot::Line::Straight),
        Plot::new("Findings", snapshot, |point| point.findings, plot::Line::Steps),
    ];
    let context = context! {
        summary => Serde(&snapshot.summary),
        duration => view::duration(snapshot.summary.seconds),
        live => snapshot.live,
        targets => Serde(TargetView::all(snapshot)),
        findings => Serde(&findings),
        suspects => Serde(&snapshot.suspects),
        new_findings => findings.iter().filter(|view| !view.finding.known).count(),
        plots => Serde(plots.into_iter().flatten().collect::<Vec<_>>()),
        schema => Serde(snapshot.schema.as_ref().map(Drawing::new)),
    };
    template::render("page.html", context)
}

/// A suite for each target. New findings fail, known ones are skipped, and an untested target is an error.
pub fn junit(snapshot: &Snapshot) -> String {
    let suites = TargetView::all(snapshot).into_iter().map(|target| {
        let findings = snapshot.findings.iter().filter(|finding| target.summary.owns(finding));
        let (known, new): (Vec<_>, Vec<_>) = findings.map(FindingView::new).partition(|view| view.finding.known);
        context! { target => Serde(&target), known => Serde(known), new => Serde(new) }
    });
    template::render(
        "junit.xml",
        context! { summary => Serde(&snapshot.summary), suites => suites.collect::<Vec<_>>() },
    )
}
