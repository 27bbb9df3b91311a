//! Names and values as SQL. Whatever they hold, they stay one token on one line.

use std::fmt::Write;

use crate::dialect::{Dialect, Strings};
use crate::types::Type;
use crate::value::Value;

/// Quotes all but names such as `a` and `t1`, which no engine reserves.
pub fn identifier(dialect: &Dialect, name: &str) -> String {
    let mut characters = name.chars();
    if characters.next().is_some_and(|first| first.is_ascii_lowercase()) && characters.all(|c| c.is_ascii_digit()) {
        return name.to_owned();
    }
    let quote = dialect.spelling().identifier_quote;
    format!("{quote}{}{quote}", name.replace(quote, &format!("{quote}{quote}")))
}

pub fn string(dialect: &Dialect, text: &str) -> String {
    let quoted = text.replace('\'', "''");
    if !text.contains(|c: char| c == '\\' || c < ' ') {
        return format!("'{quoted}'");
    }
    let escaped = || quoted.replace('\\', "\\\\").replace('\n', "\\n").replace('\r', "\\r").replace('\0', "\\0");
    match dialect.spelling().strings {
        Strings::Escaped => format!("'{}'", escaped()),
        Strings::EscapedWithPrefix => format!("E'{}'", escaped()),
        Strings::Concatenated(_) if !text.contains(['\n', '\r', '\0']) => format!("'{quoted}'"),
        Strings::Concatenated(function) => {
            let mut joined = String::from("('");
            for character in quoted.chars() {
                match character {
                    '\n' | '\r' | '\0' => _ = write!(joined, "' || {function}({}) || '", character as u32),
                    other => joined.push(other),
                }
            }
            joined + "')"
        }
    }
}

/// A value in an expression, spelled so that the engine gives it the type that `Type::of` does.
pub(super) fn literal(dialect: &Dialect, value: &Value) -> String {
    if let Some(own) = in_own_form(dialect, value) {
        return own;
    }
    let typed_dates = !dialect.semantics().dates_are_text;
    match value {
        Value::Null => "NULL".into(),
        Value::Exact(exact) => exact.normalize().to_string(),
        Value::Float(float) if dialect.spelling().doubles_need_cast => {
            format!("CAST('{float:?}' AS {})", dialect.spelling().cast_names[1])
        }
        Value::Float(float) => with_exponent(format!("{float:?}")),
        Value::Text(text) => string(dialect, text),
        Value::Sql(sql) => sql.to_string(),
        Value::Date(date) if typed_dates => format!("DATE '{date}'"),
        Value::DateTime(moment) if typed_dates => format!("TIMESTAMP '{moment}'"),
        Value::Date(date) => format!("'{date}'"),
        Value::DateTime(moment) => format!("'{moment}'"),
    }
}

/// By the dialect's template, if it has one for such a value.
fn in_own_form(dialect: &Dialect, value: &Value) -> Option<String> {
    let literals = &dialect.description().spelling.literals;
    match value {
        Value::Exact(exact) => {
            let (template, exact) = (literals.decimal.as_ref()?, exact.normalize());
            let is_integer = exact.scale() == 0 && (i64::MIN.into()..=u64::MAX.into()).contains(&exact.mantissa());
            (!is_integer)
                .then(|| template.replace("{scale}", &exact.scale().to_string()).replace("{}", &exact.to_string()))
        }
        Value::Date(date) => Some(literals.date.as_ref()?.replace("{}", &date.to_string())),
        Value::DateTime(moment) => Some(literals.datetime.as_ref()?.replace("{}", &moment.to_string())),
        Value::Null | Value::Float(_) | Value::Text(_) | Value::Sql(_) => None,
    }
}

fn with_exponent(float: String) -> String {
    if float.contains('e') { float } else { format!("{}e0", float.strip_suffix(".0").unwrap_or(&float)) }
}

/// A value in an INSERT, where the column gives the type.
pub(super) fn cell(dialect: &Dialect, value: &Value, ty: Type) -> String {
    match value {
        Value::Exact(exact) if ty == Type::Bool => if exact.is_zero() { "FALSE" } else { "TRUE" }.into(),
        Value::Float(float) if let Some(template) = &dialect.description().spelling.literals.stored_double => {
            template.replace("{}", &format!("{float:?}"))
        }
        Value::Float(_) if value.is_negative_zero() => literal(dialect, value),
        Value::Float(float) => {
            let text = value.encode(ty).unwrap_or_default();
            // Not every engine rounds a long decimal to the nearest double.
            if text.len() > 8 || float.abs() >= 1e15 { with_exponent(text) } else { text }
        }
        Value::Date(date) => format!("'{date}'"),
        Value::DateTime(moment) => format!("'{moment}'"),
        Value::Null | Value::Exact(_) | Value::Text(_) | Value::Sql(_) => literal(dialect, value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::DialectName;

    #[test]
    fn hostile_text_stays_one_string_on_one_line() {
        let spelled = |name| string(&Dialect::new(name), "\\';\nDROP");
        assert_eq!(spelled(DialectName::Mysql), r"'\\'';\nDROP'");
        assert_eq!(spelled(DialectName::Postgres), r"E'\\'';\nDROP'");
        assert_eq!(spelled(DialectName::Sqlite), r"('\'';' || char(10) || 'DROP')");
    }

    #[test]
    fn names_are_quoted() {
        assert_eq!(identifier(&Dialect::new(DialectName::Mysql), "a`b"), "`a``b`");
        assert_eq!(identifier(&Dialect::new(DialectName::Postgres), "order"), "\"order\"");
        assert_eq!(identifier(&Dialect::new(DialectName::Postgres), "t1"), "t1");
    }
}
