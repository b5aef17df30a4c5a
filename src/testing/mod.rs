//! Finds and runs tests: golden scenes, unit tests in GLSL, and piglit's scripts and compile tests.

mod discover;
mod expectations;
mod golden;
mod junit;
mod report;
mod runner;
mod units;

use std::time::Duration;

pub(crate) use discover::discover;
pub use golden::assert_golden;
pub(crate) use junit::junit;
pub(crate) use report::report;
pub(crate) use runner::Runner;

use crate::Diagnostic;
use golden::Pictures;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Pass,
    Skip,
    /// What the test expects did not happen.
    Fail,
    /// It could not be run.
    Error,
}

pub(crate) struct TestResult {
    pub name: String,
    pub status: Status,
    /// Why it did not pass, or else what it updated. It may have several lines.
    pub message: String,
    pub duration: Duration,
    pub warnings: Vec<Diagnostic>,
    /// Of each golden that differs, for the report.
    pictures: Vec<Pictures>,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Status::Pass => "pass",
            Status::Skip => "skip",
            Status::Fail => "fail",
            Status::Error => "error",
        }
    }
}

impl TestResult {
    /// A pass, until something is recorded.
    fn new(name: &str) -> TestResult {
        let (message, duration, warnings, pictures) = Default::default();
        TestResult { name: name.to_owned(), status: Status::Pass, message, duration, warnings, pictures }
    }

    /// The worst status stands, and the messages add up.
    fn record(&mut self, status: Status, message: impl std::fmt::Display) {
        self.status = self.status.max(status);
        let separator = if self.message.is_empty() { "" } else { "\n" };
        self.message += &format!("{separator}{message}");
    }

    pub(crate) fn is_failure(&self) -> bool {
        self.status >= Status::Fail
    }
}

/// Text as XML and HTML need it, in an element or a quoted attribute. What XML forbids is replaced.
fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '<' | '>' | '&' | '"' | '\'' => escaped += &format!("&#{};", u32::from(character)),
            '\n' | '\t' => escaped.push(character),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}
