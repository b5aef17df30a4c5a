//! `debugPrintfEXT`.

use crate::sandbox::Sandbox;

const SHADER: &str = r#"#version 450
#extension GL_EXT_debug_printf : enable
out vec4 color;
void main() {
    debugPrintfEXT("at %.1v2f\n", gl_FragCoord.xy);
    debugPrintfEXT("slope %d", int(dFdx(3.0 * gl_FragCoord.x)));
    color = vec4(1.0);
}"#;

#[test]
fn messages_come_pixel_by_pixel_up_to_a_limit() {
    let sandbox = Sandbox::with(&[("a.frag", SHADER)]);
    let ran = sandbox.run("render a.frag --size 131x69 --print-limit 3 --threads 3 -o a.png").passes();
    assert_eq!(ran.out, "pixel 0,0: at 0.5, 68.5\npixel 0,0: slope 3\npixel 1,0: at 1.5, 68.5\n");
    ran.says(&format!("{} more messages", 2 * 131 * 69 - 3));
}

#[test]
fn one_invocation_can_be_chosen() {
    let sandbox = Sandbox::with(&[("a.frag", SHADER)]);
    let ran = sandbox.run("render a.frag --size 8x8 --frames 1 --pixel 5,7").passes();
    assert_eq!(ran.out, "frame 1, pixel 5,7: at 5.5, 0.5\nframe 1, pixel 5,7: slope 3\n");
    sandbox.run("trace a.frag --size 8x8 --pixel 5,7").passes().says("a.frag:5    print at 5.5, 0.5");
    // Frames on standard output stay apart from messages.
    assert_eq!(sandbox.run("render a.frag --size 1x1 -o -").passes().says("slope 3").bytes, [255; 4]);
}
