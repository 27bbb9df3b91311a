//! Where engines' documented meanings differ. `typing` and `compare` apply these.

use crate::types::Collation;

pub struct Semantics {
    pub text_with_number: TextWithNumber,
    pub mixed_collations: MixedCollations,
    /// What two strings that come from no column may be compared under.
    pub literal_collations: &'static [Collation],
    /// Whether COALESCE, CASE, MIN and the like pass their argument's collation on.
    pub expressions_keep_collation: bool,
    pub like: Like,
    /// CHAR is a type of its own, padded with spaces that comparisons ignore.
    pub char_is_padded: bool,
    /// Booleans are the integers 0 and 1, and any number is a condition.
    pub bool_is_int: bool,
    /// Fractions and integers beyond 64 bits are held as doubles.
    pub decimals_are_doubles: bool,
    /// An integer and a double are compared by their true values, not after rounding the integer.
    pub int_with_double_is_exact: bool,
    /// An exact number compared with a FLOAT is rounded to a FLOAT, not to a double.
    pub exact_with_float_is_float: bool,
    /// Dates are ISO strings, so a date sorts before its own midnight.
    pub dates_are_text: bool,
    /// Two rows are compared as values, in which NULL equals NULL and is greater than anything else.
    pub rows_are_structs: bool,
    /// A constant that meets an integer may be made an integer first.
    pub constants_take_the_column_type: bool,
    pub nulls: NullOrder,
}

#[derive(Clone, Copy, PartialEq)]
pub enum TextWithNumber {
    Refused,
    /// The longest numeric prefix is read, and both are compared as doubles.
    Doubles,
    /// SQLite: a numeric column converts well-formed text, and a text column converts a literal.
    Affinity,
}

/// Which collation applies between two columns that have different ones.
#[derive(Clone, Copy, PartialEq)]
pub enum MixedCollations {
    BinaryWins,
    LeftWins,
    Unspecified,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Like {
    FollowsCollation,
    IgnoresAsciiCase,
}

#[derive(Clone, Copy, PartialEq)]
pub enum NullOrder {
    Smallest,
    Largest,
    AlwaysLast,
}
