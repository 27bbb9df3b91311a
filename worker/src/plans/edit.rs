//! Plan controls that change a query's text, and so must be aimed at its tables.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use tqs_common::ast::Alias;
use tqs_common::control::Control;
use tqs_common::database::{Index, IndexKind};
use tqs_common::dialect::plans::{Aim, ControlEntry, Edit, Hint};
use tqs_common::seed::Random;

use super::outline::Outline;

/// Empty if the entry changes no text, or the query has nothing to aim it at.
pub fn controls(entry: &ControlEntry, outline: &Outline, random: &mut Random) -> Vec<Control> {
    let mut controls = entry.edit.and_then(|edit| of_edit(edit, outline, random)).unwrap_or_default();
    controls.extend(entry.hint.as_ref().and_then(|hint| of_hint(hint, outline, random)).into_iter().flatten());
    controls
}

fn of_edit(edit: Edit, outline: &Outline, random: &mut Random) -> Option<Vec<Control>> {
    Some(match edit {
        Edit::Reorder => vec![Control::Reorder(random.random())],
        Edit::ForceOrder => vec![Control::FixedOrder, Control::Reorder(random.random())],
        Edit::ForceIndex => {
            let &(alias, indexes) = outline.indexed.choose(random)?;
            vec![Control::ForceIndex { alias, index: indexes.choose(random)?.name.clone() }]
        }
        Edit::IgnoreIndexes => vec![Control::IgnoreIndexes { alias: outline.indexed.choose(random)?.0 }],
        Edit::IgnoreAllIndexes => outline.indexed.iter().map(|&(alias, _)| Control::IgnoreIndexes { alias }).collect(),
        Edit::Materialize | Edit::Inline => {
            vec![Control::Materialize { alias: *outline.ctes.choose(random)?, on: edit == Edit::Materialize }]
        }
        Edit::Prepare => vec![Control::Prepared],
    })
}

fn of_hint(Hint { name, aim, argument }: &Hint, outline: &Outline, random: &mut Random) -> Option<Vec<Control>> {
    let (block, tables, indexes) = take_aim(*aim, outline, random)?;
    let hint = Control::Hint { block, name: name.clone(), tables, argument: indexes.or_else(|| argument.clone()) };
    Some([hint].into_iter().chain((*aim == Aim::Reordered).then(|| Control::Reorder(random.random()))).collect())
}

/// The hint's block, tables and indexes.
fn take_aim(aim: Aim, outline: &Outline, random: &mut Random) -> Option<(Alias, Vec<Alias>, Option<String>)> {
    let joins: Vec<_> = outline.blocks.iter().filter(|block| block.len() > 1).collect();
    let alone = |alias: Alias| (alias, vec![alias], None);
    Some(match aim {
        Aim::Statement => (outline.blocks.first()?[0], Vec::new(), None),
        Aim::Subquery => (*outline.subqueries.choose(random)?, Vec::new(), None),
        Aim::Reordered => (joins.choose(random)?[0], Vec::new(), None),
        Aim::Joined => alone(*joins.choose(random)?.choose(random)?),
        Aim::AllJoined => {
            let mut tables = joins.choose(random)?.to_vec();
            tables.shuffle(random);
            (tables[0], tables, None)
        }
        Aim::Merged | Aim::AllMerged => {
            let joins: Vec<_> = outline.merged.iter().filter(|(_, tables)| tables.len() > 1).collect();
            let (block, mut tables) = (*joins.choose(random)?).clone();
            tables.shuffle(random);
            tables.truncate(if aim == Aim::Merged { 1 } else { usize::MAX });
            (block, tables, None)
        }
        Aim::Derived => alone(*outline.derived.choose(random)?),
        Aim::Indexed => alone(outline.indexed.choose(random)?.0),
        Aim::Index | Aim::TwoIndexes => {
            let &(alias, indexes) = outline.indexed.choose(random)?;
            let count = if aim == Aim::Index { 1 } else { 2 };
            let names: Option<Vec<_>> = indexes.sample(random, count).map(name_in_hint).collect();
            (alias, vec![alias], Some(names?.join(", ")))
        }
    })
}

/// A hint is a comment, which a user's index name must not be able to end.
fn name_in_hint(index: &Index) -> Option<&str> {
    let is_plain = index.name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if index.kind == IndexKind::Primary { Some("PRIMARY") } else { is_plain.then_some(&index.name) }
}
