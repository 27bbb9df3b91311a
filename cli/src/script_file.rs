//! Reading a script's file.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, ensure};
use tqs_common::script;

const LARGEST_SCRIPT_MIB: u64 = 16;
const OTHER_FORMATS: [(&[u8], &str); 4] = [
    (b"PGDMP", "an archive of pg_dump's; dump with --format=plain"),
    (b"SQLite format 3\0", "an SQLite database; give its `.dump`"),
    (b"\x1f\x8b", "gzipped; unpack it into `tqs check -`"),
    (b"PK\x03\x04", "a ZIP archive"),
];

/// `-` is standard input.
pub fn read_script(path: &Path) -> anyhow::Result<String> {
    let (mut bytes, limit) = (Vec::new(), LARGEST_SCRIPT_MIB << 20);
    let read = match path == Path::new("-") {
        true => std::io::stdin().take(limit + 1).read_to_end(&mut bytes),
        false => std::fs::File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)),
    };
    read.context("cannot read it")?;
    if let Some((_, format)) = OTHER_FORMATS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        anyhow::bail!("it is no SQL, but {format}");
    }
    ensure!(bytes.len() as u64 <= limit, "it is larger than {LARGEST_SCRIPT_MIB} MiB");
    Ok(script::decode(&bytes))
}
