//! `render --sanitize`. In each shader, a line that must be reported ends in `// kind`; all others are near misses.

use serde_json::{Value, json};

use crate::sandbox::{Ran, Sandbox};

const FRAGMENT: &str = "#version 450\nuniform sampler2D image; out vec4 color;\nvoid main() {
float x = floor(gl_FragCoord.x); int i = int(x); color = vec4(0);";

const COMPUTE: &str = "#version 450\nlayout(local_size_x = SIZE) in; shared uint cells[SIZE], total;
buffer Data { uint counter, flag, words[1024]; };\nvoid main() { uint i = gl_LocalInvocationIndex, id = gl_GlobalInvocationID.x;";

#[track_caller]
fn check(files: &[(&str, &str)], flags: &str) -> Ran {
    let names: Vec<_> = files.iter().map(|file| file.0).collect();
    let ran = Sandbox::with(files).run(&format!("render {} --size 4x4 --sanitize --json {flags}", names.join(" ")));
    let marked = |&(name, text): &(&str, &str)| -> Vec<Value> {
        (1..)
            .zip(text.lines())
            .filter_map(|(line, code)| Some(json!([name, line, code.split_once("// ")?.1])))
            .collect()
    };
    let expected: Vec<Value> = files.iter().flat_map(marked).collect();
    let found: Vec<Value> =
        ran.json().iter().map(|finding| json!([finding["file"], finding["line"], finding["kind"]])).collect();
    assert_eq!(found, expected, "\n{}\n{}", ran.out, ran.err);
    ran.exits(i32::from(!expected.is_empty()))
}

#[track_caller]
fn check_fragment(body: &str) -> Ran {
    check(&[("a.frag", &format!("{FRAGMENT}\n{body}\n}}"))], "")
}

/// With many groups in a batch, and with many batches in a group.
#[track_caller]
fn check_compute(body: &str) {
    for size in [8, 256] {
        check(&[("a.comp", &format!("{COMPUTE}\n{body}\n}}"))], &format!("--groups 3,1,1 -D SIZE={size}"));
    }
}

#[test]
fn uninitialized() {
    check_fragment(
        "vec2 part; part.x = x; vec2 copy = part; float table[2] = float[](1., 2.);
        color.x = copy.x;
        if (copy.y > 0.) color.x = 1.; // uninitialized
        color.y = table[int(copy.y)]; // uninitialized
        color.z = 2. * copy.y; // uninitialized
        float late; if (x > 1.) late = x; if (x > 2.) color.w = late;",
    );
}

#[test]
fn uninitialized_across_stages() {
    let vertex = include_str!("../../../samples/bugs/tint.vert").replace("// ", "//");
    let fragment = "#version 330\nin vec4 tint; out vec4 color; void main() {\ncolor.rgb = tint.rgb;\ncolor.a = tint.a; // uninitialized\n}";
    check(&[("a.frag", fragment), ("a.vert", &vertex)], "");
}

#[test]
fn uninitialized_shared_memory() {
    check_compute("if (i != 5u) cells[i] = i; barrier();\nwords[id] = cells[i ^ 1u]; // uninitialized\n");
    check_compute("barrier();\natomicAdd(total, i); // uninitialized\n");
    check_compute("atomicExchange(total, 1u); barrier(); words[id] = total;");
}

#[test]
fn out_of_bounds() {
    check_fragment(
        "float table[3] = float[](1., 2., 3.);
        color.x = table[i]; // out-of-bounds
        color.y = i < 3 ? table[i] : 0.;
        color[i] += 1.;
        table[i - 1] = 0.; // out-of-bounds",
    );
    check_compute("words[id + 256u] = 1u;\nif (id == 0u) flag = words[flag + 1024u]; // out-of-bounds");
}

#[test]
fn domain() {
    check_fragment(
        "color.x += pow(x - 1., 2.); // domain
        color.x += pow(x, 2.) + sqrt(x) + asin(x / 3.) + log(x + 1.) + smoothstep(0., 1., x);
        color.y += float(6 / i); // domain
        if (i != 0) color.y += float(6 / i);
        color.z += sqrt(-x); // domain
        color.w += bitfieldExtract(i, 29, i) + bitfieldInsert(i, i, i, 29);
        color.w += bitfieldExtract(i, 30, i); // domain
        color.w += bitfieldInsert(i, i, i, 30); // domain",
    );
}

#[test]
fn nan() {
    check_fragment(
        "float infinite = 1. / x;
        float born = infinite * x; // nan
        color.x = 2. * born + 1.;
        color.y = x / (x + 1.);",
    );
}

#[test]
fn divergent_derivative() {
    check_fragment(
        "if (i == 1) color.x = dFdx(x); // divergent-derivative
        if (i < 2) color.y = dFdx(x);
        if (i == 2) color += texture(image, vec2(x)); // divergent-derivative
        if (i == 2) color += textureLod(image, vec2(x), 0.);",
    );
}

#[test]
fn precision() {
    let text = "#version 300 es\nprecision mediump float; out vec4 color; void main() {
        float x = gl_FragCoord.x * 100.; highp float wide = x;
        color = vec4(x * x); // precision
        color.y = wide * wide / 1e5;
        color.z = x * 100.; }";
    check(&[("a.frag", text)], "--precision mediump");
    check(&[("a.frag", &text.replace("// precision", ""))], "");
}

