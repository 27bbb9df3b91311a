//! A finding as a group of scripts: the best one, and one for each other cause that is filed with it.

use std::collections::BTreeSet;

use tqs_common::cause::{KnownCause, covers, recognise, remoteness};
use tqs_common::finding::{Finding, Kind};

/// Beyond this many, the longest scripts go.
const MOST_OTHERS: usize = 24;
const LONGEST_QUOTE: usize = 70;

/// Files `joining` and its other scripts under `kept`, which keeps its id. Returns whether its scripts have changed.
pub fn absorb(kept: &mut Finding, mut joining: Finding) -> bool {
    let others = std::mem::take(&mut joining.others);
    let aliases = kept.aliases.len();
    kept.aliases.extend(std::mem::take(&mut joining.aliases).into_iter().filter(|id| *id != kept.id));
    let settled = [&*kept, &joining].into_iter().filter(|it| is_settled(it));
    let functions = settled.flat_map(|it| it.functions.clone()).collect();
    let has_changed = [joining].into_iter().chain(others).fold(false, |changed, it| add_script(kept, it) | changed);
    add_functions(kept, functions) || has_changed || kept.aliases.len() > aliases
}

/// Returns whether any is new. A fault that shows with no function at all lists none.
pub fn add_functions(kept: &mut Finding, functions: BTreeSet<String>) -> bool {
    let before = kept.functions.len();
    kept.functions.extend(functions.into_iter().filter(|_| before > 0));
    kept.functions.len() > before
}

fn add_script(kept: &mut Finding, mut script: Finding) -> bool {
    let takes_over = match (covers(&script, kept), covers(kept, &script)) {
        (true, false) => true,
        (false, true) => false,
        (true, true) => script.is_better_than(kept),
        // It is here through one of the others, or one of the two is not reduced.
        (false, false) => !is_settled(kept) && script.is_better_than(kept),
    };
    if takes_over {
        std::mem::swap(kept, &mut script);
        let Finding { id, engine, version, others, aliases, .. } = &mut script;
        (kept.id, kept.engine, kept.version) = (id.clone(), engine.clone(), version.clone());
        (kept.others, kept.aliases) = (std::mem::take(others), std::mem::take(aliases));
        (kept.format, kept.known) = (script.format, script.known);
        (kept.occurrences, kept.first_seen_seconds) = (script.occurrences, script.first_seen_seconds);
        let cause = &kept.cause;
        kept.others.retain(|other| other.cause != *cause);
    }
    // One that is not reduced is kept only if nothing but its shape says that it belongs here.
    let causes: Vec<KnownCause> = kept.scripts().map(KnownCause::from).collect();
    let is_needless =
        !is_settled(&script) && (script.kind != Kind::WrongResult || recognise(&causes, &script).is_some());
    if is_needless || script.cause == kept.cause {
        return takes_over;
    }
    (script.occurrences, script.first_seen_seconds, script.known) = Default::default();
    match kept.others.iter_mut().find(|other| other.cause == script.cause) {
        Some(other) if script.is_better_than(other) => *other = script,
        Some(_) => return takes_over,
        None => kept.others.push(script),
    }
    kept.others.sort_by_cached_key(|other| (other.query.len(), other.query.clone()));
    kept.others.truncate(MOST_OTHERS);
    true
}

fn is_settled(script: &Finding) -> bool {
    script.confirmed && script.reduced
}

/// The id of the nearest finding that has a script which covers this one.
pub fn home_of<'a>(script: &Finding, groups: impl Iterator<Item = (&'a String, &'a Finding)>) -> Option<&'a String> {
    let scripts = groups.flat_map(|(id, finding)| finding.scripts().map(move |own| (id, own)));
    let covering = scripts.filter(|(_, own)| covers(own, script));
    covering.min_by_key(|(id, own)| (remoteness(own, script), *id)).map(|(id, _)| id)
}

/// Its title, or if that is taken, the title with the end of its query, and failing that, with its id.
pub fn own_title(finding: &Finding, is_taken: impl Fn(&str) -> bool) -> String {
    let last_line = finding.query.lines().last().unwrap_or_default().trim();
    let cut = if last_line.chars().count() > LONGEST_QUOTE { "…" } else { "" };
    let titles = [finding.title.clone(), format!("{}: {last_line:.LONGEST_QUOTE$}{cut}", finding.title)];
    titles.into_iter().find(|title| !is_taken(title)).unwrap_or_else(|| format!("{} ({})", finding.title, finding.id))
}
