//! `render` on shaders as people have them. The pixels follow from the specification.

use crate::sandbox::*;

const TRIANGLES: &str =
    "v -1 -1 0.5\nv 3 -1 0.5\nv -1 3 0.5\nvn 1 0 0\nvn 0 0 1\nv -1 -1 0.75\nv 3 -1 0.75\nv -1 3 0.75
f 1//1 2//1 3//1\nf 4//2 5//2 6//2\n";
const PASS_ON: &str = "#version 330\nin vec3 a_position, a_normal; out vec3 tint;
void main() { tint = a_normal; gl_Position = vec4(a_position, 1); }";
const TINT: &str =
    "#version 330\nin vec3 tint; out vec4 color; uniform float alpha = 1; void main() { color = vec4(tint, alpha); }";

fn one_pixel(shader: &str, flags: &str) -> [u8; 4] {
    Sandbox::with(&[("a.frag", shader)]).render(&format!("a.frag --size 1x1 {flags}"))[0]
}

#[test]
fn the_first_row_is_the_top() {
    let pixels = Sandbox::with(&[("a.frag", GRADIENT)]).render("a.frag --size 2x2");
    assert_eq!(pixels, [[0, 16, 0, 255], [16, 16, 0, 255], BLACK, [16, 0, 0, 255]]);
}

#[test]
fn a_discarded_pixel_is_opaque_black() {
    assert_eq!(one_pixel("void main() { gl_FragColor = vec4(1); if (gl_FragCoord.x > 0.0) discard; }", ""), BLACK);
}

#[test]
fn shadertoy_gets_its_uniforms_and_an_opaque_alpha() {
    let shader =
        "void mainImage(out vec4 o, vec2 p) { o -= o; o += vec4(iTime, iFrame, iGlobalTime + iMouse.y, 0) / 255.; }";
    assert_eq!(one_pixel(shader, "--time 10 --frames 4..5 --fps 2 --mouse 1,30"), [12, 4, 42, 255]);
}

#[test]
fn shadertoy_may_declare_its_own_uniforms_and_version() {
    let shader = "#version 300 es\nuniform highp float iTime;\nvoid mainImage(out vec4 o, vec2 p) { o = vec4(iTime, iResolution); }";
    assert_eq!(one_pixel(shader, "--time 0.2"), [51, 255, 255, 255]);
}

#[test]
fn the_preprocessor_decides_what_is_a_shadertoy_shader() {
    let image = "void mainImage(out vec4 o, vec2 p) { o = vec4(iTime, 0, 0, 0); }";
    let shaders = [
        "#include \"image.glsl\"".to_owned(),
        "#version 330\n#include \"image.glsl\"".to_owned(),
        format!("#include \"time.glsl\"\n{image}"),
        format!("#ifdef PLAYER\nuniform float iTime;\n#endif\n{image}"),
        format!("{image}\n#ifdef PLAYER\nvoid main() {{}}\n#endif"),
        format!("#version 300 es\nlayout(location = 0) out highp vec4 own;\n{image}"),
        format!("#include \"time.glsl\"\n{image}\n#include \"main.glsl\""),
    ];
    let main = "void main() { gl_FragColor = vec4(iTime, 0, 0, 1); }";
    let sandbox = Sandbox::with(&[("image.glsl", image), ("time.glsl", "uniform float iTime;"), ("main.glsl", main)]);
    for shader in shaders {
        sandbox.write("a.glsl", &shader);
        assert_eq!(sandbox.render("a.glsl --size 1x1 --time 1"), [RED], "{shader}");
    }
}

#[test]
fn a_fragment_shader_of_any_version_gets_its_varyings() {
    for (head, output) in [
        ("varying vec2 v_texcoord;", "gl_FragColor"),
        ("#version 100\nprecision mediump float; varying vec2 v_texcoord;", "gl_FragColor"),
        ("#version 120\n#define v_texcoord gl_TexCoord[0].st\n", "gl_FragColor"),
        ("#version 310 es\nprecision highp float; layout(location = 3) in vec2 v_texcoord; out vec4 o;", "o"),
        ("#version 460\n#define v_texcoord whatever\nnoperspective in vec2 whatever; out vec4 o;", "o"),
    ] {
        let sandbox = Sandbox::with(&[(
            "a.frag",
            &format!("{head}\nvoid main() {{ {output} = vec4(v_texcoord * 0.8, 0, 1); }}"),
        )]);
        assert_eq!(sandbox.render("a.frag --size 2x1"), [[51, 102, 0, 255], [153, 102, 0, 255]], "{head}");
    }
}

