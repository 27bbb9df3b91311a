//! The findings of all the queries checked: one for each bug.

use tqs_common::cause::{self, KnownCause};
use tqs_common::finding::Finding;

#[derive(Default)]
pub(super) struct Ledger {
    pub findings: Vec<Finding>,
    /// The ids of those that the present query has shown.
    shown: Vec<String>,
    /// Failures of the present query that are like an earlier one of its own.
    repeats: u64,
}

impl Ledger {
    pub fn add(&mut self, finding: Finding) {
        let known: Vec<KnownCause> = self.findings.iter().map(KnownCause::from).collect();
        match cause::recognise(&known, &finding) {
            Some(known) => self.count(&known.id),
            None => self.add_apart(finding),
        }
    }

    /// For a finding whose cause says too little to group it by.
    pub fn add_apart(&mut self, finding: Finding) {
        // Something else may have taken the engine down.
        if finding.suspect {
            return;
        }
        let id = finding.id.clone();
        if !self.findings.iter().any(|known| known.id == id) {
            self.findings.push(Finding { occurrences: 0, ..finding });
        }
        self.count(&id);
    }

    pub fn count(&mut self, id: &str) {
        self.findings.iter_mut().filter(|known| known.id == id).for_each(|known| known.occurrences += 1);
        if !self.shown.iter().any(|shown| shown == id) {
            self.shown.push(id.into());
        }
    }

    pub fn count_repeat(&mut self) {
        self.repeats += 1;
    }

    pub fn has_one_for_this_query(&self) -> bool {
        !self.shown.is_empty()
    }

    /// The ids of the findings that the query has shown.
    pub fn close_query(&mut self) -> Vec<String> {
        let (repeats, first) = (std::mem::take(&mut self.repeats), self.shown.first());
        self.findings
            .iter_mut()
            .filter(|known| Some(&known.id) == first)
            .for_each(|known| known.occurrences += repeats);
        std::mem::take(&mut self.shown)
    }
}
