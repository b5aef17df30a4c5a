// Section 4.4: layout qualifiers.
=== vert 460
const int start = 6;
uniform int varying_start;
layout(location = 1, location = start + 2) layout(LOCATION = 9) in vec4 last_wins;
layout(locatoin = 0) in vec4 misspelt; // error: is not a layout qualifier
layout(location) in vec4 valueless; // error: needs a value
layout(location = varying_start) in vec4 moving; // error: must be a constant expression
layout(location = 1.0) in vec4 fractional; // error: must be an integer
layout(location = -1) out vec4 negative; // error: at least 0
layout(location = 0) float private_variable; // error: cannot qualify
layout(location = 0) in; // error: cannot qualify `in` alone
layout(std140 = 1) uniform; // error: takes no value
layout(location = 4, component = 2) out vec2 fits;
layout(location = 5, component = 2) out double fits_too[2];
layout(component = 1) out float unplaced; // error: needs a `location`
layout(location = 7, component = 2) out vec3 long_vector; // error: does not fit
layout(location = 7, component = 0) out dvec3 two_locations; // error: does not fit
layout(location = 7, component = 1) out double odd; // error: component 0 or 2
layout(location = 7, component = 4) out float fifth; // error: at most 3
layout(location = 7, component = 0) out mat2 matrices[2]; // error: is for scalars, vectors
struct S { float a; };
layout(location = 7, component = 0) out S structure; // error: is for scalars, vectors
layout(location = 7, component = 0) out Whole { float b; }; // error: cannot qualify an `out` block
out Partial { layout(location = 10) vec4 c; vec4 d; }; // error: all of its members or none
out Repeated { layout(location = 11) vec4 e; } repeated[2]; // error: array of blocks cannot have locations
layout(location = 12) out Restarted { vec4 f; layout(location = 14) vec4 g; };
layout(location = 0, index = 0) out vec4 indexed; // error: `index` is not available
layout(origin_upper_left) in vec4 gl_FragCoord; // error: is not available
void parameter(layout(location = 0) float a); // error: takes no layout
void main() {
    layout(std140) uniform; // error: outside functions
}
=== tese 460
layout(triangles, cw, equal_spacing, point_mode) in;
layout(triangles) in;
layout(quads) in; // error: contradicts
layout(ccw) in; // error: contradicts
layout(fractional_odd_spacing) in; // error: contradicts
layout(triangles) out; // error: cannot qualify
=== tesc 460
out float early[], three[3];
void before() { gl_out.length(); } // error: has no size yet
layout(vertices = 0) out; // error: at least 1
layout(vertices = gl_MaxPatchVertices + 1) out; // error: at most 32
layout(vertices = 3) out;
layout(vertices = 4) out; // error: contradicts
out float four[4]; // error: 4 vertices, not 3
float as_long[early.length()] = float[3](1.0, 2.0, 3.0);
=== geom 460
in vec4 unknown[], two[2];
in vec4 three[3]; // error: 3 vertices, not 2
void before() { gl_in.length(); } // error: has no size yet
layout(lines, points) in; // error: contradicts
layout(lines, invocations = 6) in;
in vec4 four[4]; // error: 4 vertices, not 2
layout(triangles) in; // error: contradicts
layout(invocations = 0) in; // error: at least 1
layout(invocations = 1000) in; // error: at most 32
layout(invocations = 2) in; // error: contradicts
layout(triangle_strip, max_vertices = 60) out;
layout(points) out; // error: contradicts
layout(max_vertices = 30) out; // error: contradicts
layout(max_vertices = gl_MaxGeometryOutputVertices + 1) out; // error: at most
layout(max_vertices = 60) out vec4 counted; // error: cannot qualify
layout(stream = 1) out;
out Inherited { layout(stream = 1) vec4 a; };
layout(stream = 2) out Other { layout(stream = 3) vec2 b; }; // error: must be 2
layout(stream = 4) out vec4 beyond; // error: at most 3
=== geom 460
void main() { gl_in[2].gl_Position; }
layout(lines) in; // error: element 2 is in use
=== frag 460
layout(origin_upper_left) in vec4 gl_FragCoord;
layout(pixel_center_integer) in vec4 gl_FragCoord; // error: contradicts
layout(origin_upper_left) in vec4 mine; // error: can only qualify `gl_FragCoord`
layout(depth_less) out float gl_FragDepth;
layout(depth_any) out float gl_FragDepth; // error: contradicts
layout(depth_any) out float depth; // error: can only qualify `gl_FragDepth`
layout(early_fragment_tests) in;
layout(early_fragment_tests) in vec4 tested; // error: cannot qualify
layout(location = 0, index = 1) out vec4 factor;
layout(location = 0, index = -1) out vec4 negative; // error: at least 0
layout(location = 0, index = 2) out vec4 third; // error: at most 1
layout(index = 1) out vec4 unplaced; // error: needs a `location`
=== frag 460
void main() { gl_FragDepth = gl_FragCoord.z; }
in vec4 gl_FragCoord; // error: before any use
out float gl_FragDepth; // error: before any use
=== vert 460
out float gl_FragDepth; // error: is reserved
in vec4 gl_FragCoord; // error: is reserved
=== comp 460
const uvec3 early = gl_WorkGroupSize; // error: is used before
layout(local_size_x = 0) in; // error: at least 1
layout(local_size_z = gl_MaxComputeWorkGroupSize.z + 1) in; // error: at most
layout(local_size_x = 8, local_size_y = 4) in;
layout(local_size_x = 8) in; // error: contradicts
shared float tile[gl_WorkGroupSize.y];
=== comp 460
layout(local_size_x = 64, local_size_y = 64) in; // error: invocations, not 4096
=== vert 460
layout(xfb_buffer = 1, xfb_stride = 32) out;
layout(xfb_stride = 16) out; // error: contradicts
out Inherited { layout(xfb_buffer = 1, xfb_offset = 4) float a; };
out Other { layout(xfb_buffer = 0) vec4 b; }; // error: must be 1
layout(xfb_buffer = gl_MaxTransformFeedbackBuffers) out; // error: at most 3
layout(xfb_buffer = 3, xfb_offset = 0) out Several { vec4 c; } several[2]; // error: there are only 4
layout(xfb_offset = 2) out float unaligned; // error: multiple of 4
struct Wide { float a; double b; };
layout(xfb_offset = 4) out Wide wide; // error: multiple of 8
layout(xfb_offset = 0) out float open[]; // error: cannot be captured
layout(xfb_offset = 0) out; // error: cannot qualify
layout(xfb_buffer = 2, xfb_stride = 4 * gl_MaxTransformFeedbackInterleavedComponents + 4) out; // error: at most
=== frag 460
layout(shared, row_major) uniform;
layout(std430) buffer;
layout(std430) uniform; // error: cannot qualify
layout(binding = 1) uniform; // error: cannot qualify
layout(std140) uniform mat4 loose; // error: cannot qualify
layout(std430) uniform Tight { float a; }; // error: cannot qualify a `uniform` block
layout(push_constant) uniform Pushed { float b; }; // error: is not available
layout(set = 0) uniform InSet { float c; }; // error: is not available
layout(location = 0) uniform Located { float d; }; // error: cannot qualify
uniform Packed { layout(packed) float e; }; // error: cannot qualify a member
uniform Bound { layout(binding = 0) float f; }; // error: cannot qualify a member
layout(binding = -1) uniform Negative { float g; }; // error: at least 0
layout(binding = 89) uniform Past { float h; } past[2]; // error: takes binding 90
uniform Shared { layout(offset = 16) float i; }; // error: `std140` or `std430`
layout(std140, offset = 0) uniform Offset { float j; }; // error: cannot qualify
layout(std140) uniform Spaced { vec4 k; layout(offset = 32) vec3 l; layout(offset = 44, align = 8) float m; };
layout(std140) uniform Within { layout(offset = 32) vec3 n; layout(offset = 40) vec2 o; }; // error: before byte 44
layout(std140) uniform Back { layout(offset = 32) float p; layout(offset = 0) float q; }; // error: before byte 36
layout(std140) uniform Askew { layout(offset = 8) vec3 r; }; // error: multiple of 16
layout(std140) uniform Six { layout(align = 6) float s; }; // error: power of two
layout(std140, align = 0) uniform Zero { float t; }; // error: power of two
=== frag 460
layout(location = 98303) uniform float last[2]; // error: takes location 98304
layout(binding = -1) uniform sampler2D negative; // error: at least 0
layout(binding = 0) uniform float plain; // error: is for an opaque type
layout(binding = gl_MaxCombinedTextureImageUnits - 1) uniform sampler2D maps[2]; // error: takes binding
layout(offset = 0) uniform sampler2D offset_map; // error: is for an atomic counter
layout(binding = 2, offset = 4) uniform atomic_uint;
layout(binding = 2) uniform atomic_uint at_4, at_8[2];
layout(binding = 2, offset = 12) uniform atomic_uint again; // error: overlaps
layout(binding = 2, offset = 18) uniform atomic_uint askew; // error: multiple of 4
layout(offset = 8) uniform atomic_uint unbound; // error: needs a `binding`
layout(offset = 8) uniform atomic_uint; // error: needs a `binding`
layout(binding = gl_MaxAtomicCounterBindings) uniform atomic_uint beyond; // error: takes binding
layout(binding = 0, offset = gl_MaxAtomicCounterBufferSize) uniform atomic_uint far; // error: a buffer holds
layout(binding = 0) uniform atomic_uint open[]; // error: must have a size
layout(rgba8) uniform image2D colors;
layout(rgba8i) uniform iimage2D bytes;
writeonly uniform image2D output_only;
layout(rgba8) uniform iimage2D mismatched; // error: is for an `image` type
layout(r32ui) uniform sampler2D sampled; // error: is for a `uimage` type
layout(rgba8, r32f) uniform image2D two_formats; // error: contradicts
uniform image2D formatless; // error: without a format
void main() { imageAtomicAdd(bytes, ivec2(0), 1); } // error: whose format is
=== frag 460
subroutine void Step();
layout(index = 1) subroutine(Step) void first() {}
layout(index = 1) subroutine(Step) void second() {} // error: another subroutine has index 1
layout(index = 256) subroutine(Step) void beyond() {} // error: at most 255
layout(index = 2) void plain() {} // error: only a subroutine function
