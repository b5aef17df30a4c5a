//! Writes a file whole, or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::path::Path;

use super::{describe, descriptor, folder_of};
use crate::{Error, Result};

/// Writes all of a file's contents. It may be called again, with another file, if the first cannot be kept.
pub(crate) type Fill<'a> = &'a dyn Fn(&mut File) -> io::Result<()>;

/// Writes the file that the user named, wherever its links lead.
///
/// A file is replaced in one step, so that a full disk or an interrupt leaves the old one as it was. A pipe, a device
/// or one of the process's open streams, such as `/dev/stdout`, is written to instead.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_following_links(path, &|file| file.write_all(bytes)).map_err(|error| unwritable(path, &error))
}

/// Puts a file at a name that softshade chose. Whatever has that name is replaced: a link is never followed.
pub(crate) fn replace(path: &Path, fill: Fill<'_>) -> Result<()> {
    replace_name(path, fill).map_err(|error| unwritable(path, &error))
}

/// Removes a file or a link, if it is there and can be removed.
pub(crate) fn remove(path: &Path) {
    let _ = fs::remove_file(path);
}

/// A file without a name, for data too large for memory. The folder is made if it is missing.
#[cfg(feature = "cli")]
pub(crate) fn scratch_in(folder: &Path) -> Result<File> {
    let created = fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
    created.map_err(|error| unwritable(folder, &error))
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::unwritable(path, describe(error))
}

fn write_following_links(path: &Path, fill: Fill<'_>) -> io::Result<()> {
    if let Some(mut stream) = descriptor::open(path)? {
        return fill(&mut stream);
    }
    match fs::metadata(path) {
        Ok(existing) if existing.is_file() => replace_name(&fs::canonicalize(path)?, fill),
        Ok(_) => fill(&mut File::create(path)?),
        Err(_) => replace_name(path, fill),
    }
}

fn replace_name(path: &Path, fill: Fill<'_>) -> io::Result<()> {
    let folder = Path::new(".").join(folder_of(path));
    fs::create_dir_all(folder_of(path))?;
    let existing_file = fs::symlink_metadata(path).ok().filter(fs::Metadata::is_file);
    let permissions: Option<Permissions> = existing_file.map(|existing| existing.permissions());
    let complete = |file: &mut File| {
        fill(file)?;
        permissions.clone().map_or(Ok(()), |permissions| file.set_permissions(permissions))
    };
    let mut temporary_names = tempfile::Builder::new();
    temporary_names.prefix(".softshade-");

    // A file that has no name until it is whole leaves nothing behind, however the process ends.
    #[cfg(target_os = "linux")]
    if let Ok(mut file) = unnamed::create(&folder) {
        complete(&mut file)?;
        // Linking fails if the name is taken. Only a rename replaces in one step.
        if unnamed::link(&file, path).is_ok() {
            return Ok(());
        }
        if let Ok(linked) = temporary_names.make_in(&folder, |name| unnamed::link(&file, name)) {
            return Ok(linked.persist(path)?);
        }
    }
    // Created as any new file is, since the default for a temporary one is that only its owner can read it.
    let mut temporary = temporary_names.make_in(&folder, |name| File::create_new(name))?;
    complete(temporary.as_file_mut())?;
    temporary.persist(path)?;
    Ok(())
}

/// Files made with `O_TMPFILE`, which some file systems lack.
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
        let descriptor = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}
