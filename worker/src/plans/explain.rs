//! Reads EXPLAIN's output into plans that can be told apart, whatever their costs and row estimates.

use rustc_hash::FxHashSet;
use serde_json::Value;
use tqs_common::dialect::plans::{Explain, ExplainFormat as Format};
use tqs_common::rows::TextRows;
use tqs_common::seed;
use tqs_common::work::Fragment;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// Covers join order, access paths and algorithms.
    pub hash: u64,
    /// The mechanisms in it, sorted, without aliases.
    pub operators: Vec<String>,
}

impl Plan {
    pub(crate) fn count_distinct(plans: &[Option<Plan>]) -> usize {
        plans.iter().flatten().map(|plan| plan.hash).collect::<FxHashSet<_>>().len()
    }
}

struct Step {
    depth: usize,
    /// The operator and what it reads. Conditions are left out: their order follows the query's text.
    head: String,
    /// All but its estimates.
    text: String,
}

pub fn text(explain: &Explain, rows: &TextRows) -> String {
    let line = |step: Step| format!("{:indent$}{}", "", step.text, indent = step.depth);
    steps(explain, rows).into_iter().map(line).collect::<Vec<_>>().join("\n")
}

/// Each step with the kind of its parent, and its kind with that of the step before it. They name no table.
pub fn fragments(explain: &Explain, rows: &TextRows) -> Vec<Fragment> {
    let (mut fragments, mut path) = (Vec::new(), Vec::<(usize, u64)>::new());
    let mut previous = 0;
    for Step { depth, head, text } in steps(explain, rows) {
        let text = format!(" {text}");
        let signs = explain.mechanisms.iter().filter(|(sign, _)| text.contains(sign)).map(|(_, name)| name.as_str());
        let is_of_the_engine = |word: &&str| !word.contains(|c: char| c.is_ascii_digit() || "_`\"'".contains(c));
        let words: Vec<&str> =
            head.split([' ', '(', ')', '=']).filter(|word| !word.is_empty()).filter(is_of_the_engine).collect();
        let kind = seed::digest(&(words.first(), signs.collect::<Vec<_>>()));
        path.retain(|(above, _)| *above < depth);
        let parent = path.last().map_or(0, |(_, kind)| *kind);
        fragments
            .extend([seed::digest(&(words, kind, parent)), seed::combine(previous, kind)].map(|it| it as Fragment));
        path.push((depth, kind));
        previous = kind;
    }
    fragments
}

pub fn plan(explain: &Explain, rows: &TextRows) -> Plan {
    let (mut hash, mut operators) = (0, Vec::new());
    for Step { depth, head, text } in steps(explain, rows) {
        hash = seed::combine(seed::combine(hash, depth as u64), seed::hash(head.as_bytes()));
        // A sign that starts with a space matches at the start of a word.
        let text = format!(" {text}");
        for (_, name) in explain.mechanisms.iter().filter(|(sign, _)| text.contains(sign)) {
            hash = seed::combine(hash, seed::hash(name.as_bytes()));
            operators.push(name.as_str());
        }
    }
    operators.sort_unstable();
    operators.dedup();
    Plan { hash, operators: operators.into_iter().map(String::from).collect() }
}

fn steps(explain: &Explain, rows: &TextRows) -> Vec<Step> {
    let last_cells = || rows.iter().filter_map(|row| row.last()?.as_deref());
    let lines = || {
        let says_something =
            |line: &&str| !line.trim().is_empty() && !explain.ignored.iter().any(|it| it == line.trim());
        last_cells().flat_map(str::lines).filter(says_something)
    };
    match explain.format {
        Format::Indented if let Some(step) = &explain.step => {
            lines().filter_map(|line| matched(line, step.groups(line)?)).collect()
        }
        Format::Indented if rows.iter().all(|row| row.len() == 1) => lines().map(indented).collect(),
        Format::Tabular | Format::Indented => rows.iter().map(|row| tabular(row)).collect(),
        Format::QueryPlan => query_plan(rows),
        Format::Brief => rows.iter().map(|row| brief(row)).collect(),
        Format::Json => match last_cells().next().map(serde_json::from_str) {
            Some(Ok(operators)) => json(&operators, 0),
            _ => lines().map(indented).collect(),
        },
    }
}

fn cell(row: &[Option<String>], column: usize) -> &str {
    row.get(column).and_then(Option::as_deref).unwrap_or("")
}

fn words<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

fn tabular(row: &[Option<String>]) -> Step {
    // MySQL has a column for partitions after the table.
    let shift = usize::from(row.len() > 11);
    let named = |name: &str, column: usize| match cell(row, column + shift) {
        "" => String::new(),
        value => format!("{name}={value}"),
    };
    let extra = cell(row, row.len().saturating_sub(1));
    let head = words([cell(row, 0), cell(row, 1), cell(row, 2), &named("type", 3), &named("key", 5), extra]);
    Step { depth: 0, text: head.clone(), head }
}

fn indented(line: &str) -> Step {
    let text = line.trim_start();
    let depth = line.len() - text.len();
    let text = ["(cost=", "(rows="].iter().fold(text, |text, start| text.split(start).next().unwrap_or(text));
    let head = text.split(['(', ':', ',']).next().unwrap_or(text);
    Step { depth, head: head.trim_end().into(), text: text.trim_end().into() }
}

/// The step starts at the first group.
fn matched(line: &str, groups: Vec<(usize, &str)>) -> Option<Step> {
    let (indent, text) = line.split_at(groups.first()?.0);
    let head = words(groups.iter().map(|(_, group)| group.trim()));
    Some(Step { depth: indent.chars().count(), head, text: text.trim_end().into() })
}

fn query_plan(rows: &TextRows) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for row in rows {
        let parent = rows.iter().zip(&steps).rev().find(|(earlier, _)| cell(earlier, 0) == cell(row, 1));
        let depth = parent.map_or(0, |(_, step)| step.depth + 2);
        steps.push(Step { depth, head: cell(row, 3).into(), text: cell(row, 3).into() });
    }
    steps
}

fn brief(row: &[Option<String>]) -> Step {
    let operator = cell(row, 0).trim_start_matches(|c: char| !c.is_ascii_alphabetic());
    let depth = cell(row, 0).chars().count() - operator.chars().count();
    // Without FORMAT='brief', an operator has a serial number.
    let operator: String = operator.chars().filter(|c| !c.is_ascii_digit()).collect::<String>().replace("_(", "(");
    let operator = operator.trim_end_matches('_');
    let join_type = cell(row, 4).split(',').next().filter(|first| first.ends_with(" join")).unwrap_or("");
    let head = words([operator, cell(row, 2), cell(row, 3), join_type]);
    Step { depth, head, text: words([operator, cell(row, 2), cell(row, 3), cell(row, 4)]) }
}

fn json(operators: &Value, depth: usize) -> Vec<Step> {
    let mut steps = Vec::new();
    for operator in operators.as_array().into_iter().flatten() {
        let detail = |name: &str| operator["extra_info"][name].as_str().unwrap_or("");
        let name = operator["name"].as_str().unwrap_or("").trim();
        let is_shown = name != "PROJECTION";
        if is_shown {
            let head = words([name, detail("Join Type"), detail("Table"), detail("Type")]);
            let text =
                words([&head, detail("Conditions"), detail("Condition"), detail("Expression"), detail("Filters")]);
            steps.push(Step { depth, head, text });
        }
        steps.extend(json(&operator["children"], depth + 2 * usize::from(is_shown)));
    }
    steps
}
