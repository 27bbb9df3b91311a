//! What each engine accepts beyond the one spelling that `render` writes, and how it reads it.

use sqlparser::ast::Ident;
use sqlparser::keywords::{Keyword, RESERVED_FOR_TABLE_ALIAS};
use sqlparser::parser::Parser;

use crate::dialect::{Dialect, DialectName, FixedOrder, IndexHints, Strings};
use crate::types::Type;

#[derive(Debug)]
pub struct Syntax {
    pub name_quotes: &'static [char],
    pub string_quotes: &'static [char],
    /// `#` starts a comment, and `--` does so only before white space.
    pub hash_comments: bool,
    pub names: Names,
    /// In bytes. The engine silently drops the rest.
    pub longest_name: usize,
    /// A comma in FROM binds as tightly as JOIN.
    pub comma_is_join: bool,
    pub using_order: UsingOrder,
    /// `FROM DUAL` names no table.
    pub has_dual: bool,
    /// A column holds text longer than its declared length.
    pub ignores_lengths: bool,
    /// A column holds any number, whatever its declared size.
    pub ignores_sizes: bool,
    /// Type names beyond those of `Spelling::types` and those that every engine reads alike.
    pub types: &'static [(&'static str, Type)],
    /// DECIMAL without a size; `None` if it keeps every digit.
    pub plain_decimal: Option<(u8, u8)>,
    /// Functions that are other spellings of COALESCE and CASE.
    pub functions: &'static [&'static str],
    /// What may follow CREATE TABLE's columns and changes no result.
    pub table_options: &'static [&'static [&'static str]],
    /// Session settings that change plans only, with their defaults. A final `*` matches any ending.
    pub plan_settings: &'static [(&'static str, &'static str)],
}

#[derive(Debug, PartialEq)]
pub enum Names {
    IgnoreCase,
    /// Whether the case of a table's name matters depends on the server.
    TablesMayKeepCase,
    /// Unquoted names are folded to lower case, and then case matters.
    Fold,
}

/// Where `*` puts the columns that USING merges.
#[derive(Debug, PartialEq)]
pub enum UsingOrder {
    FirstAsListed,
    /// First, in the preserved table's order; a right join's tables change places too.
    FirstAsInTable,
    InPlace,
    /// In place, but a parenthesised join may put them first.
    InPlaceUnlessNested,
}

const fn int(bytes: u8) -> Type {
    Type::Int { bytes, unsigned: false }
}

const STANDARD: Syntax = Syntax {
    name_quotes: &['"'],
    string_quotes: &['\''],
    hash_comments: false,
    names: Names::IgnoreCase,
    longest_name: usize::MAX,
    comma_is_join: false,
    using_order: UsingOrder::InPlace,
    has_dual: false,
    ignores_lengths: false,
    ignores_sizes: false,
    types: &[],
    plain_decimal: None,
    functions: &[],
    table_options: &[],
    plan_settings: &[],
};

const SQLITE: Syntax = Syntax {
    name_quotes: &['"', '`'],
    comma_is_join: true,
    using_order: UsingOrder::InPlaceUnlessNested,
    ignores_lengths: true,
    ignores_sizes: true,
    types: &[("MEDIUMINT", int(4)), ("REAL", Type::Double), ("FLOAT", Type::Double), ("TIMESTAMP", Type::DateTime)],
    functions: &["IFNULL", "IIF"],
    table_options: &[&["WITHOUT", "ROWID"], &["STRICT"]],
    plan_settings: &[
        ("automatic_index", "ON"),
        ("reverse_unordered_selects", "OFF"),
        ("analysis_limit", "0"),
        ("cache_size", "-2000"),
        ("temp_store", "DEFAULT"),
    ],
    ..STANDARD
};

