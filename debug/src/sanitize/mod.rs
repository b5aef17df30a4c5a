//! Finds undefined behaviour while draws run.
//!
//! The instrumented shader itself finds what one invocation can see, such as `sqrt` of a negative number or an index
//! out of range. `races`, `barriers` and `unwritten` find what shows only when several invocations are compared.
//! `probe` gathers both kinds, and `report` merges them by line, in a way that does not depend on the order of batches.

mod barriers;
mod groups;
mod probe;
mod races;
mod report;
mod shadow;
mod unwritten;

use std::sync::Mutex;

use softshade_interp::{CompileOptions, Instrumentation};

pub use races::MAX_TRACKED_WORDS;
pub use report::{Finding, Kind, Report};

use crate::instrument::Instrumenter;
use crate::sync::lock;
use crate::{Inspector, Result, Submission, Submit, Submitted};
use probe::SanitizerProbe;

/// The inspector that looks for undefined behaviour.
pub struct Sanitizer {
    instrumenter: Instrumenter,
    report: Mutex<Report>,
}

impl Sanitizer {
    /// `options` are those that the programs are compiled with when nothing inspects them.
    pub fn new(options: CompileOptions) -> Sanitizer {
        Sanitizer { instrumenter: Instrumenter::new(options, Instrumentation::Sanitize), report: Mutex::default() }
    }

    /// Takes what has been found. It is an error if a program was too large to instrument.
    pub fn finish(&self) -> Result<Report> {
        self.instrumenter.check_limits()?;
        Ok(std::mem::take(&mut *lock(&self.report)))
    }
}

impl Inspector for Sanitizer {
    fn intercept(&self, submission: &Submission<'_>, submit: &mut Submit<'_>) -> Submitted {
        let Some(program) = self.instrumenter.instrument(submission) else { return submit.unchanged() };
        let probe = SanitizerProbe::new(&self.report, &program, submission);
        let submitted = program.submit(&probe, submit);
        // If the draw was stopped, so were invocations on their way to a barrier, and that is no divergence.
        if submitted.is_ok() {
            probe.report_last_work_groups();
        }
        lock(&self.report).is_partial |= probe.is_partial();
        submitted
    }
}
