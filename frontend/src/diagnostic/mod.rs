//! Errors and warnings.

mod render;

use crate::language::limits::MAX_ERRORS;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    Warning,
    Error,
}

impl Severity {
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
    Syntax,
    /// A word or name that the language keeps for itself.
    Reserved,
    /// A feature that this version, profile, stage or set of extensions lacks.
    Unavailable,
    Deprecated,
    Undeclared,
    Redeclared,
    /// A value of the wrong type, or a type where it is not allowed.
    Type,
    Constructor,
    /// No function fits a call, or several do.
    Overload,
    NotConstant,
    NotAssignable,
    /// A faulty array size or index.
    Array,
    /// A member or swizzle that the value does not have.
    Field,
    Initializer,
    Qualifier,
    Precision,
    Layout,
    /// A faulty interface block.
    Block,
    /// A faulty function declaration or call.
    Function,
    /// A jump, label or barrier where it is not allowed.
    ControlFlow,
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

/// Messages start in lower case, have no full stop, and put source text in backquotes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub kind: Kind,
    /// `None` for a fault of a whole program, such as a stage without `main`.
    pub span: Option<Span>,
    pub message: String,
    /// One at `span` is shown beside the caret; the others point at related places.
    pub labels: Vec<Label>,
    /// Each may have several lines.
    pub help: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

impl Diagnostic {
    pub fn error(kind: Kind, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        let (span, message) = (span.into(), message.into());
        Diagnostic { severity: Severity::Error, kind, span, message, labels: Vec::new(), help: Vec::new() }
    }

    pub fn warning(kind: Kind, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Self::error(kind, span, message) }
    }

    #[must_use]
    pub fn with_label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { span, message: message.into() });
        self
    }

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
pub fn near_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = name.len().div_ceil(3).min(4);
    let distance = |candidate: &str| {
        if candidate.eq_ignore_ascii_case(name) { 0 } else { strsim::osa_distance(name, candidate) }
    };
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= allowed && name.len() <= 256)
        .map(|candidate| (distance(candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed && distance < name.len())
        .min()
        .map(|(_, candidate)| candidate)
}
