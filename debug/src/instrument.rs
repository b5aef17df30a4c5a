//! Compiles programs again, with the instrumentation points that a tool observes.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use softshade_frontend::program::{LinkedStage, Program as LinkedProgram};
use softshade_frontend::source::{Sources, Span};
use softshade_frontend::stage::Stage;
use softshade_interp::{CompileOptions, Instrumentation, Point, PointId, Shader};
use softshade_raster::probe::Probe;
use softshade_raster::{ObjectId, Program};

use crate::sync::lock;
use crate::{Error, Result, Submission, Submit, Submitted, generated};

/// Compiles each program for one tool, when it is first drawn with.
pub(crate) struct Instrumenter {
    options: CompileOptions,
    /// The instrumented programs, by the id of the original that each stands in for.
    known: Mutex<BTreeMap<ObjectId, Result<Arc<InstrumentedProgram>>>>,
}

/// A program with a tool's points in its bytecode. It takes the same uniforms and bindings as the original.
pub(crate) struct InstrumentedProgram {
    pub sources: Arc<Sources>,
    pub linked: Arc<LinkedProgram>,
    compiled: Arc<Program>,
}

/// The tree and the bytecode of one stage of an [`InstrumentedProgram`].
#[derive(Clone, Copy)]
pub(crate) struct StageCode<'a> {
    pub linked: &'a LinkedStage,
    pub shader: &'a Shader,
}

impl Instrumenter {
    pub(crate) fn new(options: CompileOptions, instrumentation: Instrumentation) -> Instrumenter {
        Instrumenter { options: CompileOptions { instrumentation, ..options }, known: Mutex::default() }
    }

    /// The instrumented form of a draw's program.
    ///
    /// It is `None` if the points take the program past a limit. [`Instrumenter::check_limits`] then reports that.
    pub(crate) fn instrument(&self, submission: &Submission<'_>) -> Option<Arc<InstrumentedProgram>> {
        let original = &submission.shading.program;
        lock(&self.known).entry(original.id()).or_insert_with(|| self.compile(original)).clone().ok()
    }

    fn compile(&self, original: &Program) -> Result<Arc<InstrumentedProgram>> {
        let sources = original.sources().clone();
        match original.recompile(self.options) {
            Ok(compiled) => {
                let linked = original.linked().clone();
                Ok(Arc::new(InstrumentedProgram { sources, linked, compiled: Arc::new(compiled) }))
            }
            Err(cause) => Err(Error::Limit { sources, cause }),
        }
    }

    /// Fails if any program could not be instrumented, and so was drawn without the tool.
    pub(crate) fn check_limits(&self) -> Result<()> {
        lock(&self.known).values().try_for_each(|program| program.clone().map(drop))
    }
}

impl InstrumentedProgram {
    /// Runs a draw with this program in the place of its own.
    pub(crate) fn submit(&self, probe: &dyn Probe, submit: &mut Submit<'_>) -> Submitted {
        submit.probed(&self.compiled, probe)
    }

    pub(crate) fn stage(&self, stage: Stage) -> Option<StageCode<'_>> {
        Some(StageCode { linked: self.linked.stage(stage)?, shader: self.compiled.shader(stage)? })
    }

    pub(crate) fn stages(&self) -> impl Iterator<Item = (Stage, StageCode<'_>)> {
        Stage::all().filter_map(|stage| Some((stage, self.stage(stage)?)))
    }

    /// Whether a span is in code that softshade wrote around the user's.
    pub(crate) fn is_generated(&self, span: Span) -> bool {
        self.sources.get(span.file).is_none_or(|file| file.name() == generated::FILE_NAME)
    }
}

impl<'a> StageCode<'a> {
    pub(crate) fn point(self, id: PointId) -> &'a Point {
        &self.shader.points()[id.0 as usize]
    }
}
