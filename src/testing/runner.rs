//! Runs tests side by side, and reports them in order.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Instant;

use softshade_debug::coverage::Coverage;
use softshade_raster::Device;

use super::discover::{Kind, Test};
use super::{Status, TestResult};
use crate::glsl::Dialect;
use crate::piglit::{self, Backend, Verdict};
use crate::{Options, Result, files};

/// What a main thread usually has, so that a test passes or fails alike however many run.
const STACK_BYTES: usize = 8 << 20;

pub(crate) struct Runner<'a> {
    pub options: Options,
    pub device: Arc<Device>,
    /// Applied to each scene and unit test. piglit's tests say all of that themselves.
    pub adjust_dialect: &'a (dyn Fn(&mut Dialect) + Sync),
    /// Those that set the options and the dialect, for the commands that a failure suggests.
    pub flags: Vec<String>,
    pub update: bool,
    /// For a shader without a scene file.
    pub size: Option<[u32; 2]>,
    pub keeps_pictures: bool,
    pub coverage: Option<Coverage>,
}

impl Runner<'_> {
    /// Gives `report` each result as soon as all before it are in. If that fails, no more tests are started.
    pub(crate) fn run_all<E>(
        &self,
        tests: &[Test],
        mut report: impl FnMut(TestResult) -> Result<(), E>,
    ) -> Result<(), E> {
        let cores =
            || self.options.threads.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let workers = if tests.len() > 1 { cores().min(tests.len()) } else { 0 };
        let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
        let take = || {
            let index = next.fetch_add(1, Ordering::Relaxed);
            tests.get(index).map(|test| (index, self.run(test)))
        };
        thread::scope(|scope| {
            for sender in vec![sender; workers] {
                let work = move || while take().is_some_and(|finished| sender.send(finished).is_ok()) {};
                // Whatever a thread that cannot start would have run is run below.
                drop(thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work));
            }
            let (mut waiting, mut reported) = (BTreeMap::new(), 0);
            for (index, results) in receiver.into_iter().chain(std::iter::from_fn(take)) {
                waiting.insert(index, results);
                while let Some(results) = waiting.remove(&reported) {
                    results.into_iter().try_for_each(&mut report)?;
                    reported += 1;
                }
            }
            Ok(())
        })
    }

    fn run(&self, test: &Test) -> Vec<TestResult> {
        let (start, mut whole) = (Instant::now(), TestResult::new(&test.name));
        let mut parts = Vec::new();
        // A fault of ours in one test should not cost the results of the others.
        match catch_unwind(AssertUnwindSafe(|| self.run_kind(test, &mut whole, &mut parts))) {
            Ok(Ok(())) => {}
            Ok(Err(error)) => whole.record(Status::Error, error),
            Err(_) => whole.record(Status::Error, "softshade panicked, which is a bug in softshade"),
        }
        whole.duration = start.elapsed();
        if parts.is_empty() || whole.is_failure() {
            parts.push(whole);
        }
        parts
    }

    fn run_kind(&self, test: &Test, whole: &mut TestResult, parts: &mut Vec<TestResult>) -> Result<()> {
        let Test { path, .. } = test;
        let verdict = match test.kind {
            Kind::SceneFile | Kind::Bare => return self.run_scene(test, whole),
            Kind::Unit => return self.run_units(test, parts),
            Kind::Compile => piglit::run_compile_test(path, &files::read_text(path)?),
            Kind::Script => {
                let counter = self.coverage.as_ref().map(|coverage| coverage.inspector(self.options.compile_options()));
                let backend = Backend {
                    inspector: counter.as_deref(),
                    ..Backend::new(&self.device, self.options.compile_options())
                };
                piglit::run_script(path, &files::read_text(path)?, backend).verdict
            }
        };
        match verdict {
            Verdict::Pass => {}
            Verdict::Fail(why) => whole.record(Status::Fail, why),
            Verdict::Skip(why) => whole.record(Status::Skip, why),
            Verdict::Error(why) => whole.record(Status::Error, why),
        }
        Ok(())
    }
}
