//! How a broken rule travels up to the statement or declarator that it spoils.

use super::Checker;
use crate::diagnostic::{Diagnostic, Kind, near_name};
use crate::language::limits::MAX_ERRORS;
use crate::source::Span;

/// The result of checking something against the rules.
pub(super) type Checked<T = ()> = Result<T, Fault>;

/// Why something could not be checked to its end.
pub(super) enum Fault {
    /// A broken rule that has not been reported yet.
    New(Box<Diagnostic>),
    /// Something that follows from an error that the user has already been told of.
    Reported,
}

impl Fault {
    pub(super) fn new(kind: Kind, span: Span, message: String) -> Self {
        Fault::New(Box::new(Diagnostic::error(kind, span, message)))
    }

    fn map(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        match self {
            Fault::New(diagnostic) => Fault::New(Box::new(change(*diagnostic))),
            Fault::Reported => Fault::Reported,
        }
    }

    pub(super) fn with_help(self, help: impl Into<String>) -> Self {
        self.map(|diagnostic| diagnostic.with_help(help))
    }

    pub(super) fn with_label(self, span: Span, message: impl Into<String>) -> Self {
        self.map(|diagnostic| diagnostic.with_label(span, message))
    }

    /// Suggests the candidate that `name` may be a misspelling of.
    pub(super) fn with_near_name<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        self.map(|diagnostic| diagnostic.with_suggestion(near_name(name, candidates)))
    }
}

/// A [`Fault`] of a [`Kind`], at a span, with a formatted message.
macro_rules! fault {
    ($kind:ident, $span:expr, $($message:tt)+) => {
        $crate::check::fault::Fault::new($crate::diagnostic::Kind::$kind, $span, format!($($message)+))
    };
}

/// Returns a fault.
macro_rules! bail {
    ($($fault:tt)+) => {
        return Err(fault!($($fault)+))
    };
}

/// Returns a fault unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($fault:tt)+) => {
        if !$condition {
            bail!($($fault)+);
        }
    };
}

impl Checker<'_> {
    /// Leaves a fault for the linker to report, as drivers do with a few.
    pub(super) fn defer(&mut self, fault: Fault) {
        if let Fault::New(diagnostic) = fault
            && self.shader.link_errors.len() < MAX_ERRORS
        {
            self.shader.link_errors.push(*diagnostic);
        }
    }

    /// Reports a fault, so that checking can go on. The result is `None` if there was one.
    pub(super) fn recover<T>(&mut self, result: Checked<T>) -> Option<T> {
        match result {
            Ok(value) => return Some(value),
            Err(Fault::New(diagnostic)) => self.diagnostics.push(*diagnostic),
            Err(Fault::Reported) => {}
        }
        None
    }
}
