//! Results as JUnit XML, in the form that Ant writes and CI services read.

use std::time::Duration;

use super::{Status, TestResult, escaped};

const START: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"softshade\"";

/// The text of a file with one suite, which has a test case for each result.
pub(crate) fn junit(results: &[TestResult]) -> String {
    let tests = results.len();
    let failures = Status::Fail.count_in(results);
    let errors = Status::Error.count_in(results);
    let skipped = Status::Skip.count_in(results);
    let seconds = results.iter().map(|result| result.duration).sum::<Duration>().as_secs_f64();
    let totals = format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" time="{seconds:.3}""#);

    let mut xml = format!("{START} {totals}>\n  <testsuite name=\"softshade\" {totals} skipped=\"{skipped}\">\n");
    xml.extend(results.iter().map(|result| format!("    {}\n", test_case(result))));
    xml + "  </testsuite>\n</testsuites>\n"
}

/// Whether a text is one that [`junit`] gave.
pub(crate) fn is_junit(text: &str) -> bool {
    text.starts_with(START)
}

/// A unit test's class is its file, and any other test's is its folder.
fn test_case(result: &TestResult) -> String {
    let class_and_name = result.name.rsplit_once("::").or_else(|| result.name.rsplit_once('/'));
    let (class, name) = class_and_name.unwrap_or(("softshade", &result.name));
    let seconds = result.duration.as_secs_f64();
    let tag = format!(r#"testcase classname="{}" name="{}" time="{seconds:.3}""#, escaped(class), escaped(name));
    let summary = escaped(result.message.lines().next().unwrap_or_default());
    let message = escaped(&result.message);
    match result.status {
        Status::Pass => format!("<{tag}/>"),
        Status::Skip => format!(r#"<{tag}><skipped message="{summary}"/></testcase>"#),
        Status::Fail => format!(r#"<{tag}><failure message="{summary}">{message}</failure></testcase>"#),
        Status::Error => format!(r#"<{tag}><error message="{summary}">{message}</error></testcase>"#),
    }
}
