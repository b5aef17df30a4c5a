//! `softshade run` and `softshade env`, and C programs that use the driver through them.

mod command;

use std::path::PathBuf;
use std::sync::OnceLock;

use softshade::Image;

use crate::c_program;
use crate::sandbox::{Ran, SOFTSHADE, Sandbox};

/// A C file of the checkout, which is compiled once for all tests.
struct Program {
    source: &'static str,
    compiled: OnceLock<PathBuf>,
}

static EGL: Program = Program::new("tests/product/programs/egl.c");
static GUEST: Program = Program::new("tests/product/programs/guest.c");
static LOADER: Program = Program::new("tests/product/programs/loader.c");
static SAMPLE: Program = Program::new("samples/program/triangle.c");

impl Program {
    const fn new(source: &'static str) -> Program {
        Program { source, compiled: OnceLock::new() }
    }

    fn path(&self) -> &PathBuf {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(self.source);
        self.compiled.get_or_init(|| c_program::compile(self.source, &folder))
    }

    /// Runs it under `softshade run` with these flags.
    fn run(&self, flags: &[&str], arguments: &[&str]) -> Ran {
        let sandbox = Sandbox::with(&[]);
        let mut command = sandbox.command(SOFTSHADE);
        command.env("XDG_CACHE_HOME", sandbox.path("cache")).arg("run").args(flags).arg("--");
        command.arg(self.path()).args(arguments).output().unwrap().into()
    }
}

/// A test for each of these cases of a C program, which must pass in silence.
macro_rules! cases {
    ($program:ident: $($case:ident)*) => {$(
        #[test]
        fn $case() {
            assert_eq!($program.run(&["--threads=3"], &[stringify!($case)]).passes().err, "");
        }
    )*};
}

cases! { EGL:
    every_platform_draws
    configurations_are_chosen_and_sorted
    every_configuration_has_the_buffers_that_it_names
    an_srgb_surface_encodes
    drawing_and_reading_can_have_different_surfaces
    what_is_current_outlives_its_handle
    wrong_calls_get_their_errors
    a_context_is_current_in_one_thread_until_that_ends
    threads_draw_into_shared_textures
    an_image_is_shared_between_unrelated_contexts
    an_image_keeps_its_texels_when_its_texture_is_defined_anew
}

cases! { GUEST:
    the_floating_point_environment_stays_the_hosts
    a_child_draws_after_a_fork
    a_fork_waits_for_another_threads_call
    the_smallest_stack_is_enough
    an_idle_context_uses_no_cpu
    exit_handlers_can_still_draw
    the_debug_callback_runs_as_the_host_and_may_call_back
}

#[test]
fn the_highest_versions_are_offered_unless_flags_lower_them() {
    assert_eq!(EGL.run(&[], &["print_versions"]).passes().out, "OpenGL ES 3.2\n4.6\nhas 4.3\n");
    let lowered = EGL.run(&["--es-version=2.0", "--gl-version=3.3"], &["print_versions"]);
    assert_eq!(lowered.passes().out, "OpenGL ES 2.0\n3.3\nlacks 4.3\n");
}

#[test]
fn a_context_without_a_version_is_core_and_the_user_is_told_once() {
    let ran = EGL.run(&[], &["ask_for_compatibility"]).passes().says("gets the core profile instead");
    assert_eq!(ran.err.lines().count(), 1);
}

#[test]
fn errors_are_explained_only_with_the_log_flag() {
    assert_eq!(EGL.run(&[], &["make_errors"]).passes().err, "");
    let logged = EGL.run(&["--log"], &["make_errors"]).passes();
    logged.says("glEnable").says("GL_RGBA").says("eglBindAPI: EGL_BAD_PARAMETER: `api` is neither");
}

#[test]
fn the_driver_is_loaded_and_unloaded_under_every_name() {
    for library in ["libGLESv2.so.2", "libGL.so.1", "libOpenGL.so.0"] {
        LOADER.run(&[], &["libEGL.so.1", library]).passes();
        LOADER.run(&[], &["libEGL.so", library.rsplit_once('.').unwrap().0]).passes();
    }
}

#[test]
#[ignore = "needs Debian's libegl1"]
fn glvnd_takes_the_driver_as_its_vendor() {
    LOADER.run(&[], &[&format!("/usr/lib/{}-linux-gnu/libEGL.so.1", std::env::consts::ARCH)]).passes();
}

#[test]
fn the_sample_program_draws_its_picture() {
    let written = SAMPLE.run(&[], &[]).passes().bytes;
    let pixels = written.strip_prefix(b"P6 320 180 255\n").unwrap().as_chunks().0;
    let pixels: Vec<[u8; 4]> = pixels.iter().map(|&[red, green, blue]| [red, green, blue, 255]).collect();
    let golden = Image::load(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/program/triangle.png")).unwrap();
    assert!(pixels == *golden.to_rgba8(), "the picture differs from samples/program/triangle.png");
}
