//! Each link-time error of the specification. In a program, `«wrong¦right»` marks what makes the difference.

use softshade_frontend::diagnostic::Diagnostics;
use softshade_frontend::diagnostic::Kind::{self, *};
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::{CompileOptions, LinkOptions, compile, link};

use crate::{Build, separable};

fn choose(text: &str, side: usize) -> String {
    let parts = text.split(['«', '»']).enumerate();
    parts
        .map(|(index, part)| if index % 2 == 0 { part } else { part.split('¦').nth(side).expect("two sides") })
        .collect()
}

/// The wrong program gets an error of this kind from the linker, and the right one links.
#[track_caller]
fn refuses_with(options: &LinkOptions, version: &str, kind: Kind, words: &str, text: &str) {
    let wrong = Build::new(&choose(version, 0), &choose(text, 0), options);
    let error = wrong.diagnostics.iter().find(|diagnostic| diagnostic.is_error());
    let is_expected = error.is_some_and(|error| error.kind == kind && error.message.contains(words));
    assert!(wrong.compiled && wrong.program.is_none() && is_expected, "{text}\n{}", wrong.messages());
    Build::new(&choose(version, 1), &choose(text, 1), options).program();
}

#[track_caller]
fn refuses_in(version: &str, kind: Kind, words: &str, text: &str) {
    refuses_with(&separable(), version, kind, words, text);
}

#[track_caller]
fn refuses(kind: Kind, words: &str, text: &str) {
    refuses_in("460", kind, words, text);
}

const POINTS: &str = "layout(points) in; layout(points, max_vertices = 1) out;";

#[test]
fn stages_that_do_not_go_together() {
    let whole = LinkOptions::default();
    refuses(Stages, "compute", "@comp layout(local_size_x = 1) in; «@vert¦»");
    refuses_with(&whole, "460", Stages, "needs a vertex", &format!("«¦@vert» @geom {POINTS}"));
    refuses_with(
        &whole,
        "460",
        Stages,
        "needs a tessellation evaluation",
        "@vert @tesc layout(vertices = 1) out; «¦@tese layout(quads) in;»",
    );
    refuses_with(&whole, "300 es", Stages, "needs a fragment", "@vert «¦@frag»");
}

#[test]
fn es_links_only_with_its_own_version() {
    for (other, links) in [("#version 300 es", true), ("", true), ("#version 310 es", false), ("#version 330", false)] {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let shaders = [(Stage::Vertex, "#version 300 es"), (Stage::Fragment, other)].map(|(stage, version)| {
            let file = sources.add("shader", format!("{version}\nvoid main() {{}}"));
            compile(&mut sources, &[file], stage, &CompileOptions::default(), &mut diagnostics).unwrap()
        });
        assert_eq!(link(shaders.into(), &LinkOptions::default(), &mut diagnostics).is_some(), links, "{other}");
        assert!(diagnostics.iter().all(|diagnostic| diagnostic.kind == Stages));
    }
}

#[test]
fn input_attachments_need_their_own_indices() {
    let input = |name: &str, index: &str| {
        format!("@frag layout(input_attachment_index = {index}, binding = {index}) uniform subpassInput {name};")
    };
    refuses_in("460 vulkan", Overlap, "input attachments", &(input("a[2]", "0") + &input("b", "«1¦2»")));
}

#[test]
fn shared_globals_must_agree() {
    refuses(Mismatch, "type", "@vert float a; @vert «int¦float» a;");
    refuses(Mismatch, "type", "@vert struct S { int a; } s; @vert struct S { int «b¦a»; } s;");
    refuses(Mismatch, "type", "@vert struct S { int a; } s; @vert struct «T¦S» { int a; } s;");
    refuses(Mismatch, "storage", "@vert float a; @vert «uniform¦» float a;");
    refuses(Mismatch, "initializer", "@vert float a = 1.0; @vert float a = «2.0¦1.0»;");
    refuses(Mismatch, "initializer", "@vert vec2 a = vec2(-1); @vert vec2 a = -vec2(1.0, «2.0¦1.0»);");
    refuses(Mismatch, "initializer", "@vert float a; @vert float a = 1; @vert float a = 3.0 - «1.0¦2.0»;");
    refuses(Mismatch, "initializer", "@vert uniform float u; float a = u; @vert uniform float u; float a «= u¦»;");
    refuses(Mismatch, "interpolation", "@frag flat in float a; @frag «smooth¦flat» in float a;");
    refuses(
        Mismatch,
        "`location`",
        "@vert layout(location = 1) in float a; @vert layout(location = «2¦1») in float a;",
    );
    refuses(
        Mismatch,
        "`component`",
        "@vert layout(location = 1) out float a; @vert layout(location = 1, component = «2¦0») out float a;",
    );
    refuses(
        Mismatch,
        "`index`",
        "@frag layout(location = 0) out vec4 a; @frag layout(location = 0, index = «1¦0») out vec4 a;",
    );
    refuses(Array, "needs a length", "@vert buffer B { int a[]; int b; }; void main() { «¦a[1];» }");
    refuses(Array, "index 2", "@vert float a[«2¦3»]; @vert float a[]; void main() { a[2] = 1.0; }");
}

