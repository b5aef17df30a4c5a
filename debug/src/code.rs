//! Programs that are compiled again, with points for a tool to observe.

use std::sync::{Arc, Mutex};

use softshade_frontend::program::{LinkedStage, Program, StageLayout};
use softshade_frontend::source::{Sources, Span};
use softshade_frontend::stage::Stage;
use softshade_interp::{CompileOptions, Instrumentation, Point, PointId, Shader};
use softshade_raster::probe::Probe;
use softshade_raster::{Pipeline, Shading};

use super::inspector::{Submit, Submitted};
use super::{Submission, lock};
use crate::{Error, Result, generated};

pub struct Code {
    pub sources: Arc<Sources>,
    pub program: Program,
    pipeline: Pipeline,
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
    /// By the address of the pipeline that each stands in for.
    known: Mutex<Vec<(usize, Result<Arc<Code>>)>>,
}

impl Catalog {
    pub(super) fn new(options: CompileOptions, instrumentation: Instrumentation) -> Catalog {
        Catalog { options: CompileOptions { instrumentation, ..options }, known: Mutex::default() }
    }

    /// `None` if its points take the program past a limit, which [`Catalog::check`] then reports.
    pub(super) fn code(&self, submission: &Submission<'_>) -> Option<Arc<Code>> {
        let (mut known, address) = (lock(&self.known), std::ptr::from_ref(submission.shading.pipeline).addr());
        let index = known.iter().position(|(other, _)| *other == address).unwrap_or_else(|| {
            known.push((address, self.compile(submission)));
            known.len() - 1
        });
        known[index].1.clone().ok()
    }

    fn compile(&self, submission: &Submission<'_>) -> Result<Arc<Code>> {
        let (sources, program) = (Arc::new(submission.sources.clone()), submission.program.clone());
        let pipeline = Pipeline::new(&program, self.options)
            .map_err(|error| Error::Limit { sources: sources.clone(), cause: error })?;
        Ok(Arc::new(Code { sources, program, pipeline }))
    }

    pub(super) fn check(&self) -> Result<()> {
        lock(&self.known).iter().try_for_each(|(_, code)| code.clone().map(drop))
    }
}

impl Code {
    pub(super) fn submit(&self, submission: &Submission<'_>, probe: &dyn Probe, submit: &mut Submit<'_>) -> Submitted {
        submit(Shading { pipeline: &self.pipeline, ..submission.shading }, Some(probe))
    }

    pub fn stage(&self, stage: Stage) -> Option<StageCode<'_>> {
        Some(StageCode { linked: self.program.stage(stage)?, shader: self.pipeline.shader(stage)? })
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
