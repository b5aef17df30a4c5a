//! `debug`, with its commands piped in. `editors/test` drives the same session through `dap`.
#![cfg(unix)]

use serde_json::json;

use crate::sandbox::{Ran, Sandbox};

const SQUARES: &str = "\
#define GAIN 0.5
struct Light { vec3 color; bool on; };
float calls = 0.0;
float square(float x) {
    calls += 1.0;
    return x * x;
}
void mainImage(out vec4 color, vec2 pixel) {
    Light light = Light(vec3(pixel, 1.0), true);
    float sum = 0.0;
    for (int i = 1; i <= ITERATIONS; i++) {
        sum += square(float(i));
    }
    if (pixel.x > 3.0)
        color = vec4(sum * GAIN);
}";

fn debug(sandbox: &Sandbox, arguments: &str, commands: &str) -> Ran {
    sandbox.write("commands", commands.replace("; ", "\n"));
    sandbox.shell(&format!("softshade debug {arguments} <commands")).passes()
}

fn squares(iterations: u32, commands: &str) -> Ran {
    debug(
        &Sandbox::with(&[("a.glsl", SQUARES)]),
        &format!("a.glsl --size 8x8 --pixel 3,1 -D ITERATIONS={iterations}"),
        commands,
    )
}

/// The lines of source that were shown.
fn lines(ran: &Ran) -> Vec<u32> {
    ran.out.lines().filter_map(|line| line.split(' ').next()?.parse().ok()).collect()
}

/// What `print` and `info` gave.
fn values(ran: &Ran) -> Vec<&str> {
    ran.out
        .lines()
        .filter(|line| !line.starts_with(char::is_numeric))
        .filter_map(|line| Some(line.split_once(" = ")?.1))
        .collect()
}

#[test]
fn each_motion_has_its_reverse() {
    assert_eq!(lines(&squares(1, &"step; ".repeat(10))), [3, 9, 10, 11, 12, 5, 6, 11, 14, 15, 16]);
    assert_eq!(
        lines(&squares(1, &format!("continue; {}", "rs; ".repeat(11)))),
        [3, 16, 15, 14, 11, 6, 5, 12, 11, 10, 9, 3]
    );
    assert_eq!(
        lines(&squares(2, "next 4; next; next; rn; rn; step; step; reverse-finish")),
        [3, 12, 11, 12, 11, 12, 5, 6, 12]
    );
    squares(3, "break square if x == 3.0; c; bt; finish")
        .says("#1  mainImage at a.glsl:12")
        .says("square returned 9.0");
}

#[test]
fn expressions_see_macros_functions_and_each_frame() {
    let ran = squares(
        3,
        "b 6; c 2; p square(x + GAIN); p calls; up; info locals; p light.color.zyx * mat3(2.0); p/x sum; p x",
    );
    let light = "Light(vec3(3.5, 6.5, 1.0), true)";
    let locals = ["vec4(0.0, 0.0, 0.0, 0.0)", "vec2(3.5, 6.5)", light, "1.0", "2"];
    assert_eq!(values(&ran), [&["6.25", "2.0"][..], &locals, &["vec3(2.0, 13.0, 7.0)", "0x3f800000"]].concat());
    assert!(ran.err.contains("`x`"), "{}", ran.err);
}

#[test]
fn the_quad_shows_neighbours_and_gives_derivatives() {
    squares(1, "b 14; c; p dFdy(pixel * pixel); quad pixel.x; n; quad sum")
        .says("= vec2(0.0, 14.0)")
        .says("  2,0: 2.5\n  3,0: 3.5\n  2,1: 2.5\n* 3,1: 3.5")
        .says("  2,1: (does not run this line now)\n* 3,1: 1.0");
}

#[test]
fn a_watchpoint_stops_after_a_change_and_in_reverse_before_it() {
    let ran = squares(3, "b 14; c; delete; watch sum; rc; p i; rc; p sum; c; p sum");
    assert_eq!(values(&ran), ["5.0", "14.0", "3", "1.0", "5.0", "1.0", "1.0", "5.0", "5.0"]);
}

#[test]
fn breakpoints_can_be_temporary_or_turned_off() {
    assert_eq!(lines(&squares(3, "tbreak square; c; until 14; rc")), [3, 5, 14, 3]);
    assert_eq!(lines(&squares(3, "b 12; b 14; disable 1; c; enable; rc")), [3, 14, 12]);
    assert_eq!(lines(&squares(1, "list mainImage")), [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13]);
}

#[test]
fn uniforms_that_the_shader_does_not_read_have_their_values() {
    let ran = debug(
        &Sandbox::with(&[("a.glsl", SQUARES)]),
        "a.glsl --pixel 0,0 -D ITERATIONS=1 --time 2.5",
        "p iTime; whatis iMouse",
    );
    assert_eq!(values(&ran.says("\nvec4\n")), ["2.5"]);
}

