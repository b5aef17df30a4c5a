//! Shader objects (OpenGL 4.6, section 7.1).

use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;

use super::Kind;
use crate::api::{Api, Apis};
use crate::argument::GlEnum;
use crate::enums::*;

pub(crate) struct Shader {
    pub stage: Stage,
    /// The last text of `glShaderSource`, which need not be the one that was compiled.
    pub source: Option<String>,
    /// The result of the last `glCompileShader`, if that succeeded.
    pub compiled: Option<CompiledShader>,
    pub log: String,
    /// Whether it keeps its name only because a program still has it attached.
    pub is_deleted: bool,
}

pub(crate) struct CompiledShader {
    pub shader: softshade_frontend::Shader,
    /// Its text, and the named strings that it included.
    pub sources: Sources,
}

impl Kind for Shader {
    const NOUN: &'static str = "shader";
}

impl Shader {
    pub(crate) fn new(stage: Stage) -> Shader {
        Shader { stage, source: None, compiled: None, log: String::new(), is_deleted: false }
    }
}

/// The names that OpenGL has for one stage.
pub(crate) struct StageNames {
    pub stage: Stage,
    pub apis: Apis,
    pub shader_type: u32,
    /// Its bit in `glUseProgramStages`.
    pub bit: u32,
    /// The property of a resource that says whether the stage uses it.
    pub referenced_by: u32,
    /// The same in `glGetActiveUniformBlockiv`.
    pub references_uniform_block: u32,
    /// The same in `glGetActiveAtomicCounterBufferiv`.
    pub references_counter_buffer: u32,
    /// The program interface of its subroutines.
    pub subroutines: u32,
    /// The program interface of its subroutine uniforms.
    pub subroutine_uniforms: u32,
}

/// Every stage, in pipeline order.
pub(crate) const STAGES: [StageNames; 6] = [
    StageNames {
        stage: Stage::Vertex,
        apis: Apis::ALL,
        shader_type: VERTEX_SHADER,
        bit: VERTEX_SHADER_BIT,
        referenced_by: REFERENCED_BY_VERTEX_SHADER,
        references_uniform_block: UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER,
        references_counter_buffer: ATOMIC_COUNTER_BUFFER_REFERENCED_BY_VERTEX_SHADER,
        subroutines: VERTEX_SUBROUTINE,
        subroutine_uniforms: VERTEX_SUBROUTINE_UNIFORM,
    },
    StageNames {
        stage: Stage::TessControl,
        apis: Apis::ES31,
        shader_type: TESS_CONTROL_SHADER,
        bit: TESS_CONTROL_SHADER_BIT,
        referenced_by: REFERENCED_BY_TESS_CONTROL_SHADER,
        references_uniform_block: UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER,
        references_counter_buffer: ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_CONTROL_SHADER,
        subroutines: TESS_CONTROL_SUBROUTINE,
        subroutine_uniforms: TESS_CONTROL_SUBROUTINE_UNIFORM,
    },
    StageNames {
        stage: Stage::TessEvaluation,
        apis: Apis::ES31,
        shader_type: TESS_EVALUATION_SHADER,
        bit: TESS_EVALUATION_SHADER_BIT,
        referenced_by: REFERENCED_BY_TESS_EVALUATION_SHADER,
        references_uniform_block: UNIFORM_BLOCK_REFERENCED_BY_TESS_EVALUATION_SHADER,
        references_counter_buffer: ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_EVALUATION_SHADER,
        subroutines: TESS_EVALUATION_SUBROUTINE,
        subroutine_uniforms: TESS_EVALUATION_SUBROUTINE_UNIFORM,
    },
    StageNames {
        stage: Stage::Geometry,
        apis: Apis::ES31,
        shader_type: GEOMETRY_SHADER,
        bit: GEOMETRY_SHADER_BIT,
        referenced_by: REFERENCED_BY_GEOMETRY_SHADER,
        references_uniform_block: UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER,
        references_counter_buffer: ATOMIC_COUNTER_BUFFER_REFERENCED_BY_GEOMETRY_SHADER,
        subroutines: GEOMETRY_SUBROUTINE,
        subroutine_uniforms: GEOMETRY_SUBROUTINE_UNIFORM,
    },
    StageNames {
        stage: Stage::Fragment,
        apis: Apis::ALL,
        shader_type: FRAGMENT_SHADER,
        bit: FRAGMENT_SHADER_BIT,
        referenced_by: REFERENCED_BY_FRAGMENT_SHADER,
        references_uniform_block: UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER,
        references_counter_buffer: ATOMIC_COUNTER_BUFFER_REFERENCED_BY_FRAGMENT_SHADER,
        subroutines: FRAGMENT_SUBROUTINE,
        subroutine_uniforms: FRAGMENT_SUBROUTINE_UNIFORM,
    },
    StageNames {
        stage: Stage::Compute,
        apis: Apis::ES31,
        shader_type: COMPUTE_SHADER,
        bit: COMPUTE_SHADER_BIT,
        referenced_by: REFERENCED_BY_COMPUTE_SHADER,
        references_uniform_block: UNIFORM_BLOCK_REFERENCED_BY_COMPUTE_SHADER,
        references_counter_buffer: ATOMIC_COUNTER_BUFFER_REFERENCED_BY_COMPUTE_SHADER,
        subroutines: COMPUTE_SUBROUTINE,
        subroutine_uniforms: COMPUTE_SUBROUTINE_UNIFORM,
    },
];

/// The names of the stage that passes a test, if a context of this API has that stage.
pub(crate) fn find_stage(api: Api, test: impl Fn(&StageNames) -> bool) -> Option<&'static StageNames> {
    STAGES.iter().find(|names| api.is_in(names.apis) && test(names))
}

impl GlEnum for Stage {
    fn from_gl(value: u32, api: Api) -> Option<Stage> {
        find_stage(api, |names| names.shader_type == value).map(|names| names.stage)
    }

    fn to_gl(self) -> u32 {
        STAGES.iter().find(|names| names.stage == self).map_or(NONE, |names| names.shader_type)
    }
}
