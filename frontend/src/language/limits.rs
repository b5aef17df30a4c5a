//! Every implementation limit, declared once.
//!
//! The `gl_Max…` constants of shaders, the checker, the linker and the rasterizer all read this table, so what a
//! program is told is what is enforced. A limit that OpenGL names has that name here, without `GL_`. One that OpenGL
//! states for each stage is a single constant, as all stages share the value: [`MAX_UNIFORM_BLOCKS`] stands for
//! `GL_MAX_VERTEX_UNIFORM_BLOCKS`, `GL_MAX_FRAGMENT_UNIFORM_BLOCKS` and the rest.
//!
//! OpenGL's counts and sizes are `u32`, and what it reports as a float is `f32`. A *component* is a 32-bit scalar, and
//! a *vector* is four of them. The last section has softshade's own limits against runaway input.

// Inputs and outputs.

/// The locations that a vertex shader's inputs can take.
pub const MAX_VERTEX_ATTRIBS: u32 = 16;
/// The locations that a stage's own inputs or outputs can take for each vertex. Built-in variables do not count.
pub const MAX_VARYING_VECTORS: u32 = 32;
/// [`MAX_VARYING_VECTORS`], counted in components.
pub const MAX_VARYING_COMPONENTS: u32 = 4 * MAX_VARYING_VECTORS;
/// The length of `gl_ClipDistance`.
pub const MAX_CLIP_DISTANCES: u32 = 8;
/// The length of `gl_CullDistance`.
pub const MAX_CULL_DISTANCES: u32 = 8;
/// The sum of the lengths of `gl_ClipDistance` and `gl_CullDistance`.
pub const MAX_COMBINED_CLIP_AND_CULL_DISTANCES: u32 = 8;

// Rasterization and framebuffers.

/// The viewports and scissor boxes that `gl_ViewportIndex` chooses from.
pub const MAX_VIEWPORTS: u32 = 16;
/// The fractional bits of the window coordinates that vertices are snapped to.
pub const SUBPIXEL_BITS: u32 = 8;
/// The side of the largest point, in pixels. A larger `gl_PointSize` is clamped.
pub const MAX_POINT_SIZE: f32 = 2048.0;
/// The width of the widest line, in pixels. A larger width is clamped.
pub const MAX_LINE_WIDTH: f32 = 256.0;
/// The width, and the height, of the largest framebuffer, in pixels.
pub const MAX_FRAMEBUFFER_SIZE: u32 = 16384;
/// The color attachments that one draw can write.
pub const MAX_DRAW_BUFFERS: u32 = 8;
/// The color attachments that one draw can write if a fragment output has `index = 1`.
pub const MAX_DUAL_SOURCE_DRAW_BUFFERS: u32 = 1;
/// The samples in a pixel of a multisample texture, of any format.
pub const MAX_SAMPLES: u32 = 16;
/// The attachments that Vulkan's `input_attachment_index` chooses from.
pub const MAX_INPUT_ATTACHMENTS: u32 = MAX_DRAW_BUFFERS;

// Uniforms and buffers.

/// The components of one stage's uniforms outside blocks.
pub const MAX_UNIFORM_COMPONENTS: u32 = 16384;
/// [`MAX_UNIFORM_COMPONENTS`], counted in vectors.
pub const MAX_UNIFORM_VECTORS: u32 = MAX_UNIFORM_COMPONENTS / 4;
/// The locations that a program's uniforms can take.
pub const MAX_UNIFORM_LOCATIONS: u32 = 98304;
/// The uniform blocks that one stage can use. Each element of an array of blocks counts.
pub const MAX_UNIFORM_BLOCKS: u32 = 15;
/// The binding points for uniform blocks.
pub const MAX_UNIFORM_BUFFER_BINDINGS: u32 = 90;
/// The bytes of one uniform block.
pub const MAX_UNIFORM_BLOCK_SIZE: u32 = 65536;
/// The storage blocks that one stage can use. Each element of an array of blocks counts.
pub const MAX_SHADER_STORAGE_BLOCKS: u32 = 16;
/// The binding points for storage blocks.
pub const MAX_SHADER_STORAGE_BUFFER_BINDINGS: u32 = 96;
/// The bytes of one storage block.
pub const MAX_SHADER_STORAGE_BLOCK_SIZE: u32 = 1 << 27;
/// The bytes of one buffer object. OpenGL has no query for this.
pub const MAX_BUFFER_BYTES: usize = 1 << 30;
/// The subroutine functions of one stage, and also its subroutine types.
pub const MAX_SUBROUTINES: u32 = 256;
/// The locations that one stage's subroutine uniforms can take.
pub const MAX_SUBROUTINE_UNIFORM_LOCATIONS: u32 = 1024;

