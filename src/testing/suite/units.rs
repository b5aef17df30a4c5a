//! Runs a file of GLSL unit tests.

use std::time::Instant;

use super::discover::Test;
use super::{Runner, Status, TestResult};
use crate::{Error, Functions, Result};

impl Runner<'_> {
    /// Adds a result for each `test_` function.
    pub(super) fn run_units(&self, test: &Test, results: &mut Vec<TestResult>) -> Result<()> {
        let mut functions = Functions::load(&test.path)?;
        (self.adjust_dialect)(&mut functions.scene.dialect);
        let suite = functions.suite()?;
        if suite.names.is_empty() {
            return Err(Error::input("the file has no tests")
                .with_help("a test is a function such as `void test_sum() { assert(1 + 1 == 2); }`"));
        }
        suite.for_each_test(self.options, &self.device, self.coverage_counter(), |mut unit| {
            let start = Instant::now();
            let mut result = TestResult::new(&format!("{}::{}", test.name, unit.name));
            match unit.run() {
                Ok(None) => {}
                Ok(Some(failure)) => result.record(Status::Fail, failure),
                Err(error) => result.record(Status::Error, error),
            }
            results.push(TestResult { duration: start.elapsed(), warnings: unit.warnings().to_vec(), ..result });
        })
    }
}
