//! Whatever `render` takes can have a golden.

use crate::sandbox::*;

const IMAGE_TAB: &str = "void mainImage(out vec4 c, vec2 p) { c = texture(iChannel0, p / iResolution.xy); }";
const BUFFER_TAB: &str = "void mainImage(out vec4 c, vec2 p) { c = vec4(0, LEVEL, 0, 1); }";
const VERTEX: &str = "attribute vec4 a_position; varying float v; void main() { gl_Position = a_position; v = 1.0; }";
const FRAGMENT: &str = "varying float v; void main() { gl_FragColor = vec4(0, v, 0, 1); }";
const COVERING_TRIANGLE: &str = "v -1 -1 0\nv 3 -1 0\nv -1 3 0\nf 1 2 3\n";

fn names(ran: &Ran) -> Vec<String> {
    ran.json().iter().map(|result| result["name"].as_str().unwrap().to_owned()).collect()
}

fn tabs() -> Sandbox {
    Sandbox::with(&[
        ("toy/Image.glsl", IMAGE_TAB),
        ("toy/Buffer A.glsl", BUFFER_TAB),
        ("toy/Common.glsl", "#define LEVEL 1"),
    ])
}

#[test]
fn the_golden_of_a_shadertoy_folder_depends_on_every_tab() {
    let sandbox = tabs();
    sandbox.run("test").exits(1).says("a folder of Shadertoy's tabs");
    sandbox.run("test toy").exits(1).says("to accept:  softshade test --update toy\n");
    sandbox.run("test --update toy --size 2x1").passes();
    assert_eq!(*sandbox.image("toy/tabs.golden.png").to_rgba8(), [GREEN; 2]);
    assert_eq!(names(&sandbox.run("test --json").passes()), ["toy"]);
    assert_eq!(names(&sandbox.run("test --json toy").passes()), ["toy"]);
    sandbox.write("toy/Common.glsl", "#define LEVEL 0");
    sandbox.run("test").exits(1).says("2 of 2 pixels differ").says("softshade trace toy --pixel 0,0 --size 2x1");
}

#[test]
fn one_tab_alone_is_warned_of() {
    tabs().run("test --update toy/Image.glsl --size 1x1").passes().says("`softshade test --update toy`");
}

#[test]
fn a_golden_remembers_the_other_stages_and_the_mesh() {
    let sandbox =
        Sandbox::with(&[("s/base.vert", VERTEX), ("s/lit.frag", FRAGMENT), ("my mesh é.obj", COVERING_TRIANGLE)]);
    sandbox.run("test --update s/base.vert s/lit.frag 'my mesh é.obj' --size 2x1").passes().says("1 passed");
    assert_eq!(*sandbox.image("s/lit.golden.png").to_rgba8(), [GREEN; 2]);
    for command in ["test --json", "test --json s/lit.frag", "test --json s/lit.frag s/base.vert 'my mesh é.obj'"] {
        assert_eq!(names(&sandbox.run(command).passes()), ["s/lit.frag"]);
    }
    sandbox.write("my mesh é.obj", COVERING_TRIANGLE.replace("3 -1 0", "0 -1 0"));
    sandbox.run("test").exits(1).says("trace s/base.vert 's/../my mesh é.obj' s/lit.frag --pixel 1,0");
    sandbox.run("test --update").passes();
    sandbox.write("s/base.vert", VERTEX.replace("v = 1.0", "v = 0.5"));
    sandbox.run("test").exits(1).says("got (0, 128, 0, 255)");
}

#[test]
fn stages_go_with_the_fragment_shader_of_their_name_or_else_with_each() {
    let dark = VERTEX.replace("v = 1.0", "v = 0.0");
    let sandbox = Sandbox::with(&[("a.vert", VERTEX), ("b.vert", &dark), ("a.frag", FRAGMENT), ("b.frag", FRAGMENT)]);
    let ran = sandbox.run("test --update --json --size 1x1 a.vert b.vert a.frag b.frag").passes();
    assert_eq!(names(&ran), ["a.frag", "b.frag"]);
    let pixels = || ["a.golden.png", "b.golden.png"].map(|name| sandbox.image(name).to_rgba8()[0]);
    assert_eq!(pixels(), [GREEN, BLACK]);
    assert_eq!(names(&sandbox.run("test --json").passes()), ["a.frag", "b.frag"]);

    sandbox.write("base.vert", VERTEX);
    sandbox.run("test --update base.vert a.frag b.frag a.golden.png").passes();
    assert_eq!(pixels(), [GREEN, GREEN]);
    // The golden of `a.frag` had the right pixels already, but for another vertex shader.
    sandbox.write("a.vert", dark);
    sandbox.run("test").passes();
}

#[test]
fn images_libraries_and_the_flags_of_render_reach_a_golden() {
    let shader = "uniform sampler2D u_tex0; uniform float gain; float twice(float x);
        void main() { gl_FragColor = vec4(texture2D(u_tex0, vec2(0.5)).rgb * twice(gain), 1); }";
    let sandbox = Sandbox::with(&[("a.frag", shader), ("twice.glsl", "float twice(float x) { return 2.0 * x; }")]);
    sandbox.write_image("wood.png", 1, &[BLUE]);
    sandbox.run("test --update a.frag twice.glsl wood.png --set gain=0.5 --size 1x1").passes();
    assert_eq!(*sandbox.image("a.golden.png").to_rgba8(), [BLUE]);
    sandbox.run("test --set gain=0.5").passes();
    sandbox.run("test --set gain=0").exits(1).says("--update twice.glsl wood.png a.frag --set gain=0\n");
    sandbox.run("test wood.png").exits(2).says("`wood.png` needs a shader");
}

#[test]
fn a_script_gets_a_golden_only_when_it_is_named() {
    let script = "[require]\nGLSL >= 1.10\n[fragment shader]\nvoid main() { gl_FragColor = vec4(0, 1, 0, 1); }
[test]\ndraw rect -1 -1 2 2\n";
    let sandbox = Sandbox::with(&[("a.shader_test", script)]);
    sandbox.run("test --update").passes();
    assert_eq!(sandbox.names(), ["a.shader_test"]);
    sandbox.run("test --update a.shader_test").passes().says("wrote a.shader_test.golden.png");
    sandbox.write("a.shader_test", script.replace("0, 1, 0, 1", "1, 0, 0, 1"));
    sandbox.run("test").exits(1).says("expected (0, 255, 0, 255), got (255, 0, 0, 255)");
}
