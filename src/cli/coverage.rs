//! Writes the tracefile of `test --coverage`, and a copy of any code that has no file for it to name.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use softshade_debug::coverage::Coverage;

use super::console;
use crate::error::Origin;
use crate::{Error, Result, files};

/// How much of a source's name the name of its copy keeps, so that it fits any file system.
const MAX_NAME_LENGTH: usize = 120;

pub(super) fn write(coverage: &Coverage, path: &Path) -> Result<()> {
    let mut copies = Copies::beside(path);
    let tracefile = coverage.lcov(|name, code| {
        // The format has no way to write a line feed in a name.
        let is_usable = Path::new(name).is_file() && !name.contains('\n');
        if is_usable { Ok(Some(name.into())) } else { copies.add(name, code) }
    })?;
    files::write(path, tracefile.as_bytes())?;
    let [lines, branches] = coverage.shares().map(|share| format!("{} of {}", share.hit, share.found));
    console::note(format_args!("wrote {}: the tests reach {lines} lines and {branches} branches", path.display()));
    Ok(())
}

/// The files that stand in for code such as the tabs of a Shadertoy export.
struct Copies {
    /// `None` if the tracefile is a stream, which has nothing beside it.
    folder: Option<PathBuf>,
    written: BTreeSet<PathBuf>,
}

impl Copies {
    fn beside(tracefile: &Path) -> Copies {
        // `/dev/stdout` leads to a plain file when the shell has redirected it.
        let is_stream = files::is_open_stream(tracefile) || tracefile.exists() && !tracefile.is_file();
        let mut folder = tracefile.as_os_str().to_owned();
        folder.push(".sources");
        Copies { folder: (!is_stream).then(|| folder.into()), written: BTreeSet::new() }
    }

    /// Writes one source's code, and gives the file that holds it.
    fn add(&mut self, name: &str, code: &str) -> Result<Option<PathBuf>> {
        let Some(folder) = &self.folder else {
            console::report(&[
                Origin::Caller.warning(format_args!("`{name}` is not a file, so its coverage is left out"))
            ]);
            return Ok(None);
        };
        let stem = file_stem(name);
        let mut path = folder.join(format!("{stem}.glsl"));
        if self.written.contains(&path) {
            path = folder.join(format!("{stem}~{}.glsl", self.written.len()));
        }
        // The user did not choose these names, so a link must not lead the write somewhere else.
        if let Some(link) = [folder, &path].into_iter().find(|place| place.is_symlink()) {
            return Err(Error::unwritable(link, "it is a symbolic link"));
        }
        files::write(&path, code.as_bytes())?;
        self.written.insert(path.clone());
        Ok(Some(path))
    }
}

/// Turns `toys/a.json[Buffer A]` into `toys-a-json-Buffer-A`.
fn file_stem(name: &str) -> String {
    let words: Vec<_> = name.split(|it: char| !it.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stem = words.join("-");
    stem[stem.len().saturating_sub(MAX_NAME_LENGTH)..].to_owned()
}
