//! Writes coverage as an LCOV tracefile, as `geninfo(1)` describes it.

use std::fmt::{self, Write};
use std::path::PathBuf;

use super::{Coverage, FileCoverage, Share};
use crate::sync::lock;

impl Coverage {
    /// Writes the tracefile. `file_for` gets each source's name and code, and gives the file that holds the code, or
    /// `None` to leave that source out.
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
}

impl FileCoverage {
    fn write_functions(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let calls = |first_statement| self.statements.get(first_statement).copied().unwrap_or(0);
        for ((line, name), first_statement) in &self.functions {
            // LCOV needs each name to be unique in its file.
            let is_overloaded = self.functions.keys().filter(|(_, other)| other == name).count() > 1;
            let name = if is_overloaded { format!("{name}@{line}") } else { name.clone() };
            writeln!(f, "FN:{line},{name}\nFNDA:{},{name}", calls(first_statement))?;
        }
        let Share { hit, found } = Share::of(self.functions.values().map(calls));
        writeln!(f, "FNF:{found}\nFNH:{hit}")
    }

    /// LCOV numbers the branches of each line from 0, and calls each a block.
    fn write_branches(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let branches: Vec<_> = self.branches.iter().map(|(condition, counts)| (condition.start.line, counts)).collect();
        for on_one_line in branches.chunk_by(|(line, _), (next_line, _)| line == next_line) {
            for (block, (line, counts)) in on_one_line.iter().enumerate() {
                let is_reached = counts.iter().any(|&count| count > 0);
                for (outcome, count) in counts.iter().enumerate() {
                    let taken = if is_reached { count.to_string() } else { "-".to_owned() };
                    writeln!(f, "BRDA:{line},{block},{outcome},{taken}")?;
                }
            }
        }
        let Share { hit, found } = Share::of(self.outcome_counts());
        writeln!(f, "BRF:{found}\nBRH:{hit}")
    }

    fn write_lines(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self.line_counts();
        for (line, count) in &lines {
            writeln!(f, "DA:{line},{count}")?;
        }
        let Share { hit, found } = Share::of(lines.into_values());
        writeln!(f, "LF:{found}\nLH:{hit}")
    }
}

/// The body of the file's record.
impl fmt::Display for FileCoverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_functions(f)?;
        self.write_branches(f)?;
        self.write_lines(f)
    }
}
