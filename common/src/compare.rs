//! What `=` and `<` mean between two typed operands, under each engine's documented conversions.

use std::cmp::Ordering;

use crate::collate::{Collations, DEPENDS};
use crate::dialect::{Dialect, MixedCollations, Quirks, TextWithNumber};
use crate::types::{Collation, Family, Type, Weights};
use crate::typing::{Origin, Typed, Undefined};
use crate::value::{Decimal, Value, nearest_double, parse_exact};

const INCOMPARABLE: Undefined = Undefined("a comparison between these types");
const ROUNDING: Undefined = Undefined("a comparison that depends on how a number is rounded");

/// How to compare values that are not NULL.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rule {
    rounding: Rounding,
    conversion: Conversion,
    collations: Collations,
    dates_are_text: bool,
    padding_trims: bool,
    is_rough: bool,
    has_unsigned: bool,
}

/// What becomes of an exact number that meets an approximate one.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Rounding {
    ToDouble,
    ToFloat,
    /// To a double, unless the engine makes an integer of the double instead.
    EitherWay,
    /// Integers stay exact, and every other number is a double already.
    FractionsOnly,
    /// Engines choose one type for a whole list, each in its own way.
    Unspecified,
}

/// What becomes of text that meets a number.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Conversion {
    None,
    PrefixToDouble,
    WellFormedToNumber,
    NumberToText,
}

impl Rule {
    pub fn new(dialect: &Dialect, left: Typed, right: Typed) -> Result<Rule, Undefined> {
        let semantics = dialect.semantics();
        let conversion = match (left.family(dialect), right.family(dialect)) {
            (Family::Null, _) | (_, Family::Null) => Conversion::None,
            (a, b) if a == b && a != Family::Opaque => Conversion::None,
            (Family::Exact | Family::Approximate, Family::Exact | Family::Approximate) => Conversion::None,
            (Family::Text, Family::Exact | Family::Approximate) => conversion(dialect, left, right)?,
            (Family::Exact | Family::Approximate, Family::Text) => conversion(dialect, right, left)?,
            _ => return Err(INCOMPARABLE),
        };
        let rounding = if semantics.int_with_double_is_exact {
            Rounding::FractionsOnly
        } else if semantics.exact_with_float_is_float && (left.ty == Type::Float || right.ty == Type::Float) {
            Rounding::ToFloat
        } else if semantics.constants_take_the_column_type && [left, right].iter().any(|s| s.origin != Origin::Column) {
            Rounding::EitherWay
        } else {
            Rounding::ToDouble
        };
        let collations = collations(dialect, left, right);
        let Quirks { padding_trims, decimal_with_float_is_rough, .. } = dialect.description().quirks;
        let is_rough = decimal_with_float_is_rough
            && [left, right].iter().any(|it| !it.ty.is_int() && it.ty.family() == Family::Exact);
        let (dates_are_text, has_unsigned) = (semantics.dates_are_text, !semantics.decimals_are_doubles);
        Ok(Rule { rounding, conversion, collations, dates_are_text, padding_trims, is_rough, has_unsigned })
    }

    /// The rule between the operand of BETWEEN or an IN list and each of the others.
    pub fn for_list(dialect: &Dialect, operand: Typed, items: &[Typed]) -> Result<Vec<Rule>, Undefined> {
        let item = |item: &Typed| if item.origin == Origin::Literal { *item } else { item.computed(dialect) };
        let mut rules: Vec<Rule> =
            items.iter().map(|i| Rule::new(dialect, operand, item(i))).collect::<Result<_, _>>()?;
        let valued = || items.iter().filter(|item| item.ty != Type::Null);
        if valued().any(|item| item.ty.is_text()) && valued().any(|item| !item.ty.is_text()) {
            return Err(Undefined("a list of both text and numbers"));
        }
        let approximate = operand.ty == Type::Float || valued().any(|item| item.ty.family() == Family::Approximate);
        let collations = rules.iter().fold(Collations::NONE, |all, rule| all.union(rule.collations));
        for rule in &mut rules {
            rule.collations = collations;
            if approximate && rule.rounding != Rounding::FractionsOnly {
                rule.rounding = Rounding::Unspecified;
            }
        }
        Ok(rules)
    }