// Textures.

/// The width, and the height, of the largest texture, in texels. It holds for cube maps and rectangles too.
pub const MAX_TEXTURE_SIZE: u32 = 16384;
/// The layers of an array texture. In an array of cube maps each face counts.
pub const MAX_ARRAY_TEXTURE_LAYERS: u32 = 2048;
/// The depth of a 3D texture, in texels. Its width and height can reach [`MAX_TEXTURE_SIZE`].
pub const MAX_3D_TEXTURE_SIZE: u32 = MAX_ARRAY_TEXTURE_LAYERS;
/// The texels of a buffer texture.
pub const MAX_TEXTURE_BUFFER_SIZE: u32 = 1 << 27;
/// The memory of one texture, with all its levels. OpenGL has no query for this.
pub const MAX_TEXTURE_BYTES: u64 = 1 << 31;
/// The probes that anisotropic filtering takes for one lookup.
pub const MAX_TEXTURE_MAX_ANISOTROPY: u32 = 16;
/// The magnitude to which the sum of the sampler's and the shader's level-of-detail bias is clamped.
pub const MAX_TEXTURE_LOD_BIAS: f32 = 16.0;
/// The samplers that one stage can use.
pub const MAX_TEXTURE_IMAGE_UNITS: u32 = 32;
/// The texture units that samplers are bound to.
pub const MAX_COMBINED_TEXTURE_IMAGE_UNITS: u32 = 192;
/// The most negative offset of `textureOffset`, `textureGatherOffset` and their kin.
pub const MIN_PROGRAM_TEXEL_OFFSET: i32 = -32;
/// The most positive offset of `textureOffset`, `textureGatherOffset` and their kin.
pub const MAX_PROGRAM_TEXEL_OFFSET: i32 = 31;

// Images and atomic counters.

/// The images that one stage can use.
pub const MAX_IMAGE_UNIFORMS: u32 = 32;
/// The images that all the stages of a program can use together.
pub const MAX_COMBINED_IMAGE_UNIFORMS: u32 = 192;
/// The binding points for images.
pub const MAX_IMAGE_UNITS: u32 = 192;
/// The samples in a texel of a multisample image.
pub const MAX_IMAGE_SAMPLES: u32 = MAX_SAMPLES;
/// The fragment outputs, images and storage blocks of a program together. It is the sum of their own limits.
pub const MAX_COMBINED_SHADER_OUTPUT_RESOURCES: u32 =
    MAX_DRAW_BUFFERS + MAX_COMBINED_IMAGE_UNIFORMS + MAX_SHADER_STORAGE_BUFFER_BINDINGS;
/// The atomic counters that one stage can use, and also that a whole program can.
pub const MAX_ATOMIC_COUNTERS: u32 = 4096;
/// The buffers that one stage's atomic counters can lie in.
pub const MAX_ATOMIC_COUNTER_BUFFERS: u32 = 16;
/// The binding points for atomic counter buffers, which the API calls `GL_MAX_ATOMIC_COUNTER_BUFFER_BINDINGS`.
pub const MAX_ATOMIC_COUNTER_BINDINGS: u32 = 96;
/// The bytes of a buffer that atomic counters can lie in.
pub const MAX_ATOMIC_COUNTER_BUFFER_SIZE: u32 = 4 * MAX_ATOMIC_COUNTERS;

// Tessellation, geometry shaders and transform feedback.

