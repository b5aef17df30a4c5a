//! Past a limit, the answer is a refusal that names it, within 2 GiB of address space.
#![cfg(target_os = "linux")]

use crate::sandbox::*;

/// The cap on processor time only stops a run that would never end: the tests' build is not the fast one.
#[track_caller]
fn refuses(sandbox: &Sandbox, arguments: &str, said: &str) {
    let ran = sandbox.shell(&format!("ulimit -v 2097152; ulimit -t 60; exec softshade {arguments}")).says(said);
    assert!(matches!(ran.status, Some(1 | 2)), "{arguments}: {:?}", ran.status);
}

#[test]
fn runaway_shaders_are_refused() {
    let doubling =
        |first: &str, step: fn(u32) -> String| (1..40).map(step).fold(first.to_owned(), |text, line| text + &line);
    let macros =
        doubling("#define M0 1,\n", |n| format!("#define M{n} M{0} M{0}\n", n - 1)) + "int a[] = int[](M39 1);";
    for (source, said) in [
        (format!("float x = {}1.0{};", "(".repeat(100_000), ")".repeat(100_000)), "1024"),
        (format!("void main() {}{}", "{".repeat(100_000), "}".repeat(100_000)), "1024"),
        (macros, "tokens"),
        ("#include \"a.frag\"\n".to_owned(), "64"),
        ("void main() { float a[2000000000]; }".to_owned(), "limit"),
        ("void main() { float a[1000000]; a[int(gl_FragCoord.x)] = 1.0; gl_FragColor = vec4(a[int(gl_FragCoord.y)]); }".to_owned(), "limit"),
        ("void main() { while (true) {} }".to_owned(), "--budget"),
    ] {
        refuses(&Sandbox::with(&[("a.frag", &source)]), "render a.frag -o a.png", said);
    }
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
}

#[test]
fn runaway_scenes_are_refused() {
    for (line, said) in [
        ("buffers.b.size = 4000000000".to_owned(), "the limit is"),
        ("targets.t = { size = [16384, 16384], layers = 2048 }".to_owned(), "the limit is"),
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
