//! The scripts that workers are given to try on their own engines.

use tqs_common::cause::recognise;
use tqs_common::finding::Finding;

use super::Campaign;

const LONGEST_SCRIPT: usize = 64 << 10;
const MOST_KNOWN_BYTES: usize = 4 << 20;

impl Campaign {
    /// Those of `--known` for the session's engine. The rest are known by their stored causes alone.
    pub fn known_scripts(&self, session: u64) -> Vec<String> {
        let Some(session) = self.sessions.get(&session) else { return Vec::new() };
        let engine = &self.targets[session.record.target].progress.totals.engine;
        let known = self.known.iter().filter(|finding| finding.engine == *engine);
        let mut bytes = 0;
        let scripts = known.filter_map(|finding| bare(finding, true)).take_while(|json| {
            bytes += json.len();
            bytes < MOST_KNOWN_BYTES
        });
        scripts.collect()
    }

    /// A finding of another version of the target's engine, which the target has neither met nor been given.
    pub(super) fn script_to_try(&mut self, position: usize) -> Option<String> {
        let own = &self.targets[position];
        let is_other =
            |at: usize| at != position && self.targets[at].progress.totals.engine == own.progress.totals.engine;
        let others =
            (0..self.targets.len()).filter(|at| is_other(*at)).flat_map(|at| &self.targets[at].findings.records);
        let finding = others.map(|record| &record.finding).find(|it| it.reduced && !own.tried.contains(&it.id))?;
        let is_its_own = own.findings.records.iter().any(|record| finding.aliases.contains(&record.finding.id));
        let is_met = recognise(own.findings.causes(), finding).is_some_and(|it| own.findings.is_met(&it.id));
        let (id, script) = (finding.id.clone(), bare(finding, false).filter(|_| !is_its_own && !is_met));
        self.targets[position].tried.insert(id);
        script
    }
}

/// With its rows if they fit, by which a script that cannot be parsed is judged.
fn bare(finding: &Finding, known: bool) -> Option<String> {
    let Finding { id, kind, cause, setup, query, error, .. } = finding.clone();
    let least = Finding { id, kind, cause, setup, query, error, known, ..Finding::default() };
    let whole = Finding { known, others: Vec::new(), aliases: [].into(), ..finding.clone() };
    [whole, least].iter().filter_map(|it| serde_json::to_string(it).ok()).find(|json| json.len() <= LONGEST_SCRIPT)
}
