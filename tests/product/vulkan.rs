//! Where Vulkan's pipeline differs from OpenGL's. The values follow from the Vulkan 1.3 specification.

use crate::sandbox::*;

/// A triangle over the whole viewport, which looks clockwise when y points down. Its corners are red, green and blue.
const COVER: &str = "#version 460\nlayout(location = 0) flat out vec3 tint;
    void main() {
        int corner = gl_VertexIndex - gl_BaseVertex;
        tint = vec3(equal(ivec3(corner), ivec3(0, 1, 2)));
        gl_Position = vec4(vec2(corner & 1, corner >> 1) * 4.0 - 1.0, 0, 1);
    }";
const TINT: &str = "o = vec4(tint, 1);";
const FACING: &str = "o = gl_FrontFacing ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1);";

/// A scene `a.toml` of one column of pixels, with one draw that has these keys.
fn scene(height: u32, vertex: &str, fragment_body: &str, keys: &str) -> Sandbox {
    let fragment = format!(
        "#version 460\nlayout(location = 0) flat in vec3 tint; layout(location = 0) out vec4 o;
        void main() {{ {fragment_body} }}"
    );
    let scene = format!("softshade = 1\nsize = [1, {height}]\n[[draw]]\nshaders = ['a.vert', 'a.frag']\n{keys}");
    Sandbox::with(&[("a.vert", vertex), ("a.frag", &fragment), ("a.toml", &scene)])
}

fn one_pixel(fragment_body: &str, keys: &str) -> [u8; 4] {
    scene(1, COVER, fragment_body, keys).render("a.toml --vulkan")[0]
}

#[test]
fn the_first_vertex_provokes_unless_the_scene_says_otherwise() {
    assert_eq!(one_pixel(TINT, ""), RED);
    assert_eq!(one_pixel(TINT, "provoking-vertex = 'last'"), BLUE);
    // "Triangle Fans": the provoking vertex of triangle i is vertex i + 1.
    assert_eq!(one_pixel(TINT, "topology = 'triangle-fan'"), GREEN);
}

#[test]
fn the_base_vertex_of_a_draw_without_indices_is_its_first() {
    assert_eq!(one_pixel(TINT, "first = 40"), RED);
}

#[test]
fn the_tessellation_domain_starts_at_the_upper_left() {
    let sandbox = scene(1, COVER, FACING, "");
    for (winding, facing) in [("ccw", GREEN), ("cw", RED)] {
        let evaluation = format!(
            "#version 460\nlayout(triangles, {winding}) in; layout(location = 0) flat out vec3 tint;
            void main() {{
                tint = vec3(0);
                gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
            }}"
        );
        sandbox.write("a.tese", evaluation);
        assert_eq!(sandbox.render("a.vert a.tese a.frag --size 1x1 --vulkan"), [facing], "{winding}");
    }
}

#[test]
fn a_negative_viewport_height_flips_the_picture_and_the_winding() {
    // The triangle covers clip space from y = -1 to 0, which is the viewport's first half.
    let first_half = COVER.replace("* 4.0 - 1.0", "* vec2(400, 1) - 1.0");
    let render = |viewport: &str| scene(4, &first_half, FACING, viewport).render("a.toml --vulkan");
    assert_eq!(render("viewport = [0, 1, 1, 2]"), [BLACK, RED, BLACK, BLACK]);
    assert_eq!(render("viewport = [0, 3, 1, -2]"), [BLACK, BLACK, GREEN, BLACK]);
    assert_eq!(
        scene(4, COVER, FACING, "viewport = [0, 3, 1, -2]").render("a.toml --vulkan"),
        [BLACK, GREEN, GREEN, BLACK]
    );
}

#[test]
fn opengl_refuses_a_negative_viewport_height() {
    let sandbox = scene(1, &COVER.replace("gl_VertexIndex", "gl_VertexID"), TINT, "viewport = [0, 1, 1, -1]");
    sandbox.run("render a.toml -o a.png").exits(1).says("height cannot be negative").says("a.toml:3");
}

#[test]
fn coverage_operations_act_on_a_single_sample() {
    let cases = [
        ("o = vec4(1, 0, 0, 1); gl_SampleMask[0] = 2;", "", BLACK),
        ("o = vec4(1, 0, 0, 1); gl_SampleMask[0] = 1;", "", RED),
        ("o = vec4(1, 0, 0, 1);", "multisample.mask = 2", BLACK),
        ("o = vec4(1, 0, 0, 0);", "multisample.alpha-to-coverage = true", BLACK),
        ("o = vec4(1, 0, 0, 1);", "multisample.alpha-to-coverage = true", RED),
        ("o = vec4(1, 0, 0, 0);", "multisample.alpha-to-one = true", RED),
    ];
    for (body, keys, expected) in cases {
        assert_eq!(one_pixel(body, keys), expected, "{body} {keys}");
    }
}

#[test]
fn the_command_line_can_flip_its_textures() {
    let shader = "#version 450\nlayout(binding = 0) uniform sampler2D u_tex0; layout(location = 0) out vec4 o;
        void main() { o = texelFetch(u_tex0, ivec2(gl_FragCoord), 0); }";
    let sandbox = Sandbox::with(&[("a.frag", shader)]);
    sandbox.write_image("a.png", 1, &[RED, BLUE]);
    assert_eq!(sandbox.render("a.frag --size 1x2 --vulkan --texture u_tex0=a.png"), [BLUE, RED]);
    assert_eq!(sandbox.render("a.frag --size 1x2 --vulkan --texture u_tex0=a.png --flip-textures"), [RED, BLUE]);
    assert_eq!(sandbox.render("a.frag a.png --size 1x2 --vulkan --flip-textures"), [RED, BLUE]);
}
