//! Comparing the results of two plans, of whose types nothing is known.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{Opening, Openness};
use crate::rows::TextRows;

/// A plan that passes a fraction through a temporary table may keep only four decimals, or a FLOAT's six digits.
const TOLERANCE: f64 = 1e-4;

type TextRow = Vec<Option<String>>;

impl Openness {
    /// Adds the ways in which these values, of the query's tables and its own text, leave its result open.
    /// Where they are not all known, any may be among them.
    pub fn consider<'v>(&mut self, values: Option<impl Iterator<Item = &'v str>>) {
        let (mut seen, mut has_twins, mut has_extremes) = (FxHashMap::default(), values.is_none(), values.is_none());
        for value in values.into_iter().flatten().filter(|_| self.merges || self.sums) {
            has_twins |= *seen.entry(loosely(value)).or_insert(value) != value;
            has_extremes |= number(value).is_some_and(|number| number.abs() > 1e11 && value.contains(['.', 'e']));
        }
        for (is_open, why) in [
            (self.merges && has_twins, "which of two values that compare equal is kept"),
            (self.sums && has_extremes, "the order in which floats are added"),
        ] {
            self.openings.extend(is_open.then(|| Opening { why: why.into(), is_sure: false, keeps_count: false }));
        }
    }

    /// Whether the rows are the same but for their order, the last digits of fractions, and which of two equal
    /// values was kept.
    pub fn agree(&self, a: &TextRows, b: &TextRows) -> bool {
        if a.len() != b.len() {
            return false;
        }
        let mut balance: FxHashMap<&TextRow, isize> = FxHashMap::default();
        for (row, step) in a.iter().map(|row| (row, 1)).chain(b.iter().map(|row| (row, -1))) {
            *balance.entry(row).or_default() += step;
        }
        let surplus = |sign: isize| {
            let repeat = |(row, count): (&&TextRow, &isize)| vec![(*row).clone(); (count * sign).max(0) as usize];
            let mut rows: Vec<TextRow> = balance.iter().flat_map(repeat).collect();
            rows.sort_unstable();
            VecDeque::from(rows)
        };
        let mut unmatched = surplus(-1);
        surplus(1).iter().all(|row| {
            let is_like = |other: &TextRow| row.iter().zip(other).all(|(a, b)| self.is_alike(a, b));
            unmatched.iter().position(is_like).and_then(|at| unmatched.remove(at)).is_some()
        })
    }

    fn is_alike(&self, a: &Option<String>, b: &Option<String>) -> bool {
        let (Some(a), Some(b)) = (a, b) else { return a == b };
        match (number(a), number(b)) {
            _ if a == b => true,
            (Some(x), Some(y)) if a.contains(['.', 'e']) || b.contains(['.', 'e']) => {
                (x - y).abs() <= TOLERANCE * (1.0 + x.abs() / 10.0)
            }
            (Some(0.0), Some(y)) => y == 0.0,
            _ => self.merges && folded(a) == folded(b),
        }
    }
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// The same for any two values that some collation or conversion takes for equal.
fn loosely(value: &str) -> String {
    number(value).map_or_else(|| folded(value), |number| (number + 0.0).to_string())
}

fn folded(text: &str) -> String {
    let letters = text.trim_end_matches(' ').nfkd().filter(|&character| !is_combining_mark(character));
    letters.flat_map(char::to_uppercase).collect()
}
