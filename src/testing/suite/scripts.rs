//! Runs piglit's scripts and compile tests.

use super::discover::Test;
use super::expectations::Suggestions;
use super::{Runner, Status, TestResult, golden_names};
use crate::error::Origin;
use crate::image::compare::Tolerance;
use crate::image::texture::Selection;
use crate::piglit::{self, Backend, Verdict};
use crate::testing::golden::Golden;
use crate::{Image, Result, files};

impl Runner<'_> {
    pub(super) fn run_compile_test(&self, test: &Test, result: &mut TestResult) -> Result<()> {
        result.record_verdict(piglit::run_compile_test(&test.path, &files::read_text(&test.path)?));
        Ok(())
    }

    /// A script checks itself with probes. If it has a golden, its window must match that too.
    pub(super) fn run_script(&self, test: &Test, result: &mut TestResult) -> Result<()> {
        let counter = self.coverage_counter();
        let backend =
            Backend { inspector: counter.as_deref(), ..Backend::new(&self.device, self.options.compile_options()) };
        let run = piglit::run_script(&test.path, &files::read_text(&test.path)?, backend);
        result.record_verdict(run.verdict);

        let path = golden_names::of_script(&test.path);
        let wants_golden = path.exists() || self.update && test.is_named;
        if result.status != Status::Pass || !wants_golden {
            return Ok(());
        }
        let Some(window) = run.window else {
            if path.exists() {
                result.record(Status::Fail, format_args!("the script draws nothing, but has `{}`", path.display()));
            }
            return Ok(());
        };
        let golden = Golden {
            path: &path,
            tolerance: Tolerance::default(),
            update: self.update,
            tested_folder: &test.tested_folder,
            companions: &[],
            origin: &Origin::Caller,
        };
        let input = files::quoted(&test.path);
        let suggestions = Suggestions { trace: input.clone(), trace_flags: String::new(), update: input };
        self.check_golden(&golden, Image::from_texture(&window, Selection::default())?, &suggestions, result)
    }
}

impl TestResult {
    fn record_verdict(&mut self, verdict: Verdict) {
        match verdict {
            Verdict::Pass => {}
            Verdict::Fail(reason) => self.record(Status::Fail, reason),
            Verdict::Skip(reason) => self.record(Status::Skip, reason),
            Verdict::Error(reason) => self.record(Status::Error, reason),
        }
    }
}
