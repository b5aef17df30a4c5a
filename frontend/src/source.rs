//! Source texts, and places in them.

use std::collections::BTreeMap;
use std::sync::Arc;

/// A text in the sources of one compilation. All shaders of a program share one numbering.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in one of the user's files. Text from a macro has the span of the macro's use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The text that the bytes are in.
    pub file: FileId,
    /// The offset of the first byte.
    pub start: u32,
    /// The offset just past the last byte.
    pub end: u32,
}

impl Span {
    /// The span that runs from this one to the end of `last`. If `last` is in another file, it is just this span.
    pub fn to(self, last: Span) -> Span {
        if self.file != last.file {
            return self;
        }
        Span { file: self.file, start: self.start.min(last.start), end: self.end.max(last.end) }
    }
}

/// The texts of one compilation: the shaders, and the files that they include.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: BTreeMap<FileId, SourceFile>,
    next_id: FileId,
}

/// One text, with what it takes to turn its byte offsets into lines and columns.
#[derive(Clone, Debug)]
pub struct SourceFile {
    name: Arc<str>,
    text: Arc<str>,
    /// The number of the text's first line in the file that it comes from.
    first_line: u32,
    /// The byte offset of each line.
    line_starts: Arc<[u32]>,
    /// The text's `#line` directives, in source order.
    renumberings: Vec<Renumbering>,
}

/// What a `#line` directive does.
#[derive(Clone, Debug)]
struct Renumbering {
    /// The index of the first line that it applies to.
    line_index: u32,
    number: u32,
    name: Option<Arc<str>>,
}

/// A place as people count it: lines and columns from 1, columns in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    /// What the file is called.
    pub name: &'a str,
    /// The line, where the file's first is 1.
    pub line: u32,
    /// The character in the line, where the first is 1. A tab counts as one.
    pub column: u32,
}

impl Sources {
    /// An empty set whose files will have other ids than those so far. Shaders that are compiled apart, each with the
    /// successor of the set before, can be linked once their sets are merged.
    pub fn successor(&self) -> Sources {
        Sources { files: BTreeMap::new(), next_id: self.next_id }
    }

    /// Adds the files of another set, which keep their ids.
    pub fn merge(&mut self, other: &Sources) {
        self.files.extend(other.files.iter().map(|(&id, file)| (id, file.clone())));
        self.next_id = self.next_id.max(other.next_id);
    }

    /// Adds a whole file, which diagnostics will call `name`.
    pub fn add(&mut self, name: impl Into<Arc<str>>, text: impl Into<Arc<str>>) -> FileId {
        self.add_excerpt(name, text, 1)
    }

    /// Adds a text that starts on line `first_line` of the file `name`, as a shader in a test script does.
    pub fn add_excerpt(&mut self, name: impl Into<Arc<str>>, text: impl Into<Arc<str>>, first_line: u32) -> FileId {
        let text = text.into();
        let line_starts = line_starts(text.as_bytes());
        let id = self.next_id;
        self.next_id.0 = id.0.wrapping_add(1);
        self.files
            .insert(id, SourceFile { name: name.into(), text, first_line, line_starts, renumberings: Vec::new() });
        id
    }

    /// The text with this number, or `None` if the number is from another compilation that has more.
    pub fn get(&self, file: FileId) -> Option<&SourceFile> {
        self.files.get(&file)
    }

    /// Every text, in the order in which they were added.
    pub fn iter(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.files.iter().map(|(&id, file)| (id, file))
    }

    /// The text that a span covers.
    pub fn snippet(&self, span: Span) -> &str {
        self.get(span.file).and_then(|file| file.text.get(span.start as usize..span.end as usize)).unwrap_or("")
    }

    /// Where a span starts in its file, whatever `#line` says. This is what an editor or a debugger wants.
    pub fn location(&self, span: Span) -> Location<'_> {
        let Some(file) = self.get(span.file) else { return Location { name: "", line: 1, column: 1 } };
        let index = file.line_index(span.start);
        let line_start = file.line_starts[index as usize] as usize;
        let before = file.text.get(line_start..span.start as usize).unwrap_or("");
        let column = before.chars().count() as u32 + 1;
        Location { name: &file.name, line: file.first_line.saturating_add(index), column }
    }

    /// Where a span starts as `#line` directives would have it. Diagnostics show this.
    pub fn presumed_location(&self, span: Span) -> Location<'_> {
        let location = self.location(span);
        let Some(file) = self.get(span.file) else { return location };
        let index = file.line_index(span.start);
        let directives_before = file.renumberings.partition_point(|directive| directive.line_index <= index);
        let Some(last) = file.renumberings[..directives_before].last() else { return location };
        Location {
            name: last.name.as_deref().unwrap_or(location.name),
            line: last.number.saturating_add(index - last.line_index),
            column: location.column,
        }
    }

    /// Records that the line with this index is called `number`, and from there on the file is called `name`.
    pub(crate) fn renumber(&mut self, file: FileId, line_index: u32, number: u32, name: Option<Arc<str>>) {
        let Some(SourceFile { renumberings, .. }) = self.files.get_mut(&file) else { return };
        // A file that is included twice has its directives read twice.
        if renumberings.last().is_none_or(|last| last.line_index < line_index) {
            let name = name.or_else(|| renumberings.last()?.name.clone());
            renumberings.push(Renumbering { line_index, number, name });
        }
    }
}

impl std::ops::Index<FileId> for Sources {
    type Output = SourceFile;
    fn index(&self, file: FileId) -> &SourceFile {
        &self.files[&file]
    }
}

impl SourceFile {
    /// What diagnostics call the file, unless `#line` renames it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text as it was added, with its comments and directives.
    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    /// The text of the line that [`Sources::location`] calls `line`, without its ending.
    pub fn line(&self, line: u32) -> Option<&str> {
        let range = self.line_range(line.checked_sub(self.first_line)?)?;
        Some(self.text[range].trim_end_matches(['\r', '\n']))
    }

    /// The line that holds a byte, counted from 0 at the start of the text.
    pub(crate) fn line_index(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32 - 1
    }

    /// The bytes of the line with this index, with its ending.
    pub(crate) fn line_range(&self, index: u32) -> Option<std::ops::Range<usize>> {
        let start = *self.line_starts.get(index as usize)? as usize;
        Some(start..self.line_starts.get(index as usize + 1).map_or(self.text.len(), |&next| next as usize))
    }
}

/// A line ends with a line feed, a carriage return, or both (section 3.1).
fn line_starts(text: &[u8]) -> Arc<[u32]> {
    let ends_line = |at: usize| text[at] == b'\n' || text[at] == b'\r' && text.get(at + 1) != Some(&b'\n');
    std::iter::once(0).chain((0..text.len()).filter(|&at| ends_line(at)).map(|at| at as u32 + 1)).collect()
}

impl std::fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.name, self.line, self.column)
    }
}
