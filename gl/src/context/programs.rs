//! The shaders and programs of a share group, and those that a context uses.

use std::collections::BTreeMap;

use softshade_frontend::NamedStrings;
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_raster::ObjectId;

use crate::error::{Error, Result};
use crate::objects::{Names, Object, Program, ProgramPipeline, Shader};

/// Shaders and programs, which have one name space between them.
#[derive(Default)]
pub(crate) struct ShaderObjects {
    pub shaders: Names<Shader>,
    pub programs: Names<Program>,
    /// The names of those that were deleted while they were in use.
    pub awaiting_deletion: Vec<u32>,
    pub named_strings: NamedStrings,
    /// An empty set of files, whose ids no shader of the group has yet.
    pub next_sources: Sources,
}

pub(crate) struct ProgramState {
    /// The program of `glUseProgram`. While there is one, the pipeline is not used.
    pub current: Option<Object<Program>>,
    pub pipelines: Names<ProgramPipeline>,
    pub bound_pipeline: Option<Object<ProgramPipeline>>,
    /// What `glUniformSubroutinesuiv` has set for each location of a stage, and for which link of which program.
    pub subroutines: BTreeMap<Stage, (ObjectId, Vec<u32>)>,
    /// The hint of `glMaxShaderCompilerThreadsKHR`. Every limit is kept to, since shaders compile in the calling thread.
    pub compiler_threads: u32,
}

impl Default for ProgramState {
    fn default() -> ProgramState {
        ProgramState {
            current: None,
            pipelines: Names::default(),
            bound_pipeline: None,
            subroutines: BTreeMap::new(),
            compiler_threads: u32::MAX,
        }
    }
}

impl ShaderObjects {
    pub(crate) fn shader(&self, name: u32) -> Result<Object<Shader>> {
        self.shaders.get(name).cloned().ok_or_else(|| self.wrong_name(name, "shader"))
    }

    pub(crate) fn program(&self, name: u32) -> Result<Object<Program>> {
        self.programs.get(name).cloned().ok_or_else(|| self.wrong_name(name, "program"))
    }

    /// Like [`ShaderObjects::program`], but zero stands for none.
    pub(crate) fn optional_program(&self, name: u32) -> Result<Option<Object<Program>>> {
        (name != 0).then(|| self.program(name)).transpose()
    }

    fn wrong_name(&self, name: u32, wanted: &str) -> Error {
        if self.shaders.get(name).is_some() || self.programs.get(name).is_some() {
            error!(InvalidOperation, "{name} is not a {wanted}: shaders and programs cannot stand for each other")
        } else {
            error!(InvalidValue, "there is no {wanted} {name}")
        }
    }

    /// Frees the names of the deleted objects that nothing uses any more. The caller must hold none of them.
    pub(crate) fn finish_deletions(&mut self) {
        // Programs go first, since they may be the last to hold a shader.
        self.awaiting_deletion.retain(|&name| !self.programs.remove_if_unused(name));
        self.awaiting_deletion.retain(|&name| !self.shaders.remove_if_unused(name));
    }
}
