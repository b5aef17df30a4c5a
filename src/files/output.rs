//! Writes a file whole, or not at all.

use std::fs::{self, Metadata};
use std::io::{self, Write};
use std::path::Path;

use super::{describe, folder_of};
use crate::{Error, Result};

/// Replaces a file in one step, so that a full disk or an interrupt leaves the old one as it was.
///
/// It takes finished bytes, so the temporary file exists only for as long as they take to write.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let written = match fs::metadata(path) {
        // A pipe or a device must be written to, and not replaced.
        Ok(existing) if !existing.is_file() => fs::write(path, bytes),
        Ok(existing) => fs::canonicalize(path).and_then(|behind_links| replace(&behind_links, bytes, Some(existing))),
        Err(_) => fs::create_dir_all(folder_of(path)).and_then(|()| replace(path, bytes, None)),
    };
    written.map_err(|error| Error::unwritable(path, describe(&error)))
}

/// Removes a file, if it is there and can be removed.
pub(crate) fn remove(path: &Path) {
    let _ = fs::remove_file(path);
}

fn replace(path: &Path, bytes: &[u8], existing: Option<Metadata>) -> io::Result<()> {
    // Created as any new file is, since the default for a temporary one is that only its owner can read it.
    let create = |temporary: &Path| fs::File::create_new(temporary);
    let mut file = tempfile::Builder::new().prefix(".softshade-").make_in(folder_of(path), create)?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
