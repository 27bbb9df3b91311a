//! Which rows of a user's tables join, and samples that keep them joined.

use std::collections::BTreeSet;

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use rustc_hash::FxHashMap;

use super::definition::{Defined, Definitions, cells};
use crate::database::IndexKind;
use crate::seed::Random;

/// A foreign key. Tables, columns and rows are positions.
#[derive(Clone)]
pub(crate) struct Link {
    pub child: usize,
    pub child_columns: Vec<usize>,
    pub parent: usize,
    pub parent_columns: Vec<usize>,
    /// If not, it was guessed from names and values.
    pub is_declared: bool,
    /// By child row.
    parents: Vec<Option<u32>>,
    /// By parent row.
    children: Vec<Vec<u32>>,
}

pub(super) fn find(definitions: &Definitions) -> Vec<Link> {
    let (tables, mut links) = (&definitions.tables, Vec::new());
    let positions =
        |table: &Defined, names: &[String]| names.iter().map(|name| table.position(name)).collect::<Option<Vec<_>>>();
    let primary =
        |table: &Defined| positions(table, &table.keys.iter().find(|key| key.kind == IndexKind::Primary)?.columns);
    for (child, table) in tables.iter().enumerate() {
        let declared = table.references.iter().filter_map(|reference| {
            let (parent, names) = (definitions.position(&reference.parent)?, &reference.parent_columns);
            let key = if names.is_empty() { primary(&tables[parent]) } else { positions(&tables[parent], names) }?;
            let columns = positions(table, &reference.columns).filter(|columns| columns.len() == key.len())?;
            Some(Link::new(tables, (child, columns), (parent, key), true))
        });
        links.extend(declared);
    }
    if !links.is_empty() {
        return links;
    }
    for (parent, other) in tables.iter().enumerate() {
        let Some(&[key]) = primary(other).as_deref() else { continue };
        let plain = |name: &str| name.to_lowercase().replace('_', "");
        let (table_name, key_name) = (plain(&other.name), plain(&other.columns[key].name));
        let mut names =
            [&*table_name, table_name.trim_end_matches('s')].map(|stem| format!("{stem}{key_name}")).to_vec();
        names.extend((key_name != "id").then_some(key_name));
        for (child, table) in tables.iter().enumerate().filter(|(child, _)| *child != parent) {
            let named = (0..table.columns.len()).filter(|&at| names.contains(&plain(&table.columns[at].name)));
            let guessed = named.map(|column| Link::new(tables, (child, vec![column]), (parent, vec![key]), false));
            links.extend(guessed.filter(|link| link.parents.iter().any(Option::is_some)));
        }
    }
    links
}

impl Link {
    fn new(tables: &[Defined], child: (usize, Vec<usize>), parent: (usize, Vec<usize>), is_declared: bool) -> Link {
        let keys = |(table, columns): &(usize, Vec<usize>)| -> Vec<Option<Vec<&str>>> {
            tables[*table].rows.iter().map(|row| columns.iter().map(|&at| cells(row).nth(at)?).collect()).collect()
        };
        let by_key: FxHashMap<_, u32> = keys(&parent).into_iter().zip(0..).filter(|(key, _)| key.is_some()).collect();
        let parents = keys(&child).iter().map(|key| by_key.get(key).copied()).collect();
        let link = Link {
            child: child.0,
            child_columns: child.1,
            parent: parent.0,
            parent_columns: parent.1,
            is_declared,
            parents,
            children: Vec::new(),
        };
        link.with_children(tables[parent.0].rows.len())
    }

    fn with_children(mut self, parent_rows: usize) -> Link {
        self.children = vec![Vec::new(); parent_rows];
        for (child, parent) in (0..).zip(&self.parents) {
            parent.iter().for_each(|&parent| self.children[parent as usize].push(child));
        }
        self
    }

    /// The link between the rows that were picked.
    pub(super) fn within(&self, picked: &[Vec<u32>]) -> Link {
        let position = |parent: u32| picked[self.parent].binary_search(&parent).ok().map(|at| at as u32);
        let parents = picked[self.child].iter().map(|&row| self.parents[row as usize].and_then(position)).collect();
        Link { parents, children: Vec::new(), ..self.clone() }.with_children(picked[self.parent].len())
    }
}

/// About `wanted` of each table's rows, in order, each with the rows that it refers to. Foreign keys repeat among them.
pub(super) fn pick(sizes: &[usize], links: &[&Link], wanted: usize, random: &mut Random) -> Vec<Vec<u32>> {
    let (mut picked, most) = (vec![BTreeSet::new(); sizes.len()], wanted * (2 + links.len()));
    let mut order: Vec<usize> = (0..sizes.len()).collect();
    order.sort_by_key(|&table| links.iter().any(|link| link.parent == table && link.child != table));
    for table in order {
        let own: Vec<&&Link> = links.iter().filter(|link| link.child == table).collect();
        // Some rows have no child, however many have one.
        let wanted = wanted.max(picked[table].len() + 1).min(sizes[table]);
        let mut fresh = rand::seq::index::sample(random, sizes[table], wanted).into_iter().map(|row| row as u32);
        let mut last = None;
        while picked[table].len() < wanted {
            let sibling =
                own.choose(random).zip(last).filter(|_| random.random_bool(0.4)).and_then(|(link, last)| {
                    link.children[link.parents[last as usize]? as usize].choose(random).copied()
                });
            let Some(row) = sibling.or_else(|| fresh.next()) else { break };
            last = Some(row);
            let mut pending = vec![(table, row)];
            while let Some((table, row)) = pending.pop() {
                // A chain of rows that refer to each other may be as long as the table.
                if picked[table].len() < most && picked[table].insert(row) {
                    let referred = links.iter().filter(|link| link.child == table);
                    pending.extend(referred.filter_map(|link| Some((link.parent, link.parents[row as usize]?))));
                }
            }
        }
    }
    picked.into_iter().map(|rows| rows.into_iter().collect()).collect()
}

/// Up to `most` tables, as far as possible joined to each other. `start` is among them.
pub(super) fn neighbourhood(
    start: usize,
    count: usize,
    links: &[Link],
    most: usize,
    random: &mut Random,
) -> Vec<usize> {
    let mut chosen = BTreeSet::from([start]);
    while chosen.len() < most.min(count) {
        let crossing = links.iter().filter(|link| chosen.contains(&link.child) != chosen.contains(&link.parent));
        let ends = crossing.choose(random).map_or([random.random_range(0..count); 2], |link| [link.child, link.parent]);
        chosen.extend(ends);
    }
    chosen.into_iter().collect()
}