    pub fn equal(&self, a: &Value, b: &Value) -> Result<bool, Undefined> {
        match (a, b) {
            (Value::Text(a), Value::Text(b)) => self.collations.equal(a, b),
            _ => self.order(a, b).map(Ordering::is_eq),
        }
    }

    pub fn order(&self, a: &Value, b: &Value) -> Result<Ordering, Undefined> {
        match (a, b) {
            (Value::Exact(a), Value::Exact(b)) => self.order_exact(*a, *b),
            (Value::Text(a), Value::Text(b)) if self.padding_trims => self.order_trimmed(a, b),
            (Value::Text(a), Value::Text(b)) => self.collations.order(a, b),
            (Value::Float(_), Value::Float(_))
            | (Value::Date(_), Value::Date(_))
            | (Value::DateTime(_), Value::DateTime(_)) => Ok(a.cmp(b)),
            (Value::Exact(exact), Value::Float(float)) => self.order_with_float(*exact, *float),
            (Value::Text(text), Value::Exact(_) | Value::Float(_)) => self.order_with_number(text, b),
            (Value::Date(date), Value::DateTime(moment)) => {
                let midnight = !self.dates_are_text && date.and_hms_opt(0, 0, 0) == Some(*moment);
                Ok(date.cmp(&moment.date()).then(if midnight { Ordering::Equal } else { Ordering::Less }))
            }
            (Value::Float(_), Value::Exact(_))
            | (Value::Exact(_) | Value::Float(_), Value::Text(_))
            | (Value::DateTime(_), Value::Date(_)) => self.order(b, a).map(Ordering::reverse),
            _ => Err(INCOMPARABLE),
        }
    }

    /// Unlike padding, trimming puts a string before itself followed by a control character.
    fn order_trimmed(&self, a: &str, b: &str) -> Result<Ordering, Undefined> {
        let mut orderings = self.collations.iter().map(|collation| {
            let [a, b] = [a, b].map(|text| if collation.pad { text.trim_end_matches(' ') } else { text });
            Collations::of(&[Collation::no_pad(collation.weights)]).order(a, b)
        });
        let first = orderings.next().ok_or(DEPENDS)??;
        if orderings.all(|other| other == Ok(first)) { Ok(first) } else { Err(DEPENDS) }
    }

    fn order_exact(&self, a: Decimal, b: Decimal) -> Result<Ordering, Undefined> {
        let ordering = a.cmp(&b);
        let may_round = match self.rounding {
            Rounding::Unspecified => true,
            Rounding::FractionsOnly => as_i64(a).is_none() || as_i64(b).is_none(),
            Rounding::ToDouble | Rounding::ToFloat | Rounding::EitherWay => false,
        };
        if may_round && ordering.is_ne() && nearest_double(a) == nearest_double(b) {
            Err(ROUNDING)
        } else {
            Ok(ordering)
        }
    }

    fn order_with_float(&self, exact: Decimal, float: f64) -> Result<Ordering, Undefined> {
        let double = nearest_double(exact);
        let (as_double, as_float) = (order_doubles(double, float), order_doubles((double as f32).into(), float));
        if self.is_rough {
            let is_near = (double - float).abs() <= 1e-6 * float.abs().max(1.0);
            let needs_no_rounding =
                float.abs() < 1e4 && (float * 16.0).fract() == 0.0 && Decimal::try_from(float) == Ok(exact);
            return if is_near && !needs_no_rounding { Err(ROUNDING) } else { Ok(as_double) };
        }
        let unsigned = || u64::try_from(exact).ok().filter(|_| exact.is_integer() && self.has_unsigned);
        match (self.rounding, as_i64(exact).map(i128::from).or_else(|| unsigned().map(i128::from))) {
            (Rounding::FractionsOnly, Some(int)) if as_double.is_eq() => Ok(int.cmp(&(float as i128))),
            (Rounding::ToFloat, _) => Ok(as_float),
            (Rounding::EitherWay | Rounding::Unspecified, _)
                if as_double.is_eq() && exact.is_integer() && exact.normalize().mantissa() != float as i128 =>
            {
                Err(ROUNDING)
            }
            (Rounding::Unspecified, _) if as_double != as_float && f64::from(float as f32) == float => Err(ROUNDING),
            _ => Ok(as_double),
        }
    }

