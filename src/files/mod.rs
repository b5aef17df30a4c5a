//! Reading and writing files. Nothing else in the crate opens one.

mod descriptor;
mod output;
mod paths;
mod text;

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

#[cfg(feature = "cli")]
pub(crate) use descriptor::is_open_stream;
#[cfg(feature = "cli")]
pub(crate) use output::scratch_in;
pub(crate) use output::{remove, replace, write};
#[cfg(feature = "cli")]
pub(crate) use paths::relative_to;
pub(crate) use paths::{extension, folder_of, quoted, resolved};
pub(crate) use text::{lookalike, normalize};

use crate::limits::{self, MAX_ASSET_BYTES, MAX_TEXT_BYTES};
use crate::{Error, Result};

thread_local! {
    /// The paths that this thread has tried to read, while it is within [`noting`].
    static NOTED: RefCell<Option<Vec<PathBuf>>> = const { RefCell::new(None) };
}

/// Runs `work`, and also gives the files and folders that it tried to read on this thread, so that they can be watched.
#[cfg(feature = "cli")]
pub(crate) fn noting<T>(work: impl FnOnce() -> T) -> (T, Vec<PathBuf>) {
    let outer = NOTED.replace(Some(Vec::new()));
    let result = work();
    (result, NOTED.replace(outer).unwrap_or_default())
}

fn note(path: &Path) {
    NOTED.with_borrow_mut(|noted| {
        if let Some(paths) = noted {
            paths.push(path.to_owned());
        }
    });
}

/// Reads a binary file: an image, a mesh or a buffer.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    read_up_to(path, MAX_ASSET_BYTES)
}

/// Reads a text file in any usual encoding. Its lines come to end in line feeds.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let text = decode_text(read_up_to(path, MAX_TEXT_BYTES)?);
    if text::is_binary(&text) { Err(Error::unreadable(path, "it is not a text file")) } else { Ok(text) }
}

/// Reads enough of a file to tell what wrote it.
#[cfg(feature = "cli")]
pub(crate) fn read_start(path: &Path) -> Result<String> {
    const START_BYTES: u64 = 1024;
    let mut bytes = Vec::new();
    LimitedFile::open(path, u64::MAX)?.read(START_BYTES, &mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Decodes bytes as [`read_text`] does those of a file.
pub(crate) fn decode_text(bytes: Vec<u8>) -> String {
    normalize(text::decode(bytes))
}

/// [`read_text`] for a large asset: `take` gets it in pieces of whole lines, so that all of it is never in memory.
/// A line that ends in a backslash stays with the next.
pub(crate) fn read_text_in_pieces(path: &Path, mut take: impl FnMut(&str) -> Result<()>) -> Result<()> {
    const PIECE_BYTES: u64 = 1 << 20;
    let mut file = LimitedFile::open(path, MAX_ASSET_BYTES)?;
    let mut pending = Vec::new();
    while file.read(PIECE_BYTES, &mut pending)? > 0 {
        let end = text::end_of_lines(&pending, PIECE_BYTES as usize);
        take(&decode_text(pending.drain(..end).collect()))?;
    }
    take(&decode_text(pending))
}

fn read_up_to(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut file = LimitedFile::open(path, limit)?;
    let mut bytes = Vec::new();
    // One more byte lets the read find the end of the file without growing.
    limits::reserve(&mut bytes, file.length as usize + 1)?;
    file.read(limit + 1, &mut bytes)?;
    Ok(bytes)
}

/// An open file, of which no more than a limit may be read.
struct LimitedFile<'a> {
    path: &'a Path,
    file: File,
    limit: u64,
    /// The length that the system reports. A pipe or a device has none, so the limit is also applied while reading.
    length: u64,
    /// The bytes that were read so far.
    consumed: u64,
}

impl<'a> LimitedFile<'a> {
    fn open(path: &'a Path, limit: u64) -> Result<LimitedFile<'a>> {
        note(path);
        // What a fuzzer makes up must not lead out of its folder.
        if cfg!(fuzzing) && (path.has_root() || path.iter().any(|part| part == "..")) {
            return Err(Error::unreadable(path, "it is outside the working folder"));
        }
        let unreadable = |error| Error::unreadable(path, describe(&error));
        let file = File::open(path).map_err(unreadable)?;
        let length = file.metadata().map_err(unreadable)?.len();
        let limited = LimitedFile { path, file, limit, length, consumed: 0 };
        limited.check_limit()?;
        Ok(limited)
    }

    /// Appends up to `most` bytes, and says how many there were.
    fn read(&mut self, most: u64, bytes: &mut Vec<u8>) -> Result<usize> {
        let count = (&self.file).take(most).read_to_end(bytes);
        let count = count.map_err(|error| Error::unreadable(self.path, describe(&error)))?;
        self.consumed += count as u64;
        self.check_limit()?;
        Ok(count)
    }

    fn check_limit(&self) -> Result<()> {
        if self.length.max(self.consumed) <= self.limit {
            return Ok(());
        }
        Err(Error::input(format_args!("`{}` is over the limit of {} MiB", self.path.display(), self.limit >> 20)))
    }
}

/// The system's words for an error, without its number.
pub(crate) fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// The entries of a folder, in order of name.
pub(crate) fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    note(folder);
    let entries = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<_> = entries.map_err(|error| Error::unreadable(folder, describe(&error)))?;
    paths.sort();
    Ok(paths)
}