#[test]
fn helpers_and_discarded_lanes_raise_no_alarm() {
    check_fragment("if (i == 0) discard;\ncolor.x = dFdx(x) + log(x);");
    // The quads at the right edge reach past the image.
    check(&[("a.frag", &format!("{FRAGMENT} color.x = dFdx(sqrt(2. - x)); }}"))], "--region 0,0,3,4");
}

#[test]
fn divergent_barrier() {
    check_compute("if (i < SIZE / 2) barrier(); // divergent-barrier\n");
    check_compute("for (uint n = 0u; n < 2u; n++) if (i % 2u == n) barrier(); // divergent-barrier\n");
    check_compute("if (i == 5u) return;\nbarrier(); // divergent-barrier\n");
    check_compute(
        "barrier(); if (gl_WorkGroupID.x == 1u) barrier(); for (uint n = 0u; n < gl_WorkGroupID.x; n++) barrier();",
    );
}

#[test]
fn data_race() {
    check_compute("cells[i] = i; barrier(); words[id] = cells[i ^ 1u]; barrier(); cells[i] = words[id ^ 1u];");
    check_compute("cells[i] = i;\nwords[id] = cells[i ^ 1u]; // data-race\n");
    check_compute("cells[i] = i; barrier(); uint next = cells[i ^ 1u];\ncells[i] = next; // data-race\n");
    check_compute(
        "if (i == 0u) total = 0u; barrier(); atomicAdd(total, i); barrier(); if (i == 0u) atomicAdd(counter, total);",
    );
    check_compute("if (i == 0u) total = 0u; barrier();\ntotal += i; // data-race\n");
    // No barrier orders two work groups.
    check_compute("barrier();\nif (i == 0u) flag = id; // data-race\nbarrier();");
}

#[test]
fn data_race_on_an_image() {
    let head = "#version 450\nlayout(local_size_x = 4) in; layout(rgba8) uniform image2D picture;
        void main() { ivec2 at = ivec2(gl_GlobalInvocationID);";
    let check_image = |body| check(&[("a.comp", &format!("{head}\n{body}\n}}"))], "");
    check_image("imageStore(picture, at, imageLoad(picture, at) + 0.5); imageStore(picture, ivec2(4, 0), vec4(1));");
    check_image("imageStore(picture, at / 2, vec4(at.x)); // data-race");
    check_image(
        "imageStore(picture, at, vec4(1));\nimageStore(picture, ivec2(-1), imageLoad(picture, at.yx)); // data-race",
    );
}

#[test]
fn a_finding_has_a_count_a_first_pixel_and_a_command_that_goes_there() {
    let text =
        "uniform float k; void mainImage(out vec4 c, vec2 p) {\n  c = vec4(sqrt(k - p.x) + sqrt(k - p.x - 1.0));\n}";
    let sandbox = Sandbox::with(&[("a b.glsl", text)]);
    let run = |flags| {
        sandbox.run(&format!("render 'a b.glsl' --size 200x130 --set k=150 --sanitize --json {flags}")).exits(1).json()
    };
    let [finding] = &run("--threads 1")[..] else { panic!("one line has one finding") };
    assert_eq!([&finding["count"], &finding["pixel"]], [&json!(51 * 130), &json!([149, 0])]);
    let command = finding["command"].as_str().unwrap();
    assert_eq!(run("--threads 7")[0].to_string().replace("--threads 7", "--threads 1"), finding.to_string());
    sandbox
        .run(command.strip_prefix("softshade ").unwrap())
        .passes()
        .says("pixel 149,0")
        .says("Breakpoint 1, mainImage at a b.glsl:2");
}

#[test]
fn the_command_goes_to_the_first_primitive_though_another_covers_it() {
    let vertex = "#version 330\nflat out float k; void main() { k = float(gl_VertexID / 3) - 0.5;
        gl_Position = vec4(vec2[](vec2(-1), vec2(3, -1), vec2(-1, 3))[gl_VertexID % 3], 0, 1); }";
    let fragment = "#version 330\nflat in float k; out vec4 color;\nvoid main() { color = vec4(sqrt(k)); } // domain";
    for flags in ["--vertices 6", "--vertices 6 --blend alpha"] {
        let found = check(&[("a.vert", vertex), ("a.frag", fragment)], flags).json();
        assert!(found[0]["command"].as_str().unwrap().contains(" --pixel 0,0 --primitive 0 "), "{}", found[0]);
    }
}
