// Chapter 5: operators and expressions.
=== frag 460
struct S { float a; int b; };
void nothing() {}
void main() {
    float f; int i; uint u; bool b; vec2 v2; vec3 v3; ivec2 i2; mat2x3 m; mat3 m3; S s; float a[2];
    vec3 column = m * v2; vec2 row = v3 * m; mat2x3 product = m3 * m; uint mixed = i + u; ivec2 shifted = i2 << u;
    v3 *= m3; v2 += i; u >>= i; b = s == s && a != a ^^ !b; f = f.xx.y; i = v3.length() + m.length();
    b ? nothing() : nothing();
    v2 + v3; // error: `+` cannot be applied to `vec2` and `vec3`
    m * v3; // error: `*` cannot be applied
    m * m; // error: `*` cannot be applied
    m + v3; // error: `+` cannot be applied
    b + b; // error: `+` cannot be applied
    f % 2.0; // error: `%` cannot be applied
    i << i2; // error: `<<` cannot be applied
    f & i; // error: `&` cannot be applied
    v2 < v2; // error: `<` cannot be applied
    v2 == f; // error: `==` cannot be applied
    s + s; // error: `+` cannot be applied
    i && b; // error: must be a `bool`
    !i; // error: `!` cannot be applied
    ~f; // error: `~` cannot be applied
    -b; // error: `-` cannot be applied
    b++; // error: `++` cannot be applied
    b ? v2 : f; // error: must have one type
    i += f; // error: gives a `float`
    f *= v2; // error: gives a `vec2`
    (f + f) = f; // error: only a variable
    (b ? f : f) = f; // error: only a variable
    f++ ++; // error: only a variable
    v2.xx = v2; // error: repeats a component
    v2.z; // error: has no component `z`
    v2.xg; // error: has no field
    v2.xxxxx; // error: at most four
    m.x; // error: has no field
    s.c; // error: has no member
    f[0]; // error: can be indexed
    v2[2]; // error: past the end
    m[2]; // error: past the end
    f.length(); // error: has no length
    a.size(); // error: the only method
    f = S; // error: is a type
    f = nothing; // error: is a function
}
=== frag 460
struct S { float a; int b; };
void main() {
    vec3(vec4(1.0)); vec4(mat2(1.0)); float(bvec3(true)); mat3(mat4x2(1.0)); mat2(vec3(1.0), ivec2(1)); S(1, 2);
    vec3(1.0, 2.0); // error: needs 3 components, and is given 2
    vec3(vec2(1.0)); // error: needs 3 components
    vec2(); // error: needs 2 components
    vec2(1.0, 2.0, 3.0); // error: has all 2 of its components
    mat3(mat2(1.0), vec4(1.0), 1.0); // error: takes no other arguments
    vec2(S(1.0, 2)); // error: cannot be made from `S`
    vec2(float[2](1.0, 2.0)); // error: cannot be made from `float[2]`
    S(1.0); // error: from 2 values, not 1
    S(1.0, 2.0); // error: expected `int`
    float[3](1.0, 2.0); // error: from 3 values, not 2
    float[](); // error: at least one value
}
=== frag 460
uniform sampler2D map;
in vec2 coordinates;
buffer Data { uint total; };
void main() {
    ivec2 offset; uint local; int exponent;
    textureGatherOffset(map, coordinates, offset, 3);
    atomicAdd(total, 1u); interpolateAtCentroid(coordinates.x); frexp(1.0, exponent);
    textureOffset(map, coordinates, offset); // error: must be a constant expression
    textureOffset(map, coordinates, ivec2(gl_MaxProgramTexelOffset + 1)); // error: must be from -32 to 31
    textureGather(map, coordinates, 4); // error: must be from 0 to 3
    atomicAdd(local, 1u); // error: `buffer` and `shared`
    interpolateAtCentroid(coordinates * 2.0); // error: takes an input variable
    frexp(1.0, 1); // error: only a variable
}
