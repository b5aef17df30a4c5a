//! The tree of named strings that `#include` searches in OpenGL (`GL_ARB_shading_language_include`).

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::options::{IncludeResolver, IncludedFile};

/// Texts by their paths, and the folders in which a relative path is looked for.
#[derive(Clone, Debug, Default)]
pub struct NamedStrings {
    strings: BTreeMap<String, Arc<str>>,
    search_paths: Vec<String>,
}

impl NamedStrings {
    /// Gives a path a text, in place of any that it had.
    pub fn define(&mut self, path: &str, text: &str) {
        self.strings.insert(normalize(path), text.into());
    }

    /// Adds a folder to search after those so far. An empty path is no folder.
    pub fn add_search_path(&mut self, path: &str) {
        if !path.is_empty() {
            self.search_paths.push(path.to_owned());
        }
    }

    /// Forgets the folders to search, and keeps the strings.
    pub fn clear_search_paths(&mut self) {
        self.search_paths.clear();
    }

    /// The text at a path.
    pub fn get(&self, path: &str) -> Option<&str> {
        self.strings.get(&normalize(path)).map(|text| &**text)
    }

    /// Forgets the text at a path, and says whether there was one.
    pub fn remove(&mut self, path: &str) -> bool {
        self.strings.remove(&normalize(path)).is_some()
    }
}

impl IncludeResolver for NamedStrings {
    fn resolve(&self, path: &str, includer: &str, quoted: bool) -> Result<IncludedFile, String> {
        let folders = if path.starts_with('/') {
            vec![""]
        } else {
            let beside = includer.rsplit_once('/').filter(|_| quoted && self.strings.contains_key(includer));
            beside.map(|(folder, _)| folder).into_iter().chain(self.search_paths.iter().map(String::as_str)).collect()
        };
        let found =
            folders.iter().find_map(|folder| self.strings.get_key_value(&normalize(&format!("{folder}/{path}"))));
        let (name, text) = found.ok_or("no named string has this path")?;
        Ok(IncludedFile { name: name.clone(), text: text.to_string() })
    }
}

/// Without `.`, `..` and doubled slashes.
fn normalize(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    format!("/{}", parts.join("/"))
}
