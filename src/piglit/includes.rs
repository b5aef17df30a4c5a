//! The tree of named strings that `#include` searches in a script (`GL_ARB_shading_language_include`).

use std::collections::BTreeMap;

use softshade_frontend::{IncludeResolver, IncludedFile};

#[derive(Default)]
pub(super) struct NamedStrings<'a> {
    strings: BTreeMap<String, &'a str>,
    search_paths: Vec<&'a str>,
}

impl<'a> NamedStrings<'a> {
    pub(super) fn define(&mut self, path: &str, text: &'a str) {
        self.strings.insert(normalize(path), text);
    }

    pub(super) fn add_search_path(&mut self, path: &'a str) {
        if !path.is_empty() {
            self.search_paths.push(path);
        }
    }
}

impl IncludeResolver for NamedStrings<'_> {
    fn resolve(&self, path: &str, includer: &str, quoted: bool) -> Result<IncludedFile, String> {
        let folders = if path.starts_with('/') {
            vec![""]
        } else {
            let beside = includer.rsplit_once('/').filter(|_| quoted && self.strings.contains_key(includer));
            beside.map(|(folder, _)| folder).into_iter().chain(self.search_paths.iter().copied()).collect()
        };
        let found =
            folders.iter().find_map(|folder| self.strings.get_key_value(&normalize(&format!("{folder}/{path}"))));
        let (name, text) = found.ok_or("no [shader include] section has this path")?;
        Ok(IncludedFile { name: name.clone(), text: (*text).to_owned() })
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
