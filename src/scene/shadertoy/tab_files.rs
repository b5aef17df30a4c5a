//! Tells Shadertoy's tabs by the names of their files, without reading them.

use std::path::{Path, PathBuf};

use super::Role;
use super::folder::EXTENSIONS;
use crate::files;
use crate::scene::SCENE_IN_FOLDER;

/// The files of the tabs that draw and of Common, if [`Scene::load`](crate::Scene::load) takes a folder for Shadertoy's.
/// Otherwise there are none.
pub(crate) fn tab_files(folder: &Path) -> Vec<PathBuf> {
    let mut tabs = files::list(folder).unwrap_or_default();
    tabs.retain(|path| tab_name(path).is_some_and(|name| name == "common" || Role::named(&name).is_some()));
    let has_image = tabs.iter().any(|path| tab_name(path).and_then(|name| Role::named(&name)) == Some(Role::Image));
    if has_image && !folder.join(SCENE_IN_FOLDER).is_file() { tabs } else { Vec::new() }
}

/// The name of a source file up to its first dot, in lower case.
fn tab_name(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let is_source = EXTENSIONS.contains(&files::extension(path).as_str());
    name.split('.').next().filter(|_| is_source).map(str::to_owned)
}
