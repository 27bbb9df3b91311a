//! Dates and times as people and spreadsheets spell them.

use chrono::{Month, NaiveDate, NaiveTime, Timelike};

use crate::dataset::DateOrder;
use crate::value::Value;

const TIME_FORMATS: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];
/// Two-digit years below this are in the 2000s, as in POSIX.
const CENTURY_PIVOT: i32 = 69;

/// `None` also for what not every engine stores: a year before 1000, a fraction of a second, a zone other than UTC.
pub(super) fn parse(text: &str, order: DateOrder) -> Option<Value> {
    let Some(colon) = text.find(':') else { return day(text, order).map(Value::Date) };
    let gap = text[..colon].rfind([' ', 'T'])?;
    let time = &text[gap + 1..];
    let time = ["Z", "UTC", "+00:00", "+00"].iter().find_map(|zone| time.strip_suffix(zone)).unwrap_or(time).trim_end();
    let day = day(text[..gap].trim_end_matches([',', ' ']), order)?;
    let time = TIME_FORMATS.iter().find_map(|format| NaiveTime::parse_from_str(time, format).ok())?;
    (time.nanosecond() == 0).then(|| Value::DateTime(day.and_time(time)))
}

fn day(text: &str, order: DateOrder) -> Option<NaiveDate> {
    let mut parts = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
    let (Some(first), Some(second), Some(third), None) = (parts.next(), parts.next(), parts.next(), parts.next())
    else {
        return None;
    };
    let is_name = |part: &str| part.parse::<Month>().is_ok();
    let (year, month, day) = match () {
        _ if first.len() == 4 && !is_name(first) => (first, second, third),
        _ if is_name(first) => (third, first, second),
        _ if is_name(second) => (third, second, first),
        // 1.2.10 is more likely a version, and 10-11-12 a code.
        _ if !text.contains(['/', '.', '-']) || third.len() != 4 && !text.contains('/') => return None,
        _ if order == DateOrder::Dmy => (third, second, first),
        _ => (third, first, second),
    };
    let year = match (year.len(), digits(year, 4)? as i32) {
        (4, year @ 1000..) => year,
        (2, year) => year + if year < CENTURY_PIVOT { 2000 } else { 1900 },
        _ => return None,
    };
    let month = month.parse::<Month>().ok().map(|month| month.number_from_month()).or_else(|| digits(month, 2))?;
    NaiveDate::from_ymd_opt(year, month, digits(day, 2)?)
}

fn digits(text: &str, most: usize) -> Option<u32> {
    text.parse().ok().filter(|_| text.len() <= most && !text.starts_with('+'))
}
