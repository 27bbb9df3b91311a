//! Names of scratch databases. TQS drops no database whose name has another form.

use std::hash::{BuildHasher, RandomState};

const PREFIX: &str = "tqs_scratch_";
const DIGITS: usize = 16;

/// Not drawn from the campaign's seed: workers with one seed share a server.
pub fn new_name() -> String {
    format!("{PREFIX}{:0DIGITS$x}", RandomState::new().hash_one(std::process::id()))
}

pub fn is_name(name: &str) -> bool {
    let is_digit = |byte: u8| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
    name.strip_prefix(PREFIX).is_some_and(|digits| digits.len() == DIGITS && digits.bytes().all(is_digit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_generated_names_count_as_scratch() {
        assert!(is_name(&new_name()));
        assert_ne!(new_name(), new_name());
        for name in ["tqs", "tqs_scratch_", "tqs_scratch_mine", "tqs_scratch_0123456789abcdef_keep"] {
            assert!(!is_name(name), "{name}");
        }
    }
}
