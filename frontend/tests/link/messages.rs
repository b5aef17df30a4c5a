//! What the messages of the preprocessor, the parser and the linker look like.

use insta::assert_snapshot;

use crate::{Build, separable};

fn messages(version: &str, text: &str) -> String {
    Build::new(version, text, &separable()).messages()
}

#[test]
fn preprocessor() {
    let text = "@frag #extension GL_GOOGLE_cpp_style_line_directive : enable\n#defien A\n#define SQ(x) x * x\n#define SQ(y) y * y\nfloat a = SQ(1, 2);\n#include \"b.glsl\"
#extension GL_ARB_gpu_shadr5 : require\n#line 100 \"other.glsl\"\n#error no \u{1b}[31m escapes\n#if 1";
    assert_snapshot!(messages("330", text));
}

#[test]
fn a_line_numbered_zero_is_shown_at_its_place_in_the_file() {
    let shown = messages("330", "@frag #line 0\nfloat a = b;\nfloat c = d;");
    assert!(shown.contains("0.frag:3:11") && shown.contains("0.frag:1:11"), "{shown}");
}

#[test]
fn lexer() {
    let text = "@frag /* é */ float a =\u{a0}1f, b = \u{2212}1.0, π = 09;\n\tuint half = 1u;";
    assert_snapshot!(messages("120", text));
}

#[test]
fn parser() {
    let text = "@frag layout(location = 0) out vec4 color;\n#define OPEN (1 +)
void main() {\n    float a = 1.0\n    a++;\n    f(a, OPEN);\n    g(a b);\n    int in;\n    a = vec3;\n    if (a) {\n}\nvoid h() {}";
    assert_snapshot!(messages("120", text));
}

#[test]
fn a_long_line_is_cut_around_the_caret() {
    let text = format!("@frag float a = {0} ) {0} 1.0;", "1.0 + ".repeat(200));
    assert_snapshot!(messages("330", &text));
}

#[test]
fn interfaces() {
    let text = "@vert out vec3 normal;\nout vec2 texcoord;\nout Light { vec3 color; } light;
@frag in vec4 normal;\nin vec2 texCoord;\nin Light { vec3 colour; };\nvoid main() { texCoord; }";
    assert_snapshot!(messages("330", text));
}

#[test]
fn uniforms_and_functions() {
    let text = "@vert struct S { float a; };\nuniform S s;\nfloat shade(float);\nvoid main() { shade(1.0); }
@geom layout(points) in;\n@frag struct S { int a; };\nuniform S s;";
    assert_snapshot!(messages("330", text));
}
