//! Tells the directives apart, and carries out `#extension`, `#line`, `#pragma` and `#error`.

use std::sync::Arc;

use super::evaluate::{Evaluator, UnknownNames};
use super::scanner::Scanned;
use super::{LINE_CONTINUATION, Preprocessor, Punctuator, RawKind, RawToken};
use crate::diagnostic::{Diagnostic, Kind, Severity, near_name};
use crate::language::{Availability, Extension, NEVER};
use crate::source::Span;

const DIRECTIVES: [&str; 14] = [
    "define",
    "undef",
    "if",
    "ifdef",
    "ifndef",
    "else",
    "elif",
    "endif",
    "error",
    "pragma",
    "extension",
    "version",
    "line",
    "include",
];

/// Where `#line` can name a file, as in `#line 1 "noise.glsl"`.
const LINE_WITH_NAME: Availability =
    Availability::since(NEVER, NEVER).or(&[Extension::GoogleCppStyleLineDirective, Extension::Include]);

/// A directive's name and the tokens after it.
#[derive(Clone, Copy)]
pub(super) struct Directive<'a> {
    pub name: &'a str,
    pub span: Span,
    pub operands: &'a [RawToken],
}

impl Directive<'_> {
    /// An error whose message starts with the directive's name.
    pub(super) fn error(&self, span: Span, problem: &str) -> Diagnostic {
        Diagnostic::error(Kind::Directive, span, format!("`#{}` {problem}", self.name))
    }

    /// The word that the operands start with.
    pub(super) fn macro_name(&self) -> Result<RawToken, Diagnostic> {
        match self.operands.first() {
            Some(&token) if token.kind == RawKind::Word => Ok(token),
            other => Err(self.error(other.map_or(self.span, |token| token.span), "needs the name of a macro")),
        }
    }

    /// Refuses any tokens in `rest`.
    pub(super) fn expect_end(&self, rest: &[RawToken]) -> Result<(), Diagnostic> {
        match (rest.first(), rest.last()) {
            (Some(first), Some(last)) => Err(self.error(first.span.to(last.span), "has extra text after it")),
            _ => Ok(()),
        }
    }
}

/// What follows the colon in `#extension`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Behavior {
    Require,
    Enable,
    Warn,
    Disable,
}

