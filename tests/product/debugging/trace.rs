//! `trace`.

use std::path::Path;

use serde_json::{Value, json};
use softshade::Scene;
use softshade::glam::Vec4;

use crate::sandbox::{Ran, Sandbox};

/// Some fields of each event of one kind.
pub(super) fn fields(ran: &Ran, kind: &str, keys: &[&str]) -> Value {
    let events = ran.json().into_iter().filter(|event| event["event"] == kind);
    events.map(|event| keys.iter().map(|&key| event[key].clone()).collect::<Value>()).collect()
}

#[test]
fn assignments_have_their_line_and_the_whole_value() {
    let text = "\
float twice(float x, out bool large) { large = x > 2.0; return 2.0 * x; }
void mainImage(out vec4 color, vec2 pixel) {
    bool large;
    float sums[2];
    for (int i = 0; i < 2; i++)
        sums[i] = twice(pixel[i], large);
    color = vec4(0.0);
    color.zy = vec2(sums[0], sums[1]);
}";
    let ran = Sandbox::with(&[("a.glsl", text)]).run("trace a.glsl --size 4x4 --pixel 1,0 --json").passes();
    let expected = json!([
        [5, "i", 0],
        [1, "large", false],
        [6, "large", false],
        [6, "sums", [3.0, 0.0]],
        [5, "i", 1],
        [1, "large", true],
        [6, "large", true],
        [6, "sums", [3.0, 7.0]],
        [5, "i", 2],
        [7, "color", [0.0, 0.0, 0.0, 0.0]],
        [8, "color", [0.0, 7.0, 3.0, 0.0]],
    ]);
    assert_eq!(fields(&ran, "assign", &["line", "name", "value"]), expected);
    assert_eq!(
        fields(&ran, "branch", &["condition", "value"]),
        json!([["i < 2", true], ["i < 2", true], ["i < 2", false]])
    );
    assert_eq!(
        fields(&ran, "return", &["name", "value"]),
        json!([["twice", 3.0], ["twice", 7.0], ["mainImage", null]])
    );
    assert_eq!(fields(&ran, "output", &["name", "value"]), json!([["gl_FragColor", [0.0, 7.0, 3.0, 1.0]]]));
}

#[test]
fn a_local_constant_is_assigned_too() {
    let text = "void main() {\nconst vec2 k = vec2(1.0, 2.0);\nconst bool on = true;\n}";
    let ran = Sandbox::with(&[("a.frag", text)]).run("trace a.frag --pixel 0,0 --json").passes();
    assert_eq!(fields(&ran, "assign", &["line", "name", "value"]), json!([[2, "k", [1.0, 2.0]], [3, "on", true]]));
}

#[test]
fn a_fetch_has_its_level_of_detail() {
    let sandbox = Sandbox::with(&[(
        "a.frag",
        "uniform sampler2D t; void main() { gl_FragColor = texture2D(t, gl_FragCoord.xy / 2.0); }",
    )]);
    sandbox.write_image("t.png", 8, &[[255, 0, 0, 255]; 64]);
    let ran = sandbox.run("trace a.frag --texture t=t.png --size 2x2 --pixel 0,0 --json");
    // A pixel is four texels wide.
    let expected = json!([["t", [0.25, 0.75], 2.0, [1.0, 0.0, 0.0, 1.0]]]);
    assert_eq!(fields(&ran.passes(), "fetch", &["sampler", "coordinates", "lod", "value"]), expected);
}

#[test]
fn a_work_group_runs_whole() {
    let text = "\
#version 430
layout(local_size_x = 256) in;
shared uint cells[256];
buffer Results { uint count; uvec2 pairs[512]; };
void main() {
    cells[gl_LocalInvocationIndex] = gl_GlobalInvocationID.x;
    barrier();
    uint ticket = atomicAdd(count, 1u);
    pairs[ticket].y = cells[255u - gl_LocalInvocationIndex];
}";
    let ran = Sandbox::with(&[("a.comp", text)]).run("trace a.comp --groups 2,1,1 --invocation 259 --json").passes();
    let assigned = fields(&ran, "assign", &["name", "value"]);
    for expected in [json!(["cells[3]", 259]), json!(["ticket", 259]), json!(["pairs[259]", [0, 508]])] {
        assert!(assigned.as_array().unwrap().contains(&expected), "no {expected} in {assigned}");
    }
}

