//! A finding as a report for a bug tracker.

use tqs_common::finding::{Finding, Setting};

use super::view::{FindingView, RowTable, one_line, rows};

pub fn markdown(finding: &Finding) -> String {
    let view = FindingView::new(finding);
    let Setting { build, tqs, database } = &finding.setting;
    let build = if build.is_empty() { String::new() } else { format!(" ({})", prose(build)) };
    let (lead, database) = match database.join("\n") {
        lines if lines.is_empty() => ("Run this in an empty database:", lines),
        lines => ("Run this with the stock client:", lines + "\n"),
    };
    let mut parts = vec![
        format!("# {}", prose(&finding.title)),
        format!("**Version:** {} {}{build}", prose(&finding.engine), prose(&finding.version)),
        view.verdict.clone(),
        "## How to repeat".into(),
        lead.into(),
        fenced("sql", &(database + &view.script)),
    ];
    if let Some(error) = &finding.error {
        parts.extend(["## Error".into(), fenced("text", error)]);
    }
    if !finding.frames.is_empty() {
        parts.extend(["The stack, from the innermost function:".into(), fenced("text", &finding.frames.join("\n"))]);
    }
    for table in &view.tables {
        parts.push(format!("## {}: {}", table.caption, rows(table.total)));
        parts.extend((table.total > 0).then(|| fenced("text", &aligned(table))));
    }
    if !view.borrowed.is_empty() {
        parts.push("## The same expressions without a join".into());
        parts.push("The expected rows follow from these values. Run each script in an empty database.".into());
    }
    for (script, values) in &view.borrowed {
        parts.extend([fenced("sql", script), fenced("text", &aligned(values))]);
    }
    if finding.functions.len() > 1 {
        parts.push(format!("It has been seen with {}.", prose(&Vec::from_iter(finding.functions.clone()).join(", "))));
    }
    let mut plans: Vec<String> = view.plans.iter().map(|&sentence| sentence.into()).collect();
    for (lead, controls) in
        [("It takes these controls:", &finding.triggers), ("Each of these cures it:", &finding.cures)]
    {
        if !controls.is_empty() {
            plans.extend([lead.into(), fenced("text", &controls.join("\n"))]);
        }
    }
    let hidden = finding.disguises.iter().filter(|(_, cures)| **cures).map(|(name, _)| name.replace('-', " "));
    if let hidden @ [_, ..] = &Vec::from_iter(hidden)[..] {
        let kinds = prose(&hidden.join("; "));
        plans.push(format!("The result is right once any one of these is hidden from the optimiser: {kinds}."));
    }
    for (lead, plan) in [("The failing plan:", &finding.wrong_plan), ("A plan that is right:", &finding.right_plan)] {
        plans.extend(plan.iter().flat_map(|plan| [lead.into(), fenced("text", plan)]));
    }
    if !plans.is_empty() {
        parts.push("## Plans".into());
        parts.extend(plans);
    }
    let finder = format!("TQS {}", prose(tqs));
    parts.push(format!("Found by {} as {}.", finder.trim_end(), prose(&finding.id)));
    parts.join("\n\n") + "\n"
}

/// Text that starts no markup, link or mention.
fn prose(text: &str) -> String {
    let mut escaped = String::new();
    for character in one_line(text).chars() {
        if "\\`*_[]<>&#|~!@$".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// The fence is longer than any run of backticks inside it.
fn fenced(language: &str, text: &str) -> String {
    let longest_run = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}{language}\n{}\n{fence}", text.trim_end_matches('\n'))
}

fn aligned(table: &RowTable) -> String {
    let width = |column: usize| table.rows.iter().filter_map(|row| row.get(column)).map(|c| c.chars().count()).max();
    let line = |row: &Vec<String>| {
        let padded = |(column, cell): (usize, &String)| {
            cell.clone() + &" ".repeat(width(column).unwrap_or(0) - cell.chars().count())
        };
        row.iter().enumerate().map(padded).collect::<Vec<_>>().join(" | ").trim_end().to_owned()
    };
    let more = (table.total > table.rows.len()).then(|| format!("... and {} more", table.total - table.rows.len()));
    table.rows.iter().map(line).chain(more).collect::<Vec<_>>().join("\n")
}