#[test]
fn functions_need_one_body_and_no_cycle() {
    refuses(MissingDefinition, "no `main`", "@vert void main()«;¦ {}»");
    refuses(
        MissingDefinition,
        "`f` is called",
        "@vert void f(int); void main() { f(1); } @vert void f(«float¦int» a) {}",
    );
    refuses(MissingDefinition, "`f` is called", "@vert void f(); void main() { if («true¦false») f(); }");
    refuses(Redeclared, "two shaders", "@vert void f() {} @vert void f()« {}¦;»");
    refuses(Mismatch, "return types", "@vert int f(); @vert «float¦int» f() { return 1; }");
    refuses(Recursion, "no recursion", "@vert void g(); void f() { g(); } @vert void f(); void g() { «f();¦» }");
}

#[test]
fn uniforms_must_agree_across_stages() {
    refuses(Mismatch, "type", "@vert uniform vec3 a; @frag uniform «vec4¦vec3» a;");
    refuses(Mismatch, "initializer", "@vert uniform int a = 1; @frag uniform int a «= 2¦»;");
    refuses(
        Mismatch,
        "`binding`",
        "@vert layout(binding = 1) uniform sampler2D s; @frag «layout(binding = 2)¦» uniform sampler2D s;",
    );
    refuses(
        Mismatch,
        "`offset`",
        "@vert layout(binding = 0) uniform atomic_uint c; @frag layout(binding = 0, offset = «4¦0») uniform atomic_uint c;",
    );
    refuses(
        Overlap,
        "buffer",
        "@vert layout(binding = 0) uniform atomic_uint c[2]; @frag layout(binding = 0, offset = «4¦8») uniform atomic_uint d;",
    );
    refuses(
        Overlap,
        "locations",
        "@vert layout(location = 1) uniform float a[2]; @frag layout(location = «2¦3») uniform float b;",
    );
    refuses_in("«300 es¦100»", Mismatch, "precision", "@vert uniform highp float a; @frag uniform mediump float a;");
}

#[test]
fn blocks_must_agree() {
    refuses(Mismatch, "number of members", "@vert uniform B { int a; }; @frag uniform B { int a«, b¦»; };");
    refuses(Mismatch, "name of a member", "@vert buffer B { int a; }; @frag buffer B { int «b¦a»; };");
    refuses(Mismatch, "type", "@vert uniform B { int a; } b[2]; @frag uniform B { int a; } c[«3¦2»];");
    refuses_in("310 es", Mismatch, "type", "@vert buffer B { highp int a[]; }; @frag buffer B { highp int a[«1¦»]; };");
    refuses(Mismatch, "instance name", "@vert uniform B { int a; } b; @frag uniform B { int a; } «¦c»;");
    refuses(
        Mismatch,
        "packing",
        "@vert layout(std430) buffer B { int a; }; @frag layout(«std140¦std430») buffer B { int a; };",
    );
    refuses(
        Mismatch,
        "`row_major`",
        "@vert uniform B { mat2 a; }; @frag layout(«row¦column»_major) uniform B { mat2 a; };",
    );
    let offset = "layout(std140) uniform B { layout(offset = «16¦0») int a; };";
    refuses(Mismatch, "`offset`", &format!("@vert {} @frag {offset}", choose(offset, 1)));
    refuses(Mismatch, "two different things", "@vert uniform A { int a; }; @frag uniform B { int a; } «¦b»;");
    refuses(Mismatch, "two different things", "@vert uniform A { int a; } «¦b»; @frag uniform int a;");
}

