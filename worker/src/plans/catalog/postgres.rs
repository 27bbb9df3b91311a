//! PostgreSQL's plan controls.

use super::Axis::*;
use super::*;

/// The settings that make every plan parallel, with at most this many workers.
macro_rules! parallel {
    ($workers:literal) => {
        concat!(
            "max_parallel_workers=",
            $workers,
            " parallel_setup_cost=0 parallel_tuple_cost=0",
            " min_parallel_table_scan_size=0 min_parallel_index_scan_size=0"
        )
    };
}

pub const POSTGRES: Catalog = Catalog {
    entries: &[
        set(Algorithm, TABLES, 1.0, "enable_hashjoin=off enable_mergejoin=off"),
        set(Algorithm, TABLES, 1.0, "enable_nestloop=off enable_hashjoin=off"),
        set(Algorithm, TABLES, 1.0, "enable_mergejoin=off enable_nestloop=off"),
        set(Algorithm, TABLES, 0.5, "enable_material=off enable_hashjoin=off enable_mergejoin=off"),
        set(Algorithm, GROUPING, 0.5, "enable_hashagg=off"),
        set(Algorithm, GROUPING, 0.5, "enable_sort=off"),
        set(Order, JOIN, 3.0, "join_collapse_limit=1").reordered(),
        set(Order, JOIN, 1.0, "from_collapse_limit=1 join_collapse_limit=1").reordered(),
        set(Order, JOIN, 0.5, "join_collapse_limit=2").reordered(),
        set(Order, TABLES, 0.3, "geqo_threshold=2 geqo_pool_size=2 geqo_generations=1"),
        set(Order, TABLES, 0.3, "geqo_seed=0.5 geqo_threshold=2 geqo_pool_size=2 geqo_generations=1"),
        set(Access, INDEX, 2.0, "enable_seqscan=off"),
        set(Access, INDEX, 1.0, "enable_indexscan=off enable_seqscan=off"),
        set(Access, INDEX, 1.0, "enable_bitmapscan=off enable_indexscan=off"),
        set(Access, INDEX, 0.5, "random_page_cost=0.1"),
        edit(Derived, CTE, 1.0, Edit::Materialize(true)),
        edit(Derived, CTE, 0.3, Edit::Materialize(false)),
        set(Toggle, ANY, 1.0, "constraint_exclusion=on"),
        set(Unseen, ANY, 2.0, "work_mem=64"),
        set(Unseen, TABLES, 1.0, "hash_mem_multiplier=1 work_mem=64"),
        // Starting workers costs as much as a hundred queries, so the leader runs most parallel plans alone.
        set(Costly, ANY, 1.0, parallel!(0)),
        set(Costly, ANY, 0.06, parallel!(2)),
        PREPARE,
    ],
    toggles: Toggles::Settings("SELECT name, setting FROM pg_settings WHERE name ~ '^enable_' AND vartype = 'bool'"),
    toggle_needs: &[
        ("enable_index", INDEX),
        ("enable_bitmapscan", INDEX),
        ("enable_seqscan", INDEX),
        ("enable_hashjoin", TABLES),
        ("enable_mergejoin", TABLES),
        ("enable_nestloop", TABLES),
        ("enable_memoize", TABLES),
    ],
    never_both_off: &[],
    read_setting: "SELECT current_setting('{}')",
    has_default_keyword: true,
    format: Format::Indented,
    mechanisms: &[
        ("Hash Cond", "hash join"),
        ("Merge Cond", "merge join"),
        ("Nested Loop", "nested loop"),
        ("Semi Join", "semijoin"),
        ("Anti Join", "antijoin"),
        ("Full Join", "full join"),
        ("Index Cond", "index lookup"),
        ("Bitmap Heap", "bitmap scan"),
        ("Memoize", "memoize"),
        ("Materialize", "materialized"),
        ("CTE Scan", "materialized CTE"),
        ("SubPlan", "subquery"),
        ("InitPlan", "subquery"),
        ("hashed SubPlan", "hashed subquery"),
        ("HashAggregate", "hash aggregate"),
        ("Gather", "parallel"),
        ("One-Time Filter", "constant condition"),
    ],
};