impl Preprocessor<'_> {
    /// Reads the rest of a line that starts with `#`, and carries it out.
    pub(super) fn directive(&mut self) {
        let mut line = Vec::new();
        while let Scanned::Token(token) = self.scan() {
            line.push(token);
        }
        let Some((first, operands)) = line.split_first() else { return };
        let name = self.output.spellings[first.spelling].clone();
        let directive = Directive { name: &name, span: first.span, operands };
        let outcome = match directive.name {
            "if" | "ifdef" | "ifndef" => self.open_conditional(directive),
            "elif" | "else" => self.switch_branch(directive),
            "endif" => self.end_conditional(directive),
            _ if self.is_skipping() => Ok(()),
            "define" => self.define(directive),
            "undef" => self.undefine(directive),
            "include" => self.include(directive),
            "extension" => self.extension(directive),
            "line" => self.line(directive),
            "pragma" => self.pragma(directive),
            "error" => {
                let message = format!("#error {}", self.output.spellings.join(operands));
                Err(Diagnostic::error(Kind::Directive, first.span, message.trim_end()))
            }
            "version" if self.version_span.take_if(|span| *span == first.span).is_some() => Ok(()),
            "version" => Err(directive.error(first.span, "must come before all else but comments, and only once")),
            _ => Err(directive.error(first.span, "is not a directive").with_suggestion(near_name(&name, DIRECTIVES))),
        };
        if let Err(diagnostic) = outcome {
            self.report(diagnostic);
        }
    }

    fn extension(&mut self, directive: Directive<'_>) -> Result<(), Diagnostic> {
        let (name, behavior) = self.extension_operands(directive)?;
        let follows_code = self.output.tokens.len() > self.piece_start;
        if follows_code && !self.output.language.lenient {
            // Only ES says so. On the desktop it depends on the driver.
            let severity = if self.is_es() { Severity::Error } else { Severity::Warning };
            self.report(Diagnostic { severity, ..directive.error(directive.span, "belongs before the shader's code") });
        }
        for extension in self.extensions_named(name, behavior)? {
            let state = &mut self.output.language.extensions;
            state.enabled.set(extension, behavior != Behavior::Disable);
            state.warned.set(extension, behavior == Behavior::Warn);
        }
        self.output.extension_changes.push((self.output.tokens.len(), self.output.language.extensions));
        let continues_comments = self.output.language.allows(&LINE_CONTINUATION);
        self.files.iter_mut().for_each(|file| file.scanner.continues_comments = continues_comments);
        Ok(())
    }

    /// Reads the `name : behavior` of `#extension`.
    fn extension_operands<'d>(&self, directive: Directive<'d>) -> Result<(&'d RawToken, Behavior), Diagnostic> {
        let (name, word, rest) = match directive.operands {
            [name, colon, word, rest @ ..] if name.kind == RawKind::Word && colon.is(Punctuator::Colon) => {
                (name, word, rest)
            }
            _ => return Err(directive.error(directive.span, "takes a name, a colon and a behavior")),
        };
        directive.expect_end(rest)?;
        let behavior = match self.text(word) {
            "require" => Behavior::Require,
            "enable" => Behavior::Enable,
            "warn" => Behavior::Warn,
            "disable" => Behavior::Disable,
            _ => return Err(directive.error(word.span, "takes `require`, `enable`, `warn` or `disable`")),
        };
        Ok((name, behavior))
    }

    /// The extensions that a name in `#extension` stands for. If there are none, the diagnostic is only a warning
    /// unless the extension is required.
    fn extensions_named(&self, token: &RawToken, behavior: Behavior) -> Result<Vec<Extension>, Diagnostic> {
        let name = self.text(token);
        let version = self.output.language.version;
        let exists = |extension: &Extension| self.output.language.lenient || extension.exists_in(version);
        let report = if behavior == Behavior::Require { Diagnostic::error } else { Diagnostic::warning };
        match (name, Extension::from_name(name)) {
            ("all", _) if matches!(behavior, Behavior::Require | Behavior::Enable) => {
                Err(Diagnostic::error(Kind::Directive, token.span, "`all` can only take `warn` or `disable`"))
            }
            ("all", _) => Ok(Extension::all().filter(exists).collect()),
            (_, Some(extension)) if exists(&extension) => {
                let implied = extension.implies().filter(|_| behavior != Behavior::Disable);
                Ok(std::iter::once(extension).chain(implied).collect())
            }
            (_, Some(_)) => Err(report(Kind::Unavailable, token.span, format!("{version} does not have `{name}`"))),
            (_, None) => {
                let unknown = report(Kind::Unavailable, token.span, format!("the extension `{name}` is not supported"));
                let names = Extension::all().flat_map(Extension::names).copied();
                // The names of extensions are long and much alike, so only a very near one is worth offering.
                let suggestion = near_name(name, names).filter(|near| strsim::osa_distance(name, near) <= 2);
                Err(unknown.with_suggestion(suggestion))
            }
        }
    }

    fn line(&mut self, directive: Directive<'_>) -> Result<(), Diagnostic> {
        let mut tokens = self.expand_all(directive.operands);
        let quoted_name = tokens.pop_if(|last| last.kind == RawKind::String);
        let file_name = quoted_name.map(|token| self.text(&token).trim_matches('"').into());
        let language = &self.output.language;
        if file_name.is_some() && !language.lenient && !language.allows(&LINE_WITH_NAME) {
            let advice = LINE_WITH_NAME.advice(language);
            return Err(directive.error(directive.span, "takes a number for the file, not a name").with_help(advice));
        }
        let mut evaluator = Evaluator::new(&tokens, &self.output.spellings, directive.span, UnknownNames::AreErrors);
        let line = evaluator.expression()?;
        let has_file_number = !evaluator.rest().is_empty() && file_name.is_none();
        let file_number = if has_file_number { Some(evaluator.expression()?) } else { None };
        directive.expect_end(evaluator.rest())?;
        let in_range = |number: &i64| (0..=i64::from(i32::MAX)).contains(number);
        if !in_range(&line) || !file_number.iter().all(in_range) {
            return Err(directive.error(directive.span, "has a number out of range"));
        }
        // Early versions give the number of the directive's own line.
        let next_line = if language.at_least(330, 100) { line } else { line + 1 };
        self.renumber(next_line, file_number, file_name);
        Ok(())
    }

    /// Makes `__LINE__`, `__FILE__` and diagnostics follow the `#line` directive that has just been read.
    fn renumber(&mut self, next_line: i64, file_number: Option<i64>, file_name: Option<Arc<str>>) {
        let Some(file) = self.files.last_mut() else { return };
        let here = file.scanner.here();
        let line_index = self.sources[here.file].line_index(here.start);
        file.line_offset = next_line - i64::from(line_index);
        file.file_number = file_number.unwrap_or(file.file_number);
        if file.at_line_start {
            self.sources.renumber(here.file, line_index, next_line as u32, file_name);
        }
    }

    /// Carries out `#pragma`. One that is not understood is ignored.
    fn pragma(&mut self, directive: Directive<'_>) -> Result<(), Diagnostic> {
        let words: Vec<&str> = directive.operands.iter().map(|token| self.text(token)).collect();
        match words[..] {
            ["once"] => {
                self.includes.once.insert(directive.span.file);
                return Ok(());
            }
            ["STDGL", "invariant", "(", "all", ")"] => {
                self.output.invariant_all = Some(directive.span.to(directive.operands[4].span));
            }
            ["optimize" | "debug", "(", "on" | "off", ")"] => {}
            _ => return Ok(()),
        }
        if !self.output.language.lenient {
            self.output.global_pragmas.push((self.output.tokens.len(), directive.span));
        }
        Ok(())
    }
}
