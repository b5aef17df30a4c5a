//! Finds, runs and reports tests: golden scenes, unit tests in GLSL, and piglit's scripts and compile tests.

mod discover;
mod expectations;
mod golden_names;
mod junit;
mod programs;
mod report;
mod runner;
mod scripts;
mod units;

use std::time::Duration;

pub(crate) use discover::{Test, discover};
pub(crate) use junit::{is_junit, junit};
pub(crate) use report::Report;
pub(crate) use runner::Runner;

use crate::Diagnostic;
use report::StoredFigure;

/// How a test ended, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Pass,
    /// The test needs something that softshade does not have.
    Skip,
    /// What the test expects did not happen.
    Fail,
    /// The test could not be run.
    Error,
}

/// What came of one scene, one script or one `test_` function.
pub(crate) struct TestResult {
    pub name: String,
    pub status: Status,
    /// Why the test did not pass, or else what it updated. It may have several lines.
    pub message: String,
    pub duration: Duration,
    pub warnings: Vec<Diagnostic>,
    /// The report's figure for each golden that differs.
    figures: Vec<StoredFigure>,
}

impl Status {
    /// The word for the status in JSON and in the report.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Status::Pass => "pass",
            Status::Skip => "skip",
            Status::Fail => "fail",
            Status::Error => "error",
        }
    }

    /// How many of the results have this status.
    pub(crate) fn count_in(self, results: &[TestResult]) -> usize {
        results.iter().filter(|result| result.status == self).count()
    }
}

impl TestResult {
    /// A result is a pass until something else is recorded.
    fn new(name: &str) -> TestResult {
        TestResult {
            name: name.to_owned(),
            status: Status::Pass,
            message: String::new(),
            duration: Duration::ZERO,
            warnings: Vec::new(),
            figures: Vec::new(),
        }
    }

    /// Adds a message. The worst status that is recorded stands.
    fn record(&mut self, status: Status, message: impl std::fmt::Display) {
        self.status = self.status.max(status);
        let separator = if self.message.is_empty() { "" } else { "\n" };
        self.message += &format!("{separator}{message}");
    }

    /// Whether the test failed or could not be run.
    pub(crate) fn is_failure(&self) -> bool {
        self.status >= Status::Fail
    }
}

/// Escapes text for an element or a quoted attribute of XML or HTML. Characters that XML forbids are replaced.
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
