// Sections 4.5 to 4.13: interpolation, parameters, precision, invariance, memory, order and empty declarations.
=== vert 460
out centroid highp invariant noperspective layout(location = 0) precise vec2 any_order;
flat smooth out float two; // error: at most one interpolation
centroid sample out float both; // error: at most one `centroid`
highp lowp float precisions; // error: at most one precision
invariant invariant out float repeated; // error: at most one `invariant`
flat uniform float not_passed; // error: only what passes between two stages
lowp bool flag; // error: cannot have a precision
struct S { float a; };
highp S structure; // error: cannot have a precision
precision lowp sampler2D;
precision highp vec2; // error: only `float`, `int` and opaque types
precision highp uint; // error: only `float`, `int` and opaque types
precision highp float[2]; // error: only `float`, `int` and opaque types
precision lowp atomic_uint; // error: can only be `highp`
out vec3 color, used;
invariant gl_Position, color;
precise color;
invariant in float given; // error: only outputs
invariant uniform float fixed_value; // error: only outputs
invariant missing; // error: is not declared
int;
invariant in float; // error: only outputs
void parameters(const in float a, out lowp float b, precise inout float c);
void constant(const out float a); // error: cannot be `const`
void twice(in out float a); // error: at most one storage
void stored(uniform float a); // error: can only be `in`, `out` or `inout`
void interpolated(flat float a); // error: takes no interpolation
const float result(); // error: a function takes no `const`
void main() {
    used = color;
    invariant color; // error: belongs outside functions
}
invariant used; // error: before any use
=== frag 460
layout(r32i) readonly uniform iimage2D source;
layout(r32i) writeonly uniform iimage2D target;
layout(r32i) coherent restrict uniform iimage2D common_image;
layout(r32i) readonly writeonly uniform iimage2D neither;
readonly buffer Input { float given; };
buffer Output { writeonly float results[]; };
coherent uniform float plain; // error: memory qualifiers are for images
readonly uniform Block { float member; }; // error: only `buffer` blocks
void scalar(volatile float a); // error: memory qualifiers are for images
void unqualified(iimage2D image) {}
void qualified(coherent readonly iimage2D image) {}
void fill(out float value) {}
void main() {
    results[0] = given + float(results.length() + imageSize(neither).x);
    fill(results[1]);
    qualified(common_image);
    imageStore(source, ivec2(0), ivec4(0)); // error: this one is `readonly`
    imageAtomicAdd(source, ivec2(0), 1); // error: this one is `readonly`
    imageLoad(target, ivec2(0)); // error: this one is `writeonly`
    given = 1.0; // error: is `readonly`
    fill(given); // error: is `readonly`
    float read = results[0]; // error: is `writeonly`
    results[0] += 1.0; // error: is `writeonly`
    unqualified(common_image); // error: is `coherent`, so the parameter
    unqualified(source); // error: is `readonly`, so the parameter
}