    fn order_with_number(&self, text: &str, number: &Value) -> Result<Ordering, Undefined> {
        if self.conversion == Conversion::NumberToText {
            return self.collations.order(text, &number.encode(Type::BIGINT).unwrap_or_default());
        }
        if text.contains(|character: char| character.is_whitespace() && character != ' ') {
            return Err(Undefined("a number in text with unusual white space"));
        }
        let trimmed = text.trim_matches(' ');
        let prefix = numeric_prefix(trimmed);
        let double = prefix.parse::<f64>().unwrap_or(0.0);
        let exact = if prefix.is_empty() { Some(Decimal::ZERO) } else { parse_exact(prefix) };
        let exact = exact.ok_or(Undefined("a number in text that is out of range"))?;
        match (self.conversion, number) {
            (Conversion::WellFormedToNumber, _) if prefix.is_empty() || prefix != trimmed => Ok(Ordering::Greater),
            (Conversion::WellFormedToNumber, _) => {
                self.order(&prefix.parse().map_or(Value::Float(double), Value::int), number)
            }
            (Conversion::PrefixToDouble, Value::Float(float)) => Ok(order_doubles(double, *float)),
            // MariaDB documents decimals here and MySQL doubles, and both turn some constants into integers.
            (Conversion::PrefixToDouble, Value::Exact(number)) => {
                let ordering = order_doubles(double, nearest_double(*number));
                if ordering == exact.cmp(number) { Ok(ordering) } else { Err(ROUNDING) }
            }
            _ => Err(INCOMPARABLE),
        }
    }
}

fn conversion(dialect: &Dialect, text: Typed, number: Typed) -> Result<Conversion, Undefined> {
    match (dialect.semantics().text_with_number, text.origin, number.origin) {
        (TextWithNumber::Doubles, ..) => Ok(Conversion::PrefixToDouble),
        (TextWithNumber::Affinity, _, Origin::Column) => Ok(Conversion::WellFormedToNumber),
        (TextWithNumber::Affinity, Origin::Column, Origin::Literal) if number.ty.is_int() => {
            Ok(Conversion::NumberToText)
        }
        _ => Err(INCOMPARABLE),
    }
}

fn collations(dialect: &Dialect, left: Typed, right: Typed) -> Collations {
    let either = left.collations.union(right.collations);
    let is_binary = |side: Typed| side.collations.single().is_some_and(|single| single.weights == Weights::CodePoints);
    if !left.ty.is_text() || !right.ty.is_text() {
        return either;
    }
    match (left.origin, right.origin) {
        (Origin::Literal, Origin::Literal) => either,
        (Origin::Literal, _) => right.collations,
        (_, Origin::Literal) => left.collations,
        (Origin::Column, Origin::Column) if left.collations.single().and(right.collations.single()).is_some() => {
            match (dialect.semantics().mixed_collations, is_binary(left), is_binary(right)) {
                (MixedCollations::LeftWins, ..) | (MixedCollations::BinaryWins, true, false) => left.collations,
                (MixedCollations::BinaryWins, false, true) => right.collations,
                _ => either,
            }
        }
        _ => either,
    }
}

fn order_doubles(a: f64, b: f64) -> Ordering {
    (a + 0.0).total_cmp(&(b + 0.0))
}

pub fn as_i64(exact: Decimal) -> Option<i64> {
    let whole = if exact.scale() == 0 { exact } else { exact.normalize() };
    i64::try_from(whole.mantissa()).ok().filter(|_| whole.scale() == 0)
}

