//! Shows a diagnostic with the user's line and a caret.

use std::ops::Range;

use codespan_reporting::diagnostic as report;
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self, Chars, Config};

use super::{Diagnostic, Severity};
use crate::source::{FileId, Location, Sources, Span};

/// Of a longer line, as a minifier makes, only the part around the caret is shown.
const MAX_LINE_BYTES: usize = 200;
/// A message is cut here, since it may quote a name or a type of any length.
const MAX_MESSAGE_CHARACTERS: usize = 4000;

impl Diagnostic {
    /// The text for a terminal, ending in a blank line. With `color` it has ANSI escapes.
    pub fn render(&self, sources: &Sources, color: bool) -> String {
        let mut excerpts = Excerpts(Vec::new());
        let labels = self.report_labels(sources, &mut excerpts);
        let severity = match self.severity {
            Severity::Warning => report::Severity::Warning,
            Severity::Error => report::Severity::Error,
        };
        let report = report::Diagnostic::new(severity)
            .with_message(printable(&self.message))
            .with_labels(labels)
            .with_notes(self.help.iter().map(|help| format!("help: {}", printable(help))).collect());
        let mut buffer = if color { Buffer::ansi() } else { Buffer::no_color() };
        let config = Config { chars: Chars::ascii(), ..Config::default() };
        match term::emit_to_write_style(&mut buffer, &config, &excerpts, &report) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("{}: {}\n\n", self.severity.name(), report.message),
        }
    }

    /// The caret and the other labels as the renderer takes them. The lines that they point into go in `excerpts`.
    fn report_labels<'a>(&self, sources: &'a Sources, excerpts: &mut Excerpts<'a>) -> Vec<report::Label<usize>> {
        let caret_label = self.labels.iter().find(|label| Some(label.span) == self.span);
        let caret_message = caret_label.map_or("", |label| &label.message);
        let primary = self.span.map(|span| (report::LabelStyle::Primary, span, caret_message));
        let elsewhere = self.labels.iter().filter(|label| Some(label.span) != self.span);
        let secondary = elsewhere.map(|label| (report::LabelStyle::Secondary, label.span, label.message.as_str()));
        let labels = primary.into_iter().chain(secondary).filter_map(|(style, span, message)| {
            let (excerpt, range) = excerpts.locate(sources, span)?;
            Some(report::Label::new(style, excerpt, range).with_message(printable(message)))
        });
        labels.collect()
    }
}

/// Keeps a user's text from sending commands to the terminal. Byte offsets stay as they are.
fn printable(text: &str) -> String {
    let mut result = String::new();
    for character in text.chars().take(MAX_MESSAGE_CHARACTERS) {
        match character {
            '\n' | '\t' => result.push(character),
            _ if character.is_control() => result.push_str(&"?".repeat(character.len_utf8())),
            _ => result.push(character),
        }
    }
    result
}

/// One line, or a part of one. Each is a file of its own to the renderer, since `#line` may rename any line.
struct Excerpt<'a> {
    file: FileId,
    bytes: Range<usize>,
    text: String,
    start: Location<'a>,
}

/// The lines that one diagnostic shows. The renderer knows each by its index.
struct Excerpts<'a>(Vec<Excerpt<'a>>);

impl<'a> Excerpts<'a> {
    /// The excerpt that a span starts in, and the span's bytes within it.
    fn locate(&mut self, sources: &'a Sources, span: Span) -> Option<(usize, Range<usize>)> {
        let start = span.start as usize;
        let end = span.end as usize;
        let known = self.0.iter().position(|excerpt| excerpt.file == span.file && excerpt.bytes.contains(&start));
        if known.is_none() {
            self.0.push(Excerpt::around(sources, span)?);
        }
        let index = known.unwrap_or(self.0.len() - 1);
        let bytes = &self.0[index].bytes;
        let within = |offset: usize| offset.clamp(bytes.start, bytes.end) - bytes.start;
        Some((index, within(start)..within(end)))
    }
}

impl<'a> Excerpt<'a> {
    /// The line that a span starts in or, if that is long, the part around the start.
    fn around(sources: &'a Sources, span: Span) -> Option<Self> {
        let file = sources.get(span.file)?;
        let text = file.text();
        let mut bytes = file.line_range(file.line_index(span.start))?;
        bytes.end = bytes.start + text[bytes.clone()].trim_end_matches(['\r', '\n']).len();
        if bytes.len() > MAX_LINE_BYTES {
            let start = (span.start as usize).saturating_sub(MAX_LINE_BYTES / 2).clamp(bytes.start, bytes.end);
            let boundary = |from: usize| (from..bytes.end).find(|&at| text.is_char_boundary(at)).unwrap_or(bytes.end);
            bytes = boundary(start)..boundary(start + MAX_LINE_BYTES);
        }
        let span = Span { start: bytes.start as u32, ..span };
        // The renderer cannot show the number that `#line 0` gives, so that line keeps its place in the file.
        let presumed = sources.presumed_location(span);
        let start = if presumed.line > 0 { presumed } else { sources.location(span) };
        Some(Excerpt { file: span.file, text: printable(&text[bytes.clone()]), bytes, start })
    }
}

impl<'a> Files<'a> for Excerpts<'_> {
    type FileId = usize;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, excerpt: usize) -> Result<String, Error> {
        Ok(printable(self.0[excerpt].start.name))
    }

    fn source(&'a self, excerpt: usize) -> Result<&'a str, Error> {
        Ok(&self.0[excerpt].text)
    }

    fn line_index(&'a self, _: usize, _: usize) -> Result<usize, Error> {
        Ok(0)
    }

    fn line_range(&'a self, excerpt: usize, _: usize) -> Result<Range<usize>, Error> {
        Ok(0..self.0[excerpt].text.len())
    }

    fn line_number(&'a self, excerpt: usize, _: usize) -> Result<usize, Error> {
        Ok(self.0[excerpt].start.line as usize)
    }

    fn column_number(&'a self, excerpt: usize, _: usize, byte: usize) -> Result<usize, Error> {
        let Excerpt { text, start, .. } = &self.0[excerpt];
        Ok(start.column as usize + text.get(..byte).map_or(0, |before| before.chars().count()))
    }
}
