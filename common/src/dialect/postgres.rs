//! PostgreSQL.

use super::*;
use crate::types::{Type, Weights};

const LOCALE: Collation = Collation::no_pad(Weights::Locale);

pub(super) const POSTGRES: Description = Description {
    features: Features::all_but(&[Feature::TransientStatistics, Feature::SemiJoin, Feature::FullJoinOnAnything]),
    default_collation: LOCALE,
    semantics: Semantics {
        text_with_number: TextWithNumber::Refused,
        mixed_collations: MixedCollations::BinaryWins,
        literal_collations: &[LOCALE],
        expressions_keep_collation: true,
        like: Like::FollowsCollation,
        char_is_padded: true,
        bool_is_int: false,
        decimals_are_doubles: false,
        int_with_double_is_exact: false,
        exact_with_float_is_float: false,
        dates_are_text: false,
        rows_are_structs: false,
        constants_take_the_column_type: false,
        nulls: NullOrder::Largest,
    },
    spelling: Spelling {
        preamble: &[],
        unlocks: &[],
        identifier_quote: '"',
        strings: Strings::EscapedWithPrefix,
        types: &[
            (Type::Bool, "BOOLEAN"),
            (int(2, false), "SMALLINT"),
            (int(4, false), "INT"),
            (int(8, false), "BIGINT"),
            (ANY_DECIMAL, "DECIMAL"),
            (Type::Float, "REAL"),
            (Type::Double, "DOUBLE PRECISION"),
            (Type::Date, "DATE"),
            (Type::DateTime, "TIMESTAMP"),
        ],
        collations: &[(Collation::BINARY, "\"C\"")],
        cast_names: ["BIGINT", "DOUBLE PRECISION", "TEXT"],
        doubles_need_cast: true,
        null_safe_eq: "IS NOT DISTINCT FROM",
        inline_indexes: false,
        analyze: "ANALYZE",
        explain: "EXPLAIN (COSTS OFF)",
        settings: Settings::SetEach,
        index_hints: IndexHints::None,
        fixed_order: FixedOrder::None,
        prepare: Prepare::AsQuery,
    },
};
