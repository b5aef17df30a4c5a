// Sections 4.3.1 to 4.3.8: storage qualifiers and constant expressions.
=== vert 460
uniform float input_value, initialized = sqrt(4.0);
float pure() { return 1.0; }
float computed = pure() + input_value;
const float folded = clamp(length(vec2(3, 4)), 0.0, 9.0) + mat2(2.0)[1].y + float[](1.0, 2.0)[1];
const float uninitialized; // error: needs an initializer
const float from_uniform = input_value; // error: must be a constant expression
const float from_call = pure(); // error: must be a constant expression
const float from_sequence = (1.0, 2.0); // error: must be a constant expression
const float from_default = initialized; // error: must be a constant expression
uniform float from_variable = computed; // error: must be a constant expression
const uniform float both = 1.0; // error: no other storage qualifier
in out float twice; // error: at most one storage qualifier
inout float either; // error: only parameters can be `inout`
centroid float alone; // error: what passes between two stages
in float given = 1.0; // error: cannot have initializers
out float produced = 1.0; // error: cannot have initializers
buffer float loose; // error: must be in a block
shared float scratch; // error: only compute shaders
uniform float returned(); // error: a function takes no storage
in vec4 position, many[2];
in dmat2 wide;
flat in int flat_input; // error: only what passes between two stages
centroid in vec2 centered; // error: what passes between two stages
in bool flag; // error: Boolean
struct S { float a; };
struct Flagged { bool a; };
in S structure; // error: cannot be a structure
patch in float patch_input; // error: `patch` is for
out S fine;
out Flagged flagged; // error: Boolean
patch out float patched; // error: `patch` is for
void main() {
    const float at_run_time = input_value;
    float by_run_time[int(at_run_time)]; // error: must be a constant expression
    folded = 1.0; // error: is `const`
    input_value = 1.0; // error: is a uniform
    position.x++; // error: is an input
    gl_VertexID = 1; // error: is an input
    uniform float local; // error: a local variable takes no storage
}
=== frag 460
struct Counted { int count; };
flat in int count;
in int rounded; // error: must be `flat`
in double wide; // error: must be `flat`
in Counted counted; // error: must be `flat`
in bvec2 flags; // error: Boolean
patch in float patched; // error: `patch` is for
out uvec4 colors[2];
flat out vec4 flat_color; // error: only what passes between two stages
sample out vec4 sampled; // error: what passes between two stages
out bool flag; // error: Boolean
out dvec2 precise_color; // error: cannot be a `dvec2`
out mat2 matrix; // error: cannot be a `mat2`
out Counted structure; // error: cannot be a structure
patch out vec4 patch_color; // error: `patch` is for
attribute vec4 old; // error: only vertex shaders
=== geom 460
in float fine[];
in float single; // error: must be an array
in bool flags[]; // error: Boolean
patch in float patched; // error: `patch` is for
out bool flag; // error: Boolean
=== tesc 460
layout(vertices = 3) out;
in float fine[], full[gl_MaxPatchVertices];
in float three[3]; // error: `gl_MaxPatchVertices`
out float each[];
out float single; // error: must be an array
patch out float whole;
patch in float patched; // error: `patch` is for
in bool given[]; // error: Boolean
patch out bool produced; // error: Boolean
void main() {
    each[gl_InvocationID] = whole = each[0];
    each[0] = 1.0; // error: at `gl_InvocationID`
    gl_out[gl_InvocationID + 0].gl_Position.x = 1.0; // error: at `gl_InvocationID`
    gl_Position = vec4(0.0); // error: only in its blocks
}
=== tese 460
patch in float whole;
flat patch in int interpolated; // error: `patch`
patch out float patched; // error: `patch` is for
in bvec2 given[]; // error: Boolean
out bool produced; // error: Boolean
=== tesc 320 es
layout(vertices = 3) out;
struct Flat { float a; vec2 b; };
struct WithArray { float a[2]; };
struct WithStructure { Flat a; };
patch out Flat one;
patch out float numbers[2];
patch out Flat several[2]; // error: cannot hold arrays or structures
patch out WithArray holder; // error: cannot hold arrays or structures
patch out WithStructure nested; // error: cannot hold arrays or structures
patch out float grid[2][2]; // error: cannot hold arrays or structures
patch out Block { Flat members[2]; WithArray member; } block;
out Flat each[];
out float rows[][2];
out Flat each_several[][2]; // error: cannot hold arrays or structures
out WithArray each_holder[]; // error: cannot hold arrays or structures
in Flat given[];
in float given_grids[][2][2]; // error: cannot hold arrays or structures
=== tese 320 es
struct Flat { float a; };
patch in Flat one;
patch in Flat several[2]; // error: cannot hold arrays or structures
in Flat each[];
out Flat produced[2]; // error: cannot hold arrays or structures
=== geom 320 es
struct WithArray { float a[2]; };
in WithArray given[]; // error: cannot hold arrays or structures
out WithArray produced; // error: cannot hold arrays or structures
=== tese 460
struct WithArray { float a[2]; };
patch in WithArray several[2];
=== comp 310 es
layout(binding = 0) uniform atomic_uint counter;
layout(binding = 0, location = 1) uniform atomic_uint located; // error: has no `location`
layout(binding = 1, location = 2) uniform atomic_uint several[2]; // error: has no `location`
layout(binding = 2, location = 4) uniform atomic_uint; // error: has no `location`
layout(binding = 3) uniform mediump atomic_uint[2] coarse; // error: only be `highp`
=== comp 460
shared float scratch[4];
shared float initialized = 1.0; // error: cannot have initializers
in float given; // error: cannot declare an input
out float produced; // error: cannot declare an output
in uvec3 gl_WorkGroupID; // error: cannot be redeclared
