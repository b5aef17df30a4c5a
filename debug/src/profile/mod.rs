//! Counts the bytecode instructions that draws execute, by source line and by pixel.
//!
//! The compiler puts one point after each straight run of instructions, and lists their spans in it. If a run has two
//! instructions from line 7 and one from line 8, and 100 lanes pass its point, line 7 gains 200 instructions, line 8
//! gains 100, and the pixel of each lane gains 3.

mod heatmap;
mod probe;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;

use softshade_frontend::source::Span;
use softshade_frontend::stage::Stage;
use softshade_interp::{CompileOptions, Event, Instrumentation, PointId};

pub use heatmap::Heatmap;

use crate::instrument::{InstrumentedProgram, Instrumenter};
use crate::resolver::SubjectResolver;
use crate::sync::lock;
use crate::{Inspector, Result, Submission, Submit, Submitted};
use probe::ProfileProbe;

/// The inspector that counts instructions. An instruction counts once for each invocation that runs it, helpers
/// included.
pub struct Profiler {
    instrumenter: Instrumenter,
    frames: Range<u32>,
    /// The costs so far, by file name and line.
    lines: Mutex<BTreeMap<(String, u32), LineCost>>,
    heatmap: Mutex<Option<Heatmap>>,
}

/// What a [`Profiler`] has counted.
pub struct Profile {
    /// Every line that ran an instruction, the costliest first.
    pub lines: Vec<LineCost>,
    /// The counts by pixel, if they were asked for.
    pub heatmap: Option<Heatmap>,
}

/// The instructions that were executed for one line of source.
pub struct LineCost {
    /// The name of the file that has the line.
    pub file: String,
    /// The line's number, from 1. All generated code counts as line 0.
    pub line: u32,
    /// The line's source, without its indentation.
    pub text: String,
    /// The sum over all invocations.
    pub instructions: u64,
}

impl Profiler {
    /// Profiles the draws of some frames. With a `heatmap_size`, it also counts by pixel, in the targets of that size.
    pub fn new(options: CompileOptions, frames: Range<u32>, heatmap_size: Option<[u32; 2]>) -> Result<Profiler> {
        let heatmap = heatmap_size.map(Heatmap::new).transpose()?;
        let instrumenter = Instrumenter::new(options, Instrumentation::Profile);
        Ok(Profiler { instrumenter, frames, lines: Mutex::default(), heatmap: Mutex::new(heatmap) })
    }

    /// Takes what has been counted. It is an error if a program was too large to instrument.
    pub fn finish(&self) -> Result<Profile> {
        self.instrumenter.check_limits()?;
        let mut lines: Vec<LineCost> = std::mem::take(&mut *lock(&self.lines)).into_values().collect();
        lines.sort_by_key(|cost| Reverse(cost.instructions));
        Ok(Profile { lines, heatmap: lock(&self.heatmap).take() })
    }

    /// Charges the lines whose instructions lead up to a point, which `visits` invocations have passed.
    fn charge_point(&self, program: &InstrumentedProgram, stage: Stage, point: PointId, visits: u64) {
        let Some(stage_code) = program.stage(stage) else { return };
        let Event::Executed(spans) = &stage_code.point(point).event else { return };
        spans.iter().for_each(|&span| self.charge_line(program, span, visits));
    }

    fn charge_line(&self, program: &InstrumentedProgram, span: Span, instructions: u64) {
        let location = program.sources.location(span);
        let line = if program.is_generated(span) { 0 } else { location.line };
        let new_cost = || {
            let text = program.sources.get(span.file).and_then(|file| file.line(line)).unwrap_or_default();
            LineCost { file: location.name.to_owned(), line, text: text.trim().to_owned(), instructions: 0 }
        };
        let mut lines = lock(&self.lines);
        lines.entry((location.name.to_owned(), line)).or_insert_with(new_cost).instructions += instructions;
    }
}

impl Inspector for Profiler {
    fn intercept(&self, submission: &Submission<'_>, submit: &mut Submit<'_>) -> Submitted {
        let is_wanted = self.frames.contains(&submission.position.frame);
        let Some(program) = is_wanted.then(|| self.instrumenter.instrument(submission)).flatten() else {
            return submit.unchanged();
        };
        let fits_heatmap = lock(&self.heatmap).as_ref().is_some_and(|heatmap| heatmap.size() == submission.size);
        let probe =
            ProfileProbe::new(&program, SubjectResolver::new(submission), fits_heatmap.then_some(&self.heatmap));
        let submitted = program.submit(&probe, submit);
        for ((stage, point), visits) in probe.into_visits() {
            self.charge_point(&program, stage, point, visits);
        }
        submitted
    }
}
