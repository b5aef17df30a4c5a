//! The implementation limits, as `glGet` names them (OpenGL 4.6, tables 23.53 to 23.71).

use softshade_frontend::language::limits;

use crate::api::Apis;
use crate::context::{self, Context};
use crate::enums::*;
use crate::functions::state::VIEWPORT_BOUNDS;
use crate::functions::value::Value;
use crate::functions::{buffers, vertices};
use crate::objects;

/// No size of draw is slower than another, so this is only a round number.
const RECOMMENDED_ELEMENTS: u32 = 1 << 20;

const COMBINED_UNIFORM_COMPONENTS: u32 =
    limits::MAX_UNIFORM_BLOCKS * limits::MAX_UNIFORM_BLOCK_SIZE / 4 + limits::MAX_UNIFORM_COMPONENTS;

/// The sizes of points and the widths of lines are snapped to subpixels.
const SIZE_GRANULARITY: f32 = 1.0 / (1 << limits::SUBPIXEL_BITS) as f32;

/// Each limit that is one integer, with the contexts that have it.
const INTEGERS: &[(u32, Apis, i64)] = &[
    // Vertices
    (MAX_VERTEX_ATTRIBS, Apis::ALL, limits::MAX_VERTEX_ATTRIBS as i64),
    (MAX_VERTEX_ATTRIB_BINDINGS, Apis::ES31, limits::MAX_VERTEX_ATTRIBS as i64),
    (MAX_VERTEX_ATTRIB_STRIDE, Apis::ES31, vertices::MAX_VERTEX_ATTRIB_STRIDE as i64),
    (MAX_VERTEX_ATTRIB_RELATIVE_OFFSET, Apis::ES31, vertices::MAX_VERTEX_ATTRIB_RELATIVE_OFFSET as i64),
    (MAX_ELEMENTS_VERTICES, Apis::ES30, RECOMMENDED_ELEMENTS as i64),
    (MAX_ELEMENTS_INDICES, Apis::ES30, RECOMMENDED_ELEMENTS as i64),
    (MAX_ELEMENT_INDEX, Apis::ES30, u32::MAX as i64),
    (PRIMITIVE_RESTART_FOR_PATCHES_SUPPORTED, Apis::ES31, 1),
    (MAX_PATCH_VERTICES, Apis::ES31, limits::MAX_PATCH_VERTICES as i64),
    (MAX_TESS_GEN_LEVEL, Apis::ES31, limits::MAX_TESS_GEN_LEVEL as i64),
    (MAX_TESS_PATCH_COMPONENTS, Apis::ES31, limits::MAX_TESS_PATCH_COMPONENTS as i64),
    (MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS, Apis::ES31, limits::MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS as i64),
    (MAX_GEOMETRY_OUTPUT_VERTICES, Apis::ES31, limits::MAX_GEOMETRY_OUTPUT_VERTICES as i64),
    (MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS, Apis::ES31, limits::MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS as i64),
    (MAX_GEOMETRY_SHADER_INVOCATIONS, Apis::ES31, limits::MAX_GEOMETRY_SHADER_INVOCATIONS as i64),
    (MAX_VERTEX_STREAMS, Apis::DESKTOP, limits::MAX_VERTEX_STREAMS as i64),
    (MAX_TRANSFORM_FEEDBACK_BUFFERS, Apis::DESKTOP, limits::MAX_TRANSFORM_FEEDBACK_BUFFERS as i64),
    (MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS, Apis::ES30, limits::MAX_TRANSFORM_FEEDBACK_BUFFERS as i64),
    (MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS, Apis::ES30, limits::MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS as i64),
    (
        MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS,
        Apis::ES30,
        limits::MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS as i64,
    ),
    // What passes between stages
    (MAX_VARYING_VECTORS, Apis::ALL, limits::MAX_VARYING_VECTORS as i64),
    (MAX_VARYING_COMPONENTS, Apis::ES30, limits::MAX_VARYING_COMPONENTS as i64),
    (MAX_VERTEX_OUTPUT_COMPONENTS, Apis::ES30, limits::MAX_VARYING_COMPONENTS as i64),
    (MAX_FRAGMENT_INPUT_COMPONENTS, Apis::ES30, limits::MAX_VARYING_COMPONENTS as i64),
    (MAX_TESS_CONTROL_INPUT_COMPONENTS, Apis::ES31, limits::MAX_VARYING_COMPONENTS as i64),
    (MAX_TESS_CONTROL_OUTPUT_COMPONENTS, Apis::ES31, limits::MAX_VARYING_COMPONENTS as i64),
    (MAX_TESS_EVALUATION_INPUT_COMPONENTS, Apis::ES31, limits::MAX_VARYING_COMPONENTS as i64),
    (MAX_TESS_EVALUATION_OUTPUT_COMPONENTS, Apis::ES31, limits::MAX_VARYING_COMPONENTS as i64),
    (MAX_GEOMETRY_INPUT_COMPONENTS, Apis::ES31, limits::MAX_VARYING_COMPONENTS as i64),
    (MAX_GEOMETRY_OUTPUT_COMPONENTS, Apis::ES31, limits::MAX_VARYING_COMPONENTS as i64),
    (MAX_CLIP_DISTANCES, Apis::ES30, limits::MAX_CLIP_DISTANCES as i64),
    (MAX_CULL_DISTANCES, Apis::ES30, limits::MAX_CULL_DISTANCES as i64),
    (MAX_COMBINED_CLIP_AND_CULL_DISTANCES, Apis::ES30, limits::MAX_COMBINED_CLIP_AND_CULL_DISTANCES as i64),
    // Rasterization
    (SUBPIXEL_BITS, Apis::ALL, limits::SUBPIXEL_BITS as i64),
    (MAX_VIEWPORTS, Apis::ES31, limits::MAX_VIEWPORTS as i64),
    (VIEWPORT_SUBPIXEL_BITS, Apis::ES31, limits::SUBPIXEL_BITS as i64),
    (LAYER_PROVOKING_VERTEX, Apis::ES31, LAST_VERTEX_CONVENTION as i64),
    (VIEWPORT_INDEX_PROVOKING_VERTEX, Apis::ES31, LAST_VERTEX_CONVENTION as i64),
    (QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION, Apis::COMPATIBILITY, 1),
    (FRAGMENT_INTERPOLATION_OFFSET_BITS, Apis::ES30, limits::SUBPIXEL_BITS as i64),
    // Framebuffers
    (MAX_DRAW_BUFFERS, Apis::ALL, limits::MAX_DRAW_BUFFERS as i64),
    (MAX_COLOR_ATTACHMENTS, Apis::ALL, limits::MAX_DRAW_BUFFERS as i64),
    (MAX_DUAL_SOURCE_DRAW_BUFFERS, Apis::ALL, limits::MAX_DUAL_SOURCE_DRAW_BUFFERS as i64),
    (MAX_RENDERBUFFER_SIZE, Apis::ALL, limits::MAX_FRAMEBUFFER_SIZE as i64),
    (MAX_SAMPLES, Apis::ES30, limits::MAX_SAMPLES as i64),
    (MAX_FRAMEBUFFER_WIDTH, Apis::ES31, limits::MAX_FRAMEBUFFER_SIZE as i64),
    (MAX_FRAMEBUFFER_HEIGHT, Apis::ES31, limits::MAX_FRAMEBUFFER_SIZE as i64),
    (MAX_FRAMEBUFFER_LAYERS, Apis::ES31, limits::MAX_ARRAY_TEXTURE_LAYERS as i64),
    (MAX_FRAMEBUFFER_SAMPLES, Apis::ES31, limits::MAX_SAMPLES as i64),
    (MAX_COLOR_TEXTURE_SAMPLES, Apis::ES31, limits::MAX_SAMPLES as i64),
    (MAX_DEPTH_TEXTURE_SAMPLES, Apis::ES31, limits::MAX_SAMPLES as i64),
    (MAX_INTEGER_SAMPLES, Apis::ES31, limits::MAX_SAMPLES as i64),
    (MAX_SAMPLE_MASK_WORDS, Apis::ES31, 1),
    // Textures and images
    (MAX_TEXTURE_SIZE, Apis::ALL, limits::MAX_TEXTURE_SIZE as i64),
    (MAX_CUBE_MAP_TEXTURE_SIZE, Apis::ALL, limits::MAX_TEXTURE_SIZE as i64),
    (MAX_3D_TEXTURE_SIZE, Apis::ALL, limits::MAX_3D_TEXTURE_SIZE as i64),
    (MAX_TEXTURE_MAX_ANISOTROPY, Apis::ALL, limits::MAX_TEXTURE_MAX_ANISOTROPY as i64),
    (MAX_COMBINED_TEXTURE_IMAGE_UNITS, Apis::ALL, limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS as i64),
    (MAX_RECTANGLE_TEXTURE_SIZE, Apis::DESKTOP, limits::MAX_TEXTURE_SIZE as i64),
    (MAX_IMAGE_SAMPLES, Apis::DESKTOP, limits::MAX_IMAGE_SAMPLES as i64),
    (MAX_ARRAY_TEXTURE_LAYERS, Apis::ES30, limits::MAX_ARRAY_TEXTURE_LAYERS as i64),
    (MIN_PROGRAM_TEXEL_OFFSET, Apis::ES30, limits::MIN_PROGRAM_TEXEL_OFFSET as i64),
    (MAX_PROGRAM_TEXEL_OFFSET, Apis::ES30, limits::MAX_PROGRAM_TEXEL_OFFSET as i64),
    (MIN_PROGRAM_TEXTURE_GATHER_OFFSET, Apis::ES31, limits::MIN_PROGRAM_TEXEL_OFFSET as i64),
    (MAX_PROGRAM_TEXTURE_GATHER_OFFSET, Apis::ES31, limits::MAX_PROGRAM_TEXEL_OFFSET as i64),
    (MAX_PROGRAM_TEXTURE_GATHER_COMPONENTS_ARB, Apis::DESKTOP, 4),
    (MAX_TEXTURE_BUFFER_SIZE, Apis::ES31, limits::MAX_TEXTURE_BUFFER_SIZE as i64),
    (MAX_IMAGE_UNITS, Apis::ES31, limits::MAX_IMAGE_UNITS as i64),
    (MAX_COMBINED_IMAGE_UNIFORMS, Apis::ES31, limits::MAX_COMBINED_IMAGE_UNIFORMS as i64),
    (MAX_COMBINED_SHADER_OUTPUT_RESOURCES, Apis::ES31, limits::MAX_COMBINED_SHADER_OUTPUT_RESOURCES as i64),
    // Uniforms and buffers
    (MAX_VERTEX_UNIFORM_VECTORS, Apis::ALL, limits::MAX_UNIFORM_VECTORS as i64),
    (MAX_FRAGMENT_UNIFORM_VECTORS, Apis::ALL, limits::MAX_UNIFORM_VECTORS as i64),
    (MAX_UNIFORM_LOCATIONS, Apis::ES31, limits::MAX_UNIFORM_LOCATIONS as i64),
    (MAX_SUBROUTINES, Apis::DESKTOP, limits::MAX_SUBROUTINES as i64),
    (MAX_SUBROUTINE_UNIFORM_LOCATIONS, Apis::DESKTOP, limits::MAX_SUBROUTINE_UNIFORM_LOCATIONS as i64),
    (MIN_MAP_BUFFER_ALIGNMENT, Apis::DESKTOP, objects::MAP_ALIGNMENT as i64),
    (MAX_UNIFORM_BUFFER_BINDINGS, Apis::ES30, limits::MAX_UNIFORM_BUFFER_BINDINGS as i64),
    (MAX_COMBINED_UNIFORM_BLOCKS, Apis::ES30, limits::MAX_UNIFORM_BUFFER_BINDINGS as i64),
    (MAX_UNIFORM_BLOCK_SIZE, Apis::ES30, limits::MAX_UNIFORM_BLOCK_SIZE as i64),
    (UNIFORM_BUFFER_OFFSET_ALIGNMENT, Apis::ES30, buffers::UNIFORM_BUFFER_OFFSET_ALIGNMENT as i64),
    (MAX_SHADER_STORAGE_BUFFER_BINDINGS, Apis::ES31, limits::MAX_SHADER_STORAGE_BUFFER_BINDINGS as i64),
    (MAX_COMBINED_SHADER_STORAGE_BLOCKS, Apis::ES31, limits::MAX_SHADER_STORAGE_BUFFER_BINDINGS as i64),
    (MAX_SHADER_STORAGE_BLOCK_SIZE, Apis::ES31, limits::MAX_SHADER_STORAGE_BLOCK_SIZE as i64),
    (SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT, Apis::ES31, buffers::SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT as i64),
    (MAX_ATOMIC_COUNTER_BUFFER_BINDINGS, Apis::ES31, limits::MAX_ATOMIC_COUNTER_BINDINGS as i64),
    (MAX_COMBINED_ATOMIC_COUNTER_BUFFERS, Apis::ES31, limits::MAX_ATOMIC_COUNTER_BINDINGS as i64),
    (MAX_COMBINED_ATOMIC_COUNTERS, Apis::ES31, limits::MAX_ATOMIC_COUNTERS as i64),
    (MAX_ATOMIC_COUNTER_BUFFER_SIZE, Apis::ES31, limits::MAX_ATOMIC_COUNTER_BUFFER_SIZE as i64),
    // Compute shaders, and the rest
    (MAX_COMPUTE_WORK_GROUP_INVOCATIONS, Apis::ES31, limits::MAX_COMPUTE_WORK_GROUP_INVOCATIONS as i64),
    (MAX_COMPUTE_SHARED_MEMORY_SIZE, Apis::ES31, limits::MAX_COMPUTE_SHARED_MEMORY_SIZE as i64),
    (MAX_SERVER_WAIT_TIMEOUT, Apis::ES30, 0),
    (NUM_SPIR_V_EXTENSIONS, Apis::DESKTOP, 0),
    (MAX_DEBUG_MESSAGE_LENGTH, Apis::ALL, context::MAX_DEBUG_MESSAGE_LENGTH as i64),
    (MAX_DEBUG_LOGGED_MESSAGES, Apis::ALL, context::MAX_DEBUG_LOGGED_MESSAGES as i64),
    (MAX_DEBUG_GROUP_STACK_DEPTH, Apis::ALL, context::MAX_DEBUG_GROUP_STACK_DEPTH as i64),
    (MAX_LABEL_LENGTH, Apis::ALL, context::MAX_LABEL_LENGTH as i64),
];

