//! Results as JUnit XML, in the form that Ant writes and CI services read.

use std::fmt::Write;
use std::time::Duration;

use super::{Status, TestResult, escaped};

pub(crate) fn junit(results: &[TestResult]) -> String {
    let count = |status| results.iter().filter(|result| result.status == status).count();
    let (tests, failures, errors) = (results.len(), count(Status::Fail), count(Status::Error));
    let time = results.iter().map(|result| result.duration).sum::<Duration>().as_secs_f64();
    let totals =
        format!(r#"name="softshade" tests="{tests}" failures="{failures}" errors="{errors}" time="{time:.3}""#);
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n");
    let _ = writeln!(xml, r#"  <testsuite {totals} skipped="{}">"#, count(Status::Skip));
    for TestResult { name, status, message, duration, .. } in results {
        let (class, name) = name.rsplit_once("::").or_else(|| name.rsplit_once('/')).unwrap_or(("softshade", name));
        let (class, name, time) = (escaped(class), escaped(name), duration.as_secs_f64());
        let _ = write!(xml, r#"    <testcase classname="{class}" name="{name}" time="{time:.3}""#);
        let (summary, message) = (escaped(message.lines().next().unwrap_or_default()), escaped(message));
        let _ = match status {
            Status::Pass => writeln!(xml, "/>"),
            Status::Skip => writeln!(xml, r#"><skipped message="{summary}"/></testcase>"#),
            Status::Fail => writeln!(xml, r#"><failure message="{summary}">{message}</failure></testcase>"#),
            Status::Error => writeln!(xml, r#"><error message="{summary}">{message}</error></testcase>"#),
        };
    }
    xml + "  </testsuite>\n</testsuites>\n"
}
