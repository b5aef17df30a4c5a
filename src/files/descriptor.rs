//! Names such as `/dev/stdout` and `/dev/fd/3`, which stand for a stream that the process already has open.
//!
//! When the shell has sent such a stream to a log, the name leads to that file. Replacing it, or opening it anew at its
//! start, would lose the rest of the log.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::{folder_of, resolved};

/// The most links that Linux follows in one path.
const MAX_LINKS: usize = 40;

/// Whether a path names one of the process's open streams.
#[cfg(feature = "cli")]
pub(crate) fn is_open_stream(path: &Path) -> bool {
    number(path).is_some()
}

/// Opens the stream that a path names, if it names one, so that writes come after what it already holds.
pub(super) fn open(path: &Path) -> io::Result<Option<File>> {
    let Some(number) = number(path) else { return Ok(None) };
    // A duplicate shares its position with all else that writes to the stream. Safe Rust can make one only of these.
    #[cfg(unix)]
    {
        use std::io::Write;
        use std::os::fd::AsFd;
        match number {
            1 => {
                io::stdout().flush()?;
                return Ok(Some(io::stdout().as_fd().try_clone_to_owned()?.into()));
            }
            2 => return Ok(Some(io::stderr().as_fd().try_clone_to_owned()?.into())),
            _ => {}
        }
    }
    File::options().append(true).open(format!("/dev/fd/{number}")).map(Some)
}

/// Follows a path's links one at a time, until one is an entry in the folder of the process's descriptors.
fn number(path: &Path) -> Option<u32> {
    let descriptors = fs::canonicalize("/dev/fd").ok()?;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = resolved(folder_of(&path));
        if folder == descriptors {
            return path.file_name()?.to_str()?.parse().ok();
        }
        path = folder.join(fs::read_link(&path).ok()?);
    }
    None
}
