//! Past a limit, the answer is a refusal that names it, within 2 GiB of address space.
#![cfg(target_os = "linux")]

use crate::sandbox::*;

/// `SOFTSHADE_COMMAND` names a release build, which gets the promised 10 seconds of processor time. The tests' own
/// build is slower, and its cap only stops a run that would never end.
#[track_caller]
fn refuses(sandbox: &Sandbox, arguments: &str, said: &str) {
    let (command, seconds) = std::env::var("SOFTSHADE_COMMAND").map_or(("softshade".into(), 100), |it| (it, 10));
    let ran = sandbox.shell(&format!("ulimit -v 2097152; ulimit -t {seconds}; exec {command} {arguments}")).says(said);
    assert!(matches!(ran.status, Some(1 | 2)), "{arguments}: {:?}", ran.status);
}

#[track_caller]
fn refuses_shader(source: &str, said: &str) {
    refuses(&Sandbox::with(&[("a.frag", source)]), "render a.frag --size 16x16 -o a.png", said);
}

/// A first line, and then lines that each build on the one before.
fn chain(first: &str, count: u32, next: fn(u32, u32) -> String) -> String {
    (0..count).fold(first.to_owned(), |text, before| text + "\n" + &next(before + 1, before)) + "\n"
}

fn nested(open: &str, inner: &str, close: &str) -> String {
    open.repeat(100_000) + inner + &close.repeat(100_000)
}

#[test]
fn runaway_text_is_refused() {
    let macros = chain("#define M0 1,", 40, |this, before| format!("#define M{this} M{before} M{before}"));
    for (source, said) in [
        (format!("float x = {};", nested("(", "1.0", ")")), "1024 deep"),
        (format!("float x = {};", nested("", "1.0", " + 1.0")), "1024 deep"),
        (format!("void main() {}", nested("{", "", "}")), "1024 deep"),
        (format!("#if {}\n#endif", nested("(", "1", ")")), "128 deep"),
        (format!("#define F(x) x\n{}{}", "F(".repeat(200), ")".repeat(200)), "128 deep"),
        (macros + "int a[] = int[](M40 1);", "4194304 tokens"),
        (format!("float {};", "a".repeat(40_000)), "32768 characters"),
    ] {
        refuses_shader(&source, said);
    }
    let errors = Sandbox::with(&[("a.frag", &"int a = 1.0;\n".repeat(10_000))]).run("check --json a.frag").exits(1);
    assert_eq!(errors.json().len(), 50);
}

#[test]
fn runaway_includes_are_refused() {
    let sandbox = Sandbox::with(&[
        ("itself.frag", "#include \"itself.frag\"\n"),
        ("large.frag", &"#include \"spaces\"\n".repeat(65)),
        ("spaces", &" ".repeat(1 << 20)),
        ("many.frag", &"#include \"some\"\n".repeat(400)),
        ("some", &"#include \"empty\"\n".repeat(400)),
        ("empty", ""),
    ]);
    for (name, said) in [("itself", "64 deep"), ("large", "64 MiB"), ("many", "100000 times")] {
        refuses(&sandbox, &format!("check {name}.frag"), said);
    }
}

#[test]
fn runaway_declarations_are_refused() {
    let million = format!("const float a[] = {{{}}}, b[][] = {{{}}};", "1.0,".repeat(1000), "a,".repeat(1000));
    for (source, said) in [
        (format!("float a{};", "[1]".repeat(200)), "128 deep"),
        (chain("struct S0 { int a; };", 20, |this, before| format!("struct S{this} {{ S{before} a, b; }};")), "4096"),
        (chain("", 600, |this, _| format!("void f(float a[{this}]);")), "512 overloads"),
        (chain(&million, 40, |this, _| format!("const float c{this}[][][] = {{ b, b }};")), "67108864 words"),
        ("float a[2000000000];".to_owned(), "16777216"),
        ("uniform float a[2000000]; void main() {}".to_owned(), "1048576"),
        ("in float a[5000]; void main() {}".to_owned(), "4096"),
        ("uniform B { float a; } b[300]; void main() {}".to_owned(), "256"),
        (format!("struct S {{ float {}; }}; uniform S s[100000]; void main() {{}}", "a".repeat(1000)), "reflection"),
    ] {
        refuses_shader(&source, said);
    }
}

