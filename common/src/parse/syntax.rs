//! A dialect's syntax, as sqlparser and name resolution need it.

use sqlparser::ast::Ident;
use sqlparser::keywords::{Keyword, RESERVED_FOR_TABLE_ALIAS};
use sqlparser::parser::Parser;

pub use crate::dialect::syntax::{Names, Syntax, UsingOrder};
use crate::dialect::{Dialect, FixedOrder, IndexHints, Strings};

impl Syntax {
    pub fn of(dialect: &Dialect) -> &'static Syntax {
        &dialect.description().syntax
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

    fn supports_group_by_expr(&self) -> bool {
        !self.0.constructs().rollup_is_a_suffix
    }

    fn supports_group_by_with_modifier(&self) -> bool {
        self.0.constructs().rollup_is_a_suffix
    }

    fn supports_in_empty_list(&self) -> bool {
        true
    }

    fn supports_limit_comma(&self) -> bool {
        true
    }

    fn supports_parens_around_table_factor(&self) -> bool {
        true
    }
}