/// The limits that every stage has the same of. The vertex and the fragment stage come first, and ES has the other four
/// from 3.1 on.
const FOR_EACH_STAGE: &[([u32; 6], Apis, u32)] = &[
    (
        [
            MAX_VERTEX_UNIFORM_COMPONENTS,
            MAX_FRAGMENT_UNIFORM_COMPONENTS,
            MAX_TESS_CONTROL_UNIFORM_COMPONENTS,
            MAX_TESS_EVALUATION_UNIFORM_COMPONENTS,
            MAX_GEOMETRY_UNIFORM_COMPONENTS,
            MAX_COMPUTE_UNIFORM_COMPONENTS,
        ],
        Apis::ES30,
        limits::MAX_UNIFORM_COMPONENTS,
    ),
    (
        [
            MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS,
            MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS,
            MAX_COMBINED_TESS_CONTROL_UNIFORM_COMPONENTS,
            MAX_COMBINED_TESS_EVALUATION_UNIFORM_COMPONENTS,
            MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS,
            MAX_COMBINED_COMPUTE_UNIFORM_COMPONENTS,
        ],
        Apis::ES30,
        COMBINED_UNIFORM_COMPONENTS,
    ),
    (
        [
            MAX_VERTEX_UNIFORM_BLOCKS,
            MAX_FRAGMENT_UNIFORM_BLOCKS,
            MAX_TESS_CONTROL_UNIFORM_BLOCKS,
            MAX_TESS_EVALUATION_UNIFORM_BLOCKS,
            MAX_GEOMETRY_UNIFORM_BLOCKS,
            MAX_COMPUTE_UNIFORM_BLOCKS,
        ],
        Apis::ES30,
        limits::MAX_UNIFORM_BLOCKS,
    ),
    (
        [
            MAX_VERTEX_TEXTURE_IMAGE_UNITS,
            MAX_TEXTURE_IMAGE_UNITS,
            MAX_TESS_CONTROL_TEXTURE_IMAGE_UNITS,
            MAX_TESS_EVALUATION_TEXTURE_IMAGE_UNITS,
            MAX_GEOMETRY_TEXTURE_IMAGE_UNITS,
            MAX_COMPUTE_TEXTURE_IMAGE_UNITS,
        ],
        Apis::ALL,
        limits::MAX_TEXTURE_IMAGE_UNITS,
    ),
    (
        [
            MAX_VERTEX_IMAGE_UNIFORMS,
            MAX_FRAGMENT_IMAGE_UNIFORMS,
            MAX_TESS_CONTROL_IMAGE_UNIFORMS,
            MAX_TESS_EVALUATION_IMAGE_UNIFORMS,
            MAX_GEOMETRY_IMAGE_UNIFORMS,
            MAX_COMPUTE_IMAGE_UNIFORMS,
        ],
        Apis::ES31,
        limits::MAX_IMAGE_UNIFORMS,
    ),
    (
        [
            MAX_VERTEX_SHADER_STORAGE_BLOCKS,
            MAX_FRAGMENT_SHADER_STORAGE_BLOCKS,
            MAX_TESS_CONTROL_SHADER_STORAGE_BLOCKS,
            MAX_TESS_EVALUATION_SHADER_STORAGE_BLOCKS,
            MAX_GEOMETRY_SHADER_STORAGE_BLOCKS,
            MAX_COMPUTE_SHADER_STORAGE_BLOCKS,
        ],
        Apis::ES31,
        limits::MAX_SHADER_STORAGE_BLOCKS,
    ),
    (
        [
            MAX_VERTEX_ATOMIC_COUNTERS,
            MAX_FRAGMENT_ATOMIC_COUNTERS,
            MAX_TESS_CONTROL_ATOMIC_COUNTERS,
            MAX_TESS_EVALUATION_ATOMIC_COUNTERS,
            MAX_GEOMETRY_ATOMIC_COUNTERS,
            MAX_COMPUTE_ATOMIC_COUNTERS,
        ],
        Apis::ES31,
        limits::MAX_ATOMIC_COUNTERS,
    ),
    (
        [
            MAX_VERTEX_ATOMIC_COUNTER_BUFFERS,
            MAX_FRAGMENT_ATOMIC_COUNTER_BUFFERS,
            MAX_TESS_CONTROL_ATOMIC_COUNTER_BUFFERS,
            MAX_TESS_EVALUATION_ATOMIC_COUNTER_BUFFERS,
            MAX_GEOMETRY_ATOMIC_COUNTER_BUFFERS,
            MAX_COMPUTE_ATOMIC_COUNTER_BUFFERS,
        ],
        Apis::ES31,
        limits::MAX_ATOMIC_COUNTER_BUFFERS,
    ),
];

