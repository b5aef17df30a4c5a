//! Errors and warnings, each able to show the line that it is about.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use softshade_frontend::diagnostic::{self, Kind, near_name};
use softshade_frontend::source::{Location, Sources, Span};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something could not be done. It displays as the command would print it, with source lines and carets.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    /// At least one of these is an error, and the others may be warnings.
    diagnostics: Vec<Diagnostic>,
}

/// Where the fault of an [`Error`] lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// In a shader or a scene: it does not compile, is not valid, or is past a limit.
    Input,
    /// In what the caller asked for, such as a uniform that no shader has.
    Usage,
    /// A file cannot be read, decoded or written.
    File,
}

/// One error or warning.
#[derive(Clone)]
pub struct Diagnostic {
    pub(crate) inner: diagnostic::Diagnostic,
    pub(crate) sources: Arc<Sources>,
}

/// Who asked for a part of a scene, and so is told if it cannot be had.
#[derive(Clone, Debug, Default)]
pub(crate) enum Origin {
    /// A flag, or a call of the library.
    #[default]
    Caller,
    /// A place in a scene file or a shader.
    File(Arc<Sources>, Span),
}

impl Error {
    /// A fault in a shader or a scene, which has no place yet.
    pub(crate) fn input(message: impl fmt::Display) -> Error {
        Error::plain(ErrorKind::Input, message)
    }

    /// A fault in what the caller asked for.
    pub(crate) fn usage(message: impl fmt::Display) -> Error {
        Error::plain(ErrorKind::Usage, message)
    }

    /// The cause completes the sentence "cannot read the file: …".
    pub(crate) fn unreadable(path: &Path, cause: impl fmt::Display) -> Error {
        Error::plain(ErrorKind::File, format_args!("cannot read `{}`: {cause}", path.display()))
    }

    /// The cause completes the sentence "cannot write the file: …".
    pub(crate) fn unwritable(path: &Path, cause: impl fmt::Display) -> Error {
        Error::plain(ErrorKind::File, format_args!("cannot write `{}`: {cause}", path.display()))
    }

    fn plain(kind: ErrorKind, message: impl fmt::Display) -> Error {
        let inner = diagnostic::Diagnostic::error(Kind::Input, None, message.to_string());
        Error { kind, diagnostics: vec![Diagnostic { inner, sources: Arc::default() }] }
    }

    /// The diagnostics of a compilation that failed.
    pub(crate) fn compilation(diagnostics: Vec<Diagnostic>) -> Error {
        Error { kind: ErrorKind::Input, diagnostics }
    }

    /// A limit that a shader passed while it was lowered or run.
    pub(crate) fn limit(sources: &Arc<Sources>, span: Span, message: impl fmt::Display) -> Error {
        let inner = diagnostic::Diagnostic::error(Kind::Limit, span, message.to_string());
        Error::compilation(vec![Diagnostic { inner, sources: sources.clone() }])
    }

    /// Adds a hint to the last diagnostic.
    #[must_use]
    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Error {
        if let Some(last) = self.diagnostics.last_mut() {
            last.inner.help.push(help.into());
        }
        self
    }

    /// Suggests the candidate that `name` is a misspelling of, or else lists them.
    #[must_use]
    pub(crate) fn with_choices<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Error {
        const MAX_LISTED: usize = 24;
        let mut candidates: Vec<&str> = candidates.into_iter().collect();
        candidates.sort_unstable();
        candidates.dedup();
        match near_name(name, candidates.iter().copied()) {
            Some(near) => self.with_help(format!("did you mean `{near}`?")),
            None if candidates.is_empty() || candidates.len() > MAX_LISTED => self,
            None => self.with_help(format!("the choices are `{}`", candidates.join("`, `"))),
        }
    }

    /// Where the fault lies.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Each error, and the warnings that were found with them.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl Diagnostic {
    /// Gives the frontend's diagnostics the sources that they point into.
    pub(crate) fn all(found: diagnostic::Diagnostics, sources: &Arc<Sources>) -> Vec<Diagnostic> {
        found.into_iter().map(|inner| Diagnostic { inner, sources: sources.clone() }).collect()
    }

    #[must_use]
    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.inner.help.push(help.into());
        self
    }

    /// The place that the diagnostic points at, as any `#line` directive has it.
    pub(crate) fn location(&self) -> Option<Location<'_>> {
        self.inner.span.map(|span| self.sources.presumed_location(span))
    }

    /// The text to print, with source lines and carets. It ends in a newline.
    pub(crate) fn render(&self, color: bool) -> String {
        self.inner.render(&self.sources, color)
    }

    /// Whether this is an error, and not a warning.
    pub fn is_error(&self) -> bool {
        self.inner.is_error()
    }

    /// What is wrong, without the place or the source line.
    pub fn message(&self) -> &str {
        &self.inner.message
    }

    /// The name of the file that it points into, if it does.
    pub fn file(&self) -> Option<&str> {
        self.location().map(|location| location.name)
    }

    /// The line in [`Diagnostic::file`], from 1.
    pub fn line(&self) -> Option<u32> {
        self.location().map(|location| location.line)
    }
}

impl Origin {
    /// An error that points here. It is the caller's wrong usage, or else a fault of the input.
    pub(crate) fn error(&self, message: impl fmt::Display) -> Error {
        let kind = if matches!(self, Origin::Caller) { ErrorKind::Usage } else { ErrorKind::Input };
        self.locate(Error::plain(kind, message))
    }

    /// A warning that points here.
    pub(crate) fn warning(&self, message: impl fmt::Display) -> Diagnostic {
        let inner = diagnostic::Diagnostic::warning(Kind::Input, None, message.to_string());
        self.place(Diagnostic { inner, sources: Arc::default() })
    }

    /// Points an error here, unless it has a place of its own.
    pub(crate) fn locate(&self, error: Error) -> Error {
        let diagnostics = error.diagnostics.into_iter().map(|diagnostic| self.place(diagnostic)).collect();
        Error { kind: error.kind, diagnostics }
    }

    fn place(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        if let Origin::File(sources, span) = self
            && diagnostic.inner.span.is_none()
            && diagnostic.inner.labels.is_empty()
        {
            diagnostic.inner.span = Some(*span);
            diagnostic.sources = sources.clone();
        }
        diagnostic
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.render(false).trim_end())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text: String = self.diagnostics.iter().map(|diagnostic| diagnostic.render(false)).collect();
        f.write_str(text.trim_end())
    }
}

// `unwrap` and a `main` that returns an error print this form, so it is the readable one too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
