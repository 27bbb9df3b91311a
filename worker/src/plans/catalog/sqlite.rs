//! SQLite's plan controls. Whether a table has been through ANALYZE is a part of its world.

use super::Axis::*;
use super::*;

pub const SQLITE: Catalog = Catalog {
    entries: &[
        set(Algorithm, TABLES, 1.0, "automatic_index=0"),
        set(Algorithm, TABLES, 1.0, "automatic_index=1"),
        edit(Order, JOIN, 3.0, Edit::ForceOrder),
        edit(Order, JOIN, 1.0, Edit::Reorder),
        edit(Access, INDEX, 3.0, Edit::ForceIndex),
        edit(Access, INDEX, 2.0, Edit::IgnoreIndexes),
        edit(Access, INDEX, 1.0, Edit::IgnoreAllIndexes),
        edit(Derived, CTE, 2.0, Edit::Materialize(true)),
        edit(Derived, CTE, 1.0, Edit::Materialize(false)),
        set(Unseen, ANY, 1.0, "reverse_unordered_selects=1"),
    ],
    toggles: Toggles::None,
    toggle_needs: &[],
    never_both_off: &[],
    read_setting: "PRAGMA {}",
    has_default_keyword: false,
    format: Format::QueryPlan,
    mechanisms: &[
        ("SEARCH", "index lookup"),
        ("AUTOMATIC", "automatic index"),
        ("ephemeral", "automatic index"),
        ("HASH JOIN", "hash join"),
        ("MULTI-INDEX", "index merge"),
        ("BLOOM FILTER", "bloom filter"),
        ("RIGHT-JOIN", "right join pass"),
        ("MATERIALIZE", "materialized"),
        ("CO-ROUTINE", "co-routine"),
        ("CORRELATED", "dependent subquery"),
        ("LIST SUBQUERY", "list subquery"),
        ("SCALAR SUBQUERY", "scalar subquery"),
        ("EXISTS", "semijoin"),
        ("TEMP B-TREE", "temporary table"),
    ],
};