#[test]
fn inputs_must_match_outputs() {
    refuses(Unmatched, "no such output", "@vert @frag in float a; void main() { «a;¦» }");
    refuses(
        Unmatched,
        "location 2",
        "@vert layout(location = 1) out float a; @frag layout(location = «2¦1») in float b; void main() { b; }",
    );
    refuses(Mismatch, "type", "@vert out vec2 a; @frag in «vec3¦vec2» a;");
    refuses(Mismatch, "type", "@vert out float a[2]; @frag in float a[«3¦2»];");
    refuses(Mismatch, "type", &format!("@vert out float a[2]; @geom {POINTS} in float a[]«¦[2]»;"));
    refuses(Mismatch, "type", "@vert out B { vec2 a; } b; @frag in B { «vec3¦vec2» a; };");
    refuses(
        Mismatch,
        "`patch`",
        "@tesc layout(vertices = 1) out; patch out float a[32]; @tese layout(quads) in; «¦patch» in float a[32];",
    );
    refuses(
        Unmatched,
        "stream 0",
        &format!("@geom {POINTS} layout(stream = «1¦0») out float a; @frag in float a; void main() {{ a; }}"),
    );
}

#[test]
fn later_versions_ask_less_of_an_interface() {
    refuses_in("«430¦440»", Mismatch, "interpolation", "@vert flat out float a; @frag in float a;");
    refuses_in("«410¦420»", Mismatch, "`invariant`", "@vert invariant out float a; @frag in float a;");
    refuses_in("«130¦140»", Output, "gl_Position", "@vert");
    let unwritten =
        "@vert varying float a; void main() { gl_Position = vec4(0); } @frag varying float a; void main() { a; }";
    refuses_in("«120¦130»", Unmatched, "never written", unwritten);
}

#[test]
fn locations_must_not_collide() {
    let two = |stage: &str, first: &str, second: &str| {
        format!("@{stage} layout(location = 1) {first} a; @{stage} layout(location = {second} b;")
    };
    refuses(Overlap, "component 0 of location 2", &two("vert", "out mat2", "«2¦3») out float"));
    refuses(Overlap, "component 0 of location 2", &two("vert", "out dvec3", "2, component = «0¦2») out double"));
    refuses(Overlap, "type", &two("vert", "out float", "1, component = 1) out «int¦float»"));
    refuses(Overlap, "interpolation", &two("frag", "in float", "1, component = 1) «flat¦» in float"));
    refuses(Overlap, "location 1", &two("frag", "out vec4", "«1¦2») out vec4"));
    refuses_in("«460 vulkan¦460»", Overlap, "location 1", &two("vert", "in vec4", "1) in vec4"));
    refuses_in(
        "300 es",
        Layout,
        "needs a location",
        "@frag layout(location = 0) out lowp vec4 a; «¦layout(location = 1)» out lowp vec4 b;",
    );
}

#[test]
fn stage_layouts_must_be_declared_and_agree() {
    refuses(MissingDefinition, "patch", "@tesc «¦layout(vertices = 2) out;»");
    refuses(MissingDefinition, "primitive mode", "@tese layout(«cw¦quads») in;");
    refuses(MissingDefinition, "max_vertices", "@geom layout(points) in; layout(points«¦, max_vertices = 1») out;");
    refuses(MissingDefinition, "work group", "@comp «¦layout(local_size_x = 2) in;»");
    refuses(Mismatch, "work group", "@comp layout(local_size_x = 2) in; @comp layout(local_size_«y¦x» = 2) in;");
    refuses(Mismatch, "input primitive", &format!("@geom {POINTS} @geom layout(«lines¦points») in;"));
    refuses(Mismatch, "output primitive", &format!("@geom {POINTS} @geom layout(«line_strip¦points») out;"));
    refuses(Mismatch, "max_vertices", &format!("@geom {POINTS} @geom layout(max_vertices = «2¦1») out;"));
    refuses(Mismatch, "", "@tesc layout(vertices = 2) out; @tesc layout(vertices = «3¦2») out;");
    refuses(Mismatch, "primitive mode", "@tese layout(quads) in; @tese layout(«isolines¦quads») in;");
    refuses(Array, "one for each vertex", &format!("@geom {POINTS} @geom in float a[«2¦1»];"));
    refuses(Array, "one for each vertex", "@tesc layout(vertices = 2) out; @tesc out float a[«3¦2»];");
}

