// Section 4.1: basic types, structures, arrays, conversions and initializers.
=== frag 460
void nothing; // error: cannot be `void`
void many[2]; // error: cannot be `void`
struct Hollow { void member; }; // error: cannot be `void`
void named(void parameter); // error: cannot be `void`
void second(float, void); // error: cannot be `void`
void fine(void);
void main() {
    if (1) {} // error: must be a `bool`, not `int`
    while (bvec2(true)) {} // error: must be a `bool`, not `bvec2`
    for (; 1.0;) {} // error: must be a `bool`
    do {} while (0u); // error: must be a `bool`
    float chosen = 1 ? 1.0 : 2.0; // error: must be a `bool`
}
=== frag 460
int big = 5000000000; // error: 32 bits
=== frag 460
uniform sampler2D image, images[2];
struct Material { sampler2D map; float gloss; };
uniform Material material;
sampler2D global; // error: only uniforms and parameters
in sampler2D passed; // error: only uniforms and parameters
Material copy; // error: contain a `sampler2D`
uniform sampler2D initialized = image; // error: cannot have an initializer
readonly uniform sampler2D qualified; // error: memory qualifiers are for images
struct Counted { atomic_uint counter; }; // error: cannot hold an atomic counter
void give(out sampler2D result); // error: cannot be `out` or `inout`
void change(inout Material result); // error: cannot be `out` or `inout`
sampler2D pick(); // error: cannot return an opaque type
void take(sampler2D parameter, Material whole) {
    parameter = image; // error: is opaque
    whole.gloss = 1.0;
}
void main() {
    take((images[1]), material);
    sampler2D local; // error: only uniforms and parameters
    image + image; // error: cannot be applied
    image == image; // error: cannot be applied
    material == material; // error: cannot be applied
    true ? image : image; // error: cannot choose between opaque
    1, image; // error: operand of `,`
    sampler2D(1); // error: has no constructor
}
=== frag 460
struct Light { float intensity; highp vec3 position; } light;
struct Qualified { const float a; }; // error: takes no `const`
struct Stored { in float a; }; // error: takes no storage
struct Placed { layout(location = 1) float a; }; // error: takes no layout
struct Smooth { flat int a; }; // error: takes no interpolation
struct Early { Later a; }; // error: no type is named `Later`
struct Itself { Itself a; }; // error: no type is named `Itself`
struct Open { float a[]; }; // error: must have a size
struct Twice { float a; int a; }; // error: `a` is already declared
struct Outer { struct Inner { float a; } b; }; // error: cannot be defined within another
struct Nested { Light light; float intensity; };
void main() {
    Light outer = light;
    struct Light { float intensity; highp vec3 position; };
    Light inner = outer; // error: expected `Light`, found `Light`
}
=== frag 460
struct S { float a = 1.0; }; // error: found `=`
=== frag 460
struct S { float a; };
struct T { S; }; // error: expected
=== frag 460
uniform int count;
const int three = 3;
float sized[three], unsigned_size[2u], open[], grown[], small[];
float variable[count]; // error: must be a constant expression
float fractional[2.0]; // error: must be an integer
float none[0]; // error: greater than zero
float negative[-1]; // error: greater than zero
float inner[2][]; // error: only the outermost dimension
float sized[3]; // error: already declared
int open[2]; // error: already declared
void parameter(float a[]); // error: must have a size
float[] result(); // error: must have a size
void take(float a[3]);
void early() { grown[2] = small[2]; }
float grown[3];
float small[2]; // error: element 2 is in use
buffer Data { float fixed_later[]; float run_time[]; };
void main() {
    take(grown);
    open[count]; // error: can only be indexed with a constant
    take(open); // error: no function fits
    open = sized; // error: without a size
    sized = open; // error: without a size
    open.length(); // error: has no size yet
    sized[3]; // error: past the end
    sized[-1]; // error: cannot be negative
    sized[1.0]; // error: must be an `int` or a `uint`
    run_time[count] = fixed_later[1] + float(run_time.length());
    run_time[-1]; // error: cannot be negative
    take(run_time); // error: no function fits
    const int length = run_time.length() * 0;
    float by_length[sized.length()], by_run_time[length]; // error: must be a constant expression
    vec4[2] a[3], b[] = vec4[][](a[0], a[1], a[2]);
    vec4[3][2] c = b;
    vec4[2][3] d = b; // error: expected `vec4[2][3]`, found `vec4[3][2]`
}
=== frag 460
struct Pair { float a; int b; };
void main() {
    uint u = 1;
    float f = u;
    dvec2 d = ivec2(1);
    dmat2 m = mat2(1.0);
    int from_uint = u; // error: expected `int`, found `uint`
    float from_double = 1.0lf; // error: expected `float`, found `double`
    int from_bool = true; // error: expected `int`, found `bool`
    float array[2] = int[2](1, 2); // error: expected `float[2]`, found `int[2]`
    mat2 columns = { { 1.0, 0.0 }, vec2(0.0, 1.0), };
    Pair converted = { 1, 3 }, pairs[] = { { 1.2, 2 }, Pair(1.0, 2) };
    int scalar = { 1 }; // error: a list cannot initialize an `int`
    float many[2] = { 3.4, 4.2, 5.0 }; // error: from 2 values, not 3
    vec2 long_vector = { 1.0, 2.0, 3.0 }; // error: from 2 values, not 3
    mat3 few = { vec3(0.0), vec3(1.0) }; // error: from 3 values, not 2
    mat2 flattened = { 1.0, 0.0, 0.0, 1.0 }; // error: from 2 values, not 4
    Pair extra = { 1.2, 2, 3 }; // error: from 2 values, not 3
    vec4 mixed[2] = { vec4(0.0), 1.0 }; // error: expected `vec4`, found `float`
    mat2 wide = { vec3(0.0), vec3(1.0) }; // error: expected `vec2`, found `vec3`
    float ragged[][] = { { 1.0 }, { 1.0, 2.0 } }; // error: expected `float[1]`, found `float[2]`
}
