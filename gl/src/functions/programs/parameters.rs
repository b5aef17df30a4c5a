//! `glGetProgramiv`, and the state of programs in `glGet` (OpenGL 4.6, section 7.14).

use softshade_frontend::program::{
    GeometryLayout, InputPrimitive, OutputPrimitive, StageLayout, TessellationDomain, TessellationSpacing,
};
use softshade_frontend::stage::Stage;

use super::length_with_zero;
use super::resource_queries::longest_name;
use crate::api::Apis;
use crate::context::Context;
use crate::enums::{self, *};
use crate::error::{Error, Result};
use crate::functions::value::Value;
use crate::objects::{Program, name_of};
use crate::pointer::Pointer;
use crate::resources::Interface;

gl_values!(InputPrimitive {
    Points = POINTS,
    Lines = LINES,
    LinesAdjacency = LINES_ADJACENCY,
    Triangles = TRIANGLES,
    TrianglesAdjacency = TRIANGLES_ADJACENCY,
});
gl_values!(OutputPrimitive { Points = POINTS, LineStrip = LINE_STRIP, TriangleStrip = TRIANGLE_STRIP, });
gl_values!(TessellationDomain { Triangles = TRIANGLES, Quads = QUADS, Isolines = ISOLINES, });
gl_values!(TessellationSpacing { Equal = EQUAL, FractionalEven = FRACTIONAL_EVEN, FractionalOdd = FRACTIONAL_ODD, });

impl Context {
    pub(crate) fn get_programiv(&mut self, name: u32, parameter: u32, output: Pointer<i32>) -> Result {
        let program = self.shared.shader_objects.program(name)?;
        let program = program.lock();
        let count = |interface| program.resources(interface).len().into();
        let longest = |interface| longest_name(program.resources(interface)).into();
        let is_es_30 = self.api.is_in(Apis::ES30);
        let is_es_31 = self.api.is_in(Apis::ES31);
        let value: Value = match parameter {
            DELETE_STATUS => program.is_deleted.into(),
            LINK_STATUS => program.is_linked.into(),
            VALIDATE_STATUS => program.is_valid.into(),
            COMPLETION_STATUS_KHR => true.into(),
            INFO_LOG_LENGTH => length_with_zero(&program.log).into(),
            ATTACHED_SHADERS => program.shaders.len().into(),
            PROGRAM_SEPARABLE => program.options.separable.into(),
            PROGRAM_BINARY_LENGTH => 0.into(),
            PROGRAM_BINARY_RETRIEVABLE_HINT if is_es_30 => program.binary_is_wanted.into(),
            ACTIVE_ATTRIBUTES => program.attributes().len().into(),
            ACTIVE_ATTRIBUTE_MAX_LENGTH => longest_name(program.attributes()).into(),
            ACTIVE_UNIFORMS => count(Interface::Uniform),
            ACTIVE_UNIFORM_MAX_LENGTH => longest(Interface::Uniform),
            ACTIVE_UNIFORM_BLOCKS if is_es_30 => count(Interface::UniformBlock),
            ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH if is_es_30 => longest(Interface::UniformBlock),
            ACTIVE_ATOMIC_COUNTER_BUFFERS if is_es_31 => count(Interface::AtomicCounterBuffer),
            TRANSFORM_FEEDBACK_VARYINGS if is_es_30 => count(Interface::FeedbackVarying),
            TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH if is_es_30 => longest(Interface::FeedbackVarying),
            TRANSFORM_FEEDBACK_BUFFER_MODE if is_es_30 => Value::of_enum(program.options.feedback_mode),
            _ if is_es_31 => layout_parameter(&program, parameter)?,
            _ => return Err(Error::unknown_enum("pname", parameter)),
        };
        value.write(output)
    }

    pub(crate) fn get_program_info_log(
        &mut self,
        name: u32,
        capacity: usize,
        length: Pointer<i32>,
        text: Pointer<u8>,
    ) -> Result {
        text.write_text(&self.shared.shader_objects.program(name)?.lock().log, capacity, length)
    }

    pub(in crate::functions) fn program_state(&self, name: u32) -> Option<Value> {
        Some(match name {
            CURRENT_PROGRAM => name_of(&self.programs.current).into(),
            PROGRAM_PIPELINE_BINDING => name_of(&self.programs.bound_pipeline).into(),
            SHADER_COMPILER => true.into(),
            MAX_SHADER_COMPILER_THREADS_KHR => Value::Mask(self.programs.compiler_threads),
            NUM_SHADER_BINARY_FORMATS | NUM_PROGRAM_BINARY_FORMATS => 0.into(),
            SHADER_BINARY_FORMATS | PROGRAM_BINARY_FORMATS => Value::integers::<u32>([]),
            _ => return None,
        })
    }
}

/// What one of the program's stages says in its `layout(…) in;` or `layout(…) out;`.
fn layout_parameter(program: &Program, parameter: u32) -> Result<Value> {
    let stage = match parameter {
        COMPUTE_WORK_GROUP_SIZE => Stage::Compute,
        TESS_CONTROL_OUTPUT_VERTICES => Stage::TessControl,
        TESS_GEN_MODE | TESS_GEN_SPACING | TESS_GEN_VERTEX_ORDER | TESS_GEN_POINT_MODE => Stage::TessEvaluation,
        GEOMETRY_VERTICES_OUT | GEOMETRY_INPUT_TYPE | GEOMETRY_OUTPUT_TYPE | GEOMETRY_SHADER_INVOCATIONS => {
            Stage::Geometry
        }
        _ => return Err(Error::unknown_enum("pname", parameter)),
    };
    let layout = program.linked()?.code.linked().stage(stage).map(|linked| linked.layout);
    Ok(match layout {
        Some(StageLayout::Compute { local_size, .. }) => Value::integers(local_size),
        Some(StageLayout::TessControl { vertices }) => vertices.into(),
        Some(StageLayout::TessEvaluation(layout)) => match parameter {
            TESS_GEN_MODE => Value::of_enum(layout.domain),
            TESS_GEN_SPACING => Value::of_enum(layout.spacing),
            TESS_GEN_VERTEX_ORDER => if layout.clockwise { CW } else { CCW }.into(),
            _ => layout.point_mode.into(),
        },
        Some(StageLayout::Geometry(GeometryLayout { input, output, max_vertices, invocations })) => match parameter {
            GEOMETRY_INPUT_TYPE => Value::of_enum(input),
            GEOMETRY_OUTPUT_TYPE => Value::of_enum(output),
            GEOMETRY_VERTICES_OUT => max_vertices.into(),
            _ => invocations.into(),
        },
        _ => return Err(error!(InvalidOperation, "{} needs a {stage} shader", enums::Named(parameter))),
    })
}
