//! SQL features that an engine may lack.

use serde::{Deserialize, Serialize};

macro_rules! features {
    ($($(#[$doc:meta])* $feature:ident = $name:literal,)*) => {
        /// Sets of these are stored as bits, so new ones go at the end.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Feature {
            $($(#[$doc])* $feature,)*
        }

        impl Feature {
            pub const ALL: &[Feature] = &[$(Feature::$feature,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Feature::$feature => $name,)*
                }
            }
        }
    };
}

features! {
    RightJoin = "RIGHT JOIN",
    /// Without it, a full join is written as a union.
    FullJoin = "FULL OUTER JOIN",
    /// A full join whose condition has no equality between its sides.
    FullJoinOnAnything = "FULL OUTER JOIN without an equality",
    /// Without it, semi and anti joins are written with EXISTS.
    SemiJoin = "SEMI JOIN and ANTI JOIN",
    NestedJoin = "parenthesised joins",
    Using = "USING",
    Lateral = "LATERAL",
    LateralOuter = "LEFT JOIN LATERAL on a condition",
    Cte = "WITH",
    View = "views",
    Union = "UNION",
    CorrelatedSubquery = "correlated subqueries",
    /// A derived table in a subquery that refers to an enclosing query.
    CorrelatedDerived = "outer references in derived tables",
    /// The ON of a join in a subquery refers to an enclosing query.
    CorrelatedOn = "outer references in ON",
    SubqueryInOn = "subqueries in ON",
    SubqueryInOuterOn = "subqueries in an outer join's ON",
    ScalarSubquery = "scalar subqueries",
    Quantified = "ANY and ALL",
    RowIn = "row-valued IN",
    RowComparison = "row comparisons",
    NullSafeEq = "null-safe equality",
    IsTruth = "IS TRUE and IS FALSE",
    Cast = "CAST",
    Collate = "COLLATE",
    ForeignKey = "foreign keys",
    Analyze = "ANALYZE",
    Prepare = "PREPARE",
    Explain = "EXPLAIN",
    /// InnoDB otherwise gathers statistics in the background, so that a script's plan depends on timing.
    TransientStatistics = "STATS_PERSISTENT=0",
    SmallestNulls = "NULL as the smallest value",
    WideFloat = "REAL with a double's precision",
}

/// No dialect has these. They are on only where a compatible server has been seen to depart from its dialect.
const DEPARTURES: u64 = 1 << Feature::SmallestNulls as u8 | 1 << Feature::WideFloat as u8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Features(u64);

impl Features {
    pub const fn all_but(missing: &[Feature]) -> Features {
        let mut bits = ((1 << Feature::ALL.len()) - 1) & !DEPARTURES;
        let mut next = 0;
        while next < missing.len() {
            bits &= !(1 << missing[next] as u8);
            next += 1;
        }
        Features(bits)
    }

    pub fn has(self, feature: Feature) -> bool {
        self.0 & (1 << feature as u8) != 0
    }

    pub fn insert(&mut self, feature: Feature) {
        self.0 |= 1 << feature as u8;
    }

    pub fn remove(&mut self, feature: Feature) {
        self.0 &= !(1 << feature as u8);
    }

    pub fn iter(self) -> impl Iterator<Item = Feature> {
        Feature::ALL.iter().copied().filter(move |feature| self.has(*feature))
    }
}
