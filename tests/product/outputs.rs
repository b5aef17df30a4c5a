//! What `render` writes: formats, frames, parts and dumps; and that it never leaves half a file.

use image::AnimationDecoder;
use softshade::glam::Vec4;

use crate::sandbox::*;

const COUNTER: &str = "uniform int u_frame; void main() { gl_FragColor = vec4(float(u_frame) / 255.0, 0, 0, 1); }";

/// Each pixel depends on its neighbours in the frame before, and on derivatives.
const FEEDBACK: &str = r#"softshade = 1
size = [12, 10]
targets.trail = { format = "rgba32f" }
[[pass]]
targets = ["trail"]
draw = [{ shaders = [{ source = '''
uniform sampler2D trail; uniform float u_time; varying vec2 uv;
void main() { gl_FragColor = 0.7 * texture2D(trail, uv + 0.13) + 0.3 * sin(9.0 * uv.xyxy + vec4(0, 1, 2, 3) + 20.0 * u_time); }''' }] }]
[[draw]]
shaders = [{ source = "uniform sampler2D trail; varying vec2 uv; void main() { gl_FragColor = vec4(fwidth(texture2D(trail, uv).rgb), 1); }" }]
"#;

#[test]
fn exr_keeps_floats() {
    let sandbox = Sandbox::with(&[("a.frag", "void main() { gl_FragColor = vec4(-1.5, 1000.25, 0.1, 2); }")]);
    sandbox.run("render a.frag --size 1x1 -o a.EXR").passes();
    assert_eq!(sandbox.image("a.EXR").pixel(0, 0), Some(Vec4::new(-1.5, 1000.25, 0.1, 2.0)));
}

#[test]
fn a_numbered_name_gets_each_frame_and_any_other_the_last() {
    let sandbox = Sandbox::with(&[("a.frag", COUNTER)]);
    sandbox.run("render a.frag --size 1x1 --frames 9..11 -o f%04d.png").passes();
    sandbox.run("render a.frag --size 1x1 --frames 9..11 -o last.png").passes();
    assert_eq!(sandbox.names(), ["a.frag", "f0009.png", "f0010.png", "last.png"]);
    assert_eq!(["f0009.png", "f0010.png", "last.png"].map(|name| sandbox.image(name).to_rgba8()[0][0]), [9, 10, 10]);
}

#[test]
fn a_script_can_be_streamed_or_numbered() {
    let script = "[require]\nGLSL >= 1.10\n[fragment shader]\nvoid main() { gl_FragColor = vec4(0, 1, 0, 1); }
[test]\ndraw rect -1 -1 2 2\n";
    let sandbox = Sandbox::with(&[("a.shader_test", script)]);
    assert_eq!(sandbox.render("a.shader_test --size 2x1"), [GREEN; 2]);
    sandbox.run("render a.shader_test --size 2x1 -o f%04d.png").passes();
    assert_eq!(sandbox.names(), ["a.shader_test", "f0000.png"]);
}

#[test]
fn animations_have_every_frame_at_its_pace() {
    let sandbox = Sandbox::with(&[("a.frag", COUNTER)]);
    let file = |name: &str| {
        sandbox.run(&format!("render a.frag --size 2x2 --frames 100..103 --fps 25 -o {name}")).passes();
        std::io::Cursor::new(sandbox.read(name))
    };
    let gif = image::codecs::gif::GifDecoder::new(file("a.gif")).unwrap().into_frames();
    let apng = image::codecs::png::PngDecoder::new(file("a.apng")).unwrap().apng().unwrap().into_frames();
    for frames in [gif, apng] {
        let frames = frames
            .map(Result::unwrap)
            .map(|it| (it.buffer()[(1, 1)][0], std::time::Duration::from(it.delay()).as_millis()));
        assert_eq!(frames.collect::<Vec<_>>(), [(100, 40), (101, 40), (102, 40)]);
    }
}

