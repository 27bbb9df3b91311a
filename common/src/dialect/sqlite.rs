//! SQLite, and engines that follow it.

use super::*;
use crate::types::{Type, Weights};

pub(super) const SQLITE: Description = Description {
    features: Features::all_but(&[
        Feature::TransientStatistics,
        Feature::SemiJoin,
        Feature::Lateral,
        Feature::LateralOuter,
        Feature::Quantified,
        Feature::Prepare,
    ]),
    default_collation: Collation::BINARY,
    semantics: Semantics {
        text_with_number: TextWithNumber::Affinity,
        mixed_collations: MixedCollations::LeftWins,
        literal_collations: &[Collation::BINARY],
        expressions_keep_collation: false,
        like: Like::IgnoresAsciiCase,
        char_is_padded: false,
        bool_is_int: true,
        decimals_are_doubles: true,
        int_with_double_is_exact: true,
        exact_with_float_is_float: false,
        dates_are_text: true,
        rows_are_structs: false,
        constants_take_the_column_type: false,
        nulls: NullOrder::Smallest,
    },
    spelling: Spelling {
        preamble: &[],
        unlocks: &[],
        identifier_quote: '"',
        strings: Strings::Concatenated("char"),
        types: &[
            (Type::Bool, "BOOLEAN"),
            (int(1, false), "TINYINT"),
            (int(2, false), "SMALLINT"),
            (int(4, false), "INT"),
            // As a primary key, this spelling makes the column the table's rowid.
            (int(8, false), "INTEGER"),
            (ANY_DECIMAL, "DECIMAL"),
            (Type::Double, "DOUBLE"),
            (Type::Date, "DATE"),
            (Type::DateTime, "DATETIME"),
        ],
        collations: &[(Collation::BINARY, "BINARY"), (Collation::no_pad(Weights::Lower), "NOCASE")],
        cast_names: ["INTEGER", "REAL", "TEXT"],
        doubles_need_cast: false,
        null_safe_eq: "IS",
        inline_indexes: false,
        analyze: "ANALYZE",
        explain: "EXPLAIN QUERY PLAN",
        settings: Settings::Pragma,
        index_hints: IndexHints::IndexedBy,
        fixed_order: FixedOrder::CrossJoin,
        prepare: Prepare::AsQuery,
    },
};
