//! Reading and writing files. Nothing else in the crate opens one.

mod output;
mod text;

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub(crate) use output::{remove, write};
pub(crate) use text::{lookalike, normalize};

use crate::limits::{self, MAX_ASSET_BYTES, MAX_TEXT_BYTES};
use crate::{Error, Result};

thread_local! {
    static NOTED: RefCell<Option<Vec<PathBuf>>> = const { RefCell::new(None) };
}

/// Also gives the files and folders that `work` tried to read on this thread, so that they can be watched.
pub(crate) fn noting<T>(work: impl FnOnce() -> T) -> (T, Vec<PathBuf>) {
    let outer = NOTED.replace(Some(Vec::new()));
    let result = work();
    (result, NOTED.replace(outer).unwrap_or_default())
}

fn note(path: &Path) {
    NOTED.with_borrow_mut(|noted| noted.iter_mut().for_each(|paths| paths.push(path.to_owned())));
}

/// A binary file: an image, a mesh or a buffer.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    read_up_to(path, MAX_ASSET_BYTES)
}

/// A text file in any usual encoding, with line feeds for line endings.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let text = decode_text(read_up_to(path, MAX_TEXT_BYTES)?);
    if text::is_binary(&text) { Err(Error::unreadable(path, "it is not a text file")) } else { Ok(text) }
}

/// What [`read_text`] does to a file's bytes.
pub(crate) fn decode_text(bytes: Vec<u8>) -> String {
    normalize(text::decode(bytes))
}

/// [`read_text`] for a large asset: `take` gets it in pieces of whole lines, so that all of it is never in memory.
/// A line that ends in a backslash stays with the next.
pub(crate) fn read_text_in_pieces(path: &Path, mut take: impl FnMut(&str) -> Result<()>) -> Result<()> {
    const PIECE_BYTES: u64 = 1 << 20;
    let (mut file, mut pending) = (LimitedFile::open(path, MAX_ASSET_BYTES)?, Vec::new());
    while file.read(PIECE_BYTES, &mut pending)? > 0 {
        let end = text::end_of_lines(&pending, PIECE_BYTES as usize);
        take(&decode_text(pending.drain(..end).collect()))?;
    }
    take(&decode_text(pending))
}

fn read_up_to(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let (mut file, mut bytes) = (LimitedFile::open(path, limit)?, Vec::new());
    limits::reserve(&mut bytes, file.length as usize + 1)?;
    file.read(limit + 1, &mut bytes).map(|_| bytes)
}

struct LimitedFile<'a> {
    path: &'a Path,
    file: File,
    limit: u64,
    /// A pipe or a device has none, so the limit is also applied while reading.
    length: u64,
    consumed: u64,
}

impl<'a> LimitedFile<'a> {
    fn open(path: &'a Path, limit: u64) -> Result<LimitedFile<'a>> {
        note(path);
        // What a fuzzer makes up must not lead out of its folder.
        if cfg!(fuzzing) && (path.has_root() || path.iter().any(|part| part == "..")) {
            return Err(Error::unreadable(path, "it is outside the working folder"));
        }
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
        let (length, file) = opened.map_err(|error| Error::unreadable(path, describe(&error)))?;
        let file = LimitedFile { path, file, limit, length, consumed: 0 };
        file.check().map(|()| file)
    }

    /// Appends up to `most` bytes, and says how many there were.
    fn read(&mut self, most: u64, bytes: &mut Vec<u8>) -> Result<usize> {
        let count = (&self.file).take(most).read_to_end(bytes);
        let count = count.map_err(|error| Error::unreadable(self.path, describe(&error)))?;
        self.consumed += count as u64;
        self.check().map(|()| count)
    }

    fn check(&self) -> Result<()> {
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

/// In lower case, and empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The folder that the paths in a file are relative to.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// The entries of a folder, in order of name.
pub(crate) fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    note(folder);
    let entries = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<_> = entries.map_err(|error| Error::unreadable(folder, describe(&error)))?;
    paths.sort();
    Ok(paths)
}

/// As one word for a POSIX shell, which cannot be taken for a flag.
pub(crate) fn quoted(word: impl AsRef<std::ffi::OsStr>) -> String {
    let text = word.as_ref().to_string_lossy();
    let text = if text.starts_with('-') { format!("./{text}") } else { text.into_owned() };
    let is_plain = text.chars().all(|character| character.is_alphanumeric() || "_-./+:,@=".contains(character));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
