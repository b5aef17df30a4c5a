//! The built-in constants (section 7.3).

use super::presence::*;
use crate::language::Extension::*;
use crate::language::NEVER;
use crate::language::limits::*;

const COUNTER_BUFFERS: Presence = since(420, 310);
const DESKTOP_IMAGES: Presence = since(420, NEVER).or(&[ArbShaderImageLoadStore]);
const OUTPUT_RESOURCES: Presence = since(430, 310).or(&[ArbEs31Compatibility]);

/// One row of the table.
pub(crate) struct BuiltInConstant {
    pub(crate) name: &'static str,
    /// The value: an `int`, or an `ivec3` if it has three words.
    pub(crate) words: &'static [u32],
    pub(crate) presence: Presence,
}

const fn row(name: &'static str, words: &'static [u32], presence: Presence) -> BuiltInConstant {
    BuiltInConstant { name, words, presence }
}

pub(crate) static CONSTANTS: &[BuiltInConstant] = &[
    row("gl_MaxVertexAttribs", &[MAX_VERTEX_ATTRIBS], ALWAYS),
    row("gl_MaxDrawBuffers", &[MAX_DRAW_BUFFERS], ALWAYS),
    row("gl_MaxTextureImageUnits", &[MAX_TEXTURE_IMAGE_UNITS], ALWAYS),
    row("gl_MaxCombinedTextureImageUnits", &[MAX_COMBINED_TEXTURE_IMAGE_UNITS], ALWAYS),
    row("gl_MaxDualSourceDrawBuffersEXT", &[MAX_DUAL_SOURCE_DRAW_BUFFERS], extension(&[ExtBlendFuncExtended])),
    row("gl_MaxVertexTextureImageUnits", &[MAX_TEXTURE_IMAGE_UNITS], ALWAYS),
    row("gl_MaxVertexUniformComponents", &[MAX_UNIFORM_COMPONENTS], DESKTOP),
    row("gl_MaxVertexUniformVectors", &[MAX_UNIFORM_VECTORS], since(410, 100)),
    row("gl_MaxFragmentUniformComponents", &[MAX_UNIFORM_COMPONENTS], DESKTOP),
    row("gl_MaxFragmentUniformVectors", &[MAX_UNIFORM_VECTORS], since(410, 100)),
    row("gl_MaxVaryingVectors", &[MAX_VARYING_VECTORS], since(410, NEVER)),
    row("gl_MaxVaryingVectors", &[MAX_VARYING_VECTORS], since(NEVER, 100).within(Dialect::Legacy)),
    row("gl_MaxVaryingFloats", &[MAX_VARYING_COMPONENTS], DESKTOP),
    row("gl_MaxVaryingComponents", &[MAX_VARYING_COMPONENTS], since(130, NEVER)),
    row("gl_MaxVertexOutputVectors", &[MAX_VARYING_VECTORS], since(NEVER, 300)),
    row("gl_MaxVertexOutputComponents", &[MAX_VARYING_COMPONENTS], since(150, NEVER)),
    row("gl_MaxFragmentInputVectors", &[MAX_VARYING_VECTORS], since(NEVER, 300)),
    row("gl_MaxFragmentInputComponents", &[MAX_VARYING_COMPONENTS], since(150, NEVER)),
    row("gl_MinProgramTexelOffset", &[MIN_PROGRAM_TEXEL_OFFSET as u32], V130),
    row("gl_MaxProgramTexelOffset", &[MAX_PROGRAM_TEXEL_OFFSET as u32], V130),
    row("gl_MaxClipDistances", &[MAX_CLIP_DISTANCES], CLIP_DISTANCES),
    row("gl_MaxCullDistances", &[MAX_CULL_DISTANCES], CULL_DISTANCES),
    row("gl_MaxCombinedClipAndCullDistances", &[MAX_COMBINED_CLIP_AND_CULL_DISTANCES], CULL_DISTANCES),
    row("gl_MaxViewports", &[MAX_VIEWPORTS], VIEWPORTS),
    row("gl_MaxSamples", &[MAX_SAMPLES], since(450, 320).or(&[OesSampleVariables, ArbEs31Compatibility])),
    row("gl_MaxGeometryInputComponents", &[MAX_VARYING_COMPONENTS], GEOMETRY_SHADERS),
    row("gl_MaxGeometryOutputComponents", &[MAX_VARYING_COMPONENTS], GEOMETRY_SHADERS),
    row("gl_MaxGeometryTextureImageUnits", &[MAX_TEXTURE_IMAGE_UNITS], GEOMETRY_SHADERS),
    row("gl_MaxGeometryUniformComponents", &[MAX_UNIFORM_COMPONENTS], GEOMETRY_SHADERS),
    row("gl_MaxTessControlInputComponents", &[MAX_VARYING_COMPONENTS], TESSELLATION),
    row("gl_MaxTessControlOutputComponents", &[MAX_VARYING_COMPONENTS], TESSELLATION),
    row("gl_MaxTessControlTextureImageUnits", &[MAX_TEXTURE_IMAGE_UNITS], TESSELLATION),
    row("gl_MaxTessControlUniformComponents", &[MAX_UNIFORM_COMPONENTS], TESSELLATION),
    row("gl_MaxTessEvaluationInputComponents", &[MAX_VARYING_COMPONENTS], TESSELLATION),
    row("gl_MaxTessEvaluationOutputComponents", &[MAX_VARYING_COMPONENTS], TESSELLATION),
    row("gl_MaxTessEvaluationTextureImageUnits", &[MAX_TEXTURE_IMAGE_UNITS], TESSELLATION),
    row("gl_MaxTessEvaluationUniformComponents", &[MAX_UNIFORM_COMPONENTS], TESSELLATION),
    row("gl_MaxGeometryOutputVertices", &[MAX_GEOMETRY_OUTPUT_VERTICES], GEOMETRY_SHADERS),
    row("gl_MaxGeometryTotalOutputComponents", &[MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS], GEOMETRY_SHADERS),
    row("gl_MaxGeometryVaryingComponents", &[MAX_VARYING_COMPONENTS], since(150, NEVER)),
    row("gl_MaxTessControlTotalOutputComponents", &[MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS], TESSELLATION),
    row("gl_MaxTessPatchComponents", &[MAX_TESS_PATCH_COMPONENTS], TESSELLATION),
    row("gl_MaxPatchVertices", &[MAX_PATCH_VERTICES], TESSELLATION),
    row("gl_MaxTessGenLevel", &[MAX_TESS_GEN_LEVEL], TESSELLATION),
    row("gl_MaxComputeWorkGroupCount", &MAX_COMPUTE_WORK_GROUP_COUNT, COMPUTE_SHADERS),
    row("gl_MaxComputeWorkGroupSize", &MAX_COMPUTE_WORK_GROUP_SIZE, COMPUTE_SHADERS),
    row("gl_MaxComputeUniformComponents", &[MAX_UNIFORM_COMPONENTS], COMPUTE_SHADERS),
    row("gl_MaxComputeTextureImageUnits", &[MAX_TEXTURE_IMAGE_UNITS], COMPUTE_SHADERS),
    row("gl_MaxVertexImageUniforms", &[MAX_IMAGE_UNIFORMS], IMAGES),
    row("gl_MaxVertexAtomicCounters", &[MAX_ATOMIC_COUNTERS], ATOMIC_COUNTERS),
    row("gl_MaxVertexAtomicCounterBuffers", &[MAX_ATOMIC_COUNTER_BUFFERS], COUNTER_BUFFERS),
    row("gl_MaxTessControlImageUniforms", &[MAX_IMAGE_UNIFORMS], IMAGES),
    row("gl_MaxTessControlAtomicCounters", &[MAX_ATOMIC_COUNTERS], ATOMIC_COUNTERS),
    row("gl_MaxTessControlAtomicCounterBuffers", &[MAX_ATOMIC_COUNTER_BUFFERS], COUNTER_BUFFERS),
    row("gl_MaxTessEvaluationImageUniforms", &[MAX_IMAGE_UNIFORMS], IMAGES),
    row("gl_MaxTessEvaluationAtomicCounters", &[MAX_ATOMIC_COUNTERS], ATOMIC_COUNTERS),
    row("gl_MaxTessEvaluationAtomicCounterBuffers", &[MAX_ATOMIC_COUNTER_BUFFERS], COUNTER_BUFFERS),
    row("gl_MaxGeometryImageUniforms", &[MAX_IMAGE_UNIFORMS], IMAGES),
    row("gl_MaxGeometryAtomicCounters", &[MAX_ATOMIC_COUNTERS], ATOMIC_COUNTERS),
    row("gl_MaxGeometryAtomicCounterBuffers", &[MAX_ATOMIC_COUNTER_BUFFERS], COUNTER_BUFFERS),
    row("gl_MaxFragmentImageUniforms", &[MAX_IMAGE_UNIFORMS], IMAGES),
    row("gl_MaxFragmentAtomicCounters", &[MAX_ATOMIC_COUNTERS], ATOMIC_COUNTERS),
    row("gl_MaxFragmentAtomicCounterBuffers", &[MAX_ATOMIC_COUNTER_BUFFERS], COUNTER_BUFFERS),
    row("gl_MaxComputeImageUniforms", &[MAX_IMAGE_UNIFORMS], COMPUTE_SHADERS),
    row("gl_MaxComputeAtomicCounters", &[MAX_ATOMIC_COUNTERS], COMPUTE_SHADERS),
    row("gl_MaxComputeAtomicCounterBuffers", &[MAX_ATOMIC_COUNTER_BUFFERS], COMPUTE_SHADERS),
    row("gl_MaxImageUnits", &[MAX_IMAGE_UNITS], IMAGES),
    row("gl_MaxImageSamples", &[MAX_IMAGE_SAMPLES], DESKTOP_IMAGES),
    row("gl_MaxCombinedImageUniforms", &[MAX_COMBINED_IMAGE_UNIFORMS], IMAGES),
    row("gl_MaxCombinedImageUnitsAndFragmentOutputs", &[MAX_COMBINED_SHADER_OUTPUT_RESOURCES], DESKTOP_IMAGES),
    row("gl_MaxCombinedShaderOutputResources", &[MAX_COMBINED_SHADER_OUTPUT_RESOURCES], OUTPUT_RESOURCES),
    row("gl_MaxCombinedAtomicCounters", &[MAX_ATOMIC_COUNTERS], ATOMIC_COUNTERS),
    row("gl_MaxCombinedAtomicCounterBuffers", &[MAX_ATOMIC_COUNTER_BINDINGS], COUNTER_BUFFERS),
    row("gl_MaxAtomicCounterBindings", &[MAX_ATOMIC_COUNTER_BINDINGS], ATOMIC_COUNTERS),
    row("gl_MaxAtomicCounterBufferSize", &[MAX_ATOMIC_COUNTER_BUFFER_SIZE], COUNTER_BUFFERS),
    row("gl_MaxTransformFeedbackBuffers", &[MAX_TRANSFORM_FEEDBACK_BUFFERS], ENHANCED_LAYOUTS),
    row(
        "gl_MaxTransformFeedbackInterleavedComponents",
        &[MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS],
        ENHANCED_LAYOUTS,
    ),
    row("gl_MaxInputAttachments", &[MAX_INPUT_ATTACHMENTS], VULKAN),
    row("gl_MaxLights", &[MAX_LIGHTS], COMPATIBILITY),
    row("gl_MaxClipPlanes", &[MAX_CLIP_PLANES], COMPATIBILITY),
    row("gl_MaxTextureUnits", &[MAX_TEXTURE_UNITS], COMPATIBILITY),
    row("gl_MaxTextureCoords", &[MAX_TEXTURE_COORDS], COMPATIBILITY),
];