#[test]
fn frames_and_regions_join_into_the_same_bits() {
    let sandbox = Sandbox::with(&[("a.toml", FEEDBACK)]);
    let whole = sandbox.render("a.toml --frames 0..6");
    assert_ne!(whole[..120], whole[600..]);
    assert_eq!([sandbox.render("a.toml --frames 0..4"), sandbox.render("a.toml --frames 4..6")].concat(), whole);
    for (x, y, width, height) in [(0, 0, 12, 3), (5, 3, 3, 6), (11, 9, 1, 1)] {
        let rows = whole[600..].chunks(12).skip(y).take(height);
        let expected: Vec<_> = rows.flat_map(|row| &row[x..x + width]).copied().collect();
        assert_eq!(sandbox.render(&format!("a.toml --frames 5 --region {x},{y},{width},{height}")), expected);
    }
    sandbox.run("render a.toml --region 10,0,3,1 -o a.png").exits(2).says("within the 12x10 image");
}

/// The recipe of `docs/testing.md`.
#[test]
#[cfg(unix)]
#[ignore = "needs GNU parallel"]
fn gnu_parallel_makes_the_same_files() {
    let sandbox = Sandbox::with(&[("scene.toml", FEEDBACK)]);
    let recipe = include_str!("../../docs/testing.md").lines().filter(|line| line.contains("| parallel "));
    let recipe: Vec<_> = recipe.collect();
    assert_eq!(recipe.len(), 2);
    for line in recipe {
        sandbox.shell(line).passes();
    }
    sandbox.run("render scene.toml --frames 0..240 -o whole/%04d.png").passes();
    assert!(
        (0..240)
            .all(|frame| sandbox.read(&format!("whole/{frame:04}.png"))
                == sandbox.read(&format!("frames/{frame:04}.png")))
    );
    sandbox.run("render scene.toml --size 1920x1080 -o whole.png").passes();
    let bands = [0, 270, 540, 810].map(|top| sandbox.image(&format!("bands/{top:04}.png")).to_rgba8().into_owned());
    assert!(bands.concat() == *sandbox.image("whole.png").to_rgba8());
}

#[test]
fn depth_stencil_samples_and_buffers_can_be_dumped() {
    let scene = r#"softshade = 1
        size = [1, 1]
        samples = 2
        [[draw]]
        shaders = [{ source = '''#version 430
            layout(std430) buffer Count { uint n; };
            out vec4 o; void main() { atomicAdd(n, 1u); o = vec4(gl_SampleID, 0, 0, 1); }''' }]
        depth = true
        stencil = { reference = 7, pass = "replace" }"#;
    let sandbox = Sandbox::with(&[("a.toml", scene)]);
    sandbox
        .run("render a.toml --dump depth=d.exr --dump stencil=s.png --dump image:sample=1=1.png --dump Count=n.bin")
        .passes();
    assert!((sandbox.image("d.exr").pixel(0, 0).unwrap().x - 0.5).abs() < 1e-7);
    assert_eq!([sandbox.image("s.png").to_rgba8()[0], sandbox.image("1.png").to_rgba8()[0]], [[7, 7, 7, 255], RED]);
    assert_eq!(sandbox.read("n.bin"), [2, 0, 0, 0]);
    sandbox.run("render a.toml --dump dpeth=d.png").exits(2).says("did you mean `depth`?");
    sandbox.run("render a.toml --dump image:sample=2=d.png").exits(2).says("no such sample");
}

#[test]
fn a_failure_leaves_the_old_output() {
    let endless = "uniform int u_frame; void main() { while (u_frame == 1) {} gl_FragColor = vec4(1); }";
    let sandbox = Sandbox::with(&[("bad.frag", "oops"), ("endless.frag", endless), ("a.png", "old"), ("a.gif", "old")]);
    sandbox.run("render bad.frag -o a.png").exits(1);
    sandbox.run("render missing.frag -o a.png").exits(2).says("cannot read `missing.frag`");
    sandbox.run("render endless.frag --frames 0..2 --budget 100 -o a.gif").exits(1).says("endless.frag:1:");
    assert_eq!([sandbox.read("a.png"), sandbox.read("a.gif")], [b"old"; 2]);
}

