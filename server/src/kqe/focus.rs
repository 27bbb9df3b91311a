//! `--skip` and `--focus`, as they apply to the queries that are written.

use tqs_common::ast::Query;
use tqs_common::database::Database;
use tqs_common::dialect::Dialect;
use tqs_common::feature::{self, Feature, Features, Group, Selection};
use tqs_common::rewrite;

/// Of the queries kept in a world, at most this share may lack something that is focused on.
const UNFOCUSED_SHARE: f64 = 0.25;

#[derive(Clone, Default)]
pub struct Focus {
    /// What the engine cannot be given.
    pub lacking: Features,
    /// The names in `--focus` that stand for nothing else.
    pub in_vain: Vec<String>,
    pub unwanted: Features,
    /// Most queries have a feature of each.
    pub wanted: Vec<Features>,
}

/// A focus, and what it has let through in one world.
pub struct Sieve {
    focus: Focus,
    kept: usize,
    /// For each of `Focus::wanted`, the queries kept without it.
    misses: Vec<usize>,
}

impl Focus {
    pub fn new(selection: &Selection, dialect: &Dialect) -> Focus {
        let lacking: Features = Feature::ALL.iter().copied().filter(|it| !dialect.can_run(*it)).collect();
        // The builder of worlds heeds the dialect for the others.
        let by_chance = Features::from_iter([Feature::EmptyTable, Feature::LargeTable, Feature::NegativeZero]);
        let of_types: Features =
            lacking.iter().filter(|it| it.group() == Group::Types && *it != Feature::OpaqueColumn).collect();
        let unwanted = selection.skipped() | lacking & by_chance | of_types;
        let (mut wanted, mut in_vain) = (Vec::new(), Vec::new());
        for chosen in &selection.focus {
            let usable: Vec<_> = (chosen.features() - unwanted).iter().filter(|it| dialect.can_run(*it)).collect();
            if usable.is_empty() {
                in_vain.push(chosen.name().to_owned());
            }
            let in_query: Option<Features> = usable.into_iter().map(shown_in_a_query).collect();
            wanted.extend(in_query.filter(|features| !features.is_empty()));
        }
        Focus { lacking, in_vain, unwanted, wanted }
    }

    pub fn is_idle(&self) -> bool {
        self.unwanted.is_empty() && self.wanted.is_empty()
    }

    /// The dialect without what is skipped, so that worlds and queries are not drawn with it in vain.
    pub fn narrow(&self, mut dialect: Dialect) -> Dialect {
        self.unwanted.iter().filter(|it| !it.can_be_lowered()).for_each(|feature| dialect.features.remove(feature));
        dialect
    }

    pub fn sieve(&self) -> Sieve {
        Sieve { focus: self.clone(), kept: 0, misses: vec![0; self.wanted.len()] }
    }
}

impl Sieve {
    /// `None` if the query may not be kept just now. Otherwise, what `keep` needs.
    pub fn admit(&self, dialect: &Dialect, database: &Database, query: &Query) -> Option<Features> {
        if self.focus.is_idle() {
            return Some(Features::default());
        }
        let features = feature::of(database, query);
        let allowed = (UNFOCUSED_SHARE * self.kept as f64) as usize;
        let is_unwanted =
            (features | feature::of(database, &rewrite::lower(dialect, query))).meets(self.focus.unwanted);
        let is_too_often_missed = |(wanted, misses): (&Features, &usize)| !wanted.meets(features) && *misses >= allowed;
        (!is_unwanted && !self.focus.wanted.iter().zip(&self.misses).any(is_too_often_missed)).then_some(features)
    }

    pub fn keep(&mut self, features: Features) {
        self.kept += 1;
        for (wanted, misses) in self.focus.wanted.iter().zip(&mut self.misses) {
            *misses += usize::from(!wanted.meets(features));
        }
    }
}

/// The feature itself, or for a plan control, what a query needs for it to apply. `None` if any query will do.
fn shown_in_a_query(feature: Feature) -> Option<Feature> {
    match feature {
        Feature::ForceIndex | Feature::IgnoreIndexes => Some(Feature::Index),
        Feature::FixedOrder | Feature::Reorder => Some(Feature::Join),
        Feature::Materialize => Some(Feature::Cte),
        other => (!other.group().is_of_plans()).then_some(other),
    }
}
