//! A script's bytes as text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::token::unescape;

/// A byte that is no part of a character is held as the private character this far above it.
const RAW_BYTES: u32 = 0x10_ff00;
/// How far into a dump its character set is named.
const HEAD_BYTES: usize = 4096;

/// Reads UTF-8, UTF-16 with or without a byte-order mark, or else Latin-1.
pub fn decode(bytes: &[u8]) -> String {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    let zeros = |parity: usize| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let wide = [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(parity, _)| zeros(parity) * 4 > head.len());
    let encoding = Encoding::for_bom(bytes).map(|(marked, _)| marked).or(wide.map(|(_, encoding)| encoding));
    let text = match encoding {
        Some(encoding) if encoding != UTF_8 => encoding.decode(bytes).0,
        _ if str::from_utf8(bytes).is_ok() => String::from_utf8_lossy(bytes),
        // mysqldump writes binary values as they are, amid UTF-8.
        _ if String::from_utf8_lossy(head).contains("SET NAMES utf8") => with_raw_bytes(bytes).into(),
        _ => WINDOWS_1252.decode(bytes).0,
    };
    // Line ends are carriage returns only where there is no other kind.
    let text = if text.contains('\n') { text } else { Cow::Owned(text.replace('\r', "\n")) };
    text.trim_start_matches('\u{feff}').into()
}

fn with_raw_bytes(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().filter_map(|&byte| char::from_u32(RAW_BYTES + u32::from(byte))));
    }
    text
}

/// The value of a string with escapes, if it is not text.
pub(super) fn raw_bytes(escaped: &str) -> Option<Vec<u8>> {
    let raw = |character: char| u32::from(character).checked_sub(RAW_BYTES).map(|byte| byte as u8);
    if escaped.is_ascii() || !escaped.chars().any(|character| raw(character).is_some()) {
        return None;
    }
    let bytes = |character: char| raw(character).map_or_else(|| character.to_string().into_bytes(), |byte| vec![byte]);
    Some(unescape(&escaped.replace("''", "\\'")).chars().flat_map(bytes).collect())
}
