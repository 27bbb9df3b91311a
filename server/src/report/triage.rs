//! The order in which findings are shown.

use std::cmp::Reverse;

use tqs_common::cause::covers;
use tqs_common::finding::Finding;

/// One row for each bug, with its finding on each version of the engine that has it. What matters most is first, in
/// a row and among them: new, failing with default settings, confirmed, reduced, frequent.
pub fn triage(findings: &[Finding]) -> Vec<Vec<&Finding>> {
    let mut findings: Vec<&Finding> = findings.iter().collect();
    findings.sort_by_key(|it| (it.known, !it.fails_by_default, !it.confirmed, !it.reduced, Reverse(it.occurrences)));
    let mut rows: Vec<Vec<&Finding>> = Vec::new();
    for finding in findings {
        let has_room =
            |row: &[&Finding]| row.iter().all(|it| it.engine == finding.engine && it.version != finding.version);
        let find = |is_twin: fn(&Finding, &Finding) -> bool| {
            rows.iter()
                .position(|row| has_room(row) && row.iter().any(|it| is_twin(it, finding) || is_twin(finding, it)))
        };
        let named = find(|a, b| a.aliases.contains(&b.id) || a.cause.is_same(&b.cause));
        match named.or_else(|| find(|a, b| a.scripts().any(|script| covers(script, b)))) {
            Some(row) => rows[row].push(finding),
            None => rows.push(vec![finding]),
        }
    }
    rows
}