/// The vertices of a patch, before or after tessellation control.
pub const MAX_PATCH_VERTICES: u32 = 32;
/// The segments that tessellation can divide an edge into. A higher level is clamped.
pub const MAX_TESS_GEN_LEVEL: u32 = 64;
/// The components of the `patch` variables between the two tessellation stages.
pub const MAX_TESS_PATCH_COMPONENTS: u32 = 128;
/// The components that tessellation control can write for a patch and all its vertices.
pub const MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS: u32 = 4096;
/// The largest `max_vertices` of a geometry shader.
pub const MAX_GEOMETRY_OUTPUT_VERTICES: u32 = 1024;
/// The components of all the vertices that one invocation of a geometry shader emits.
pub const MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS: u32 = 1024;
/// The times that a geometry shader can run for one primitive.
pub const MAX_GEOMETRY_SHADER_INVOCATIONS: u32 = 32;
/// The streams that a geometry shader can emit vertices to.
pub const MAX_VERTEX_STREAMS: u32 = 4;
/// The buffers that transform feedback can write at once.
pub const MAX_TRANSFORM_FEEDBACK_BUFFERS: u32 = 4;
/// The components that a vertex can write to one buffer that holds several outputs.
pub const MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS: u32 = 128;
/// The components of an output that is captured in a buffer of its own.
pub const MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS: u32 = 128;

// Compute shaders.

/// The work groups of one dispatch, along x, y and z.
pub const MAX_COMPUTE_WORK_GROUP_COUNT: [u32; 3] = [65535; 3];
/// The largest `local_size_x`, `local_size_y` and `local_size_z`.
pub const MAX_COMPUTE_WORK_GROUP_SIZE: [u32; 3] = [1024; 3];
/// The product of the three local sizes.
pub const MAX_COMPUTE_WORK_GROUP_INVOCATIONS: u32 = 1024;
/// The bytes of a work group's `shared` variables.
pub const MAX_COMPUTE_SHARED_MEMORY_SIZE: u32 = 65536;

// The compatibility profile.

/// The length of `gl_LightSource`.
pub const MAX_LIGHTS: u32 = 8;
/// The length of `gl_ClipPlane`.
pub const MAX_CLIP_PLANES: u32 = 8;
/// The texture units of fixed-function texturing, and the length of `gl_TextureEnvColor`.
pub const MAX_TEXTURE_UNITS: u32 = 8;
/// The length of `gl_TexCoord` and of `gl_TextureMatrix`.
pub const MAX_TEXTURE_COORDS: u32 = 8;

// Limits against runaway input. They bound the time, memory and stack of compiling, and no real shader nears them.

/// The bytes of one shader with all that it includes.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;
/// The tokens that the preprocessor handles for one shader, macro expansions and their arguments included.
pub const MAX_TOKENS: usize = 4 << 20;
/// The bytes of one name.
pub const MAX_IDENTIFIER_LENGTH: usize = 32 << 10;
/// The files that may include one another in a chain.
pub const MAX_INCLUDE_DEPTH: usize = 64;
/// The `#include` lines carried out for one shader.
pub const MAX_INCLUDES: usize = 100_000;
/// The depth of macro calls within the arguments of macro calls.
pub const MAX_MACRO_DEPTH: usize = 128;
/// The depth of statements within statements, and of an expression, where each operator of a chain counts.
pub const MAX_NESTING: usize = 1024;
/// The 32-bit words of one variable.
pub const MAX_VARIABLE_WORDS: u32 = 1 << 24;
/// The arrays and structures that may lie within one another.
pub const MAX_TYPE_DEPTH: usize = 128;
/// The members of a structure, with those of the structures within it.
pub const MAX_NESTED_MEMBERS: usize = 1 << 12;
/// The words of all the arrays and structures that the constant expressions of one shader compute.
pub const MAX_FOLDED_WORDS: usize = 1 << 26;
/// The functions of one name. Each call compares its arguments with all of them.
pub const MAX_OVERLOADS: usize = 512;
/// The locations of the inputs or outputs that one stage declares, whether it uses them or not.
pub const MAX_DECLARED_LOCATIONS: u32 = 4096;
/// The components of the uniforms that one stage declares, whether it uses them or not.
pub const MAX_DECLARED_UNIFORM_COMPONENTS: u32 = 1 << 20;
/// The blocks that one stage declares, whether it uses them or not.
pub const MAX_DECLARED_BLOCKS: u32 = 256;
/// The bytes of the list of one stage's uniforms and block members, with their names spelt out.
pub const MAX_REFLECTION_BYTES: u32 = 64 << 20;
/// The errors reported for one shader. The rest are dropped.
pub const MAX_ERRORS: usize = 50;