#[test]
fn runaway_code_is_refused() {
    let calls = chain("void f0() {}", 60, |this, before| format!("void f{this}() {{ f{before}(); f{before}(); }}"));
    refuses_shader(&(calls + "void main() { f60(); }"), "4000000 operations");
    let array = "float a[1000000]; a[int(gl_FragCoord.x)] = 1.0; gl_FragColor = vec4(a[int(gl_FragCoord.y)]);";
    refuses_shader(&format!("void main() {{ {array} }}"), "limit of 131072 words");
    let short_loops = chain("", 20, |this, _| format!("for (int i{this} = 0; i{this} < 8; i{this}++)"));
    for body in
        ["for (;;) {}", "for (;;) debugPrintfEXT(\"again\");", &(short_loops + "gl_FragColor.x += gl_FragCoord.x;")]
    {
        refuses_shader(&format!("void main() {{ {body} }}"), "after 16777216 loop turns and calls");
    }
}

#[test]
fn an_endless_loop_is_named_in_every_stage_at_full_size() {
    let endless = "void main() {\nfor (;;) {}\n}";
    let staged = |layout: &str| format!("#version 460\n{layout} {endless}");
    let sandbox = Sandbox::with(&[
        ("a.frag", &format!("\n{endless}")),
        ("a.vert", &staged("")),
        ("a.tesc", &staged("layout(vertices = 3) out;")),
        ("a.tese", &staged("layout(triangles) in;")),
        ("a.geom", &staged("layout(triangles) in; layout(points, max_vertices = 1) out;")),
        ("a.comp", &staged("layout(local_size_x = 1024) in;")),
        ("b.vert", "#version 460\nin vec4 a_position; void main() { gl_Position = a_position; }"),
        ("b.tese", "#version 460\nlayout(triangles) in; void main() {}"),
    ]);
    for inputs in ["a.frag", "a.vert", "a.tesc b.vert b.tese", "a.tese b.vert", "a.geom b.vert", "a.comp"] {
        refuses(&sandbox, &format!("render {inputs} --size 1920x1080 -o a.png"), &format!("{}:3:1", &inputs[..6]));
    }
}

#[test]
#[ignore = "each loop takes seconds in a release build, which SOFTSHADE_COMMAND must name, and minutes in this one"]
fn an_endless_loop_is_stopped_in_time_however_slow_its_body_is() {
    let resources =
        "targets.colors = { format = 'rgba16f', size = [64, 64], mipmaps = true, sampler = { anisotropy = 16 } }
        targets.pixels = { format = 'rgba32f', size = [2048, 2048] }
        buffers.Words.size = 4096";
    for (body, flags) in [
        ("x += textureGrad(colors, place, vec2(0.4, 0), vec2(0, 0.02));", ""),
        ("imageStore(pixels, ivec2(place * 2048.0), x);", ""),
        ("hash += atomicAdd(words[hash >> 24], 1u);", ""),
        ("x = vec4(fma(dvec4(x), dvec4(x), dvec4(x)));", ""),
        ("x += inverse(mat4(x, x.yzwx, x.zwxy, x.wxyz))[0];", "--no-optimize"),
        ("x = pow(x, x); barrier();", ""),
        ("words[hash >> 24] = hash; barrier();", "--sanitize"),
        ("if (hash < 1u << 31) barrier();", "--sanitize"),
    ] {
        let shader = format!(
            "#version 460
            layout(local_size_x = 1024) in; buffer Words {{ uint words[]; }};
            uniform sampler2D colors; layout(rgba32f) uniform image2D pixels;
            void main() {{
                uint hash = gl_LocalInvocationIndex; vec4 x = vec4(hash);
                while (gl_NumWorkGroups.x > 0u) {{
                    hash = hash * 1664525u + 1013904223u; vec2 place = unpackUnorm2x16(hash); {body}
                }}
                words[0] = uint(x.x + x.y + x.z + x.w);
            }}"
        );
        let scene = format!("softshade = 1\n{resources}\ndraw = [{{ shaders = ['a.comp'], groups = [1, 1, 1] }}]");
        let sandbox = Sandbox::with(&[("a.comp", &shader), ("a.toml", &scene)]);
        refuses(&sandbox, &format!("render a.toml {flags} -o a.png"), "still running");
    }
}

#[test]
fn a_runaway_message_is_refused() {
    let sandbox = Sandbox::with(&[("message", "Content-Length: 17000000\r\n\r\n")]);
    refuses(&sandbox, "dap < message", "limit of 16 MiB");
}

