//! The wide table with its RowID map. Tables are projections of the two, so an edit here keeps all three in step.

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::{Edge, RowIdMap, World};
use crate::database::{Column, Database, Table};
use crate::seed::Random;
use crate::types::Type;
use crate::value::{Row, Value};
use crate::wide::{Decomposition, Domain, WideTable};

pub(super) struct Split {
    pub wide: WideTable,
    pub tables: Vec<Part>,
    /// By wide row, then by table.
    pub map: Vec<Vec<Option<u32>>>,
}

pub(super) struct Part {
    pub columns: Vec<usize>,
    /// One for each of `columns`.
    pub types: Vec<Type>,
    pub key: Vec<usize>,
    /// The table that holds `key` as a foreign key.
    pub child: Option<usize>,
    pub follows_lineage: bool,
    /// Whether the RowID is a column of the table.
    shows_row_id: bool,
    next_row: u32,
}

impl Part {
    pub fn type_of(&self, wide_column: usize) -> Type {
        self.types[self.position(wide_column)]
    }

    pub fn position(&self, wide_column: usize) -> usize {
        self.columns.iter().position(|&column| column == wide_column).expect("a table holds its keys")
    }
}

impl Split {
    pub fn new(wide: WideTable, decomposition: &Decomposition, random: &mut Random) -> Split {
        let mut map = vec![Vec::<Option<u32>>::new(); wide.rows.len()];
        let mut tables = Vec::new();
        for relation in &decomposition.relations {
            let mut ids: FxHashMap<Vec<&Value>, u32> = FxHashMap::default();
            for (position, (row, mapped)) in (0..).zip(wide.rows.iter().zip(&mut map)) {
                let key: Vec<&Value> = relation.key.iter().map(|&column| &row[column]).collect();
                let next = ids.len() as u32;
                let id = match relation.referenced_by {
                    None => Some(position),
                    // A NULL key joins nothing, so it makes no parent row.
                    Some(child) if mapped[child].is_none() || key.iter().any(|value| value.is_null()) => None,
                    Some(_) => Some(*ids.entry(key).or_insert(next)),
                };
                mapped.push(id);
            }
            tables.push(Part {
                columns: relation.columns.clone(),
                types: Vec::new(),
                key: relation.key.clone(),
                child: relation.referenced_by,
                follows_lineage: true,
                shows_row_id: relation.key.is_empty() || random.random_bool(0.3),
                next_row: wide.rows.len() as u32,
            });
        }
        Split { wide, tables, map }
    }

    pub fn domain(&self, column: usize) -> Domain {
        self.wide.columns[column].domain
    }

    /// Each row of a table, with one of the wide rows that it stands in, in RowID order.
    pub fn rows_of(&self, table: usize) -> Vec<(u32, usize)> {
        let mut rows: Vec<_> = self.map.iter().enumerate().filter_map(|(at, ids)| Some((ids[table]?, at))).collect();
        rows.sort_unstable();
        rows.dedup_by_key(|(id, _)| *id);
        rows
    }

    /// A column of a table, as the table holds it.
    pub fn values(&self, table: usize, column: usize) -> Vec<Value> {
        self.rows_of(table).into_iter().map(|(_, wide_row)| self.cell(table, wide_row, column)).collect()
    }

    pub fn cell(&self, table: usize, wide_row: usize, column: usize) -> Value {
        let (ty, value) = (self.tables[table].type_of(column), &self.wide.rows[wide_row][column]);
        if ty.holds(value) { value.clone() } else { ty.convert(value).expect("a column's type holds its values") }
    }

    /// The edges, named by their parent tables, that a column of `table` takes part in.
    pub fn edges_through(&self, table: usize, column: usize) -> Vec<usize> {
        let joins = |parent: &usize| {
            let part = &self.tables[*parent];
            part.key.contains(&column) && part.child.is_some_and(|child| child == table || *parent == table)
        };
        (0..self.tables.len()).filter(joins).collect()
    }

    /// Overwrites a cell of a table with a value that joins nothing. On a key this is the paper's case 1, and on
    /// a foreign key its case 2: either way the rows above the broken edge move to wide rows of their own.
    pub fn corrupt(&mut self, table: usize, row: u32, column: usize, value: &Value) {
        for parent in self.edges_through(table, column) {
            self.detach(parent, &self.wide_rows_with(table, row));
        }
        for wide_row in self.wide_rows_with(table, row) {
            self.wide.rows[wide_row][column] = value.clone();
        }
    }

