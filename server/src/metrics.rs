//! The summary in Prometheus's text format.

use crate::snapshot::{Summary, TargetSummary};

type Reading = fn(&TargetSummary) -> f64;

/// Names that end in `_total` are counters.
const BY_TARGET: &[(&str, &str, Reading)] = &[
    ("workers", "Connections at work", |target| target.workers as f64),
    ("engine_up", "Whether the engine answers", |target| u8::from(target.engine_up).into()),
    ("outages_total", "Times that the engine went away", |target| target.outages as f64),
    ("suspects", "Outages kept with no evidence of a crash", |target| target.suspects as f64),
    ("queries_total", "Queries verified", |target| target.queries as f64),
    ("nonempty_queries_total", "Verified queries with a non-empty truth", |target| target.nonempty_queries as f64),
    ("skipped_queries_total", "Queries that could not be verified", |target| target.skipped_queries as f64),
    ("executions_total", "Results compared", |target| target.executions as f64),
    ("plans_per_query", "Mean distinct plans of a query", |target| target.plans_per_query),
    ("graph_classes", "Distinct query graphs", |target| target.graph_classes as f64),
    ("mismatches", "Mismatches, less those withdrawn", |target| target.mismatches as f64),
    ("findings", "Distinct findings", |target| target.findings as f64),
    ("new_findings", "Findings not covered by --known", |target| target.new_findings as f64),
    ("oracle_faults_total", "The tester's own errors", |target| target.oracle_faults as f64),
];

pub fn render(summary: &Summary) -> String {
    let mut text = family("campaign_seconds", "Campaign time", [(String::new(), summary.seconds)]);
    text += &family("campaign_state", "The campaign's state", [(label("state", summary.state.name()), 1.0)]);
    for (name, help, reading) in BY_TARGET {
        text += &family(name, help, summary.targets.iter().map(|target| (identity(target), reading(target))));
    }
    let activities = summary.targets.iter().flat_map(|target| {
        let labels = |activity| format!("{},{}", identity(target), label("activity", activity));
        target.seconds_by_activity.iter().map(move |(activity, seconds)| (labels(activity), *seconds))
    });
    text + &family("activity_seconds_total", "Workers' time by activity", activities)
}

fn family(name: &str, help: &str, samples: impl IntoIterator<Item = (String, f64)>) -> String {
    let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
    let sample = |(labels, value): (String, f64)| match labels.as_str() {
        "" => format!("tqs_{name} {value}\n"),
        _ => format!("tqs_{name}{{{labels}}} {value}\n"),
    };
    let samples: String = samples.into_iter().map(sample).collect();
    format!("# HELP tqs_{name} {help}\n# TYPE tqs_{name} {kind}\n{samples}")
}

fn identity(target: &TargetSummary) -> String {
    format!("{},{}", label("engine", &target.engine), label("version", &target.version))
}

fn label(name: &str, value: &str) -> String {
    format!("{name}=\"{}\"", value.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_engines_name_cannot_add_a_line() {
        let target =
            TargetSummary { engine: "a\"}\\\nb".into(), version: "1".into(), queries: 7, ..Default::default() };
        let text = render(&Summary { targets: vec![target], ..Default::default() });
        assert!(text.lines().any(|line| line == r#"tqs_queries_total{engine="a\"}\\\nb",version="1"} 7"#), "{text}");
    }
}
