//! What `run` and `env` do for any program, and where they write.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;

use super::EGL;
use crate::sandbox::{Ran, SOFTSHADE, Sandbox};

/// Runs a script with its cache and its temporary folder in the sandbox. `$EGL` is the compiled `egl.c`.
fn shell(sandbox: &Sandbox, script: &str) -> Ran {
    let program = EGL.path().display();
    sandbox.shell(&format!("export XDG_CACHE_HOME=$PWD/cache TMPDIR=$PWD EGL='{program}'\n{script}"))
}

/// The folder that `run` puts first on the library path, from the sandbox on.
fn library_folder(sandbox: &Sandbox) -> String {
    let path = shell(sandbox, "softshade run -- printenv LD_LIBRARY_PATH").passes().out;
    let root = sandbox.path("").canonicalize().unwrap();
    path.strip_prefix(root.to_str().unwrap()).unwrap().to_owned()
}

fn create_folder_that_anyone_can_change(sandbox: &Sandbox, name: &str) {
    fs::create_dir_all(sandbox.path(name)).unwrap();
    fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(0o777)).unwrap();
}

#[test]
fn the_program_keeps_its_arguments_streams_and_exit_status() {
    let script = r#"echo in | softshade run sh -c 'cat; echo "$1|$2" >&2; exit 42' sh --log 'a b'"#;
    let ran = shell(&Sandbox::with(&[]), script).exits(42);
    assert_eq!([ran.out, ran.err], ["in\n", "--log|a b\n"]);
}

#[test]
fn a_signal_ends_the_program_as_it_would_without_softshade() {
    const SIGPIPE: i32 = 13;
    let sandbox = Sandbox::with(&[]);
    let mut command = sandbox.command(SOFTSHADE);
    command.env("XDG_CACHE_HOME", sandbox.path("cache")).args(["run", "--", "sh", "-c", "kill -PIPE $$"]);
    assert_eq!(command.status().unwrap().signal(), Some(SIGPIPE));
}

#[test]
fn a_program_that_cannot_start_gets_a_shells_exit_status() {
    let sandbox = Sandbox::with(&[("notes.txt", "")]);
    shell(&sandbox, "softshade run -- ./absent").exits(127).says("cannot run ./absent");
    shell(&sandbox, "softshade run -- ./notes.txt").exits(126).says("cannot run ./notes.txt");
}

#[test]
fn children_run_on_softshade_with_the_innermost_flags() {
    let sandbox = Sandbox::with(&[]);
    shell(&sandbox, "softshade run --gl-version 4.1 -- sh -c '$EGL print_versions; true'").passes().says("4.1");
    shell(&sandbox, "softshade run --gl-version 4.1 -- softshade run -- $EGL print_versions").passes().says("4.6");
}

#[test]
fn env_prepares_a_shell_and_keeps_its_library_path() {
    let script = r#"
        export XDG_CACHE_HOME="$PWD/it's \`here\`" LD_LIBRARY_PATH=/own
        eval "$(softshade env)"
        eval "$(softshade env --es-version 3.0)"
        $EGL print_versions && echo "rest: ${LD_LIBRARY_PATH#*here*:}""#;
    shell(&Sandbox::with(&[]), script).passes().says("OpenGL ES 3.0").says("rest: /own\n");
}

#[test]
fn a_wrong_variable_is_named() {
    let ran = shell(&Sandbox::with(&[]), "softshade run -- env SOFTSHADE_THREADS=many $EGL print_versions");
    ran.exits(1).says("SOFTSHADE_THREADS cannot be \"many\"");
}

#[test]
fn no_folder_is_used_that_another_user_could_change() {
    let sandbox = Sandbox::with(&[]);
    // The sandbox itself may have been made for the group to write.
    fs::set_permissions(sandbox.path(""), fs::Permissions::from_mode(0o700)).unwrap();
    assert!(library_folder(&sandbox).starts_with("/cache/softshade/"));

    create_folder_that_anyone_can_change(&sandbox, "cache");
    let fallback = library_folder(&sandbox);
    assert!(fallback.starts_with("/softshade-"), "{fallback}");

    create_folder_that_anyone_can_change(&sandbox, fallback.split('/').nth(1).unwrap());
    shell(&sandbox, "softshade run -- true").exits(2).says("another user could change");
}

#[test]
fn commands_that_start_at_once_all_find_the_driver() {
    let script = "for n in 1 2 3 4 5 6 7 8; do softshade run -- $EGL print_versions & done; wait";
    assert_eq!(shell(&Sandbox::with(&[]), script).out.matches("has 4.3").count(), 8);
}
