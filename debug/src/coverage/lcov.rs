//! Writes coverage as an LCOV tracefile, as `geninfo(1)` describes it.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::path::PathBuf;

use super::{Coverage, FileCoverage};
use crate::lock;

/// How many of some things were reached.
#[derive(Clone, Copy, Default)]
pub struct Share {
    pub hit: usize,
    pub found: usize,
}

impl Share {
    fn of(counts: impl Iterator<Item = u64>) -> Share {
        counts.fold(Share::default(), |it, count| Share { hit: it.hit + usize::from(count > 0), found: it.found + 1 })
    }
}

impl Coverage {
    /// The tracefile. `file_for` gets each source's name and code, and gives the file that holds the code, or `None`
    /// to leave that source out.
    pub fn lcov<E>(&self, mut file_for: impl FnMut(&str, &str) -> Result<Option<PathBuf>, E>) -> Result<String, E> {
        let mut text = String::new();
        for (name, file) in lock(&self.files).iter() {
            let Some(path) = file_for(name, &file.text)? else { continue };
            // `genhtml` may run in another folder.
            let path = std::path::absolute(&path).unwrap_or(path);
            let _ = write!(text, "TN:\nSF:{}\n{file}end_of_record\n", path.display());
        }
        Ok(text)
    }

    /// Of the lines, and of the ways that branches can go.
    pub fn shares(&self) -> [Share; 2] {
        let files = lock(&self.files);
        let ways = files.values().flat_map(|file| file.branches.values().flatten().copied());
        [Share::of(files.values().flat_map(|file| file.lines().into_values())), Share::of(ways)]
    }
}

impl FileCoverage {
    /// A line counts as often as its busiest statement.
    fn lines(&self) -> BTreeMap<u32, u64> {
        let mut lines = BTreeMap::new();
        for (&(line, _), &count) in &self.statements {
            lines.entry(line).and_modify(|most: &mut u64| *most = count.max(*most)).or_insert(count);
        }
        lines
    }

    fn write_functions(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let calls = |first| self.statements.get(first).copied().unwrap_or(0);
        for ((line, name), first) in &self.functions {
            // A name must be the only one in its file.
            let is_overloaded = self.functions.keys().filter(|(_, other)| other == name).count() > 1;
            let name = if is_overloaded { format!("{name}@{line}") } else { name.clone() };
            writeln!(f, "FN:{line},{name}\nFNDA:{},{name}", calls(first))?;
        }
        let Share { hit, found } = Share::of(self.functions.values().map(calls));
        writeln!(f, "FNF:{found}\nFNH:{hit}")
    }

    fn write_branches(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let branches: Vec<_> = self.branches.iter().map(|(&((line, _), _), ways)| (line, ways)).collect();
        for (block, (line, ways)) in branches.chunk_by(|a, b| a.0 == b.0).flat_map(|it| it.iter().enumerate()) {
            let is_reached = ways.iter().any(|&count| count > 0);
            for (way, count) in ways.iter().enumerate() {
                writeln!(f, "BRDA:{line},{block},{way},{}", if is_reached { count.to_string() } else { "-".into() })?;
            }
        }
        let Share { hit, found } = Share::of(self.branches.values().flatten().copied());
        writeln!(f, "BRF:{found}\nBRH:{hit}")
    }
}

impl fmt::Display for FileCoverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_functions(f)?;
        self.write_branches(f)?;
        let lines = self.lines();
        lines.iter().try_for_each(|(line, count)| writeln!(f, "DA:{line},{count}"))?;
        let Share { hit, found } = Share::of(lines.into_values());
        writeln!(f, "LF:{found}\nLH:{hit}")
    }
}
