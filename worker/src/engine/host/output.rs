//! What a started server prints: the end of it in memory, and more in a log of bounded size.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

const REMEMBERED_BYTES: usize = 512 << 10;
/// A full log takes the place of the one before it, whose name ends in `.1`.
const LOG_BYTES: u64 = 4 << 20;

#[derive(Default)]
pub struct Output(Mutex<Contents>);

#[derive(Default)]
struct Contents {
    end: VecDeque<u8>,
    length: u64,
    log: Option<(PathBuf, File)>,
}

impl Output {
    fn open(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn append(&self, bytes: &[u8]) {
        let contents = &mut *self.open();
        contents.length += bytes.len() as u64;
        contents.end.extend(bytes);
        contents.end.drain(..contents.end.len().saturating_sub(REMEMBERED_BYTES));
        if let Some((path, file)) = contents.log.take() {
            contents.log = keep(path, Ok(file), bytes);
        }
    }

    /// Of all that was ever appended.
    pub fn length(&self) -> u64 {
        self.open().length
    }

    /// What has been appended since it had this length, as far as it is remembered.
    pub fn since(&self, length: u64) -> String {
        let contents = self.open();
        let start = contents.end.len().saturating_sub((contents.length - length) as usize);
        String::from_utf8_lossy(&contents.end.range(start..).copied().collect::<Vec<_>>()).into()
    }

    pub fn log_to(&self, path: &Path) {
        let contents = &mut *self.open();
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        let file = folder.and_then(|()| File::options().create(true).append(true).open(path));
        contents.log = keep(path.into(), file, contents.end.make_contiguous());
    }
}

/// A log that cannot be written is no reason to stop testing.
fn keep(path: PathBuf, file: io::Result<File>, bytes: &[u8]) -> Option<(PathBuf, File)> {
    let written = file.and_then(|mut file| {
        let metadata = file.metadata()?;
        if metadata.is_file() && metadata.len() + bytes.len() as u64 > LOG_BYTES {
            fs::rename(&path, path.with_added_extension("1"))?;
            file = File::create(&path)?;
        }
        file.write_all(bytes).map(|()| file)
    });
    let file = written.inspect_err(|error| tracing::warn!("cannot write the log {}: {error}", path.display()));
    Some((path, file.ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endless_output_takes_bounded_room_and_its_end_is_kept() {
        let (folder, output) = (tempfile::tempdir().unwrap(), Output::default());
        let log = folder.path().join("logs/engine.log");
        output.append(b"early\n");
        output.log_to(&log);
        assert_eq!(fs::read(&log).unwrap(), b"early\n");
        (0..200).for_each(|_| output.append(&[b'x'; 100_000]));
        let before = output.length();
        output.append(b"last");
        assert_eq!((output.since(before).as_str(), output.since(0).len()), ("last", REMEMBERED_BYTES));
        assert!(fs::read(&log).unwrap().ends_with(b"xlast"));
        let files = fs::read_dir(log.parent().unwrap()).unwrap();
        let sizes: Vec<u64> = files.map(|file| file.unwrap().metadata().unwrap().len()).collect();
        assert!(sizes.len() == 2 && sizes.iter().all(|size| *size <= LOG_BYTES), "{sizes:?}");
    }
}
