//! Conditions that can be written with USING or NATURAL.

use rand::seq::SliceRandom;
use tqs_common::ast::*;
use tqs_common::dialect::Feature;
use tqs_common::rewrite::{Named, named_columns};
use tqs_common::types::Type;
use tqs_common::typing;

use super::term::{Term, can_compare, can_join};
use super::{Condition, Writer, conjunction};

impl Writer<'_> {
    /// Equates one, or all, of the columns that the two sides have under one name.
    pub(super) fn named_link(&mut self, left: &Source, right: &Source) -> Option<Condition> {
        let database = &self.scene.world.database;
        let (near, mut far) = (named_columns(database, left)?, named_columns(database, right)?);
        far.shuffle(self.random);
        let merges = merges(left);
        let merged_with = |term: &Term| -> Vec<ColumnRef> {
            let own = Node::Expr(&term.expr).columns();
            merges.iter().filter(|merge| merge.iter().any(|it| own.contains(it))).flatten().copied().collect()
        };
        let is_merged = |term: &Term| !merged_with(term).is_empty();
        let is_signed = |it: &ColumnRef| {
            let ty = self.references[usize::from(it.alias)].columns[it.column].typed.ty;
            matches!(ty, Type::Int { unsigned: false, .. })
        };
        let mut pairs = Vec::new();
        for Named { name, value } in &far {
            if let [only] = &near.iter().filter(|it| it.name == *name).collect::<Vec<_>>()[..]
                && let Some((near, far)) = self.named_term(&only.value).zip(self.named_term(value))
                && can_compare(self.dialect, near.typed, far.typed) && can_join(self.dialect, &near, &far)
                // Engines give a merged column a type and collation each in their own way.
                && (!is_merged(&near) || self.dialect.has(Feature::ChainedUsing) && merged_with(&near).iter().all(is_signed) && far.typed.ty.is_int())
            {
                pairs.push((near, far));
            }
        }
        if self.chance(0.75) {
            pairs.sort_by_key(|(near, _)| !is_merged(near));
            pairs.truncate(1);
        }
        let (near, far) = pairs.first()?;
        self.align(Comparison::Eq, near, far);
        conjunction(pairs.iter().map(|(near, far)| self.comparison(Comparison::Eq, near, far)).collect())
    }

    fn named_term(&self, value: &Expr) -> Option<Term> {
        let term = |it: ColumnRef| &self.references[usize::from(it.alias)].columns[it.column];
        let typed = typing::infer(self.dialect, value, &|column| term(column).typed).ok()?;
        Some(Term { expr: value.clone(), typed, ..term(*Node::Expr(value).columns().first()?).clone() })
    }
}

/// The columns of each equality that a USING stands for.
fn merges(source: &Source) -> Vec<Vec<ColumnRef>> {
    let Source::Join(join) = source else { return Vec::new() };
    let equalities = match join.on.as_ref().filter(|_| join.using) {
        Some(Expr::And(parts)) => parts,
        other => other.map(std::slice::from_ref).unwrap_or_default(),
    };
    equalities.iter().map(|it| Node::Expr(it).columns()).chain(merges(&join.left)).chain(merges(&join.right)).collect()
}