#[test]
fn the_vulkan_dialect_counts_from_the_top() {
    let shader = "#version 450\nlayout(location = 0) out vec4 o; layout(constant_id = 3) const int k = 0;
        layout(push_constant) uniform P { float blue; } p; layout(location = 0) in vec2 uv;
        void main() { o = vec4(k + floor(gl_FragCoord.y), 4.0 * uv.y, p.blue, 255) / 255.0; }";
    let pixels = Sandbox::with(&[("a.frag", shader)]).render("a.frag --size 1x2 --vulkan --constant 3=10 --set blue=7");
    assert_eq!(pixels, [[10, 1, 7, 255], [11, 3, 7, 255]]);
}

/// Vulkan 1.3, "Basic Polygon Rasterization": a triangle faces the front if it looks counter-clockwise.
#[test]
fn in_the_vulkan_dialect_y_points_down_throughout() {
    let vertex = "#version 450
        void main() { gl_Position = vec4(vec2[](vec2(-1), vec2(-1, 3), vec2(3, -1))[gl_VertexIndex], 0.25, 1); }";
    let fragment = "#version 450\nlayout(location = 0) out vec4 o; void main() { float y = gl_FragCoord.y;
        o = vec4(floor(y) / 255.0, dFdy(y), gl_FrontFacing, gl_FragCoord.z * 0.8); }";
    let sandbox = Sandbox::with(&[("a.vert", vertex), ("a.frag", fragment)]);
    let input = "a.vert a.frag --size 1x4 --vulkan";
    assert_eq!(sandbox.render(&format!("{input} --region 0,1,1,1")), [[1, 255, 255, 51]]);
    sandbox.run(&format!("trace {input} --pixel 0,0")).passes().says("y = 0.5");
}

#[test]
fn a_compute_shader_without_an_image_is_one_group_with_an_element_for_each_invocation() {
    let shader = "#version 430\nlayout(local_size_x = 3) in; struct Pair { uint first, second; };
        layout(std430) buffer B { uint count; Pair pairs[]; };
        void main() { atomicAdd(count, 1u); pairs[gl_GlobalInvocationID.x] = Pair(gl_GlobalInvocationID.x, 9u); }";
    let sandbox = Sandbox::with(&[("a.comp", shader)]);
    sandbox.run("render a.comp --dump B=b.bin --sanitize").passes();
    assert_eq!(sandbox.read("b.bin"), [3u32, 0, 9, 1, 9, 2, 9].map(u32::to_le_bytes).concat());
}

#[test]
fn an_output_of_the_wrong_type_gets_a_warning() {
    let sandbox = Sandbox::with(&[("a.frag", "#version 330\nout uvec4 o; void main() { o = uvec4(1); }")]);
    sandbox.run("render a.frag -o a.png").passes().says("`o` is a `uvec4`, but its target is `rgba8`");
}

#[test]
fn uniforms_of_every_shape_can_be_set() {
    let shader = "#version 400\nstruct L { ivec2 at; }; uniform L lights[2]; uniform mat2 m; uniform double d[3];
        layout(std140, row_major) uniform B { bool on; mat3x2 r; } b; uniform float t; out vec4 o;
        void main() { o = vec4(lights[1].at.y, m[1][0] + t, d[2], b.on ? b.r[2][0] : 0.0) / 255.0; }";
    let flags = "--set lights[0].at=0,0 --set lights[1].at=1,2 --set m=1,2,3,4 --set d[1]=8,9 --set B.on=true \
        --set r=1,2,3,4,5,6 --set t=u_frame --frames 10";
    assert_eq!(one_pixel(shader, flags), [2, 13, 9, 5]);
}