#[test]
fn runaway_sizes_are_refused() {
    let sandbox = Sandbox::with(&[
        ("a.frag", GRADIENT),
        ("a.comp", "#version 430\nlayout(local_size_x = 64) in; void main() {}"),
    ]);
    for (arguments, said) in [
        ("a.frag --size 100000x100000", "limit of 16384"),
        ("a.frag --size 16384x16384 --samples 16", "the limit is"),
        ("a.frag --size 16384x16384 --samples 2", "memory"),
        ("a.frag --frames 0..4000000000", "limit is 1000000"),
        ("a.frag --instances 4000000000", "limit"),
        ("a.comp --groups 65535,65535,65535", "limit"),
        ("a.comp --groups 65536,1,1", "65535"),
        ("/dev/zero", "limit of 64 MiB"),
    ] {
        refuses(&sandbox, &format!("render {arguments} -o a.png"), said);
    }
}

#[test]
fn runaway_assets_are_refused() {
    let cycle = r#"{"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"children": [0, 0]}]}"#;
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT), ("cycle.gltf", cycle)]);
    let mut header = Vec::new();
    png::Encoder::new(&mut header, 60000, 60000).write_header().unwrap().write_chunk(png::chunk::IDAT, &[0]).unwrap();
    sandbox.write("huge.png", header);
    std::fs::File::create(sandbox.path("huge.obj")).unwrap().set_len(3 << 30).unwrap();
    refuses(&sandbox, "diff huge.png huge.png", "60000x60000 pixels, which is over the limit");
    refuses(&sandbox, "render a.frag huge.obj -o a.png", "limit of 1024 MiB");
    refuses(&sandbox, "render a.frag cycle.gltf -o a.png", "cycle");
    for (vertices, indices, mode) in [(20_000_000, 3, 4), (3, 200_000_000, 4), (3, 40_000_000, 5)] {
        let document = serde_json::json!({
            "asset": { "version": "2.0" },
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 1, "mode": mode }] }],
            "buffers": [{ "byteLength": 12, "uri": "data:;base64,AAAAAAAAAAAAAAAA" }],
            "bufferViews": [{ "buffer": 0, "byteLength": 12 }],
            "accessors": [
                { "bufferView": 0, "componentType": 5126, "count": vertices, "type": "VEC3", "min": [0, 0, 0], "max": [0, 0, 0] },
                { "bufferView": 0, "componentType": 5125, "count": indices, "type": "SCALAR" },
            ],
        });
        sandbox.write("large.gltf", document.to_string());
        refuses(&sandbox, "render a.frag large.gltf -o a.png", "16777216 vertices or 33554432 triangles");
    }
    sandbox.write("a.shader_test", "[require]\nGLSL >= 4.30\n[test]\nssbo 0 200000000\n");
    refuses(&sandbox, "test a.shader_test", "128 MiB");
    sandbox.write("a.shader_test", "[require]\nGLSL >= 4.30\n[test]\ntexture rgbw 0 (16000, 16000)\n");
    refuses(&sandbox, "test a.shader_test", "128 MiB");
}

#[test]
fn runaway_scenes_are_refused() {
    for (line, said) in [
        ("buffers.b.size = 4000000000".to_owned(), "the limit is"),
        ("targets.t = { size = [16384, 16384], layers = 2048 }".to_owned(), "the limit is"),
        ("targets.t = { kind = '2d-array', size = [1, 1], layers = 2049 }".to_owned(), "2048"),
        ("textures.t = { texels = [0], size = [4000000000, 4000000000, 4000000000] }".to_owned(), "must be from 1 to"),
        (format!("uniforms.u = {}{}", "[".repeat(100_000), "]".repeat(100_000)), "a.toml:2"),
        (
            "pass = [{ draw = [{ shaders = ['a.frag'], mesh = { shape = 'cube', segments = [9999, 9999] } }] }]"
                .to_owned(),
            "segments",
        ),
    ] {
        let scene = format!("softshade = 1\n{line}\ndraw = [{{ shaders = ['a.frag'] }}]");
        refuses(&Sandbox::with(&[("a.frag", GRADIENT), ("a.toml", &scene)]), "render a.toml -o a.png", said);
    }
    refuses(&Sandbox::with(&[("a.json", &"[".repeat(100_000))]), "render a.json -o a.png", "recursion limit");
}
