//! Comparing strings under collations, as far as their documentation fixes the outcome.

use std::cmp::Ordering;

use crate::types::{Collation, Weights};
use crate::typing::Undefined;

/// MySQL and MariaDB sort and group by a string's first `max_sort_length` bytes only.
const SORTED_PREFIX: usize = 250;

const WEIGHTS: [Weights; 6] =
    [Weights::CodePoints, Weights::Upper, Weights::Lower, Weights::Unicode, Weights::Locale, Weights::Unknown];

pub const DEPENDS: Undefined = Undefined("a string comparison that the collation leaves open");

/// The collations that may apply to a comparison. Its outcome is defined where they all agree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Collations(u16);

enum Outcome {
    Ordered(Ordering),
    Unequal,
    Unknown,
}

impl Collations {
    pub const NONE: Collations = Collations(0);

    pub fn of(collations: &[Collation]) -> Collations {
        Collations(collations.iter().fold(0, |bits, c| bits | 1 << (2 * c.weights as u16 + u16::from(c.pad))))
    }

    pub fn union(self, other: Collations) -> Collations {
        Collations(self.0 | other.0)
    }

    pub fn iter(self) -> impl Iterator<Item = Collation> {
        let members = (0..2 * WEIGHTS.len()).filter(move |bit| self.0 & (1 << bit) != 0);
        members.map(|bit| Collation { weights: WEIGHTS[bit / 2], pad: bit % 2 == 1 })
    }

    pub fn single(self) -> Option<Collation> {
        self.iter().next().filter(|_| self.0.count_ones() == 1)
    }

    pub fn order(self, a: &str, b: &str) -> Result<Ordering, Undefined> {
        self.agreed(|collation| match compare(collation, a, b) {
            Outcome::Ordered(ordering) => Some(ordering),
            Outcome::Unequal | Outcome::Unknown => None,
        })
    }

    pub fn equal(self, a: &str, b: &str) -> Result<bool, Undefined> {
        self.agreed(|collation| match compare(collation, a, b) {
            Outcome::Ordered(ordering) => Some(ordering.is_eq()),
            Outcome::Unequal => Some(false),
            Outcome::Unknown => None,
        })
    }

    /// Trailing spaces count in LIKE under every collation.
    pub fn like(self, text: &str, pattern: &str) -> Result<bool, Undefined> {
        self.agreed(|collation| match collation.weights {
            Weights::CodePoints | Weights::Locale => Some(like(text, pattern)),
            Weights::Unknown => None,
            _ => (has_known_weights(text) && has_known_weights(pattern))
                .then(|| like(&text.to_ascii_lowercase(), &pattern.to_ascii_lowercase())),
        })
    }

    fn agreed<T: PartialEq>(self, outcome: impl Fn(Collation) -> Option<T>) -> Result<T, Undefined> {
        let mut outcomes = self.iter().map(outcome);
        let first = outcomes.next().flatten().ok_or(DEPENDS)?;
        if outcomes.all(|other| other.as_ref() == Some(&first)) { Ok(first) } else { Err(DEPENDS) }
    }
}

/// Whether case-insensitive collations are known to do no more to this text than fold ASCII letters.
pub fn has_known_weights(text: &str) -> bool {
    text.chars().all(has_known_weight)
}

fn has_known_weight(character: char) -> bool {
    matches!(character, ' '..='~' | '\u{4e00}'..='\u{9fa5}')
}

/// Strings with known weights are unequal under every known collation if these keys differ.
pub fn loose_key(text: &str) -> String {
    text.trim_end_matches(' ').chars().take(SORTED_PREFIX).map(|character| character.to_ascii_lowercase()).collect()
}

fn compare(collation: Collation, a: &str, b: &str) -> Outcome {
    if a == b {
        return Outcome::Ordered(Ordering::Equal);
    }
    let is_plain = |text: &str| text.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit());
    match collation.weights {
        Weights::Unknown => return Outcome::Unknown,
        Weights::Locale if collation.pad && a.trim_end_matches(' ') == b.trim_end_matches(' ') => {
            return Outcome::Ordered(Ordering::Equal);
        }
        Weights::Locale if !is_plain(a) || !is_plain(b) => return Outcome::Unequal,
        Weights::Unicode if !has_known_weights(a) || !has_known_weights(b) => return Outcome::Unknown,
        _ => {}
    }
    let (mut a, mut b) = (a.chars(), b.chars());
    for position in 0.. {
        let (a, b) = match (a.next(), b.next()) {
            (None, None) => break,
            _ if position >= SORTED_PREFIX => return Outcome::Unknown,
            (Some(a), Some(b)) => (a, b),
            (a, b) if collation.pad => (a.unwrap_or(' '), b.unwrap_or(' ')),
            (a, b) => return Outcome::Ordered(a.cmp(&b)),
        };
        match compare_characters(collation.weights, a, b) {
            Outcome::Ordered(Ordering::Equal) => {}
            decided => return decided,
        }
    }
    Outcome::Ordered(Ordering::Equal)
}

fn compare_characters(weights: Weights, a: char, b: char) -> Outcome {
    let in_alphabet = |character: char| character.is_alphanumeric() || character == ' ';
    match weights {
        Weights::CodePoints | Weights::Locale => Outcome::Ordered(a.cmp(&b)),
        _ if a == b => Outcome::Ordered(Ordering::Equal),
        _ if !has_known_weight(a) || !has_known_weight(b) => Outcome::Unknown,
        Weights::Unicode if !in_alphabet(a) || !in_alphabet(b) => Outcome::Unequal,
        Weights::Upper => Outcome::Ordered(a.to_ascii_uppercase().cmp(&b.to_ascii_uppercase())),
        _ => Outcome::Ordered(a.to_ascii_lowercase().cmp(&b.to_ascii_lowercase())),
    }
}

fn like(text: &str, pattern: &str) -> bool {
    let text: Vec<char> = text.chars().collect();
    // `matched[n]`: the pattern so far matches the first n characters.
    let mut matched = vec![false; text.len() + 1];
    matched[0] = true;
    for symbol in pattern.chars() {
        if symbol == '%' {
            (1..matched.len()).for_each(|end| matched[end] |= matched[end - 1]);
        } else {
            for end in (1..matched.len()).rev() {
                matched[end] = matched[end - 1] && (symbol == '_' || symbol == text[end - 1]);
            }
            matched[0] = false;
        }
    }
    matched[text.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    const GENERAL_CI: Collation = Collation::padded(Weights::Upper);

    #[test]
    fn case_and_padding_follow_the_collation() {
        assert_eq!(Collations::of(&[GENERAL_CI]).equal("a ", "A"), Ok(true));
        assert_eq!(Collations::of(&[Collation::no_pad(Weights::Lower)]).equal("a ", "A"), Ok(false));
        assert_eq!(Collations::of(&[GENERAL_CI]).order("_", "a"), Ok(Ordering::Greater));
        assert_eq!(Collations::of(&[Collation::no_pad(Weights::Lower)]).order("_", "a"), Ok(Ordering::Less));
    }

    #[test]
    fn what_is_not_known_is_undefined() {
        assert!(Collations::of(&[GENERAL_CI]).equal("é", "e").is_err());
        let either = Collations::of(&[GENERAL_CI, Collation::BINARY]);
        assert!(either.equal("a", "A").is_err());
        assert_eq!(either.equal("a", "b"), Ok(false));
    }

    #[test]
    fn like_matches_whole_characters() {
        assert!(like("日本", "_本") && like("abc", "%c") && like("", "%"));
        assert!(!like("a ", "a") && !like("", "_") && !like("abc", "%b"));
    }
}
