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

#[test]
fn the_shipped_schema_is_current() {
    let is_current = in_checkout(&["schema"]).passes().out == include_str!("../../docs/scene.schema.json");
    assert!(is_current, "run `cargo run -- schema > docs/scene.schema.json`");
}
