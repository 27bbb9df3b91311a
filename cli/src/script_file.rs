//! Reading a script from a file.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, ensure};

const LARGEST_SCRIPT_MIB: u64 = 16;

pub fn read_script(path: &Path) -> anyhow::Result<String> {
    let (mut bytes, limit) = (Vec::new(), LARGEST_SCRIPT_MIB << 20);
    let read = std::fs::File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes));
    read.context("cannot read it")?;
    ensure!(bytes.len() as u64 <= limit, "it is larger than {LARGEST_SCRIPT_MIB} MiB");
    String::from_utf8(bytes).map_err(|error| {
        let before = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        anyhow::anyhow!("line {}: it is not UTF-8", before.split(|byte| *byte == b'\n').count())
    })
}