const MYSQL: Syntax = Syntax {
    name_quotes: &['`'],
    string_quotes: &['\'', '"'],
    hash_comments: true,
    names: Names::TablesMayKeepCase,
    using_order: UsingOrder::FirstAsInTable,
    has_dual: true,
    types: &[("REAL", Type::Double), ("MEDIUMTEXT", Type::TEXT), ("LONGTEXT", Type::TEXT)],
    plain_decimal: Some((10, 0)),
    functions: &["IFNULL", "IF"],
    table_options: &[
        &["ENGINE", "InnoDB"],
        &["ENGINE", "MyISAM"],
        &["ENGINE", "Aria"],
        &["ENGINE", "MEMORY"],
        &["STATS_PERSISTENT", "0"],
    ],
    plan_settings: &[
        ("optimizer_*", "DEFAULT"),
        ("join_buffer_*", "DEFAULT"),
        ("join_cache_level", "DEFAULT"),
        ("eq_range_index_dive_limit", "DEFAULT"),
        ("expensive_subquery_limit", "DEFAULT"),
        ("in_predicate_conversion_threshold", "DEFAULT"),
        ("max_seeks_for_key", "DEFAULT"),
        ("max_length_for_sort_data", "DEFAULT"),
        ("range_optimizer_max_mem_size", "DEFAULT"),
        ("use_stat_tables", "DEFAULT"),
        ("histogram_size", "DEFAULT"),
        ("histogram_type", "DEFAULT"),
        ("big_tables", "DEFAULT"),
        ("internal_tmp_mem_storage_engine", "DEFAULT"),
        ("max_heap_table_size", "DEFAULT"),
        ("max_rowid_filter_size", "DEFAULT"),
        ("mrr_buffer_size", "DEFAULT"),
        ("read_rnd_buffer_size", "DEFAULT"),
        ("rowid_merge_buff_size", "DEFAULT"),
        ("sort_buffer_size", "DEFAULT"),
        ("sql_buffer_result", "DEFAULT"),
        ("tmp_memory_table_size", "DEFAULT"),
        ("tmp_table_size", "DEFAULT"),
    ],
    ..STANDARD
};

const TIDB: Syntax = Syntax {
    plan_settings: &[
        ("tidb_opt_*", "DEFAULT"),
        ("tidb_hash_join_*", "DEFAULT"),
        ("tidb_index_join_*", "DEFAULT"),
        ("tidb_index_lookup_*", "DEFAULT"),
        ("tidb_enable_full_outer_join", "DEFAULT"),
        ("tidb_enable_index_merge", "DEFAULT"),
        ("tidb_enable_null_aware_anti_join", "DEFAULT"),
        ("tidb_enable_outer_join_reorder", "DEFAULT"),
        ("tidb_enable_parallel_apply", "DEFAULT"),
        ("tidb_enable_vectorized_expression", "DEFAULT"),
        ("tidb_executor_concurrency", "DEFAULT"),
        ("tidb_init_chunk_size", "DEFAULT"),
        ("tidb_max_chunk_size", "DEFAULT"),
    ],
    ..MYSQL
};

const POSTGRES: Syntax = Syntax {
    names: Names::Fold,
    longest_name: 63,
    using_order: UsingOrder::FirstAsListed,
    types: &[("FLOAT", Type::Double), ("FLOAT4", Type::Float), ("TIMESTAMP WITHOUT TIME ZONE", Type::DateTime)],
    plan_settings: &[
        ("enable_*", "DEFAULT"),
        ("geqo*", "DEFAULT"),
        ("jit", "DEFAULT"),
        ("jit_above_cost", "DEFAULT"),
        ("jit_inline_above_cost", "DEFAULT"),
        ("jit_optimize_above_cost", "DEFAULT"),
        ("from_collapse_limit", "DEFAULT"),
        ("join_collapse_limit", "DEFAULT"),
        ("constraint_exclusion", "DEFAULT"),
        ("default_statistics_target", "DEFAULT"),
        ("plan_cache_mode", "DEFAULT"),
        ("work_mem", "DEFAULT"),
        ("hash_mem_multiplier", "DEFAULT"),
        ("effective_cache_size", "DEFAULT"),
        ("cpu_*", "DEFAULT"),
        ("random_page_cost", "DEFAULT"),
        ("seq_page_cost", "DEFAULT"),
        ("parallel_*", "DEFAULT"),
        ("min_parallel_*", "DEFAULT"),
        ("max_parallel_workers*", "DEFAULT"),
        ("force_parallel_mode", "DEFAULT"),
        ("debug_parallel_query", "DEFAULT"),
    ],
    ..STANDARD
};