#[test]
fn a_wrong_uniform_is_named() {
    let sandbox = Sandbox::with(&[(
        "a.frag",
        "uniform vec3 tint; uniform int n;\nvoid main() { gl_FragColor = vec4(tint, n); }",
    )]);
    sandbox.run("render a.frag -o a.png --set tnit=1,1,1").exits(2).says("did you mean `tint`?");
    sandbox.run("render a.frag -o a.png --set tint=1,1").exits(2).says("takes 3 numbers, but is given 2");
    sandbox.run("render a.frag -o a.png --set n=0.5").exits(2).says("cannot hold 0.5");
    sandbox.run("render a.frag -o a.png --set n=1").passes().says("`tint` is never set").says("a.frag:1:14");
}

#[test]
fn a_texture_has_its_top_row_at_one_and_repeats() {
    let shader = "uniform sampler2D u_tex0; uniform vec2 u_tex0Resolution;
        void main() { gl_FragColor = texture2D(u_tex0, vec2(0.5, 3.0 + gl_FragCoord.y / u_tex0Resolution.y)); }";
    let sandbox = Sandbox::with(&[("a.frag", shader)]);
    sandbox.write_image("t.png", 1, &[RED, BLUE]);
    assert_eq!(sandbox.render("a.frag --size 1x2 --texture u_tex0=t.png"), [RED, BLUE]);
    assert_eq!(sandbox.render("a.frag t.png --size 1x2"), [RED, BLUE]);
}

#[test]
fn a_mesh_is_depth_tested_or_blended() {
    let sandbox = Sandbox::with(&[("a.vert", PASS_ON), ("a.frag", TINT), ("m.obj", TRIANGLES)]);
    let pixel = |flags: &str| sandbox.render(&format!("a.vert a.frag --mesh m.obj --size 1x1 {flags}"))[0];
    assert_eq!([pixel(""), pixel("--samples 4"), pixel("--no-depth")], [RED, RED, BLUE]);
    // Red at 0.2 over black is 51, which blue at 0.2 then takes down to 40.8.
    assert_eq!(pixel("--no-depth --blend alpha --set alpha=0.2"), [41, 0, 51, 255]);
}

#[test]
fn inputs_with_other_names_are_mapped_by_location_or_by_flag() {
    let vertex = "#version 330\nlayout(location = 0) in vec3 p; layout(location = 1) in vec3 n; out vec3 tint;
        void main() { tint = n; gl_Position = vec4(p, 1); }";
    let sandbox = Sandbox::with(&[("a.vs", vertex), ("a.fs", TINT), ("m.obj", TRIANGLES)]);
    let guessed = sandbox.run("render a.vs a.fs m.obj --size 1x1 -o -").passes().says("`n` gets the mesh's normal");
    assert_eq!(guessed.bytes, RED);
    let pixels = sandbox.render("a.vs a.fs m.obj --size 1x1 --attribute p=position --attribute n=position --no-depth");
    assert_eq!(pixels, [[0, 0, 191, 255]]);
}

#[test]
fn without_a_mesh_a_vertex_shader_gets_a_quad_or_three_vertices() {
    let tutorial = "#version 330\nin vec3 aPos; uniform mat4 model, view, projection; out vec3 tint;
        void main() { tint = vec3(0, 1, 0); gl_Position = projection * view * model * vec4(aPos, 1); }";
    let procedural = "#version 330\nout vec3 tint;
        void main() { tint = vec3(0, 1, 0); gl_Position = vec4(4 * (gl_VertexID & 1) - 1, 2 * (gl_VertexID & 2) - 1, 0, 1); }";
    for vertex in [tutorial, procedural] {
        assert_eq!(
            Sandbox::with(&[("a.vert", vertex), ("a.frag", TINT)]).render("a.vert a.frag --size 2x2"),
            [GREEN; 4]
        );
    }
}

#[test]
fn a_mesh_without_a_vertex_shader_is_framed_by_the_camera() {
    let sandbox =
        Sandbox::with(&[("a.frag", "varying vec3 v_normal; void main() { gl_FragColor = vec4(v_normal, 1); }")]);
    let pixels = sandbox.render("a.frag --mesh cube --size 9x9");
    assert_eq!([pixels[0], pixels[4 * 9 + 4], pixels[80]], [BLACK, BLUE, BLACK]);
}

