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
        let mut suite = functions.suite(self.options, self.device.clone())?;
        suite.renderer.inspector =
            self.coverage.as_ref().map(|coverage| coverage.inspector(self.options.compile_options()));
        if suite.names.is_empty() {
            return Err(Error::input("the file has no tests")
                .with_help("a test is a function such as `void test_sum() { assert(1 + 1 == 2); }`"));
        }
        let mut warnings = suite.renderer.warnings().to_vec();
        for index in 0..suite.names.len() {
            let (start, mut result) =
                (Instant::now(), TestResult::new(&format!("{}::{}", test.name, suite.names[index])));
            match suite.run(index) {
                Ok(None) => {}
                Ok(Some(failure)) => result.record(Status::Fail, failure),
                Err(error) => result.record(Status::Error, error),
            }
            results.push(TestResult { duration: start.elapsed(), warnings: std::mem::take(&mut warnings), ..result });
        }
        Ok(())
    }
}
