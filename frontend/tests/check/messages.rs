//! What the checker's messages look like.

use insta::assert_snapshot;

use crate::Compiled;

fn messages(header: &str, text: &str) -> String {
    Compiled::new(header, text).messages()
}

#[test]
fn near_names() {
    let text = "struct Light { vec3 position; };
uniform Light light;
layout(locaton = 0) out vec4 color;
void main() {
    float brightness = 1.0;
    float a = brigthness;
    float b = gl_Fragcoord.x;
    float c = smoothStep(0.0, 1.0, 0.5);
    float d = lerp(0.0, 1.0, 0.5);
    vec3 e = light.positon;
    Ligth other;
}";
    assert_snapshot!(messages("frag 330", text));
}

#[test]
fn overloads() {
    let text = "uniform samplerCube sky;
float shade(vec3 normal, out float depth);
void blend(float a, double b);
void blend(double a, float b);
void main() {
    shade(vec2(1.0));
    mix(vec3(0.0), vec4(1.0), 0.5);
    texture(sky, vec2(0.0));
    blend(1.0, 1.0);
}";
    assert_snapshot!(messages("frag 400", text));
}

#[test]
fn features_of_other_versions() {
    let text = "uniform sampler2D map;
float grid[2][2];
uint count;
void main() {
    textureGather(map, vec2(0.0));
    texture2D(map, vec2(0.0), 1.0);
    gl_FragCoord;
    gl_InstanceID;
}";
    assert_snapshot!(messages("vert 120", text));
}

#[test]
fn es_habits() {
    let text = "uniform float time;
precision highp float;
uniform int count;
void main() {
    float a = 1;
    float b = a * 2;
    float c = a % 2.0;
    const int d = 2 * count + 1;
    count = 1;
    gl_FragColor = vec4(a);
}";
    assert_snapshot!(messages("frag 300 es", text));
}

#[test]
fn an_extension_set_to_warn() {
    let compiled = Compiled::new("frag 330", "#extension GL_ARB_arrays_of_arrays : warn\nfloat grid[2][2];");
    assert!(compiled.shader.is_some());
    assert_snapshot!(compiled.messages());
}

#[test]
fn one_mistake_gives_one_error() {
    for text in [
        "Missing a, b; float f() { return a.x + b[0]; }",
        "struct S { Missing a; }; S s; float f() { return S(1.0).a + s.a; }",
        "uniform Block { Missing a; float b; }; float f() { return a + b; }",
        "Missing f() { return 1.0; } float g() { return f(); }",
        "float f() { float a = missing; a += missing; return a * missing; }",
        "const int size = missing; float a[size]; float f() { return a[size - 1]; }",
    ] {
        let compiled = Compiled::new("frag 460", text);
        assert_eq!(compiled.diagnostics.error_count(), 1, "{}", compiled.messages());
    }
}

#[test]
fn a_message_names_what_is_really_there() {
    for (statement, expected) in [
        ("float x = length;", "`length` is a built-in function"),
        ("Light.power;", "`Light` is the name of a block"),
        ("ftransform(1);", "`ftransform` takes no arguments"),
        ("struct { int a; } s; s.b;", "`struct` has no member `b`"),
        ("switch (1u) { case 1.0: break; }", "must be a `uint`"),
        ("int i; i *= ivec2(1);", "gives an `ivec2` here, which an `int` cannot hold"),
    ] {
        let text = format!("uniform Light {{ float power; }} light; void main() {{ {statement} }}");
        let messages = messages("vert 330 compatibility", &text);
        assert!(messages.contains(expected), "{messages}");
    }
}

#[test]
fn no_function_is_offered_that_would_not_take_the_operands() {
    for expression in ["mat2(1) < mat2(1)", "true % false"] {
        let messages = messages("frag 460", &format!("void main() {{ {expression}; }}"));
        assert!(messages.contains("cannot be applied") && !messages.contains("help"), "{messages}");
    }
}

#[test]
fn recursion_is_shown_as_a_cycle() {
    let messages = messages("frag 460", "void b(); void a() { b(); } void c() { b(); } void b() { c(); }");
    assert!(messages.contains("b -> c -> b"), "{messages}");
}

#[test]
fn a_webgl_global_initializer_is_told_of_its_extension() {
    let text = "uniform mediump float gain;\nmediump float twice = gain * 2.0;";
    let directive = "#extension GL_EXT_shader_non_constant_global_initializers : enable";
    for header in ["frag 100", "frag 300 es"] {
        assert!(messages(header, text).contains(directive));
        assert_eq!(messages(header, &format!("{directive}\n{text}")), "");
        let warned = messages(header, &format!("{}\n{text}", directive.replace("enable", "warn")));
        assert!(warned.starts_with("warning: this uses the extension"), "{warned}");
    }
    assert_eq!(messages("frag", text), "");
}