const DUCKDB: Syntax = Syntax {
    ignores_lengths: true,
    types: &[("REAL", Type::Float), ("FLOAT4", Type::Float), ("DATETIME", Type::DateTime), ("STRING", Type::TEXT)],
    plain_decimal: Some((18, 3)),
    functions: &["IFNULL", "IF"],
    plan_settings: &[
        ("disabled_optimizers", "''"),
        ("prefer_range_joins", "DEFAULT"),
        ("merge_join_threshold", "DEFAULT"),
        ("nested_loop_join_threshold", "DEFAULT"),
        ("dynamic_or_filter_threshold", "DEFAULT"),
        ("perfect_ht_threshold", "DEFAULT"),
        ("index_scan_*", "DEFAULT"),
        ("debug_force_no_cross_product", "DEFAULT"),
        ("preserve_insertion_order", "DEFAULT"),
    ],
    ..STANDARD
};

impl Syntax {
    pub fn of(dialect: &Dialect) -> &'static Syntax {
        match dialect.name {
            DialectName::Sqlite => &SQLITE,
            DialectName::Mysql | DialectName::Mariadb => &MYSQL,
            DialectName::Tidb => &TIDB,
            DialectName::Postgres => &POSTGRES,
            DialectName::Duckdb => &DUCKDB,
        }
    }

    pub fn stored_name(&self, ident: &Ident) -> String {
        let folds = self.names == Names::Fold && ident.quote_style.is_none();
        if folds { ident.value.to_ascii_lowercase() } else { ident.value.clone() }
    }

    /// Whether two stored names are one.
    pub fn same(&self, a: &str, b: &str) -> bool {
        match self.names {
            Names::IgnoreCase => a.eq_ignore_ascii_case(b),
            Names::TablesMayKeepCase => a == b || a.to_lowercase() == b.to_lowercase(),
            Names::Fold => a == b,
        }
    }
}

/// sqlparser's own dialects read much that would only be refused, and nest MySQL's joins otherwise than MySQL
/// does. This one has just the accepted forms.
#[derive(Debug)]
pub struct Grammar(pub Dialect);

impl sqlparser::dialect::Dialect for Grammar {
    fn is_identifier_start(&self, character: char) -> bool {
        character.is_alphabetic() || character == '_'
    }

    fn is_identifier_part(&self, character: char) -> bool {
        character.is_alphanumeric() || character == '_'
    }

    fn is_delimited_identifier_start(&self, character: char) -> bool {
        Syntax::of(&self.0).name_quotes.contains(&character)
    }

    fn is_table_factor_alias(&self, explicit: bool, keyword: &Keyword, _: &mut Parser) -> bool {
        use Keyword::*;
        let continues = matches!(keyword, USE | IGNORE | FORCE | STRAIGHT_JOIN | INDEXED | NOT | INTO);
        explicit || !continues && !RESERVED_FOR_TABLE_ALIAS.contains(keyword)
    }

    fn supports_string_literal_backslash_escape(&self) -> bool {
        self.0.spelling().strings == Strings::Escaped
    }

    fn ignores_wildcard_escapes(&self) -> bool {
        true
    }

    fn supports_string_escape_constant(&self) -> bool {
        self.0.spelling().strings == Strings::EscapedWithPrefix
    }

    fn supports_is_operator(&self) -> bool {
        self.0.spelling().null_safe_eq == "IS"
    }

    fn supports_table_hints(&self) -> bool {
        self.0.spelling().index_hints == IndexHints::ForceIndex
    }

    fn supports_indexed_by(&self) -> bool {
        self.0.spelling().index_hints == IndexHints::IndexedBy
    }

    fn supports_select_modifiers(&self) -> bool {
        self.0.spelling().fixed_order == FixedOrder::StraightJoin
    }

    fn supports_comment_optimizer_hint(&self) -> bool {
        true
    }

    fn supports_cross_join_constraint(&self) -> bool {
        true
    }

    fn supports_cte_materialization(&self) -> bool {
        true
    }

    fn supports_data_type_signed_suffix(&self) -> bool {
        true
    }

    fn supports_filter_during_aggregation(&self) -> bool {
        true
    }

    fn supports_limit_comma(&self) -> bool {
        true
    }

    fn supports_parens_around_table_factor(&self) -> bool {
        true
    }
}
