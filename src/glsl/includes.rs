//! Finds included files on disk.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use softshade_frontend::{IncludeResolver, IncludedFile};

use super::directives;
use crate::files;

pub(super) struct Includes<'a> {
    folders: &'a [PathBuf],
    /// The files that were read, by canonical path, so that a file keeps one name however it is reached.
    found: RefCell<HashMap<PathBuf, IncludedFile>>,
}

impl<'a> Includes<'a> {
    pub(super) fn new(folders: &'a [PathBuf]) -> Includes<'a> {
        Includes { folders, found: RefCell::default() }
    }

    fn read(&self, path: &Path) -> Result<IncludedFile, String> {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some(known) = self.found.borrow().get(&canonical) {
            return Ok(known.clone());
        }
        let text = files::read_text(path).map_err(|error| error.diagnostics()[0].message().to_owned())?;
        let text = directives::translate(&text).unwrap_or(text);
        // Through a link, `..` may lead somewhere other than it seems to.
        let tidy = Some(without_dots(path)).filter(|tidy| tidy.canonicalize().is_ok_and(|same| same == canonical));
        let file = IncludedFile { name: tidy.as_deref().unwrap_or(path).to_string_lossy().into_owned(), text };
        self.found.borrow_mut().insert(canonical, file.clone());
        Ok(file)
    }
}

impl IncludeResolver for Includes<'_> {
    fn resolve(&self, path: &str, includer: &str, quoted: bool) -> Result<IncludedFile, String> {
        let path = path.replace('\\', "/");
        let beside = quoted.then(|| files::folder_of(Path::new(includer)).join(&path));
        // In `GL_ARB_shading_language_include`, a leading slash is the root of the search path.
        let in_folders = self.folders.iter().map(|folder| folder.join(path.trim_start_matches('/')));
        let candidates: Vec<PathBuf> = beside.into_iter().chain(in_folders).collect();
        if let Some(found) = candidates.iter().find(|candidate| candidate.is_file()) {
            return self.read(found);
        }
        let tried: Vec<String> = candidates.iter().map(|candidate| format!("`{}`", candidate.display())).collect();
        Err(match tried.is_empty() {
            true => "there is no folder to look in; add one with `-I`".to_owned(),
            false => format!("there is no file {}; `-I` adds a folder to look in", tried.join(" or ")),
        })
    }
}

/// Takes out each `.`, and each `..` with the folder before it, without asking the file system.
fn without_dots(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => drop(tidy.pop()),
            other => tidy.push(other),
        }
    }
    tidy
}
