//! `#include`.

use super::directive::Directive;
use super::{Preprocessor, Punctuator, RawKind};
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::limits::{MAX_INCLUDE_DEPTH, MAX_INCLUDES};
use crate::source::Span;

struct Request {
    path: String,
    quoted: bool,
    span: Span,
}

impl Preprocessor<'_> {
    pub(super) fn include(&mut self, directive: Directive<'_>) -> Result<(), Diagnostic> {
        let Request { path, quoted, span } = self.request(directive)?;
        let refusal = |why: &str| Diagnostic::error(Kind::Include, span, format!("cannot include `{path}`: {why}"));
        let resolver = self.options.includes.ok_or_else(|| refusal("there are no files to include here"))?;
        let includer = self.sources[directive.span.file].name();
        let found = resolver.resolve(&path, includer, quoted).map_err(|why| refusal(&why))?;
        self.spent.includes += 1;
        if self.spent.includes > MAX_INCLUDES {
            self.give_up(span, format!("the shader includes files more than {MAX_INCLUDES} times"));
        } else if self.included_once.contains(&found.name) {
            self.spent.bytes += found.text.len();
        } else if self.files.len() > MAX_INCLUDE_DEPTH {
            self.give_up(
                span,
                format!("includes nest more than {MAX_INCLUDE_DEPTH} deep: does `{path}` include itself?"),
            );
        } else {
            let entry = self.included.entry(found.name);
            let file = *entry.or_insert_with_key(|name| self.sources.add(name.as_str(), found.text));
            self.open(file);
        }
        Ok(())
    }

    fn request(&mut self, directive: Directive<'_>) -> Result<Request, Diagnostic> {
        let tokens = match directive.operands.first() {
            Some(first) if first.kind == RawKind::Word => self.expand_all(directive.operands),
            _ => directive.operands.to_vec(),
        };
        match &tokens[..] {
            [path] if path.kind == RawKind::String => {
                Ok(Request { path: self.text(path).trim_matches('"').to_owned(), quoted: true, span: path.span })
            }
            [open, path @ .., close] if open.is(Punctuator::Less) && close.is(Punctuator::Greater) => {
                Ok(Request { path: self.output.spellings.join(path), quoted: false, span: open.span.to(close.span) })
            }
            _ => Err(directive.error(directive.span, "takes a path in quotes or angle brackets")),
        }
    }
}
