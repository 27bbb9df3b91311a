//! The neighbours of a variant, among which to look for the change that makes a wrong result right.

use tqs_common::ast::Query;
use tqs_common::control::Control;
use tqs_common::database::Database;
use tqs_common::dialect::plans::{Aim, Edit};
use tqs_common::feature::{self, Feature};

use super::outline::Outline;
use super::{Planner, share_subject};

impl Planner {
    /// Each variant that differs from `controls` in one thing, with the label of what that thing now is.
    pub fn single_changes(
        &self,
        database: &Database,
        query: &Query,
        controls: &[Control],
    ) -> Vec<(String, Vec<Control>)> {
        let mut changes: Vec<(String, Vec<Control>)> = Vec::new();
        for change in self.candidates(&Outline::new(database, query)) {
            let mut variant: Vec<_> = controls.iter().filter(|old| !share_subject(old, &change)).cloned().collect();
            if !self.defaults.contains(&change) {
                if self.selection.skips(feature::of_control(&change))
                    || controls.contains(&change)
                    || variant.iter().any(|old| self.clash(old, &change))
                {
                    continue;
                }
                variant.push(change.clone());
            }
            if variant != controls && changes.iter().all(|(_, known)| *known != variant) {
                changes.push((change.label(), variant));
            }
        }
        changes
    }

    /// Each way to tell the engine how to read one of the query's tables, whatever its statistics say.
    pub(crate) fn pins(&self, database: &Database, query: &Query) -> Vec<Control> {
        let outline = Outline::new(database, query);
        let hints = self.choices.iter().filter_map(|choice| choice.entry.hint.as_ref());
        let hints = hints.filter(|hint| hint.aim == Aim::Indexed && !hint.name.starts_with("NO_"));
        let on_each_table = hints.flat_map(|hint| outline.indexed.iter().map(move |&(alias, _)| (hint, alias)));
        let hinted = on_each_table.map(|(hint, alias)| Control::Hint {
            block: alias,
            name: hint.name.clone(),
            tables: vec![alias],
            argument: None,
        });
        hinted
            .chain(self.candidates(&outline).into_iter().filter(|it| matches!(it, Control::ForceIndex { .. })))
            .collect()
    }

    /// Every value of every setting and switch, then the edits that need no random choice.
    fn candidates(&self, outline: &Outline) -> Vec<Control> {
        let mut candidates = self.defaults.clone();
        candidates.extend(self.choices.iter().flat_map(|choice| choice.settings.iter().cloned()));
        let offers = |edit| self.choices.iter().any(|choice| choice.entry.edit == Some(edit));
        if offers(Edit::IgnoreAllIndexes) {
            candidates.extend(outline.indexed.iter().map(|&(alias, _)| Control::IgnoreIndexes { alias }));
        }
        for &(alias, indexes) in outline.indexed.iter().filter(|_| offers(Edit::ForceIndex)) {
            candidates.extend(indexes.iter().map(|index| Control::ForceIndex { alias, index: index.name.clone() }));
        }
        for on in [true, false].into_iter().filter(|&on| offers(if on { Edit::Materialize } else { Edit::Inline })) {
            candidates.extend(outline.ctes.iter().map(|&alias| Control::Materialize { alias, on }));
        }
        candidates
            .extend((offers(Edit::ForceOrder) && outline.features.has(Feature::Join)).then_some(Control::FixedOrder));
        candidates
    }
}
