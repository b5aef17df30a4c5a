//! Errors and warnings.

mod render;

use crate::language::limits::MAX_ERRORS;
use crate::source::Span;

/// Whether a diagnostic stops the shader from being used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    /// The shader still compiles or links.
    Warning,
    /// The shader does not compile or link.
    Error,
}

impl Severity {
    /// The word that opens the message: `warning` or `error`.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

/// What sort of fault a diagnostic is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A character that GLSL does not have, or a comment or string without an end.
    Character,
    /// A faulty preprocessor line, or `#error`.
    Directive,
    /// A faulty macro definition or call.
    Macro,
    /// A file that cannot be included.
    Include,
    /// A malformed number, or one out of range.
    Literal,
    /// Tokens that the grammar does not allow in this order.
    Syntax,
    /// A word or name that the language keeps for itself.
    Reserved,
    /// A feature that this version, profile, stage or set of extensions lacks.
    Unavailable,
    /// A feature that still works, but that later versions remove.
    Deprecated,
    /// A name that nothing in scope declares.
    Undeclared,
    /// A name that is declared twice, or a built-in that is declared again in a way that is not allowed.
    Redeclared,
    /// A value of the wrong type, or a type where it is not allowed.
    Type,
    /// Too few, too many or the wrong arguments for a constructor.
    Constructor,
    /// No function fits a call, or several do.
    Overload,
    /// An expression that must be constant, and is not.
    NotConstant,
    /// An assignment or `out` argument whose target is not an l-value, or is read-only.
    NotAssignable,
    /// A faulty array size or index.
    Array,
    /// A member or swizzle that the value does not have.
    Field,
    /// An initializer that is missing, or is not allowed where it stands.
    Initializer,
    /// A qualifier that is repeated, out of order, or not allowed on its declaration.
    Qualifier,
    /// A type that lacks a precision, or has one that it cannot.
    Precision,
    /// A layout qualifier that is unknown, misplaced, missing or out of range.
    Layout,
    /// A faulty interface block.
    Block,
    /// A faulty function declaration or call.
    Function,
    /// A jump, label or barrier where it is not allowed.
    ControlFlow,
    /// A function that can call itself, directly or through others.
    Recursion,
    /// A function without a body, or a stage without its `main` or its layout.
    MissingDefinition,
    /// Stages or versions that cannot be linked together.
    Stages,
    /// Declarations in different shaders that do not agree.
    Mismatch,
    /// An input that the stage before does not give.
    Unmatched,
    /// Two things at one location, binding or offset.
    Overlap,
    /// Outputs that must be written, or must not be written together.
    Output,
    /// A faulty transform feedback declaration.
    Feedback,
    /// More of something than an implementation limit allows.
    Limit,
    /// A fault outside GLSL: in a file, a scene or a flag.
    Input,
}

impl Kind {
    /// The variant's name in kebab case, as in `not-constant`.
    pub fn name(self) -> String {
        let variant = format!("{self:?}");
        let mut name = String::new();
        for letter in variant.chars() {
            if letter.is_ascii_uppercase() && !name.is_empty() {
                name.push('-');
            }
            name.push(letter.to_ascii_lowercase());
        }
        name
    }
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Whether it is an error or a warning.
    pub severity: Severity,
    /// The sort of fault, for programs that read diagnostics.
    pub kind: Kind,
    /// Where the caret goes. It is `None` for a fault of a whole program, such as a stage without `main`.
    pub span: Option<Span>,
    /// What is wrong. It starts in lower case, has no full stop, and puts source text in backquotes.
    pub message: String,
    /// Notes on places in the source. One at `span` is shown beside the caret; the others point at related places.
    pub labels: Vec<Label>,
    /// Hints on how to mend the fault. Each may have several lines.
    pub help: Vec<String>,
}

/// A note that is shown under a part of a source line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// The text that is underlined.
    pub span: Span,
    /// A few words on that text, such as "declared here".
    pub message: String,
}

impl Diagnostic {
    /// An error without labels or hints.
    pub fn error(kind: Kind, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        let span = span.into();
        let message = message.into();
        Diagnostic { severity: Severity::Error, kind, span, message, labels: Vec::new(), help: Vec::new() }
    }

    /// A warning without labels or hints.
    pub fn warning(kind: Kind, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Self::error(kind, span, message) }
    }

    /// Adds a note on a place in the source.
    #[must_use]
    pub fn with_label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    /// Adds a hint on how to mend the fault.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    /// Offers the name that [`near_name`] found, if it found one.
    #[must_use]
    pub(crate) fn with_suggestion(mut self, near: Option<&str>) -> Self {
        self.help.extend(near.map(|near| format!("did you mean `{near}`?")));
        self
    }

    /// Whether it is more than a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// The diagnostics of a run, in the order found. It keeps at most [`MAX_ERRORS`] errors, and as many warnings.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    /// Counts a diagnostic, and keeps it unless it repeats an earlier one or is past the limit.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let count = if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        if *count <= MAX_ERRORS && !self.list.contains(&diagnostic) {
            self.list.push(diagnostic);
        }
    }

    /// How many errors were pushed, kept or not.
    pub fn error_count(&self) -> usize {
        self.errors
    }

    /// Whether anything worse than a warning was pushed.
    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }
}

impl std::ops::Deref for Diagnostics {
    type Target = [Diagnostic];
    fn deref(&self) -> &[Diagnostic] {
        &self.list
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }
}

impl IntoIterator for Diagnostics {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;
    fn into_iter(self) -> Self::IntoIter {
        self.list.into_iter()
    }
}

/// The candidate that `name` is most likely a misspelling of.
///
/// A candidate may be one edit away for every three letters, up to four edits. One that differs only in case is
/// nearest.
pub fn near_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Comparing two names takes quadratic time.
    const MAX_COMPARED_LENGTH: usize = 256;
    if name.len() > MAX_COMPARED_LENGTH {
        return None;
    }
    let allowed_edits = name.len().div_ceil(3).min(4);
    let edits_to = |candidate: &str| {
        if candidate.eq_ignore_ascii_case(name) { 0 } else { strsim::osa_distance(name, candidate) }
    };
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= allowed_edits)
        .map(|candidate| (edits_to(candidate), candidate))
        .filter(|&(edits, _)| edits <= allowed_edits && edits < name.len())
        .min()
        .map(|(_, candidate)| candidate)
}
