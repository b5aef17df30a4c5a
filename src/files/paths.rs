//! The parts of a path, and where it really leads.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

/// A path's extension in lower case. It is empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The folder that the paths in a file are relative to. For a bare name it is the empty path.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// The absolute path, without links or `..`, that a path leads to once its missing folders are made.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let mut resolved = Path::new(".").canonicalize().unwrap_or_default();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(resolved.pop()),
            _ => resolved.push(component),
        }
        resolved = resolved.canonicalize().unwrap_or(resolved);
    }
    resolved
}

/// The way from a folder to a file, as in `../meshes/teapot.obj`. The file itself may be a link, and stays one.
#[cfg(feature = "cli")]
pub(crate) fn relative_to(folder: &Path, file: &Path) -> PathBuf {
    let start = resolved(folder);
    let end = resolved(folder_of(file)).join(file.file_name().unwrap_or_default());
    let shared = start.components().zip(end.components()).take_while(|(ours, theirs)| ours == theirs).count();
    let upwards = start.components().skip(shared).map(|_| Component::ParentDir);
    upwards.chain(end.components().skip(shared)).collect()
}

/// Spells a word for a POSIX shell, so that it stays one word and cannot be taken for a flag.
pub(crate) fn quoted(word: impl AsRef<OsStr>) -> String {
    let text = word.as_ref().to_string_lossy();
    let text = if text.starts_with('-') { format!("./{text}") } else { text.into_owned() };
    let is_plain = text.chars().all(|character| character.is_alphanumeric() || "_-./+:,@=".contains(character));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
