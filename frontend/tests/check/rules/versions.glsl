// What older versions, GLSL ES and shaders without a version do otherwise.
=== vert 110
attribute float weights[2]; // error: an array as a vertex input
varying int count; // error: integers in inputs and outputs
in vec4 position; // error: `in` and `out` outside
uniform float initialized = 1.0; // error: initializing a uniform
const float folded = abs(1.0); // error: must be a constant expression
float[2] typed; // error: an array size after the type
struct Outer { struct Inner { float a; } inner; };
void unnamed(float) {} // error: without a name
void main() {
    float a[2], b[2];
    float converted = 1; // error: expected `float`
    a = b; // error: an array as a whole value
    mat2(mat3(1.0)); // error: a matrix from a matrix
    1 % 2; // error: `%`, shifts and bitwise operators
    gl_Position = ftransform();
}
=== frag 330
in flat int backwards; // error: in this order
uniform sampler2D maps[2];
uniform int index;
float grid[2][2]; // error: arrays of arrays
layout(location = 1 + 1) out vec4 color; // error: not a literal
layout(location = 0) in vec4 located; // error: is not available
layout(binding = 0) uniform sampler2D bound; // error: is not available
float widened() { return 1; } // error: converting a returned value
void either(float a, int b);
void either(float a, float b);
void main() {
    uint u = 1; // error: expected `uint`
    vec2 listed = { 1.0, 2.0 }; // error: initializer lists
    const int copy = index; // error: must be a constant expression
    index.xx; // error: swizzling a scalar
    texture(maps[index], vec2(0.0)); // error: an index that is not constant
    either(1, 1); // error: is ambiguous
    gl_ModelViewMatrix; // error: is not available
}
=== frag 330
float early[2][2]; // error: arrays of arrays
#extension GL_ARB_arrays_of_arrays : enable
float late[2][2];
#extension GL_ARB_arrays_of_arrays : disable
float again[2][2]; // error: arrays of arrays
=== frag 100
float unqualified; // error: no default precision
void scoped() { precision highp float; float fine; }
vec2 still; // error: no default precision
precision mediump float;
uniform float time;
float computed = time; // error: must be a constant expression
float open[]; // error: an array without a size
highp float result();
lowp float result() { return 1.0; } // error: another result type
invariant varying vec2 coordinates;
invariant gl_FrontFacing; // error: cannot be `invariant`
void main() {
    float converted = 1; // error: expected `float`
    dFdx(time); // error: is not available
}
=== frag 300 es
precision highp float;
uniform sampler3D volume; // error: no default precision
invariant in vec2 coordinates; // error: only outputs
struct S { float a[2]; };
in S nested; // error: cannot hold arrays or structures
layout(LOCATION = 0) out vec4 shouted; // error: is not a layout qualifier
layout(location = 0) out vec4 colors[2];
uniform Block { int index; };
uniform float initialized = 1.0; // error: initializing a uniform
void main() {
    colors[index] = vec4(1.0); // error: an index that is not constant
    gl_FragColor; // error: is not available
    1.0 + 1; // error: cannot be applied
}
=== vert 300 es
out int count; // error: must be `flat`
in vec4 positions[2]; // error: an array as a vertex input
out Block { vec4 color; }; // error: input and output blocks
=== comp 310 es
layout(rgba8) readonly uniform highp image2D source;
layout(rgba8) uniform highp image2D both; // error: must be `readonly` or `writeonly`
writeonly uniform highp image2D formatless; // error: needs a format
layout(rg8) readonly uniform highp image2D narrow; // error: is not available
buffer Data { float early[]; float last[]; }; // error: an array without a size
uniform Grid { float cell; } grid[2][2]; // error: an array of arrays of blocks
=== geom 310 es
layout(points) in; // error: does not allow geometry shaders
=== frag
precision mediump float;
uniform sampler2D texture;
varying vec2 old_input;
in vec2 new_input;
float computed = old_input.x * 2;
float round(float a) { return floor(a + 0.5); }
vec2 noise2(vec2 a) { return a; }
float shadowed(float a) { float a = 1.0; return a; }
void main() {
    uint bits = uint(round(computed)) >> 1;
    float sample = dFdx(new_input.x), input = 1.0;
    gl_FragColor = texture2D(texture, noise2(old_input)) + textureLod(texture, new_input, 0.0);
    gl_FragColor += texture2DLodEXT(texture, old_input, sample) + gl_TexCoord[bits];
    debugPrintfEXT("%f", input);
    debugPrintfEXT("%f", mat2(1.0)); // error: only scalars and vectors
}
=== vert 320 es
layout(location = 0) out Aliased { mat2 a; layout(location = 1) vec4 b; }; // error: lies within another
layout(location = 0) out Adjacent { mat2 c; layout(location = 2) vec4 d; };
=== vert 450
void prototype(int gl_Mine); // error: is reserved
void main() { switch (gl_VertexID) { case 0: } }