#[test]
fn a_compute_shader_writes_the_image() {
    let shader = "#version 430\nlayout(local_size_x = 4) in; layout(rgba8) uniform image2D result;
        void main() { ivec2 p = ivec2(gl_GlobalInvocationID); if (p.x > 0) imageStore(result, p, vec4(0, 1, 0, 1)); }";
    assert_eq!(Sandbox::with(&[("a.comp", shader)]).render("a.comp --size 2x1"), [BLACK, GREEN]);
}

#[test]
fn the_picture_is_the_first_image_that_is_written_and_not_bound() {
    let shader = |qualifier: &str, more: &str| {
        format!(
            "#version 430\nlayout(local_size_x = 1) in;
            layout(rgba8) {qualifier} uniform image2D source; layout(rgba8) uniform image2D result;
            void put(writeonly image2D to, vec4 color) {{ imageStore(to, ivec2(0), color); }}
            void main() {{ put(result, imageLoad(source, ivec2(0)) + vec4(0, 1, 0, 1)); {more} }}"
        )
    };
    let sandbox = Sandbox::with(&[("both.comp", &shader("", "put(source, vec4(1));"))]);
    sandbox.write_image("red.png", 1, &[RED]);
    assert_eq!(sandbox.render("both.comp --size 1x1 --texture source=red.png"), [[255, 255, 0, 255]]);
    for qualifier in ["", "readonly"] {
        sandbox.write("a.comp", shader(qualifier, ""));
        assert_eq!(sandbox.run("render a.comp --size 1x1 -o -").passes().says("`source` has no texture").bytes, GREEN);
    }
}

#[test]
fn includes_are_found_beside_the_file_first_and_read_once() {
    let sandbox = Sandbox::with(&[
        (
            "src/a.frag",
            "#include \"lib/x.glsl\"\n#include \"lib/../lib/x.glsl\"\n#include <y.glsl>\nvoid main() { gl_FragColor = vec4(x, y, Z, 1); }",
        ),
        ("src/lib/x.glsl", "#pragma once\nconst float x = 1.0;"),
        ("other/lib/x.glsl", "#error"),
        ("other/y.glsl", "const float y = 0.0;"),
    ]);
    assert_eq!(sandbox.render("src/a.frag -I other -D Z=0.2 --size 1x1"), [[255, 0, 51, 255]]);
}

#[test]
fn an_error_is_on_the_users_own_line() {
    let open = "void mainImage(out vec4 o, vec2 p) {\n    if (p.x > 0.0) {\n}";
    let sandbox =
        Sandbox::with(&[("a.glsl", "void mainImage(out vec4 o, vec2 p) {\n    o = iTmie;\n}"), ("open.glsl", open)]);
    sandbox.run("render a.glsl -o a.png").exits(1).says("a.glsl:2:9").says("`iTime`");
    sandbox.run("render open.glsl -o a.png").exits(1).says("open.glsl:");
}

#[test]
fn stats_are_one_json_object() {
    let stats = Sandbox::with(&[("a.frag", GRADIENT)]).run("render a.frag --frames 0..3 --stats").passes().json();
    assert_eq!(stats.len(), 1);
    assert!(["compile_ms", "first_frame_ms", "frame_ms"].iter().all(|key| stats[0][key].as_f64().unwrap() > 0.0));
}

#[test]
fn a_script_can_be_rendered_and_disassembled() {
    let script = "[require]\nGLSL >= 1.10\n[vertex shader passthrough]\n[fragment shader]
void main() { gl_FragColor = vec4(0, 1, 0, 1); }\n[test]\ndraw rect -1 -1 2 2\nprobe all rgba 0 1 0 1\n";
    let sandbox = Sandbox::with(&[("a.shader_test", script), ("a.frag", GRADIENT)]);
    sandbox.run("render a.shader_test -o a.png").passes();
    assert_eq!(sandbox.image("a.png").to_rgba8()[0], GREEN);
    sandbox.run("disasm a.shader_test").passes().says("fragment shader");
    sandbox.run("disasm a.frag").passes().says("// a.frag:1: void main()");
}
