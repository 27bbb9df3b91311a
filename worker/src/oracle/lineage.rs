//! Join indexes read off the RowID map. They compare no values.

use roaring::RoaringBitmap;
use tqs_common::compare::Rule;
use tqs_common::database::Database;
use tqs_common::dialect::Dialect;
use tqs_common::typing::Typed;
use tqs_common::world::{Edge, World};

use super::Outcome;

#[derive(Default)]
pub struct Lineage {
    pub(super) indexes: Vec<JoinIndex>,
    /// Edges on which lineage and values disagreed. They are the tester's own errors, and are left to values.
    pub faults: u64,
}

pub(super) struct JoinIndex {
    pub edge: Edge,
    /// By child row, the parent rows that it matches.
    pub parents: Vec<RoaringBitmap>,
    pub children: Vec<RoaringBitmap>,
}

impl Lineage {
    /// Builds each edge's join index, and checks it against the values.
    pub fn new(dialect: &Dialect, world: &World) -> Lineage {
        let mut lineage = Lineage::default();
        for edge in world.edges.iter().filter(|edge| edge.follows_lineage) {
            let index = JoinIndex::new(world, edge);
            if [true, false]
                .iter()
                .all(|&child_first| index.agrees_with_values(dialect, &world.database, child_first) == Ok(true))
            {
                lineage.indexes.push(index);
            } else {
                tracing::warn!(?edge, "oracle fault: lineage and values disagree");
                lineage.faults += 1;
            }
        }
        lineage
    }
}

impl JoinIndex {
    fn new(world: &World, edge: &Edge) -> JoinIndex {
        let (map, tables) = (&world.row_id_map, &world.database.tables);
        let mut parents = vec![RoaringBitmap::new(); tables[edge.child].rows.len()];
        let mut children = vec![RoaringBitmap::new(); tables[edge.parent].rows.len()];
        for wide_row in &map.bitmaps[edge.child] & &map.bitmaps[edge.parent] {
            let row_in = |table: usize| map.rows[table][wide_row as usize];
            if let (Some(child), Some(parent)) = (row_in(edge.child), row_in(edge.parent)) {
                parents[child as usize].insert(parent);
                children[parent as usize].insert(child);
            }
        }
        JoinIndex { edge: edge.clone(), parents, children }
    }

    /// Which side of `=` a column is on can decide the collation.
    fn agrees_with_values(&self, dialect: &Dialect, database: &Database, child_first: bool) -> Outcome<bool> {
        let (child, parent) = (&database.tables[self.edge.child], &database.tables[self.edge.parent]);
        let mut pairs = Vec::new();
        for (&c, &p) in self.edge.child_columns.iter().zip(&self.edge.parent_columns) {
            let (left, right) =
                (Typed::column(dialect, child.columns[c].ty), Typed::column(dialect, parent.columns[p].ty));
            let (left, right) = if child_first { (left, right) } else { (right, left) };
            pairs.push((c, p, Rule::new(dialect, left, right)?));
        }
        for (child_row, matches) in child.rows.iter().zip(&self.parents) {
            let mut by_value = RoaringBitmap::new();
            'parents: for (id, parent_row) in (0..).zip(&parent.rows) {
                for (c, p, rule) in &pairs {
                    let (a, b) = (&child_row[*c], &parent_row[*p]);
                    if a.is_null() || b.is_null() || !rule.equal(a, b)? {
                        continue 'parents;
                    }
                }
                by_value.insert(id);
            }
            if by_value != *matches {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
