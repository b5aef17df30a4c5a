//! Writes a file whole, or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::Path;

use super::{describe, folder_of};
use crate::{Error, Result};

/// Replaces a file in one step, so that a full disk or an interrupt leaves the old one as it was.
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
    let folder = Path::new(".").join(folder_of(path));
    let fill = |mut file: &File| {
        file.write_all(bytes)?;
        existing.as_ref().map_or(Ok(()), |existing| file.set_permissions(existing.permissions()))
    };
    let mut builder = tempfile::Builder::new();
    builder.prefix(".softshade-");
    // A file that has no name until it is whole leaves nothing behind, however the process ends.
    #[cfg(target_os = "linux")]
    if let Ok(file) = unnamed::create(&folder) {
        fill(&file)?;
        if existing.is_none() && unnamed::link(&file, path).is_ok() {
            return Ok(());
        }
        if let Ok(linked) = builder.make_in(&folder, |name| unnamed::link(&file, name)) {
            return Ok(linked.persist(path)?);
        }
    }
    // Created as any new file is, since the default for a temporary one is that only its owner can read it.
    let file = builder.make_in(&folder, |name| File::create_new(name))?;
    fill(file.as_file())?;
    Ok(file.persist(path).map(drop)?)
}

/// `O_TMPFILE`, which some file systems lack.
#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    pub(super) fn create(folder: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        Ok(rustix::fs::open(folder, flags, Mode::from(0o666))?.into())
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        let open = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, open, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}
