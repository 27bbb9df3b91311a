//! The names that a FROM clause offers, once USING has merged some of its columns.

use crate::ast::*;
use crate::database::Database;

/// A column, or the merge of several.
#[derive(Clone)]
pub struct Named {
    pub name: String,
    pub value: Expr,
}

/// `None` if it has a table whose columns each engine names in its own way.
pub fn named_columns(database: &Database, source: &Source) -> Option<Vec<Named>> {
    let named = |alias, (column, name)| Named { name, value: Expr::column(alias, column) };
    Some(match source {
        Source::Table { alias, table } => {
            let names = database.tables[*table].columns.iter().map(|column| column.name.clone());
            names.enumerate().map(|it| named(*alias, it)).collect()
        }
        Source::Derived { form: Form::Listed(_) | Form::Written(_), .. } | Source::Recursion { .. } => return None,
        Source::Derived { alias, query, .. } => {
            (0..query.width()).map(|at| named(*alias, (at, format!("c{at}")))).collect()
        }
        Source::Join(join) if join.kind.is_filter() => named_columns(database, &join.left)?,
        Source::Join(join) => {
            let (mut left, right) = (named_columns(database, &join.left)?, named_columns(database, &join.right)?);
            let merged = listed(join, &left, &right).unwrap_or_default();
            for far in right {
                match left.iter_mut().find(|near| near.name == far.name && merged.contains(&far.name)) {
                    Some(near) if join.kind == JoinKind::Full => {
                        near.value = Expr::Coalesce(vec![near.value.clone(), far.value])
                    }
                    Some(near) if join.kind == JoinKind::Right => near.value = far.value,
                    Some(_) => {}
                    None => left.push(far),
                }
            }
            left
        }
    })
}

/// The USING list that says what ON says, and whether it has every name that the two sides share.
pub(crate) fn using_names(database: &Database, join: &Join) -> Option<(Vec<String>, bool)> {
    join.using.then_some(())?;
    let (left, right) = (named_columns(database, &join.left)?, named_columns(database, &join.right)?);
    let names = listed(join, &left, &right)?;
    let is_shared = |near: &&Named| right.iter().any(|far| far.name.eq_ignore_ascii_case(&near.name));
    let is_natural = left.iter().filter(is_shared).all(|near| names.contains(&near.name));
    Some((names, is_natural))
}

/// Each name must be one column of each side.
fn listed(join: &Join, left: &[Named], right: &[Named]) -> Option<Vec<String>> {
    let mut names = Vec::new();
    for conjunct in join.on.as_ref().filter(|_| join.using)?.conjuncts() {
        let Expr::Compare(Comparison::Eq, near, far) = conjunct else { return None };
        let name = &left.iter().find(|it| it.value == **near)?.name;
        let is_only =
            |side: &[Named], value: &Expr| side.iter().filter(|it| it.name == *name).map(|it| &it.value).eq([value]);
        if !is_only(left, near) || !is_only(right, far) || names.contains(name) {
            return None;
        }
        names.push(name.clone());
    }
    Some(names)
}