#[test]
fn built_ins_have_rules_of_their_own() {
    let coord = "layout(origin_upper_left) in vec4 gl_FragCoord;";
    refuses(Mismatch, "gl_FragCoord", &format!("@frag {coord} @frag «¦{coord}» void main() {{ gl_FragCoord; }}"));
    let depth = "layout(depth_«less¦any») out float gl_FragDepth;";
    refuses(Mismatch, "gl_FragDepth", &format!("@frag {} @frag {depth}", choose(depth, 1)));
    let block = "gl_PerVertex { vec4 gl_Position; }";
    refuses(
        Mismatch,
        "gl_PerVertex",
        &format!("@vert out {block}; @geom {POINTS} «¦in {block} gl_in[];» void main() {{ gl_in[0].gl_Position; }}"),
    );
    let distances = "@vert void f() { gl_ClipDistance[4] = 0.0; } @vert void main() { gl_CullDistance[«3¦2»] = 0.0; }";
    refuses(Limit, "clip and cull", distances);
    refuses_in(
        "130",
        Output,
        "gl_ClipVertex",
        "@vert void main() { gl_Position = gl_ClipVertex = vec4(0); «gl_ClipDistance[0] = 0.0;¦» }",
    );
    refuses_in(
        "130",
        Output,
        "gl_FragData",
        "@frag void f() { gl_FragColor = vec4(0); } @frag void main() { «gl_FragData[0]¦gl_FragColor» = vec4(0); }",
    );
}

#[test]
fn subroutines_need_their_own_numbers() {
    let function = |name: &str, index: &str| {
        format!("@vert subroutine void T(); layout(index = {index}) subroutine(T) void {name}() {{}}")
    };
    refuses(Overlap, "index 1", &(function("f", "1") + &function("g", "«1¦2»")));
    let uniform = |name: &str, location: &str| format!("layout(location = {location}) subroutine uniform T {name};");
    refuses(
        Overlap,
        "locations",
        &(function("f", "1") + &uniform("a", "0") + &function("g", "2") + &uniform("b", "«0¦1»")),
    );
}

#[test]
fn feedback_must_fit_its_buffer() {
    refuses(
        Feedback,
        "overlap",
        "@vert layout(xfb_offset = 0) out vec2 a; @vert layout(xfb_offset = «4¦8») out vec2 b;",
    );
    refuses(
        Feedback,
        "needs 16 bytes",
        "@vert layout(xfb_stride = «12¦16») out; @vert layout(xfb_offset = 0) out vec4 a;",
    );
    refuses(
        Feedback,
        "multiple of 8",
        "@vert layout(xfb_stride = «12¦16») out; @vert layout(xfb_offset = 0) out double a;",
    );
    refuses(Feedback, "multiple of 4", "@vert layout(xfb_stride = «6¦8») out; layout(xfb_offset = 0) out float a;");
    refuses(Mismatch, "xfb_stride", "@vert layout(xfb_stride = 16) out; @vert layout(xfb_stride = «32¦16») out;");
    let options = LinkOptions { feedback_varyings: vec!["a[1]".into()], ..separable() };
    refuses_with(&options, "460", Feedback, "no output `a[1]`", "@vert out float a[«1¦2»];");
}

#[test]
fn limits_count_what_is_used() {
    let used = |declaration: &str, mention: &str| format!("{declaration} void main() {{ «{mention};¦» }}");
    refuses(Limit, "vertex attributes", &used("@vert in mat4 a[5];", "a"));
    refuses(Limit, "varying components", &used("@frag in vec4 a[33];", "a"));
    refuses(Limit, "uniform components", &used("@vert uniform vec4 a[4097];", "a"));
    refuses(Limit, "samplers", &used("@frag uniform sampler2D a[33];", "texture(a[0], vec2(0))"));
    refuses(Limit, "uniform blocks", &used("@vert uniform B { int a; } b[16];", "b[0].a"));
    refuses(Limit, "storage blocks", &used("@vert buffer B { int a; } b[17];", "b[0].a"));
    let long = format!("struct S {{ float {}; }}; uniform S s[«100000¦10»];", "a".repeat(1000));
    refuses(Limit, "reflection", &format!("@vert {long}"));
    refuses(Limit, "bytes", "@vert uniform B { vec4 a[«4097¦4096»]; };");
    refuses(Limit, "shared", "@comp layout(local_size_x = 1) in; shared vec4 a[«4097¦4096»];");
}
