//! The manifest's lines for `programs.c`, which draws through EGL and OpenGL ES.
//!
//! `SOFTSHADE_EMULATOR` names a command to run the program with, such as `qemu-x86_64 -cpu Nehalem`.

use std::collections::HashSet;
use std::env;
use std::path::Path;
use std::process::Command;

use softshade_interp::SimdLevel;

use crate::{assert_same_lines, c_program, committed_parts, renew};

const PICTURES: [&str; 4] = ["compute", "subnormals", "textures", "triangles"];

/// The floating-point modes that the program sets for itself.
#[derive(Clone, Copy, PartialEq)]
enum HostModes {
    Default,
    FlushToZeroAndRoundUp,
}

fn checksums(program: &Path, flags: &[&str], modes: HostModes) -> String {
    let emulator = env::var("SOFTSHADE_EMULATOR").unwrap_or_default();
    let line = |picture: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_softshade"));
        command.env("XDG_CACHE_HOME", program.with_file_name("cache")).arg("run").args(flags).arg("--");
        command.args(emulator.split_whitespace()).arg(program).arg(picture);
        command.args((modes == HostModes::FlushToZeroAndRoundUp).then_some("unusual-modes"));
        let ran = command.output().unwrap();
        assert!(ran.status.success() && ran.stderr.is_empty(), "{picture}: {}", String::from_utf8_lossy(&ran.stderr));
        assert!(ran.stdout.iter().collect::<HashSet<_>>().len() > 100, "{picture} is all but empty");
        format!("{:08x} programs/{picture}\n", crc32fast::hash(&ran.stdout))
    };
    PICTURES.map(line).concat()
}

#[test]
fn programs_draw_the_same_at_every_simd_level_and_thread_count_and_with_flush_to_zero() {
    let folder = tempfile::tempdir().unwrap();
    let program = c_program::compile("tests/exactness/programs.c", folder.path());
    if env::var_os("SOFTSHADE_RENEW").is_some() {
        renew(|scenes, _| scenes + &checksums(&program, &[], HostModes::Default));
    }
    let (_, committed) = committed_parts();
    let check = |flags: &[&str]| {
        for modes in [HostModes::Default, HostModes::FlushToZeroAndRoundUp] {
            assert_same_lines(&committed, &checksums(&program, flags, modes), flags);
        }
    };
    check(&["--threads=7"]);
    // An emulated CPU may lack this one's levels.
    if env::var_os("SOFTSHADE_EMULATOR").is_none() {
        for (level, _) in SimdLevel::available() {
            let level = format!("--simd={level:?}").to_lowercase();
            check(&[&level, "--threads=2"]);
            check(&[&level, "--threads=1", "--no-optimize"]);
        }
    }
}
