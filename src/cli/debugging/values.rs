//! Shortens values for the places where the debuggers list several.

use softshade_debug::Value;
use softshade_debug::session::Session;
use softshade_debug::trace::VariablePart;

/// A larger variable is listed without its value.
const MAX_LISTED_WORDS: u32 = 1 << 14;

/// A longer text is cut off here.
const MAX_ABBREVIATED_BYTES: usize = 400;

/// A variable as a list shows it.
pub(super) struct ListedValue {
    pub text: String,
    /// It is `None` if the variable is too large to read, or has no value.
    pub value: Option<Value>,
}

impl ListedValue {
    pub(super) fn read(session: &Session, variable: &VariablePart<'_>) -> ListedValue {
        let value = if variable.ty.words() <= MAX_LISTED_WORDS { session.value(variable) } else { None };
        let text = value.as_ref().map_or_else(|| format!("{}(…)", variable.ty), abbreviate);
        ListedValue { text, value }
    }
}

/// The line `name = value`.
pub(super) fn describe_variable(session: &Session, variable: &VariablePart<'_>) -> String {
    format!("{} = {}", variable.name, ListedValue::read(session, variable).text)
}

/// A value's text, or the start of it if it is long.
pub(super) fn abbreviate(value: &Value) -> String {
    let text = value.to_string();
    match text.get(..MAX_ABBREVIATED_BYTES) {
        Some(start) if start.len() < text.len() => format!("{start}…"),
        _ => text,
    }
}