/// The longest start of `text` that is a decimal number, with or without an exponent.
fn numeric_prefix(text: &str) -> &str {
    let bytes = text.as_bytes();
    let after_sign = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let after_digits = |at: usize| at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = after_digits(after_sign(0));
    if bytes.get(end) == Some(&b'.') {
        end = after_digits(end + 1);
    }
    if !bytes[..end].iter().any(u8::is_ascii_digit) {
        return "";
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) && after_digits(after_sign(end + 1)) > after_sign(end + 1) {
        end = after_digits(after_sign(end + 1));
    }
    &text[..end]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::DialectName::{self, *};
    use crate::types::TextKind;

    fn order(name: DialectName, a: Value, b: Value) -> Result<Ordering, Undefined> {
        let dialect = Dialect::new(name);
        let column = |value| Typed::column(&dialect, Type::of(value));
        Rule::new(&dialect, column(&a), column(&b))?.order(&a, &b)
    }

    #[test]
    fn text_meets_a_number_as_each_engine_documents() {
        assert_eq!(order(Mysql, Value::text("4k"), Value::int(4)), Ok(Ordering::Equal));
        assert_eq!(order(Mysql, Value::text("k"), Value::int(0)), Ok(Ordering::Equal));
        assert_eq!(order(Mysql, Value::int(10), Value::text(" 1e1e")), Ok(Ordering::Equal));
        assert_eq!(order(Sqlite, Value::text("4k"), Value::int(5)), Ok(Ordering::Greater));
        assert_eq!(order(Sqlite, Value::text(" 4.0 "), Value::int(4)), Ok(Ordering::Equal));
        assert_eq!(order(Postgres, Value::text("4"), Value::int(4)), Err(INCOMPARABLE));
    }

    #[test]
    fn a_decimal_beside_a_double_is_open_only_where_rounding_decides() {
        let datafusion = DialectName::built_in("datafusion").unwrap();
        let beside = |text, double| order(datafusion, Value::Exact(parse_exact(text).unwrap()), Value::Float(double));
        assert_eq!((beside("1.5", 1.5), beside("1.5", 1.6)), (Ok(Ordering::Equal), Ok(Ordering::Less)));
        assert_eq!(beside("-999999.99", -999999.99), Err(ROUNDING));
    }

    #[test]
    fn an_unsigned_integer_is_compared_exactly_only_where_it_is_one() {
        let under = |name| {
            let dialect = Dialect::new(name);
            let [int, double] =
                [Type::Int { bytes: 8, unsigned: true }, Type::Double].map(|ty| Typed::column(&dialect, ty));
            Rule::new(&dialect, int, double)?.order(&Value::Exact(u64::MAX.into()), &Value::Float(u64::MAX as f64))
        };
        assert_eq!(under(DialectName::built_in("clickhouse").unwrap()), Ok(Ordering::Less));
        assert_eq!(under(Sqlite), Ok(Ordering::Equal));
    }

    #[test]
    fn tidb_trims_where_mysql_pads() {
        let under = |name, other| order(name, Value::text("a"), Value::text(other));
        assert_eq!((under(Mariadb, "a "), under(Tidb, "a ")), (Ok(Ordering::Equal), Ok(Ordering::Equal)));
        assert_eq!(under(Tidb, "a\t"), Ok(Ordering::Less));
        let mysql = Dialect::new(Mysql);
        let padded = Type::Text { kind: TextKind::Unbounded, collation: Some(Collation::padded(Weights::CodePoints)) };
        let rule = Rule::new(&mysql, Typed::column(&mysql, padded), Typed::column(&mysql, padded)).unwrap();
        assert_eq!(rule.order(&Value::text("a"), &Value::text("a\t")), Ok(Ordering::Greater));
    }

    #[test]
    fn integers_beyond_two_to_the_53() {
        let (odd, double) = (Value::int((1 << 53) + 1), Value::Float((1u64 << 53) as f64));
        assert_eq!(order(Postgres, odd.clone(), double.clone()), Ok(Ordering::Equal));
        let mysql = Dialect::new(Mysql);
        let against_a_constant =
            Rule::new(&mysql, Typed::column(&mysql, Type::BIGINT), Typed::literal(&mysql, &double));
        assert_eq!(against_a_constant.unwrap().order(&odd, &double), Err(ROUNDING));
        assert_eq!(order(Sqlite, odd.clone(), double), Ok(Ordering::Greater));
        assert_eq!(order(Mariadb, odd, Value::text("9007199254740992")), Err(ROUNDING));
    }
}
