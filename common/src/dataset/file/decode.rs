//! A file's bytes as UTF-8, whatever their compression and encoding. They are read once, so a pipe will do.

use std::fs::File;
use std::io::{self, Cursor, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::dataset::Problem;

/// How much of a file its form is judged by.
const HEAD_BYTES: u64 = 2 << 20;
/// The detector of code pages is slow, and sure long before this.
const DETECTOR_LINES: usize = 200;
const DETECTOR_BYTES_PER_LINE: usize = 2_000;

const GZIP: &[u8] = b"\x1f\x8b";

/// A stream whose beginning can be looked at first.
pub(super) struct Peeked {
    pub head: Vec<u8>,
    rest: Box<dyn Read>,
}

impl Peeked {
    fn new(mut stream: impl Read + 'static) -> io::Result<Peeked> {
        let mut head = Vec::new();
        stream.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(Peeked { head, rest: Box::new(stream) })
    }

    pub fn into_stream(self) -> impl Read {
        Cursor::new(self.head).chain(self.rest)
    }
}

pub(super) fn unpack(path: &str) -> Result<Peeked, Problem> {
    let bytes = Peeked::new(File::open(path)?)?;
    Ok(if bytes.head.starts_with(GZIP) { Peeked::new(MultiGzDecoder::new(bytes.into_stream()))? } else { bytes })
}

/// The text, and the encoding that it was read in. A file taken for UTF-8 is passed on unchecked.
pub(super) fn text(
    bytes: Peeked,
    label: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<(Peeked, &'static Encoding), Problem> {
    let find = |label: &str| {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| Problem::UnknownEncoding(label.into()))
    };
    let named = label.map(find).transpose()?;
    let encoding = match Encoding::for_bom(&bytes.head).map(|(marked, _)| marked).or(named) {
        Some(encoding) => encoding,
        None => guess(&bytes.head, notes)?,
    };
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(Some(encoding).filter(|&encoding| encoding != UTF_8)).utf8_passthru(true).strip_bom(true);
    Ok((Peeked::new(decoder.build(bytes.into_stream()))?, encoding))
}

fn guess(head: &[u8], notes: &mut Vec<String>) -> Result<&'static Encoding, Problem> {
    let start = &head[..head.len().min(1024)];
    let zeros = |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    for (parity, encoding) in [(1, UTF_16LE), (0, UTF_16BE)] {
        if zeros(parity) * 5 > start.len() && zeros(1 - parity) * 20 < start.len() {
            return Ok(encoding);
        }
    }
    if start.iter().filter(|&&byte| byte < b' ' && !b"\t\r\n\x1f".contains(&byte)).count() * 20 > start.len().max(100) {
        return Err(Problem::OtherFormat("binary data"));
    }
    // The head may end in the middle of a character.
    let is_utf8 = |line: &&[u8]| str::from_utf8(line).err().is_none_or(|error| error.error_len().is_none());
    let lines = head.split_inclusive(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii());
    let (valid, invalid): (Vec<&[u8]>, Vec<&[u8]>) = lines.partition(is_utf8);
    // A stray byte in UTF-8 is reported with its line. Reading it all in a code page would garble the rest.
    if invalid.len() <= valid.len() {
        return Ok(UTF_8);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for line in invalid.iter().take(DETECTOR_LINES) {
        let before_text = line.iter().take_while(|byte| byte.is_ascii()).count().saturating_sub(20);
        detector.feed(&line[before_text..line.len().min(before_text + DETECTOR_BYTES_PER_LINE)], false);
    }
    let encoding = detector.guess(None, Utf8Detection::Deny);
    notes.push(format!("the file is not UTF-8 and was read as {}; --encoding names another", encoding.name()));
    Ok(encoding)
}
