//! Runs tests side by side, and reports them in order.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Instant;

use softshade_debug::Inspector;
use softshade_debug::coverage::Coverage;
use softshade_raster::Device;

use super::discover::{Kind, Test};
use super::{Report, Status, TestResult};
use crate::glsl::Dialect;
use crate::{Options, Result, Scene};

/// What a main thread usually has, so that a test passes or fails alike however many run.
const STACK_BYTES: usize = 8 << 20;

/// Makes a scene of some files, as `render` would.
type LoadScene<'a> = dyn Fn(&[PathBuf]) -> Result<Scene> + Sync + 'a;

/// What all the tests of one command share.
pub(crate) struct Runner<'a> {
    pub options: Options,
    pub device: Arc<Device>,
    /// Loads each scene file and program, and applies the command's flags to it.
    pub load_scene: &'a LoadScene<'a>,
    /// Applies the command's flags to a file of unit tests.
    pub adjust_dialect: &'a (dyn Fn(&mut Dialect) + Sync),
    /// Those flags as they were typed, for the commands that a failure suggests.
    pub flags: Vec<String>,
    /// Whether to write the goldens that are missing or differ.
    pub update: bool,
    /// The size of a program's picture, in place of its golden's.
    pub size: Option<[u32; 2]>,
    /// Where the pictures of failures go, if anywhere.
    pub report: Option<Report>,
    /// Counts the lines and branches that the tests reach, if they are wanted.
    pub coverage: Option<Coverage>,
}

impl Runner<'_> {
    /// Gives `announce` each result as soon as all before it are in. If that fails, no more tests are started.
    pub(crate) fn run_all<E>(
        &self,
        tests: &[Test],
        mut announce: impl FnMut(TestResult) -> Result<(), E>,
    ) -> Result<(), E> {
        let next_index = AtomicUsize::new(0);
        let run_next = || {
            let index = next_index.fetch_add(1, Ordering::Relaxed);
            tests.get(index).map(|test| (index, self.run(test)))
        };
        let (sender, receiver) = mpsc::channel();
        thread::scope(|scope| {
            for sender in vec![sender; self.worker_count(tests.len())] {
                let work = move || while run_next().is_some_and(|finished| sender.send(finished).is_ok()) {};
                // Whatever a thread that cannot start would have run is run below.
                drop(thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work));
            }
            let mut waiting = BTreeMap::new();
            let mut announced = 0;
            for (index, results) in receiver.into_iter().chain(std::iter::from_fn(run_next)) {
                waiting.insert(index, results);
                while let Some(results) = waiting.remove(&announced) {
                    results.into_iter().try_for_each(&mut announce)?;
                    announced += 1;
                }
            }
            Ok(())
        })
    }

    /// What to give a test's draws to, so that they count towards the coverage.
    pub(super) fn coverage_counter(&self) -> Option<Arc<dyn Inspector>> {
        self.coverage.as_ref().map(|coverage| coverage.inspector(self.options.compile_options()))
    }

    /// A single test needs no worker, as it runs on the caller's thread.
    fn worker_count(&self, test_count: usize) -> usize {
        if test_count <= 1 {
            return 0;
        }
        let threads = self.options.threads.or_else(|| thread::available_parallelism().ok());
        threads.map_or(1, NonZeroUsize::get).min(test_count)
    }

    /// Gives one result for the test, or one for each `test_` function.
    fn run(&self, test: &Test) -> Vec<TestResult> {
        let start = Instant::now();
        let mut file_result = TestResult::new(&test.name);
        let mut results = Vec::new();
        let run = || match test.kind {
            Kind::SceneFile => self.run_scene_file(test, &mut file_result),
            Kind::Program => self.run_program(test, &mut file_result),
            Kind::Units => self.run_units(test, &mut results),
            Kind::Script => self.run_script(test, &mut file_result),
            Kind::Compile => self.run_compile_test(test, &mut file_result),
        };
        // A fault of ours in one test should not cost the results of the others.
        match catch_unwind(AssertUnwindSafe(run)) {
            Ok(Ok(())) => {}
            Ok(Err(error)) => file_result.record(Status::Error, error),
            Err(_) => file_result.record(Status::Error, "softshade panicked, which is a bug in softshade"),
        }
        file_result.duration = start.elapsed();
        if results.is_empty() || file_result.is_failure() {
            results.push(file_result);
        }
        results
    }
}
