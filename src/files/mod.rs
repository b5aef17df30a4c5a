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
    read_up_to(path, MAX_TEXT_BYTES).map(decode_text)
}

/// What [`read_text`] does to a file's bytes.
pub(crate) fn decode_text(bytes: Vec<u8>) -> String {
    normalize(text::decode(bytes))
}

fn read_up_to(path: &Path, limit: u64) -> Result<Vec<u8>> {
    note(path);
    let unreadable = |error: io::Error| Error::unreadable(path, describe(&error));
    let too_large = || Error::input(format_args!("`{}` is over the limit of {} MiB", path.display(), limit >> 20));
    let file = File::open(path).map_err(unreadable)?;
    let length = file.metadata().map_err(unreadable)?.len();
    if length > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    limits::reserve(&mut bytes, length as usize + 1)?;
    // A pipe or a device has no length, so the limit is also applied while reading.
    file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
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
pub(crate) fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    let text = if text.starts_with('-') { format!("./{text}") } else { text.into_owned() };
    let is_plain = text.chars().all(|character| character.is_alphanumeric() || "_-./+:,@".contains(character));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
