//! What a column's values allow a query to do with it and still have one right answer.

use rustc_hash::FxHashSet;
use tqs_common::compare::Rule;
use tqs_common::database::Table;
use tqs_common::dialect::Dialect;
use tqs_common::types::Type;
use tqs_common::typing::Typed;
use tqs_common::value::Value;

/// Text is checked pair by pair, so of a large column only this many values are.
const COMPARED_TEXTS: usize = 40;

#[derive(Clone, Copy, Debug)]
pub struct Profile {
    pub distinct: f64,
    /// No two values differ and yet are equal, so DISTINCT and GROUP BY have one answer.
    pub groupable: bool,
    /// The documentation says how any two values are ordered.
    pub orderable: bool,
    /// Sums and products neither overflow nor round.
    pub small: bool,
    /// The oracle can sort its values itself.
    pub modelled: bool,
    /// A function may tell it from 0, and which of the two it is given is up to the plan.
    pub has_negative_zero: bool,
}

impl Profile {
    pub const SMALL_NUMBER: Profile = Profile {
        distinct: 3.0,
        groupable: true,
        orderable: true,
        small: true,
        modelled: true,
        has_negative_zero: false,
    };

    /// Of a column that has the values of both.
    pub fn with(self, other: Profile) -> Profile {
        Profile {
            distinct: self.distinct.max(other.distinct),
            groupable: self.groupable && other.groupable,
            orderable: self.orderable && other.orderable,
            small: self.small && other.small,
            modelled: self.modelled && other.modelled,
            has_negative_zero: self.has_negative_zero || other.has_negative_zero,
        }
    }

    pub fn is_sortable(&self) -> bool {
        self.groupable && self.orderable && self.modelled
    }
}

pub fn of_columns(dialect: &Dialect, table: &Table) -> Vec<Profile> {
    let profile = |position: usize| {
        let cells = table.rows.iter().map(|row| &row[position]);
        let mut seen = FxHashSet::default();
        let values: Vec<&Value> = cells.filter(|value| !value.is_null() && seen.insert(*value)).collect();
        let typed = Typed::column(dialect, table.columns[position].ty);
        let is_small = |number: f64| number.abs() < 1e4 && (number * 4.0).fract() == 0.0;
        let small = typed.ty.is_number() && values.iter().filter_map(|value| value.to_f64()).all(is_small);
        let mut profile = Profile { distinct: values.len().max(1) as f64, small, ..Profile::SMALL_NUMBER };
        if let Type::Opaque(_) = typed.ty {
            profile.modelled = false;
            profile.groupable = dialect.borrowed().are_unequal(typed.ty, values.iter().copied());
        }
        profile.has_negative_zero = table.rows.iter().any(|row| row[position].is_negative_zero());
        let loosest = typed.computed(dialect);
        if let (true, Ok(rule)) = (typed.ty.is_text(), Rule::new(dialect, loosest, loosest)) {
            let compared = &values[values.len().saturating_sub(COMPARED_TEXTS)..];
            for (position, a) in compared.iter().enumerate() {
                for b in &compared[..position] {
                    profile.groupable &= rule.equal(a, b) == Ok(false);
                    profile.orderable &= rule.order(a, b).is_ok();
                }
            }
        }
        profile
    };
    (0..table.columns.len()).map(profile).collect()
}
