//! The command gives the same bits at every SIMD level and thread count, with and without the optimiser.

use std::path::Path;
use std::process::Command;

use softshade_interp::SimdLevel;

/// The image's file. The shaders scramble the bits of their results into its colours.
fn render(inputs: &[&str], flags: &[&str]) -> Vec<u8> {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let output = folder.path().join("bits.png");
    let ran = Command::new(env!("CARGO_BIN_EXE_softshade"))
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/exactness"))
        .arg("render")
        .args(inputs)
        .args(flags)
        .args(["--size", "301x203", "--time", "1.5", "-o"])
        .arg(&output)
        .output()
        .expect("the command starts");
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    std::fs::read(output).expect("it wrote the image")
}

fn assert_exact(inputs: &[&str]) {
    let expected = render(inputs, &["--simd", "portable", "--threads", "1", "--no-optimize"]);
    // Scrambled bits do not compress, so a picture that showed none of them would be much smaller.
    assert!(expected.len() > 301 * 203, "the image has only {} bytes", expected.len());
    for (level, _) in SimdLevel::available() {
        let level = format!("{level:?}").to_lowercase();
        for flags in [["--threads", "1"], ["--threads", "2"], ["--threads", "7"], ["--no-optimize", "--threads=2"]] {
            assert!(render(inputs, &[&flags[..], &["--simd", &level]].concat()) == expected, "{level} {flags:?}");
        }
    }
}

#[test]
fn arithmetic_with_nan_overflow_and_divergent_derivatives() {
    assert_exact(&["arithmetic.frag"]);
}

#[test]
fn a_clipped_and_multisampled_mesh() {
    assert_exact(&["mesh.vert", "mesh.frag", "--mesh", "torus", "--instances", "3", "--samples", "4"]);
}
