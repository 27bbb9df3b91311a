//! Numbers as people and spreadsheets spell them.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::dataset::DecimalMark;
use crate::value::{Value, parse_exact};

/// `None` also for codes that only look like numbers: those with a leading zero, and whole ones beyond 64 bits.
pub(super) fn parse(text: &str, mark: DecimalMark) -> Option<Value> {
    let text: Cow<str> = if text.is_ascii() { text.into() } else { text.chars().map(to_ascii).collect() };
    let bracketed = || text.strip_prefix('(')?.strip_suffix(')');
    let negated = text.strip_prefix('-').or_else(|| text.strip_suffix('-')).or_else(bracketed);
    let unsigned = negated.or_else(|| text.strip_prefix('+')).unwrap_or(&text);
    let (point, grouping) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (mantissa, exponent) = split(unsigned, &['e', 'E']);
    let (whole, fraction) = split(mantissa, &[point]);
    let whole = ungrouped(whole, &[grouping, ' ', '\''])?;

    let is_exponent = |exponent: &str| exponent.parse::<i16>().is_ok();
    let has_digits = !whole.is_empty() || fraction.is_some_and(|fraction| !fraction.is_empty());
    let is_well_formed = has_digits && is_digits(fraction.unwrap_or("")) && exponent.is_none_or(is_exponent);
    if !is_well_formed || whole.len() > 1 && whole.starts_with('0') {
        return None;
    }
    let sign = if negated.is_some() { "-" } else { "" };
    if fraction.is_none() && exponent.is_none() {
        return [sign, &whole].concat().parse().ok().map(Value::int);
    }
    let plain = format!("{sign}0{whole}.{}0", fraction.unwrap_or(""));
    let plain = exponent.map(|exponent| format!("{plain}e{exponent}")).unwrap_or(plain);
    let float = plain.parse::<f64>().ok().filter(|float| float.is_finite())?;
    // A double spells any number of up to 15 digits as it was written, with no exponent.
    let exact = if exponent.is_some() { parse_exact(&float.to_string()) } else { parse_exact(&plain) };
    Some(exact.map_or(Value::Float(float), |exact| Value::Exact(exact.normalize())))
}

fn to_ascii(character: char) -> char {
    match character {
        '\u{2212}' | '\u{2013}' => '-',
        '\u{2019}' => '\'',
        '\u{2009}' => ' ',
        '\u{ff01}'..='\u{ff5e}' => character.nfkc().next().unwrap_or(character),
        _ => character,
    }
}

fn split<'a>(text: &'a str, marks: &[char]) -> (&'a str, Option<&'a str>) {
    text.split_once(marks).map_or((text, None), |(before, after)| (before, Some(after)))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of a whole number, if any marks in it set off thousands.
fn ungrouped<'a>(whole: &'a str, marks: &[char]) -> Option<Cow<'a, str>> {
    if is_digits(whole) {
        return Some(whole.into());
    }
    let groups: Vec<&str> = whole.split(marks).collect();
    let in_threes = (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
    (in_threes && groups.iter().all(|group| is_digits(group))).then(|| groups.concat().into())
}
