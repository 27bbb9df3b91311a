//! Simpler joins and derived tables.

use tqs_common::ast::*;
use tqs_common::case::Case;
use tqs_common::types::Type;

use super::edit::{Edit, Part, without_item};

/// A table is tried as constants only when this few rows are left of it.
const FEW_ROWS: usize = 2;

pub fn edits(case: &Case, source: &Source) -> Vec<Edit> {
    match source {
        Source::Table { .. } | Source::Recursion { .. } => Vec::new(),
        Source::Derived { alias, form, query } => of_derived(case, *alias, *form, query),
        Source::Join(join) => of_join(case, join),
    }
}

fn of_join(case: &Case, join: &Join) -> Vec<Edit> {
    let only = |side: &Source, substitutes| Edit { part: Part::Source(side.clone()), substitutes };
    let mut edits = vec![only(&join.left, Vec::new()), only(&join.right, Vec::new())];
    let conjuncts = join.on.iter().flat_map(Expr::conjuncts);
    let equated: Vec<_> = conjuncts.filter_map(Expr::equated_columns).flat_map(|(a, b)| [(a, b), (b, a)]).collect();
    for (kept, gone) in [(&join.left, &join.right), (&join.right, &join.left)] {
        let leaves = |(old, _): &&(ColumnRef, ColumnRef)| gone.aliases().contains(&old.alias);
        edits.push(only(kept, equated.iter().filter(leaves).map(|(old, new)| (*old, Expr::Column(*new))).collect()));
        let Source::Table { alias, table } = *gone else { continue };
        let columns = (0..case.database.tables[table].columns.len()).map(|column| ColumnRef { alias, column });
        for twin in kept.leaves() {
            if let Source::Table { alias: twin, table: same } = *twin
                && same == table
            {
                edits.push(only(kept, columns.clone().map(|old| (old, Expr::column(twin, old.column))).collect()));
            }
        }
        let table = &case.database.tables[table];
        for row in table.rows.iter().filter(|_| table.rows.len() <= FEW_ROWS) {
            let constant = |old: ColumnRef| (old, Expr::Literal(row[old.column].clone()));
            let has_literal = |old: &ColumnRef| table.columns[old.column].ty != Type::Bool;
            edits.push(only(kept, columns.clone().filter(has_literal).map(constant).collect()));
        }
    }
    let mut others = vec![Join { using: false, ..join.clone() }];
    let mirrored = Join { left: join.right.clone(), right: join.left.clone(), using: false, ..join.clone() };
    match join.kind {
        JoinKind::Cross => {}
        JoinKind::Comma => others.push(Join { kind: JoinKind::Cross, ..join.clone() }),
        _ => others.extend([
            Join { kind: JoinKind::Inner, ..join.clone() },
            Join { kind: JoinKind::Inner, ..mirrored.clone() },
            Join { kind: JoinKind::Left, ..join.clone() },
            Join { kind: JoinKind::Left, ..mirrored },
            Join { kind: JoinKind::Right, ..join.clone() },
            Join { on: Some(Expr::Bool(true)), using: false, ..join.clone() },
            Join { on: Some(Expr::Bool(false)), using: false, ..join.clone() },
        ]),
    }
    edits.extend(others.into_iter().map(|join| Part::Source(Source::Join(Box::new(join))).into()));
    edits
}

fn of_derived(case: &Case, alias: Alias, form: Form, query: &Query) -> Vec<Edit> {
    let column = |column| ColumnRef { alias, column };
    let derived = |form, query: Query| Part::Source(Source::Derived { alias, form, query: Box::new(query) });
    let mut edits = Vec::new();
    for select in query.selects() {
        let bare = |item: &Expr| match item {
            Expr::Aggregate { argument: Some(argument), .. } => (**argument).clone(),
            other => other.clone(),
        };
        let substitutes = select.columns().iter().enumerate().map(|(at, item)| (column(at), bare(item))).collect();
        edits.extend(select.from.clone().map(|from| Edit { part: Part::Source(from), substitutes }));
    }
    edits.push(derived(Form::Inline, query.clone()).into());
    let constants =
        query.select.items.iter().enumerate().filter(|(_, item)| matches!(item, Expr::Literal(_) | Expr::Bool(_)));
    let substitutes = constants.map(|(at, item)| (column(at), item.clone()));
    edits.push(Edit { part: derived(form, query.clone()), substitutes: substitutes.collect() });
    let (used, width) = (Node::Query(&case.query).columns(), query.width());
    // A recursion has the same columns, and may pass one on that nothing else reads.
    let recursion = query.unions.iter().flat_map(|union| union.select.from.iter().flat_map(Source::leaves));
    let recursion = recursion.filter(|leaf| matches!(leaf, Source::Recursion { .. })).filter_map(Source::alias);
    let aliases: Vec<Alias> = recursion.chain([alias]).collect();
    for unused in (0..width).rev().filter(|&item| !used.contains(&column(item))) {
        let moved = |&alias: &Alias| {
            (unused + 1..width).map(move |later| (ColumnRef { alias, column: later }, Expr::column(alias, later - 1)))
        };
        let substitutes = aliases.iter().flat_map(moved).collect();
        edits.extend(without_item(query, unused).map(|query| Edit { part: derived(form, query), substitutes }));
    }
    edits
}