#[test]
#[cfg(unix)]
fn a_full_disk_leaves_the_old_output_and_no_other_file() {
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT), ("a.png", "old"), ("a.golden.png", "old")]);
    // A limit on the size of files makes a write fail halfway, as a full disk does.
    let cramped = |command: &str| sandbox.shell(&format!("trap '' XFSZ; ulimit -f 1; softshade {command}"));
    cramped("render a.frag -o a.png").exits(2).says("cannot write `a.png`");
    cramped("test --update a.frag").exits(1).says("cannot write `a.golden.png`");
    assert_eq!([sandbox.read("a.png"), sandbox.read("a.golden.png")], [b"old"; 2]);
    assert_eq!(sandbox.names(), ["a.frag", "a.golden.png", "a.png"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_process_that_dies_within_a_write_leaves_no_part_of_a_file() {
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT), ("a.png", "old")]);
    // `SIGXFSZ` ends it after the first block.
    let ran = sandbox.shell("ulimit -c 0; ulimit -f 1; exec softshade render a.frag -o a.png");
    assert_eq!((ran.status, sandbox.read("a.png")), (None, b"old".into()));
    assert_eq!(sandbox.names(), ["a.frag", "a.png"]);
}

#[test]
#[cfg(unix)]
fn a_closed_pipe_ends_the_command_quietly() {
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT)]);
    let ran = sandbox.shell("{ softshade render a.frag --frames 0..1000 -o -; echo $? >&2; } | head -c 4");
    assert_eq!((ran.bytes.len(), ran.err.as_str()), (4, "141\n"));
}

#[test]
#[cfg(unix)]
fn an_interrupted_render_leaves_only_whole_images() {
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT)]);
    let arguments = "render a.frag --size 64x64 --frames 0..5000 -o %d.png";
    let mut child = sandbox.command(SOFTSHADE).args(arguments.split(' ')).spawn().unwrap();
    while !sandbox.path("5.png").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    // A job that was started in the background ignores Ctrl-C.
    sandbox.shell(&format!("kill -INT {0}; kill -TERM {0}", child.id()));
    assert!(!child.wait().unwrap().success());
    let is_output = |name: &String| if cfg!(target_os = "linux") { name != "a.frag" } else { name.ends_with(".png") };
    let images: Vec<_> = sandbox.names().into_iter().filter(is_output).collect();
    assert!(images.len() > 5 && images.iter().all(|name| sandbox.read(name) == sandbox.read("0.png")));
}

#[test]
#[cfg(unix)]
fn an_output_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT), ("real.png", "old")]);
    sandbox.shell("chmod 640 real.png && ln -s real.png link.png && softshade render a.frag -o link.png").passes();
    assert!(sandbox.path("link.png").is_symlink() && sandbox.image("real.png").width() == 640);
    assert_eq!(sandbox.path("real.png").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
#[cfg(target_os = "linux")]
fn too_little_memory_to_read_an_image_back_is_an_error() {
    let scene = "softshade = 1\nsize = [4096, 8192]\nformat = 'rgba32f'\ndraw = [{ shaders = ['a.vert', 'a.frag'] }]";
    let outside = "void main() { gl_Position = vec4(2, 2, 2, 1); }";
    let sandbox = Sandbox::with(&[("a.toml", scene), ("a.vert", outside), ("a.frag", GRADIENT)]);
    // The target takes 512 MiB, and so would its copy.
    for output in ["-o a.exr", "--dump image=a.bin"] {
        let ran = sandbox.shell(&format!("ulimit -v 1000000; softshade render a.toml --threads 1 {output}"));
        ran.exits(1).says("not enough memory");
    }
}
