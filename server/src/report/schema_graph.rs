//! The geometry of the schema graph: tables in ranks, each foreign key pointing to the right.

use serde::Serialize;

use crate::snapshot::{SchemaEdge, SchemaGraph};

const WIDTH: usize = 250;
const ROW: usize = 18;
const HEAD: usize = 26;
const RANK_GAP: usize = 70;
const TABLE_GAP: usize = 22;
const MARGIN: usize = 2;
/// Characters that fit across a table.
const LINE_LENGTH: usize = 34;

#[derive(Serialize)]
pub struct Drawing {
    width: usize,
    height: usize,
    tables: Vec<TableBox>,
    /// SVG paths.
    edges: Vec<String>,
}

#[derive(Serialize)]
struct TableBox {
    x: usize,
    y: usize,
    width: usize,
    head: usize,
    height: usize,
    name: String,
    rows: usize,
    columns: Vec<ColumnLine>,
}

#[derive(Serialize)]
struct ColumnLine {
    /// The middle of the line, from the table's top.
    y: usize,
    name: String,
    sql_type: String,
    in_full: String,
    is_key: bool,
}

impl Drawing {
    pub fn new(graph: &SchemaGraph) -> Drawing {
        let count = graph.tables.len();
        let edges: Vec<&SchemaEdge> = graph.edges.iter().filter(|edge| edge.child.max(edge.parent) < count).collect();
        let ranks = ranks(count, &edges);
        let mut filled = vec![MARGIN; ranks.iter().max().map_or(0, |rank| rank + 1)];
        let mut tables = Vec::new();
        for (position, (table, rank)) in graph.tables.iter().zip(ranks).enumerate() {
            let columns = table.columns.iter().enumerate().map(|(at, column)| {
                let name = shortened(&column.name, LINE_LENGTH / 2);
                let without_collation = column.sql_type.split(" COLLATE").next().unwrap_or_default();
                ColumnLine {
                    y: middle_of_column(at),
                    sql_type: shortened(without_collation, LINE_LENGTH - 1 - name.chars().count()),
                    name,
                    in_full: format!("{} {}", column.name, column.sql_type),
                    is_key: edges.iter().any(|edge| edge.parent == position && edge.parent_columns.contains(&at)),
                }
            });
            let height = HEAD + ROW * table.columns.len() + 4;
            tables.push(TableBox {
                x: MARGIN + rank * (WIDTH + RANK_GAP),
                y: filled[rank],
                width: WIDTH,
                head: HEAD,
                height,
                name: shortened(&table.name, LINE_LENGTH - 12),
                rows: table.rows,
                columns: columns.collect(),
            });
            filled[rank] += height + TABLE_GAP;
        }
        Drawing {
            width: tables.iter().map(|table| table.x + WIDTH).max().unwrap_or(0) + MARGIN,
            height: filled.into_iter().max().unwrap_or(0),
            edges: edges.iter().map(|edge| curve(edge, &tables)).collect(),
            tables,
        }
    }
}

/// Each table's longest chain of keys from a table that nothing refers to. A cycle stops at the number of tables.
fn ranks(count: usize, edges: &[&SchemaEdge]) -> Vec<usize> {
    let mut ranks = vec![0; count];
    for edge in std::iter::repeat_n(edges, count).flatten().filter(|edge| edge.child != edge.parent) {
        ranks[edge.parent] = ranks[edge.parent].max(ranks[edge.child] + 1).min(count - 1);
    }
    ranks
}

fn middle_of_column(column: usize) -> usize {
    HEAD + 2 + ROW * column + ROW / 2
}

fn curve(edge: &SchemaEdge, tables: &[TableBox]) -> String {
    let height = |table: usize, key: &[usize]| tables[table].y + middle_of_column(key.first().copied().unwrap_or(0));
    let (x1, y1) = (tables[edge.child].x + WIDTH, height(edge.child, &edge.child_columns));
    let (x2, y2) = (tables[edge.parent].x, height(edge.parent, &edge.parent_columns));
    format!("M{x1},{y1} C{},{y1} {},{y2} {x2},{y2}", x1 + RANK_GAP / 2, x2.saturating_sub(RANK_GAP / 2))
}

fn shortened(text: &str, length: usize) -> String {
    if text.chars().count() <= length { text.into() } else { text.chars().take(length - 1).chain(['…']).collect() }
}
