//! Short names, in order of appearance.

use tqs_common::ast::{Alias, Node, NodeMut, Source};
use tqs_common::case::Case;
use tqs_common::control::Control;

pub fn simplified(case: &Case) -> Case {
    let mut case = case.clone();
    // Columns that share a name keep sharing it, for USING.
    let (mut columns, mut indexes) = (Vec::new(), Vec::new());
    for (position, table) in case.database.tables.iter_mut().enumerate() {
        table.name = format!("t{}", position + 1);
        for column in &mut table.columns {
            let number = number(&mut columns, &column.name);
            // `c` and a digit is what derived tables call their columns.
            column.name = match u8::try_from(number) {
                Ok(letter @ 0..22) => char::from(b'a' + letter).into(),
                _ => format!("a{number}"),
            };
        }
        let (mut keys, mut details) =
            (std::mem::take(&mut table.index_keys), std::mem::take(&mut table.physical.indexes));
        for index in &mut table.indexes {
            let (key, name) = (keys.remove(&index.name), format!("i{}", number(&mut indexes, &index.name) + 1));
            table.index_keys.extend(key.map(|key| (name.clone(), key)));
            table.physical.indexes.extend(details.remove(&index.name).map(|details| (name.clone(), details)));
            index.name = name;
        }
    }
    let mut aliases: Vec<Alias> = Node::Query(&case.query).declared().into_iter().filter_map(Source::alias).collect();
    let declared = aliases.clone();
    let in_query = |old| declared.iter().position(|alias| *alias == old).map_or(old, |at| at as Alias + 1);
    NodeMut::Query(&mut case.query).rename_aliases(&in_query);
    let mut rename = |alias: &mut Alias| *alias = number(&mut aliases, alias) as Alias + 1;
    for control in &mut case.controls {
        match control {
            Control::Hint { block, tables, argument, .. } => {
                tables.iter_mut().chain([block]).for_each(&mut rename);
                if let Some(at) = indexes.iter().position(|index| Some(index) == argument.as_ref()) {
                    *argument = Some(format!("i{}", at + 1));
                }
            }
            Control::ForceIndex { alias, index } => {
                rename(alias);
                *index = format!("i{}", number(&mut indexes, index) + 1);
            }
            Control::IgnoreIndexes { alias } | Control::Materialize { alias, .. } => rename(alias),
            _ => {}
        }
    }
    case
}

/// The position of `name` among those seen, to which it is added if it is new.
fn number<T: Clone + PartialEq>(seen: &mut Vec<T>, name: &T) -> usize {
    seen.iter().position(|known| known == name).unwrap_or_else(|| {
        seen.push(name.clone());
        seen.len() - 1
    })
}
