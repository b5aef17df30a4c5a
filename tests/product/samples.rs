//! The samples, and the files that are generated from the code.

use std::path::Path;
use std::process::Command;

use crate::sandbox::{Ran, SOFTSHADE, Sandbox};

fn in_checkout(arguments: &[&str]) -> Ran {
    Command::new(SOFTSHADE).args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap().into()
}

#[test]
fn every_sample_matches_its_golden() {
    in_checkout(&["test", "samples"]).passes().says("samples/arcade/scene.toml ... ok");
}

#[test]
fn one_changed_bit_of_a_golden_fails() {
    let sandbox = Sandbox::with(&[]);
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("samples/truchet");
    for name in ["scene.toml", "truchet.frag", "scene.golden.png"] {
        sandbox.write(name, std::fs::read(sample.join(name)).unwrap());
    }
    sandbox.run("test .").passes();
    let golden = sandbox.image("scene.golden.png");
    let mut pixels = golden.to_rgba8().into_owned();
    pixels[7 * golden.width() as usize + 5][2] ^= 1;
    sandbox.write_image("scene.golden.png", golden.width(), &pixels);
    sandbox.run("test .").exits(1).says("1 of 57600 pixels differ; the worst is at 5,7");
}

/// As `docs/debugging.md` tells it.
#[test]
fn each_bug_shows_and_its_cure_works() {
    let text = |name: &str| {
        std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("samples/bugs").join(name)).unwrap()
    };
    let sandbox = Sandbox::with(&[]);
    for name in ["highlight.glsl", "tint.vert", "tint.frag", "blade.vert", "blade.frag"] {
        sandbox.write(name, text(name));
    }
    let cure = |name, bug, cured| sandbox.write(name, text(name).replace(bug, cured));

    sandbox.run("render highlight.glsl --sanitize").exits(1).says("--pixel 308,36 --break highlight.glsl:7");
    cure("highlight.glsl", "pow(alignment", "pow(max(alignment, 0.0)");
    sandbox.run("render highlight.glsl --sanitize").passes();

    sandbox.run("render tint.vert tint.frag --sanitize").exits(1).says("--break tint.frag:7");
    cure("tint.vert", "tint.rgb", "tint.a = 1.0; tint.rgb");
    sandbox.run("render tint.vert tint.frag --sanitize").passes();

    let trace = || sandbox.run("trace blade.vert blade.frag --samples 4 --pixel 347,276").passes();
    trace().says("in height = -0.0003");
    cure("blade.frag", "in float", "centroid in float");
    trace().says("in height = 0.0003");
}

#[test]
fn the_shipped_schema_is_current() {
    let is_current = in_checkout(&["schema"]).passes().out == include_str!("../../docs/scene.schema.json");
    assert!(is_current, "run `cargo run -- schema > docs/scene.schema.json`");
}
