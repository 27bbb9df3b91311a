//! Where engines' documented meanings differ. `typing` and `compare` apply these.

use serde::{Deserialize, Deserializer};

use super::words::CollationKey;
use crate::types::Collation;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Semantics {
    #[serde(deserialize_with = "cited")]
    pub text_with_number: TextWithNumber,
    #[serde(deserialize_with = "cited")]
    pub mixed_collations: MixedCollations,
    /// What two strings that come from no column may be compared under.
    #[serde(deserialize_with = "cited_collations")]
    pub literal_collations: &'static [Collation],
    /// Whether COALESCE, CASE, MIN and the like pass their argument's collation on.
    #[serde(deserialize_with = "cited")]
    pub expressions_keep_collation: bool,
    #[serde(deserialize_with = "cited")]
    pub like: Like,
    /// CHAR is a type of its own, padded with spaces that comparisons ignore.
    #[serde(deserialize_with = "cited")]
    pub char_is_padded: bool,
    /// Booleans are the integers 0 and 1, and any number is a condition.
    #[serde(deserialize_with = "cited")]
    pub bool_is_int: bool,
    /// Fractions and integers beyond 64 bits are held as doubles.
    #[serde(deserialize_with = "cited")]
    pub decimals_are_doubles: bool,
    /// An integer and a double are compared by their true values, not after rounding the integer.
    #[serde(deserialize_with = "cited")]
    pub int_with_double_is_exact: bool,
    /// An exact number compared with a FLOAT is rounded to a FLOAT, not to a double.
    #[serde(deserialize_with = "cited")]
    pub exact_with_float_is_float: bool,
    /// Dates are ISO strings, so a date sorts before its own midnight.
    #[serde(deserialize_with = "cited")]
    pub dates_are_text: bool,
    /// Two rows are compared as values, in which NULL equals NULL and is greater than anything else.
    #[serde(deserialize_with = "cited")]
    pub rows_are_structs: bool,
    /// A constant that meets an integer may be made an integer first.
    #[serde(deserialize_with = "cited")]
    pub constants_take_the_column_type: bool,
    #[serde(deserialize_with = "cited")]
    pub nulls: NullOrder,
}

/// Documented meanings that few engines have. Each is false unless a dialect cites it.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Quirks {
    /// A padded collation drops trailing spaces, in place of adding them to the shorter string.
    #[serde(deserialize_with = "cited")]
    pub padding_trims: bool,
    /// IN leaves the NULLs out of its set, and is NULL only for a single operand that is. What ANY and ALL make of a
    /// NULL is open.
    #[serde(deserialize_with = "cited")]
    pub in_ignores_nulls: bool,
    /// Where a decimal meets a float or a double, one is converted with a rounding error of the engine's own.
    #[serde(deserialize_with = "cited")]
    pub decimal_with_float_is_rough: bool,
    /// Two numbers are joined only if one type holds all values of both. A count is unsigned, and has 8 bytes.
    #[serde(deserialize_with = "cited")]
    pub joins_need_a_common_type: bool,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TextWithNumber {
    Refused,
    /// The longest numeric prefix is read, and both are compared as doubles.
    Doubles,
    /// SQLite: a numeric column converts well-formed text, and a text column converts a literal.
    Affinity,
}

/// Which collation applies between two columns that have different ones.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MixedCollations {
    BinaryWins,
    LeftWins,
    Unspecified,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Like {
    FollowsCollation,
    IgnoresAsciiCase,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum NullOrder {
    Smallest,
    Largest,
    AlwaysLast,
}

/// A fact, with the place in the engine's manual that it rests on.
fn cited<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<T, D::Error> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields, expecting = "{ is = VALUE, manual = \"SECTION\" }")]
    struct Cited<T> {
        is: T,
        #[serde(rename = "manual")]
        _manual: String,
    }
    Cited::deserialize(deserializer).map(|cited| cited.is)
}

fn cited_collations<'de, D: Deserializer<'de>>(deserializer: D) -> Result<&'static [Collation], D::Error> {
    let keys: Vec<CollationKey> = cited(deserializer)?;
    Ok(keys.into_iter().map(|key| key.0).collect::<Vec<_>>().leak())
}