impl Context {
    pub(super) fn limit(&self, name: u32) -> Option<Value> {
        let has = |apis| self.api.is_in(apis);
        let stage_count = if has(Apis::ES31) { 6 } else { 2 };
        if let Some(&(.., value)) =
            FOR_EACH_STAGE.iter().find(|(names, apis, _)| names[..stage_count].contains(&name) && has(*apis))
        {
            return Some(value.into());
        }
        Some(match name {
            // The provoking vertex chooses the layer and the viewport, and in ES that is always the last.
            LAYER_PROVOKING_VERTEX | VIEWPORT_INDEX_PROVOKING_VERTEX if has(Apis::DESKTOP) => PROVOKING_VERTEX.into(),
            MAX_VIEWPORT_DIMS => Value::integers([limits::MAX_FRAMEBUFFER_SIZE; 2]),
            VIEWPORT_BOUNDS_RANGE if has(Apis::ES31) => Value::floats(VIEWPORT_BOUNDS),
            ALIASED_POINT_SIZE_RANGE => Value::floats([1.0, limits::MAX_POINT_SIZE]),
            POINT_SIZE_RANGE if has(Apis::DESKTOP) => Value::floats([1.0, limits::MAX_POINT_SIZE]),
            ALIASED_LINE_WIDTH_RANGE => Value::floats([1.0, limits::MAX_LINE_WIDTH]),
            SMOOTH_LINE_WIDTH_RANGE if has(Apis::DESKTOP) => Value::floats([1.0, limits::MAX_LINE_WIDTH]),
            MULTISAMPLE_LINE_WIDTH_RANGE if has(Apis::ES32) => Value::floats([1.0, limits::MAX_LINE_WIDTH]),
            POINT_SIZE_GRANULARITY | SMOOTH_LINE_WIDTH_GRANULARITY if has(Apis::DESKTOP) => SIZE_GRANULARITY.into(),
            MULTISAMPLE_LINE_WIDTH_GRANULARITY if has(Apis::ES32) => SIZE_GRANULARITY.into(),
            MIN_FRAGMENT_INTERPOLATION_OFFSET if has(Apis::ES30) => (-0.5).into(),
            MAX_FRAGMENT_INTERPOLATION_OFFSET if has(Apis::ES30) => 0.5.into(),
            MAX_TEXTURE_LOD_BIAS if has(Apis::ES30) => limits::MAX_TEXTURE_LOD_BIAS.into(),
            _ => INTEGERS.iter().find(|&&(known, apis, _)| known == name && has(apis))?.2.into(),
        })
    }

    pub(super) fn indexed_limit(&self, name: u32, index: usize) -> Option<Option<Value>> {
        let by_axis = match name {
            MAX_COMPUTE_WORK_GROUP_COUNT => limits::MAX_COMPUTE_WORK_GROUP_COUNT,
            MAX_COMPUTE_WORK_GROUP_SIZE => limits::MAX_COMPUTE_WORK_GROUP_SIZE,
            _ => return None,
        };
        self.api.is_in(Apis::ES31).then(|| by_axis.get(index).map(|&limit| limit.into()))
    }
}