#[test]
fn going_back_crosses_checkpoints() {
    let ran = squares(6000, "c; b 12 if i % 2500 == 7; rc; p calls; rc; p calls; rc; rs; rs; p x");
    assert_eq!(values(&ran)[1..], ["5006.0", "2506.0", "6.0"]);
}

#[test]
fn memory_and_textures_are_read_as_they_are_at_that_moment() {
    let text = "#version 430
layout(local_size_x = 200) in;
uniform sampler2D picture;
shared int cells[200];
buffer Data { int before; layout(row_major) mat2x3 m; } data[2];
void main() {
    cells[gl_LocalInvocationIndex] = int(gl_LocalInvocationIndex);
    barrier();
    data[1].m[1] = texelFetch(picture, ivec2(0), 0).rgb;
}";
    let sandbox = Sandbox::with(&[("a.comp", text)]);
    sandbox.write_image("t.png", 1, &[[255, 0, 255, 255]]);
    let commands = "p cells[199]; n 2; p cells[199]; p data[1].m[1]; n; p data[1].m[1]; p data[0].m[1]; p texture(picture, vec2(0))";
    let ran = debug(&sandbox, "a.comp --groups 1,1,1 --texture picture=t.png --invocation 3", commands);
    let zero = "vec3(0.0, 0.0, 0.0)";
    assert_eq!(values(&ran), ["0", "199", zero, "vec3(1.0, 0.0, 1.0)", zero, "vec4(1.0, 0.0, 1.0, 1.0)"]);
}

#[test]
fn a_wrong_command_does_not_end_the_session() {
    squares(1, "nxet; break 99; break sqare; break 12 if sum; p 1 +; watch; frame 7; delete 3; p calls = 1.0; p 1 + 1")
        .says("cannot be changed")
        .says("did you mean `next`?")
        .says("no code that can run at a.glsl:99")
        .says("did you mean `square`?")
        .says("a condition is a `bool`")
        .says("1 + 1 = 2");
}

#[test]
fn a_watchpoint_sees_what_the_last_line_does() {
    for last in ["returned = 1.0;", "if (gl_FragCoord.x > 0.0) { returned = 1.0; return; }"] {
        let text = format!("float returned;\nvoid main() {{\ngl_FragColor = vec4(1);\n{last}\n}}");
        let ran = debug(&Sandbox::with(&[("a.frag", &text)]), "a.frag --pixel 0,0", "watch returned; c");
        assert_eq!(lines(&ran.says("New value = 1.0")), [3, 5]);
    }
}

#[test]
fn an_endless_loop_is_a_fault() {
    let sandbox = Sandbox::with(&[("a.frag", "void main() { while (true) {} }")]);
    sandbox.run("debug a.frag --pixel 0,0 --budget 10").exits(1).says("still running").says("main at a.frag:1");
}

#[test]
fn an_editor_can_launch_a_script() {
    let script = "[require]\nGLSL >= 1.10\n[fragment shader]\nvoid main() { gl_FragColor = vec4(1); }
[test]\ndraw rect -1 -1 2 2\n";
    let launch = r#"{"seq":1,"command":"launch","arguments":{"inputs":["a.shader_test"],"pixel":[0,0]}}"#;
    let messages = format!("Content-Length: {}\r\n\r\n{launch}", launch.len());
    let sandbox = Sandbox::with(&[("a.shader_test", script), ("messages", &messages)]);
    sandbox.shell("softshade dap <messages").passes().says(r#""success":true"#);
}

#[test]
fn a_data_breakpoint_keeps_to_its_condition() {
    let watch = |condition: &str| json!({ "breakpoints": [{ "dataId": "0 calls", "condition": condition }] });
    let launch = json!({ "inputs": ["a.glsl"], "args": ["-D", "ITERATIONS=5"], "pixel": [0, 0], "stopOnEntry": true });
    let requests = [
        ("launch", launch),
        ("configurationDone", json!({})),
        ("setDataBreakpoints", watch("calls")),
        ("setDataBreakpoints", watch("calls > 2.5")),
        ("continue", json!({})),
        ("evaluate", json!({ "expression": "calls * 111.0" })),
    ];
    let frame = |(command, arguments): (&str, serde_json::Value)| {
        let body = json!({ "seq": 1, "command": command, "arguments": arguments }).to_string();
        format!("Content-Length: {}\r\n\r\n{body}", body.len())
    };
    let sandbox = Sandbox::with(&[("a.glsl", SQUARES), ("messages", &requests.map(frame).concat())]);
    sandbox.shell("softshade dap <messages").passes().says("a condition is a `bool`").says("333.0");
}
