//! MySQL, and MariaDB and TiDB by how they differ from it.

use super::*;
use crate::types::{Type, Weights};

const BIN: Collation = Collation::padded(Weights::CodePoints);
const GENERAL_CI: Collation = Collation::padded(Weights::Upper);
const UNICODE_CI: Collation = Collation::no_pad(Weights::Unicode);

const SEMANTICS: Semantics = Semantics {
    text_with_number: TextWithNumber::Doubles,
    mixed_collations: MixedCollations::BinaryWins,
    // A user's own script runs under whichever collation their client picks.
    literal_collations: &[BIN, Collation::BINARY, GENERAL_CI],
    expressions_keep_collation: true,
    like: Like::FollowsCollation,
    char_is_padded: false,
    bool_is_int: true,
    decimals_are_doubles: false,
    int_with_double_is_exact: false,
    exact_with_float_is_float: false,
    dates_are_text: false,
    rows_are_structs: false,
    constants_take_the_column_type: true,
    nulls: NullOrder::Smallest,
};

const SPELLING: Spelling = Spelling {
    preamble: &["SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES'"],
    unlocks: &[],
    identifier_quote: '`',
    strings: Strings::Escaped,
    types: &[
        (Type::Bool, "BOOLEAN"),
        (int(1, false), "TINYINT"),
        (int(2, false), "SMALLINT"),
        (int(3, false), "MEDIUMINT"),
        (int(4, false), "INT"),
        (int(8, false), "BIGINT"),
        (int(1, true), "TINYINT UNSIGNED"),
        (int(2, true), "SMALLINT UNSIGNED"),
        (int(3, true), "MEDIUMINT UNSIGNED"),
        (int(4, true), "INT UNSIGNED"),
        (int(8, true), "BIGINT UNSIGNED"),
        (ANY_DECIMAL, "DECIMAL"),
        (Type::Float, "FLOAT"),
        (Type::Double, "DOUBLE"),
        (Type::Date, "DATE"),
        (Type::DateTime, "DATETIME"),
    ],
    collations: &[
        (BIN, "utf8mb4_bin"),
        (GENERAL_CI, "utf8mb4_general_ci"),
        (Collation::BINARY, "utf8mb4_0900_bin"),
        (UNICODE_CI, "utf8mb4_0900_ai_ci"),
    ],
    cast_names: ["SIGNED", "DOUBLE", "CHAR"],
    doubles_need_cast: false,
    null_safe_eq: "<=>",
    inline_indexes: true,
    analyze: "ANALYZE TABLE",
    explain: "EXPLAIN FORMAT=TREE",
    settings: Settings::SetList,
    index_hints: IndexHints::ForceIndex,
    fixed_order: FixedOrder::StraightJoin,
    prepare: Prepare::FromString,
};

pub(super) const MYSQL: Description = Description {
    features: Features::all_but(&[Feature::FullJoin, Feature::SemiJoin]),
    default_collation: UNICODE_CI,
    semantics: SEMANTICS,
    spelling: SPELLING,
};

pub(super) const MARIADB: Description = Description {
    features: Features::all_but(&[
        Feature::FullJoin,
        Feature::SemiJoin,
        Feature::Lateral,
        Feature::LateralOuter,
        Feature::CorrelatedDerived,
    ]),
    default_collation: GENERAL_CI,
    semantics: SEMANTICS,
    spelling: Spelling {
        collations: &[
            (BIN, "utf8mb4_bin"),
            (GENERAL_CI, "utf8mb4_general_ci"),
            (Collation::BINARY, "utf8mb4_nopad_bin"),
            (Collation::no_pad(Weights::Upper), "utf8mb4_general_nopad_ci"),
        ],
        explain: "EXPLAIN",
        ..SPELLING
    },
};

pub(super) const TIDB: Description = Description {
    features: Features::all_but(&[
        Feature::FullJoin,
        Feature::SemiJoin,
        Feature::Lateral,
        Feature::LateralOuter,
        Feature::CorrelatedDerived,
        Feature::SubqueryInOn,
        Feature::SubqueryInOuterOn,
        Feature::TransientStatistics,
    ]),
    default_collation: BIN,
    semantics: SEMANTICS,
    spelling: Spelling {
        // A cached plan would ignore the plan controls that follow.
        preamble: &[SPELLING.preamble[0], "SET tidb_enable_prepared_plan_cache = OFF"],
        unlocks: &[(Feature::FullJoin, "SET tidb_enable_full_outer_join = ON")],
        collations: &[(BIN, "utf8mb4_bin"), (GENERAL_CI, "utf8mb4_general_ci")],
        explain: "EXPLAIN FORMAT='brief'",
        ..SPELLING
    },
};
