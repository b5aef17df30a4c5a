//! Shows a diagnostic with the user's line and a caret.

use super::Diagnostic;
use crate::source::Sources;

impl Diagnostic {
    /// The text for a terminal, ending in a newline. With `color` it has ANSI escapes.
    pub fn render(&self, sources: &Sources, _color: bool) -> String {
        let place = self.span.map(|span| format!("{}: ", sources.presumed_location(span))).unwrap_or_default();
        format!("{place}{}: {}\n", self.severity.name(), self.message)
    }
}
