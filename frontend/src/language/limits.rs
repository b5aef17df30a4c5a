//! Implementation limits: first our own against runaway input, then OpenGL's (section 7.3).
//!
//! A limit that OpenGL states for each stage is one constant here, if all stages share the value.

/// The bytes of one shader with all that it includes.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;
/// The tokens that the preprocessor handles for one shader, macro expansions and their arguments included.
pub const MAX_TOKENS: usize = 4 << 20;
pub const MAX_IDENTIFIER_LENGTH: usize = 32 << 10;
pub const MAX_INCLUDE_DEPTH: usize = 64;
/// `#include` lines carried out for one shader.
pub const MAX_INCLUDES: usize = 100_000;
/// Macro calls within the arguments of macro calls.
pub const MAX_MACRO_DEPTH: usize = 128;
/// The depth of statements within statements, and of an expression, where each operator of a chain counts.
pub const MAX_NESTING: usize = 1024;
/// The words of one variable.
pub const MAX_VARIABLE_WORDS: u32 = 1 << 24;
/// The arrays and structures that may lie within one another.
pub const MAX_TYPE_DEPTH: usize = 128;
/// The members of a structure, with those of the structures within it.
pub const MAX_NESTED_MEMBERS: usize = 1 << 12;
/// The words of all the arrays and structures that the constant expressions of one shader compute.
pub const MAX_FOLDED_WORDS: usize = 1 << 26;
/// The functions of one name. Each call compares its arguments with all of them.
pub const MAX_OVERLOADS: usize = 512;
/// What one stage may declare, whether it uses it or not.
pub const MAX_DECLARED_LOCATIONS: u32 = 4096;
pub const MAX_DECLARED_UNIFORM_COMPONENTS: u32 = 1 << 20;
pub const MAX_DECLARED_BLOCKS: u32 = 256;
/// The list of one stage's uniforms and block members, with their names spelt out.
pub const MAX_REFLECTION_BYTES: u32 = 64 << 20;
/// Errors reported for one shader. The rest are dropped.
pub const MAX_ERRORS: usize = 50;

pub const MAX_VERTEX_ATTRIBS: u32 = 16;
pub const MAX_DRAW_BUFFERS: u32 = 8;
pub const MAX_DUAL_SOURCE_DRAW_BUFFERS: u32 = 1;
/// Of the user-defined inputs or outputs of any stage, for each vertex.
pub const MAX_VARYING_VECTORS: u32 = 32;
pub const MAX_VARYING_COMPONENTS: u32 = 4 * MAX_VARYING_VECTORS;
pub const MAX_CLIP_DISTANCES: u32 = 8;
pub const MAX_CULL_DISTANCES: u32 = 8;
pub const MAX_COMBINED_CLIP_AND_CULL_DISTANCES: u32 = 8;
pub const MAX_VIEWPORTS: u32 = 16;
pub const MAX_SAMPLES: u32 = 16;
pub const MAX_INPUT_ATTACHMENTS: u32 = MAX_DRAW_BUFFERS;

/// In the default block, for each stage.
pub const MAX_UNIFORM_COMPONENTS: u32 = 16384;
pub const MAX_UNIFORM_VECTORS: u32 = MAX_UNIFORM_COMPONENTS / 4;
pub const MAX_UNIFORM_LOCATIONS: u32 = 98304;
/// For each stage.
pub const MAX_UNIFORM_BLOCKS: u32 = 15;
pub const MAX_UNIFORM_BUFFER_BINDINGS: u32 = 90;
pub const MAX_UNIFORM_BLOCK_SIZE: u32 = 65536;
/// For each stage.
pub const MAX_SHADER_STORAGE_BLOCKS: u32 = 16;
pub const MAX_SHADER_STORAGE_BUFFER_BINDINGS: u32 = 96;
pub const MAX_SHADER_STORAGE_BLOCK_SIZE: u32 = 1 << 27;
pub const MAX_SUBROUTINES: u32 = 256;
pub const MAX_SUBROUTINE_UNIFORM_LOCATIONS: u32 = 1024;

/// For each stage.
pub const MAX_TEXTURE_IMAGE_UNITS: u32 = 32;
pub const MAX_COMBINED_TEXTURE_IMAGE_UNITS: u32 = 192;
pub const MIN_PROGRAM_TEXEL_OFFSET: i32 = -32;
pub const MAX_PROGRAM_TEXEL_OFFSET: i32 = 31;
/// For each stage.
pub const MAX_IMAGE_UNIFORMS: u32 = 32;
pub const MAX_COMBINED_IMAGE_UNIFORMS: u32 = 192;
pub const MAX_IMAGE_UNITS: u32 = 192;
pub const MAX_IMAGE_SAMPLES: u32 = MAX_SAMPLES;
pub const MAX_COMBINED_SHADER_OUTPUT_RESOURCES: u32 =
    MAX_DRAW_BUFFERS + MAX_COMBINED_IMAGE_UNIFORMS + MAX_SHADER_STORAGE_BUFFER_BINDINGS;

/// For each stage, and combined.
pub const MAX_ATOMIC_COUNTERS: u32 = 4096;
/// For each stage.
pub const MAX_ATOMIC_COUNTER_BUFFERS: u32 = 16;
pub const MAX_ATOMIC_COUNTER_BINDINGS: u32 = 96;
pub const MAX_ATOMIC_COUNTER_BUFFER_SIZE: u32 = 4 * MAX_ATOMIC_COUNTERS;

pub const MAX_PATCH_VERTICES: u32 = 32;
pub const MAX_TESS_GEN_LEVEL: u32 = 64;
pub const MAX_TESS_PATCH_COMPONENTS: u32 = 128;
pub const MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS: u32 = 4096;
pub const MAX_GEOMETRY_OUTPUT_VERTICES: u32 = 1024;
pub const MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS: u32 = 1024;
pub const MAX_GEOMETRY_SHADER_INVOCATIONS: u32 = 32;
pub const MAX_VERTEX_STREAMS: u32 = 4;
pub const MAX_TRANSFORM_FEEDBACK_BUFFERS: u32 = 4;
pub const MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS: u32 = 128;
pub const MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS: u32 = 128;

pub const MAX_COMPUTE_WORK_GROUP_COUNT: [u32; 3] = [65535; 3];
pub const MAX_COMPUTE_WORK_GROUP_SIZE: [u32; 3] = [1024; 3];
pub const MAX_COMPUTE_WORK_GROUP_INVOCATIONS: u32 = 1024;
pub const MAX_COMPUTE_SHARED_MEMORY_SIZE: u32 = 65536;

/// This and those below belong to the compatibility profile.
pub const MAX_LIGHTS: u32 = 8;
pub const MAX_CLIP_PLANES: u32 = 8;
pub const MAX_TEXTURE_UNITS: u32 = 8;
pub const MAX_TEXTURE_COORDS: u32 = 8;
