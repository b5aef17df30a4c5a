//! `#include`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::directive::Directive;
use super::{Preprocessor, Punctuator, RawKind};
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::limits::{MAX_INCLUDE_DEPTH, MAX_INCLUDES};
use crate::source::{FileId, Span};

/// What one `#include` asks for. Equal requests lead to the same file.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Request {
    path: String,
    quoted: bool,
    includer: FileId,
}

/// The files that have been included. Each is read once, however often it is asked for.
#[derive(Default)]
pub(super) struct Includes {
    by_request: FxHashMap<Request, FileId>,
    by_name: FxHashMap<String, FileId>,
    /// The files that said `#pragma once`.
    pub once: FxHashSet<FileId>,
}

impl Preprocessor<'_> {
    pub(super) fn include(&mut self, directive: Directive<'_>) -> Result<(), Diagnostic> {
        let (request, span) = self.request(directive)?;
        let path = &request.path;
        let file = self
            .resolve(&request)
            .map_err(|why| Diagnostic::error(Kind::Include, span, format!("cannot include `{path}`: {why}")))?;
        self.spent.includes += 1;
        if self.spent.includes > MAX_INCLUDES {
            self.give_up(span, format!("the shader includes files more than {MAX_INCLUDES} times"));
        } else if self.files.len() > MAX_INCLUDE_DEPTH {
            let message = format!("includes nest more than {MAX_INCLUDE_DEPTH} deep: does `{path}` include itself?");
            self.give_up(span, message);
        } else if !self.includes.once.contains(&file) {
            self.open(file);
        }
        Ok(())
    }

    /// The file that a request leads to, or why there is none.
    fn resolve(&mut self, request: &Request) -> Result<FileId, String> {
        if let Some(&file) = self.includes.by_request.get(request) {
            return Ok(file);
        }
        let resolver = self.options.includes.ok_or("there are no files to include here")?;
        let includer = self.sources[request.includer].name();
        let found = resolver.resolve(&request.path, includer, request.quoted)?;
        // A file may include the piece that is being read, which is already among the sources.
        let piece = self.files.first().map(|piece| piece.scanner.here().file);
        let same_piece = piece.filter(|&piece| self.sources[piece].name() == found.name);
        let entry = self.includes.by_name.entry(found.name);
        let file =
            *entry.or_insert_with_key(|name| same_piece.unwrap_or_else(|| self.sources.add(name.as_str(), found.text)));
        self.includes.by_request.insert(request.clone(), file);
        Ok(file)
    }

    /// Reads the path of an `#include`, which a macro may give. The span is that of the path.
    fn request(&mut self, directive: Directive<'_>) -> Result<(Request, Span), Diagnostic> {
        let tokens = match directive.operands.first() {
            Some(first) if first.kind == RawKind::Word => self.expand_all(directive.operands),
            _ => directive.operands.to_vec(),
        };
        let (path, quoted, span) = match &tokens[..] {
            [path] if path.kind == RawKind::String => (self.text(path).trim_matches('"').to_owned(), true, path.span),
            [open, path @ .., close] if open.is(Punctuator::Less) && close.is(Punctuator::Greater) => {
                (self.output.spellings.join(path), false, open.span.to(close.span))
            }
            _ => return Err(directive.error(directive.span, "takes a path in quotes or angle brackets")),
        };
        Ok((Request { path, quoted, includer: directive.span.file }, span))
    }
}
