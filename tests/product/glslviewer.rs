//! glslViewer's buffers, double buffers and post-processing.

use crate::sandbox::*;

/// A shader with a branch for each macro, and a last one for none. Each branch gives a colour.
fn shader(declarations: &str, branches: &[(&str, &str)], otherwise: &str) -> Sandbox {
    let branch = |(name, color): &(&str, &str)| format!("#elif defined( {name} )\ngl_FragColor = {color};\n");
    let branches: String = branches.iter().map(branch).collect();
    let code = format!(
        "{declarations}\n#define READ(buffer) texture2D(buffer, vec2(0.5))
        void main() {{\n#if 0\n{branches}#else\ngl_FragColor = {otherwise};\n#endif\n}}"
    );
    Sandbox::with(&[("a.frag", &code)])
}

#[test]
fn buffers_run_in_order_and_then_double_buffers() {
    // B0 = B1 + 1 sees the last frame's B1, B1 = 2 B0 sees this frame's B0, and D = D + B1 adds up.
    let sandbox = shader(
        "uniform sampler2D u_buffer0, u_buffer1, u_doubleBuffer0;",
        &[
            ("DOUBLE_BUFFER_0", "READ(u_doubleBuffer0) + READ(u_buffer1)"),
            ("BUFFER_1", "2.0 * READ(u_buffer0)"),
            ("BUFFER_0", "READ(u_buffer1) + 1.0"),
        ],
        "vec4(READ(u_buffer0).a, READ(u_buffer1).a, READ(u_doubleBuffer0).a, 255) / 255.0",
    );
    assert_eq!(sandbox.render("a.frag --size 1x1 --frames 0..3"), [[1, 2, 2, 255], [3, 6, 8, 255], [7, 14, 22, 255]]);
}

#[test]
fn a_comment_gives_a_buffer_its_size() {
    let sandbox = shader(
        "#version 120\nuniform vec2 u_resolution;\nuniform sampler2D u_buffer0; // 7x9\nuniform sampler2D u_buffer1; // 0.5",
        &[("BUFFER_0", "u_resolution.xyxy"), ("BUFFER_1", "u_resolution.xyxy")],
        "vec4(READ(u_buffer0).xy, READ(u_buffer1).xy) / 255.0",
    );
    assert_eq!(sandbox.render("a.frag --size 10x4")[0], [7, 9, 5, 2]);
}

#[test]
fn post_processing_covers_the_image_and_reads_the_mesh_and_its_depth() {
    let sandbox = shader(
        "uniform sampler2D u_scene, u_sceneDepth; varying vec2 v_texcoord;",
        &[(
            "POSTPROCESSING",
            "vec4(1.0 - texture2D(u_scene, v_texcoord).r, texture2D(u_sceneDepth, v_texcoord).r < 1.0, 0, 1)",
        )],
        "vec4(1, 0, 0, 1)",
    );
    let pixels = sandbox.render("a.frag --mesh sphere --size 9x9");
    assert_eq!([pixels[0], pixels[40]], [RED, GREEN]);
}

#[test]
fn a_macro_without_its_sampler_makes_no_pass() {
    let sandbox = shader("", &[("POSTPROCESSING", "vec4(0, 1, 0, 1)"), ("BUFFER_0", "oops")], "vec4(1, 0, 0, 1)");
    assert_eq!(sandbox.render("a.frag --size 1x1"), [RED]);
    assert_eq!(sandbox.render("a.frag --size 1x1 -D POSTPROCESSING"), [GREEN]);
}
