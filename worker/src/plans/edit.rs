//! Plan controls that change a query's text, and so must be aimed at its tables.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use tqs_common::ast::Alias;
use tqs_common::control::Control;
use tqs_common::database::{Index, IndexKind};
use tqs_common::seed::Random;

use super::outline::Outline;

#[derive(Clone, Copy, PartialEq)]
pub enum Edit {
    None,
    /// Write the joins in another order.
    Reorder,
    /// Write the joins in another order, and have the engine keep it.
    ForceOrder,
    ForceIndex,
    /// On one table.
    IgnoreIndexes,
    IgnoreAllIndexes,
    Materialize(bool),
    Prepare,
    Hint(&'static str, Aim),
}

/// What a hint names.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// Nothing but this argument, in the outermost SELECT.
    Statement(&'static str),
    /// Nothing but this argument, in a membership subquery.
    Subquery(&'static str),
    /// Nothing, in a SELECT with a join, after reordering.
    Reordered,
    /// One table of a join.
    Joined,
    /// All the tables of a join, in a random order.
    AllJoined,
    Derived,
    /// A table that has an index.
    Indexed,
    /// A table and up to this many of its indexes.
    Indexes(usize),
}

impl Edit {
    /// Empty if the query has nothing to aim it at.
    pub fn controls(self, outline: &Outline, random: &mut Random) -> Vec<Control> {
        self.aim(outline, random).unwrap_or_default()
    }

    fn aim(self, outline: &Outline, random: &mut Random) -> Option<Vec<Control>> {
        Some(match self {
            Edit::None => Vec::new(),
            Edit::Reorder => vec![Control::Reorder(random.random())],
            Edit::ForceOrder => vec![Control::FixedOrder, Control::Reorder(random.random())],
            Edit::ForceIndex => {
                let &(alias, indexes) = outline.indexed.choose(random)?;
                vec![Control::ForceIndex { alias, index: indexes.choose(random)?.name.clone() }]
            }
            Edit::IgnoreIndexes => vec![Control::IgnoreIndexes { alias: outline.indexed.choose(random)?.0 }],
            Edit::IgnoreAllIndexes => {
                outline.indexed.iter().map(|&(alias, _)| Control::IgnoreIndexes { alias }).collect()
            }
            Edit::Materialize(on) => vec![Control::Materialize { alias: *outline.ctes.choose(random)?, on }],
            Edit::Prepare => vec![Control::Prepared],
            Edit::Hint(name, aim) => {
                let (block, tables, argument) = aim.choose(outline, random)?;
                let argument = Some(argument).filter(|argument| !argument.is_empty());
                let hint = Control::Hint { block, name: name.into(), tables, argument };
                [hint].into_iter().chain((aim == Aim::Reordered).then(|| Control::Reorder(random.random()))).collect()
            }
        })
    }
}

impl Aim {
    /// The hint's block, tables and argument.
    fn choose(self, outline: &Outline, random: &mut Random) -> Option<(Alias, Vec<Alias>, String)> {
        let joins: Vec<_> = outline.blocks.iter().filter(|block| block.len() > 1).collect();
        let alone = |alias: Alias| (alias, vec![alias], String::new());
        Some(match self {
            Aim::Statement(argument) => (outline.blocks.first()?[0], Vec::new(), argument.into()),
            Aim::Subquery(argument) => (*outline.subqueries.choose(random)?, Vec::new(), argument.into()),
            Aim::Reordered => (joins.choose(random)?[0], Vec::new(), String::new()),
            Aim::Joined => alone(*joins.choose(random)?.choose(random)?),
            Aim::AllJoined => {
                let mut tables = joins.choose(random)?.to_vec();
                tables.shuffle(random);
                (tables[0], tables, String::new())
            }
            Aim::Derived => alone(*outline.derived.choose(random)?),
            Aim::Indexed => alone(outline.indexed.choose(random)?.0),
            Aim::Indexes(count) => {
                let &(alias, indexes) = outline.indexed.choose(random)?;
                let names: Option<Vec<_>> = indexes.sample(random, count).map(name_in_hint).collect();
                (alias, vec![alias], names?.join(", "))
            }
        })
    }
}

/// A hint is a comment, which a user's index name must not be able to end.
fn name_in_hint(index: &Index) -> Option<&str> {
    let is_plain = index.name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if index.kind == IndexKind::Primary { Some("PRIMARY") } else { is_plain.then_some(&index.name) }
}
