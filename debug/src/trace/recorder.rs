//! Decides for each draw whether to record it, run it as it is, or skip it.
//!
//! To trace a pixel of pass 1 in frame 2, frames 0 and 1 and pass 0 of frame 2 run as usual, since the pixel may depend
//! on them. The draws of pass 1 are recorded, and shade only that pixel's quad. All later draws are skipped.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex};

use softshade_interp::Instrumentation;

use super::probe::RecordingProbe;
use super::{DebugInfo, Fragment, Recording};
use crate::instrument::Instrumenter;
use crate::sync::lock;
use crate::workload::Workload;
use crate::{Choice, DrawFilter, Inspector, Result, Submission, Submit, Submitted};

/// What a trace is for, which decides how much it keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Its events will be listed. They have what was read from textures, so the textures are not kept.
    Tracing,
    /// Expressions will be evaluated, and they may read textures.
    Debugging,
}

/// The inspector behind a [`Trace`](super::Trace).
pub(super) struct Recorder {
    pub choice: Choice,
    pub purpose: Purpose,
    pub recorded: Mutex<Recorded>,
    filter: DrawFilter,
    instrumenter: Instrumenter,
    /// Whether the workload may look at what the last pass draws, so that all its pixels must be drawn.
    reads_pixels_back: bool,
}

/// What has been recorded so far.
#[derive(Default)]
pub(super) struct Recorded {
    pub recordings: Vec<Recording>,
    pub history: Vec<Fragment>,
    /// The size of a target that the chosen pixel lies outside of.
    pub missed_target: Option<[u32; 2]>,
    /// The indices of the recordings whose fragments are not in the history yet.
    pub awaiting_fate: Vec<usize>,
    /// The memory that the finished recordings take, in words. All recordings of a pixel share one limit.
    pub words_used: usize,
    /// How many invocations have matched the subject, for [`Choice::instance`].
    pub matches_seen: u32,
}

impl Recorder {
    pub(super) fn new(workload: &dyn Workload, choice: &Choice, purpose: Purpose) -> Result<Recorder> {
        Ok(Recorder {
            choice: choice.clone(),
            purpose,
            recorded: Mutex::default(),
            filter: workload.select(choice)?,
            instrumenter: Instrumenter::new(workload.compile_options(), Instrumentation::Trace),
            reads_pixels_back: workload.reads_pixels_back(),
        })
    }

    /// Takes what has been recorded. It is an error if a program was too large to instrument.
    pub(super) fn finish(&self) -> Result<Recorded> {
        self.instrumenter.check_limits()?;
        Ok(std::mem::take(&mut *lock(&self.recorded)))
    }

    /// Whether neither this draw nor any later one can add to the trace.
    fn is_done(&self, submission: &Submission<'_>) -> bool {
        let is_past_last_pass = self.filter.compare_with_last_pass(submission.position) == Ordering::Greater;
        // A pixel has a history, but any other subject is recorded once.
        let has_found_subject = self.choice.subject.pixel().is_none() && !lock(&self.recorded).recordings.is_empty();
        is_past_last_pass || has_found_subject
    }

    /// The instrumented stage to record, or `None` if the subject cannot be in this draw.
    fn stage_to_record(&self, submission: &Submission<'_>) -> Option<Arc<DebugInfo>> {
        let subject = self.choice.subject;
        if !self.filter.accepts(submission.position) || submission.program.stage(subject.stage()).is_none() {
            return None;
        }
        let [width, height] = submission.size;
        if subject.pixel().is_some_and(|[x, y]| x >= width || y >= height) {
            lock(&self.recorded).missed_target = Some(submission.size);
            return None;
        }
        let program = self.instrumenter.instrument(submission)?;
        DebugInfo::new(&program, subject.stage()).map(Arc::new)
    }

    /// Whether nothing will look at the other pixels of this draw.
    pub(super) fn needs_only_chosen_pixel(&self, submission: &Submission<'_>) -> bool {
        !self.reads_pixels_back && self.filter.compare_with_last_pass(submission.position) == Ordering::Equal
    }
}

impl Inspector for Recorder {
    fn intercept(&self, submission: &Submission<'_>, submit: &mut Submit<'_>) -> Submitted {
        if self.is_done(submission) {
            return Ok(());
        }
        let Some(debug_info) = self.stage_to_record(submission) else { return submit.unchanged() };
        // The probe takes a snapshot of the textures, so the draws that write them must have run.
        submit.flush()?;
        debug_info.program.submit(&RecordingProbe::new(self, submission, &debug_info), submit)
    }
}