#[test]
fn each_stage_can_be_chosen() {
    let sandbox = Sandbox::with(&[
        ("a.vert", "#version 400\nout int v; void main() { v = 10 * gl_InstanceID + gl_VertexID; }"),
        (
            "a.tesc",
            "#version 400\nlayout(vertices = 3) out; in int v[]; out int c[];
            void main() { c[gl_InvocationID] = v[gl_InvocationID]; barrier(); int seen = c[(gl_InvocationID + 1) % 3];
            gl_TessLevelOuter = float[](1., 1., 1., 1.); gl_TessLevelInner[0] = 1.; }",
        ),
        (
            "a.tese",
            "#version 400\nlayout(triangles) in; in int c[]; out int e; void main() { int seen = c[2]; e = seen; }",
        ),
        (
            "a.geom",
            "#version 400\nlayout(triangles, invocations = 2) in; layout(points, max_vertices = 1) out; in int e[];
            void main() { int seen = e[0] + 100 * gl_InvocationID; }",
        ),
        ("a.frag", "#version 400\nvoid main() {}"),
    ]);
    let run = |flags: &str| {
        sandbox.run(&format!("trace a.vert a.tesc a.tese a.geom a.frag --vertices 6 --instances 2 --json {flags}"))
    };
    let last = |flags, name: &str| {
        run(flags).passes().json().into_iter().rfind(|event| event["name"] == name).unwrap()["value"].clone()
    };
    assert_eq!(last("--vertex 4 --instance 1", "v"), 14);
    assert_eq!(last("--stage tess-control --primitive 1 --invocation 1", "seen"), 5);
    assert_eq!(last("--stage tess-control --primitive 1 --invocation 1", "c"), json!([3, 4, 5]));
    assert_eq!(last("--stage tess-evaluation --primitive 0 --instance 1", "seen"), 12);
    assert_eq!(last("--stage geometry --primitive 1 --invocation 1", "seen"), 105);
    run("--vertex 6").exits(2).says("no vertex shader runs for vertex 6");
}

#[test]
fn any_pass_and_frame_can_be_chosen() {
    let sandbox = Sandbox::with(&[
        ("toy/Buffer A.glsl", "void mainImage(out vec4 c, vec2 p) { c = texelFetch(iChannel0, ivec2(0), 0) + p.x; }"),
        ("toy/Image.glsl", "void mainImage(out vec4 c, vec2 p) { c = 2.0 * texelFetch(iChannel0, ivec2(7), 0); }"),
    ]);
    let run =
        |flags| sandbox.run(&format!("trace toy --size 8x8 --texture 'iChannel0=Buffer A' --frames 2 --json {flags}"));
    // Pixel 0 gains a half in each frame.
    assert_eq!(
        fields(&run("--pixel 3,3 --pass 'Buffer A'").passes(), "assign", &["value"]),
        json!([[[4.5, 4.5, 4.5, 4.5]]])
    );
    assert_eq!(fields(&run("--pixel 3,3").passes(), "assign", &["value"]), json!([[[17.0, 17.0, 17.0, 17.0]]]));
    run("--pixel 3,3 --pass 'Buffer B'").exits(2).says("did you mean `Buffer A`?");
    run("--pixel 8,0").exits(2).says("outside the 8x8 image");
    run("").exits(2).says("no invocation is chosen");
}

#[test]
fn a_script_can_be_traced() {
    let script = "[require]\nGLSL >= 1.10\n[fragment shader]\nuniform float k;\nvoid main() { gl_FragColor = vec4(k); }
[test]\nuniform float k 0.25\ndraw rect -1 -1 2 2\nuniform float k 0.5\ndraw rect -1 -1 2 2\nprobe all rgba 1 1 1 1\n";
    let sandbox = Sandbox::with(&[("a.shader_test", script)]);
    sandbox.run("trace a.shader_test --pixel 1,1").passes().says("a.shader_test:5    gl_FragColor = vec4(0.5,");
    sandbox.run("trace a.shader_test --pixel 1,1 --draw 0").passes().says("out gl_FragColor = vec4(0.25,");
    sandbox.run("trace a.shader_test --pixel 299,0 --size 300x1 --time 1").passes().says("`--time 1` does not apply");
}

#[test]
fn an_endless_loop_is_traced_as_far_as_it_goes() {
    let sandbox = Sandbox::with(&[(
        "a.frag",
        "void main() { float x = 0.0; while (x < 1.0) x -= 1.0; gl_FragColor = vec4(x); }",
    )]);
    sandbox.run("trace a.frag --pixel 0,0 --budget 50").exits(1).says("x = -20.0").says("still running");
}

/// Also of the samples with feedback, many passes, meshes and tessellation: the last pass is what is compared.
#[test]
fn the_traced_colour_of_each_sample_has_the_rendered_bits() {
    let folders = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("samples")).unwrap();
    let mut compared = 0;
    for path in folders.map(|entry| entry.unwrap().path().join("scene.toml")).filter(|path| path.exists()) {
        let scene = Scene::load(&path).unwrap().size(24, 15).samples(1).floats();
        let image = scene.render().unwrap();
        for (x, y) in (0..12).map(|step| (step * 23 / 11, step * 7 % 15)) {
            let Ok(trace) = scene.trace(x, y) else { continue };
            let output = serde_json::to_value(trace.events().last().unwrap()).unwrap();
            let traced = Vec4::try_from(trace.output(output["name"].as_str().unwrap()).unwrap()).unwrap();
            let bits = |color: Vec4| color.to_array().map(f32::to_bits);
            assert_eq!(bits(traced), bits(image.pixel(x, y).unwrap()), "{x},{y} of {}", path.display());
            compared += 1;
        }
    }
    assert!(compared >= 110, "only {compared} pixels are covered");
}
