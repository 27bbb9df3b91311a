//! A reproducer that keeps the user's own setup, less the tables that the query has nothing to do with.

use std::collections::BTreeSet;

use tqs_common::control::Control;
use tqs_common::dialect::Dialect;
use tqs_common::render::Script;
use tqs_common::script::{self, Effect, Role, Step};

use super::trial::{Spelling, Trial};

impl Trial<'_> {
    /// The script, and whether the failure `recurs` after it on a new connection in an empty database.
    pub fn reproducer(
        &mut self,
        spelling: Spelling,
        controls: &[Control],
        mut recurs: impl FnMut(&mut Self) -> bool,
    ) -> (Script, bool) {
        let statements = self.stage.statements(&self.own, &self.text(spelling, controls), controls);
        let needed = needed(&self.stage.dialect(), self.stage.history(), self.select);
        if needed.len() < self.stage.history().len() {
            let whole = self.stage.replace_history(needed);
            let shorter = recurs(self).then(|| self.stage.script(statements.clone()));
            self.stage.replace_history(whole);
            if let Some(script) = shorter {
                return (script, true);
            }
        }
        self.stage.unload();
        (self.stage.script(statements), recurs(self))
    }
}

/// The steps that name no table, or one that the query needs.
fn needed(dialect: &Dialect, history: &[Step], select: &str) -> Vec<Step> {
    let subject = |step: &Step| match &step.role {
        Role::Setup(
            Effect::CreatesTable(name)
            | Effect::CreatesView { name, .. }
            | Effect::Reshapes(name)
            | Effect::Fills(name),
        ) => Some(name.to_lowercase()),
        _ => None,
    };
    let created: BTreeSet<String> = history.iter().filter_map(subject).collect();
    let tables = |text: &str| &script::names(dialect, text) & &created;
    let named: Vec<_> = history.iter().map(|step| (subject(step), tables(&step.text))).collect();
    let mut needed = tables(select);
    let is_kept = |(subject, tables): &(Option<String>, BTreeSet<String>), needed: &BTreeSet<String>| match subject {
        Some(subject) => needed.contains(subject),
        None => tables.is_empty() || !tables.is_disjoint(needed),
    };
    loop {
        let more = named.iter().filter(|step| is_kept(step, &needed)).flat_map(|(_, tables)| tables - &needed);
        let more: Vec<String> = more.collect();
        if more.is_empty() {
            return history
                .iter()
                .zip(&named)
                .filter(|(_, step)| is_kept(step, &needed))
                .map(|(step, _)| step.clone())
                .collect();
        }
        needed.extend(more);
    }
}
