//! Program objects and program pipeline objects (OpenGL 4.6, sections 7.3 and 7.4).

use std::collections::BTreeMap;
use std::sync::Arc;

use softshade_frontend::LinkOptions;
use softshade_frontend::program::Reflection;
use softshade_frontend::stage::Stage;
use softshade_raster::ObjectId;

use super::{Kind, Object, Shader};
use crate::error::Result;
use crate::resources::{Resources, UniformElement};

#[derive(Default)]
pub(crate) struct Program {
    pub shaders: Vec<Object<Shader>>,
    /// What the next link will use.
    pub options: LinkOptions,
    pub binary_is_wanted: bool,
    /// The result of the last link that succeeded. A program that is in use goes on running it after one that fails.
    pub installed: Option<LinkedProgram>,
    /// Whether the last link succeeded.
    pub is_linked: bool,
    /// Whether the last `glValidateProgram` succeeded.
    pub is_valid: bool,
    pub log: String,
    /// Whether it keeps its name only because it is still in use.
    pub is_deleted: bool,
}

/// What a link makes, with the state that a link resets.
pub(crate) struct LinkedProgram {
    pub code: Arc<softshade_raster::Program>,
    pub resources: Resources,
    pub is_separable: bool,
    /// The words of the default uniform block.
    pub uniforms: Arc<[u32]>,
    /// The binding point of each uniform block and storage block, by `BlockId`.
    pub block_bindings: Vec<u32>,
}

#[derive(Default)]
pub(crate) struct ProgramPipeline {
    pub stages: BTreeMap<Stage, Object<Program>>,
    /// The program that `glUniform` changes.
    pub active_program: Option<Object<Program>>,
    pub is_valid: bool,
    pub log: String,
    /// What has been made of each list of programs that the pipeline has drawn with lately, the latest last.
    pub joined: Vec<(Vec<ObjectId>, Arc<softshade_raster::Program>)>,
}

impl Kind for Program {
    const NOUN: &'static str = "program";
}

impl Kind for ProgramPipeline {
    const NOUN: &'static str = "program pipeline";
}

impl Program {
    /// What the last link made, or else `GL_INVALID_OPERATION`.
    pub(crate) fn linked(&self) -> Result<&LinkedProgram> {
        let linked = self.installed.as_ref().filter(|_| self.is_linked);
        linked.ok_or_else(|| error!(InvalidOperation, "the program has not been linked successfully"))
    }

    /// [`Program::linked`], for changing it.
    pub(crate) fn linked_mut(&mut self) -> Result<&mut LinkedProgram> {
        let linked = self.installed.as_mut().filter(|_| self.is_linked);
        linked.ok_or_else(|| error!(InvalidOperation, "the program has not been linked successfully"))
    }
}

impl LinkedProgram {
    pub(crate) fn new(code: softshade_raster::Program, is_separable: bool) -> LinkedProgram {
        let reflection = &code.linked().reflection;
        LinkedProgram {
            resources: Resources::of(code.linked()),
            is_separable,
            uniforms: reflection.uniform_defaults.as_slice().into(),
            block_bindings: reflection.blocks.iter().map(|block| block.binding.unwrap_or(0)).collect(),
            code: Arc::new(code),
        }
    }

    pub(crate) fn reflection(&self) -> &Reflection {
        &self.code.linked().reflection
    }

    /// The first word of one element of a uniform in the default block.
    pub(crate) fn word_of(&self, UniformElement { uniform, element }: UniformElement) -> usize {
        let uniform = &self.reflection().uniforms[uniform];
        (uniform.word + element * uniform.ty.innermost().words()) as usize
    }

    /// The stages that it has, in pipeline order.
    pub(crate) fn stages(&self) -> impl Iterator<Item = Stage> {
        self.code.linked().stages.iter().map(|linked| linked.module.stage)
    }

    pub(crate) fn has_stage(&self, stage: Stage) -> bool {
        self.stages().any(|own| own == stage)
    }
}