    /// Adds a copy of a row, which joins all that the row joins.
    pub fn duplicate(&mut self, table: usize, row: u32) {
        for wide_row in self.wide_rows_with(table, row) {
            let mut ids = self.map[wide_row].clone();
            ids[table] = Some(self.tables[table].next_row);
            self.map.push(ids);
            self.wide.rows.push(self.wide.rows[wide_row].clone());
        }
        self.tables[table].next_row += 1;
    }

    pub fn delete(&mut self, table: usize, row: u32) {
        for wide_row in self.wide_rows_with(table, row) {
            self.map[wide_row][table] = None;
            self.clear_unowned_cells(wide_row);
        }
    }

    fn wide_rows_with(&self, table: usize, row: u32) -> Vec<usize> {
        (0..self.map.len()).filter(|&wide_row| self.map[wide_row][table] == Some(row)).collect()
    }

    /// Moves `parent`, and the tables that it refers to, out of these wide rows into new ones.
    fn detach(&mut self, parent: usize, wide_rows: &[usize]) {
        let mut moving = vec![false; self.tables.len()];
        for (table, part) in self.tables.iter().enumerate() {
            moving[table] = table == parent || part.child.is_some_and(|child| moving[child]);
        }
        let first_new = self.map.len();
        for &wide_row in wide_rows {
            let moved = self.map[wide_row].iter_mut().zip(&moving).map(|(id, &moves)| id.take_if(|_| moves));
            let moved: Vec<Option<u32>> = moved.collect();
            if moved.iter().any(Option::is_some) && !self.map[first_new..].contains(&moved) {
                self.map.push(moved);
                self.wide.rows.push(self.wide.rows[wide_row].clone());
                self.clear_unowned_cells(self.map.len() - 1);
            }
            self.clear_unowned_cells(wide_row);
        }
    }

    fn clear_unowned_cells(&mut self, wide_row: usize) {
        for (column, cell) in self.wide.rows[wide_row].iter_mut().enumerate() {
            let owns = |(part, id): (&Part, &Option<u32>)| id.is_some() && part.columns.contains(&column);
            if !self.tables.iter().zip(&self.map[wide_row]).any(owns) {
                *cell = Value::Null;
            }
        }
    }

    pub fn into_world(self) -> World {
        let mut world = World::default();
        for (table, part) in self.tables.iter().enumerate() {
            let rows = self.rows_of(table);
            let position =
                |ids: &Vec<Option<u32>>| Some(rows.binary_search_by_key(&ids[table]?, |row| row.0).ok()? as u32);
            let positions: Vec<Option<u32>> = self.map.iter().map(position).collect();
            let RowIdMap { rows: map, bitmaps } = &mut world.row_id_map;
            bitmaps.push((0..).zip(&positions).filter_map(|(wide_row, id)| id.map(|_| wide_row)).collect());
            map.push(positions);
            let Database { tables } = &mut world.database;
            tables.push(self.project(table, &rows));
            world.edges.extend(part.child.map(|child| Edge {
                child,
                child_columns: part.key.iter().map(|&column| self.tables[child].position(column)).collect(),
                parent: table,
                parent_columns: part.key.iter().map(|&column| part.position(column)).collect(),
                follows_lineage: part.follows_lineage,
            }));
        }
        world
    }

    fn project(&self, table: usize, rows: &[(u32, usize)]) -> Table {
        let part = &self.tables[table];
        let column = |name, ty| Column { name, ty, not_null: false };
        let columns = part.columns.iter().zip(&part.types).map(|(&at, &ty)| column(self.sql_name(at), ty));
        let row = |(row_id, &(_, wide_row)): (i64, &(u32, usize))| -> Row {
            let cells = part.columns.iter().map(|&column| self.cell(table, wide_row, column));
            cells.chain(part.shows_row_id.then(|| Value::int(row_id))).collect()
        };
        Table {
            name: format!("t{table}"),
            columns: columns.chain(part.shows_row_id.then(|| column("row_id".into(), Type::INT))).collect(),
            rows: (1..).zip(rows).map(row).collect(),
            ..Table::default()
        }
    }

    /// The position keeps it unique, and apart from every engine's system columns.
    fn sql_name(&self, column: usize) -> String {
        let letters = self.wide.columns[column].name.chars().filter(|c| c.is_ascii_alphanumeric() || *c == '_');
        format!("{}_{column}", letters.take(24).collect::<String>().to_ascii_lowercase())
    }
}
