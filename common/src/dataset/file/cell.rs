//! Removes from a field the differences that a person cannot see.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// The result holds no NUL, which PostgreSQL cannot store.
pub(super) fn clean(field: &str) -> Cow<'_, str> {
    if field.is_ascii() && !field.contains('\0') {
        return field.trim().into();
    }
    let visible = field.chars().filter_map(|character| match character {
        '\0' | '\u{feff}' | '\u{200b}' => None,
        '\u{a0}' | '\u{202f}' => Some(' '),
        _ => Some(character),
    });
    visible.nfc().collect::<String>().trim().to_owned().into()
}
