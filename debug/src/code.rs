//! Programs that are compiled again, with points for a tool to observe.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use softshade_frontend::program::{LinkedStage, Program, StageLayout};
use softshade_frontend::source::{Sources, Span};
use softshade_frontend::stage::Stage;
use softshade_interp::{CompileOptions, Instrumentation, Point, PointId, Shader};
use softshade_raster::probe::Probe;
use softshade_raster::{ObjectId, Program as CompiledProgram};

use super::inspector::{Submit, Submitted};
use super::{Submission, lock};
use crate::{Error, Result, generated};

pub struct Code {
    pub sources: Arc<Sources>,
    pub program: Arc<Program>,
    compiled: Arc<CompiledProgram>,
}

/// One stage of a [`Code`].
#[derive(Clone, Copy)]
pub struct StageCode<'a> {
    pub linked: &'a LinkedStage,
    pub shader: &'a Shader,
}

/// The programs of one renderer or script, each compiled when it is first drawn with.
pub(super) struct Catalog {
    options: CompileOptions,
    /// By the id of the program that each stands in for.
    known: Mutex<BTreeMap<ObjectId, Result<Arc<Code>>>>,
}

impl Catalog {
    pub(super) fn new(options: CompileOptions, instrumentation: Instrumentation) -> Catalog {
        Catalog { options: CompileOptions { instrumentation, ..options }, known: Mutex::default() }
    }

    /// `None` if its points take the program past a limit, which [`Catalog::check`] then reports.
    pub(super) fn code(&self, submission: &Submission<'_>) -> Option<Arc<Code>> {
        let original = &submission.shading.program;
        lock(&self.known).entry(original.id()).or_insert_with(|| self.compile(original)).clone().ok()
    }

    fn compile(&self, original: &CompiledProgram) -> Result<Arc<Code>> {
        let sources = original.sources().clone();
        let compiled =
            original.recompile(self.options).map_err(|cause| Error::Limit { sources: sources.clone(), cause })?;
        Ok(Arc::new(Code { sources, program: original.linked().clone(), compiled: Arc::new(compiled) }))
    }

    pub(super) fn check(&self) -> Result<()> {
        lock(&self.known).values().try_for_each(|code| code.clone().map(drop))
    }
}

impl Code {
    pub(super) fn submit(&self, probe: &dyn Probe, submit: &mut Submit<'_>) -> Submitted {
        submit.probed(&self.compiled, probe)
    }

    pub fn stage(&self, stage: Stage) -> Option<StageCode<'_>> {
        Some(StageCode { linked: self.program.stage(stage)?, shader: self.compiled.shader(stage)? })
    }

    pub(super) fn stages(&self) -> impl Iterator<Item = (Stage, StageCode<'_>)> {
        Stage::all().filter_map(|stage| Some((stage, self.stage(stage)?)))
    }

    /// Whether softshade wrote this code around the user's.
    pub(super) fn is_generated(&self, span: Span) -> bool {
        self.sources.get(span.file).is_none_or(|file| file.name() == generated::FILE_NAME)
    }
}

impl<'a> StageCode<'a> {
    pub(super) fn point(self, id: PointId) -> &'a Point {
        &self.shader.points()[id.0 as usize]
    }
}

/// The size of a work group, or one invocation if the program has no compute shader.
pub(super) fn local_size(program: &Program) -> [u32; 3] {
    match program.stage(Stage::Compute).map(|linked| linked.layout) {
        Some(StageLayout::Compute { local_size, .. }) => local_size,
        _ => [1; 3],
    }
}
