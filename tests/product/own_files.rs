//! `test` replaces and removes only its own files, whatever a repository names or links to.
#![cfg(unix)]

use crate::sandbox::*;

/// A folder `clone` with tests, beside files that are not its own.
fn clone_with_golden(golden: &str) -> Sandbox {
    let scene =
        format!("softshade = 1\nsize = [2, 2]\ndraw = [{{ shaders = ['a.frag'] }}]\n[[expect]]\ngolden = '{golden}'");
    let sandbox = Sandbox::with(&[("clone/a.frag", GRADIENT), ("clone/s.toml", &scene)]);
    for name in ["notes.txt", "notes.png", "notes", "site/index.html", "clone/Makefile"] {
        sandbox.write(name, "precious");
    }
    sandbox.write_image("render.png", 1, &[RED]);
    image::RgbaImage::new(1, 1).save(sandbox.path("photo.png")).unwrap();
    sandbox
}

/// Runs a script in `clone`, and checks that it leaves the other files as they were.
#[track_caller]
fn harmless(sandbox: &Sandbox, script: &str) -> Ran {
    let others = ["notes.txt", "notes.png", "notes", "site/index.html", "clone/Makefile", "render.png", "photo.png"];
    let before = others.map(|name| sandbox.read(name));
    let ran = sandbox.shell(&format!("cd clone && {script}"));
    assert!(others.map(|name| sandbox.read(name)) == before, "{script}");
    ran
}

#[test]
fn the_images_of_a_failure_replace_links_and_do_not_follow_them() {
    let sandbox = clone_with_golden("s.png");
    sandbox.write_image("clone/s.png", 2, &[BLUE; 4]);
    harmless(&sandbox, "ln -s ../notes.txt s.actual.png; ln -s ../new.png s.diff.png; softshade test").exits(1);
    assert!(!sandbox.path("clone/s.actual.png").is_symlink() && sandbox.image("clone/s.diff.png").width() == 2);
    assert!(!sandbox.path("new.png").exists());
}

#[test]
fn update_refuses_what_is_not_a_golden() {
    for (golden, cause) in [
        ("../notes.png", "it is not an image"),
        ("../notes", "it is not an image"),
        ("Makefile", "it is not an image"),
        ("../notes.txt", "must end in `.png` or `.exr`"),
        ("../.profile", "must end in `.png` or `.exr`"),
        ("../photo.png", "outside the tested folder"),
        ("missing/../../photo.png", "outside the tested folder"),
        ("../render.png", "outside the tested folder"),
        ("up/photo.png", "outside the tested folder"),
        ("link.golden.png", "outside the tested folder"),
    ] {
        let sandbox = clone_with_golden(golden);
        harmless(&sandbox, "ln -s .. up; ln -s ../photo.png link.golden.png").passes();
        harmless(&sandbox, "softshade test --update s.toml").exits(1).says(cause);
        harmless(&sandbox, "cd .. && softshade test --update clone/s.toml").exits(1).says(cause);
    }
}

#[test]
fn goldens_in_another_folder_are_made_and_renewed() {
    for golden in ["../pictures/s.png", "../pictures/s.exr", "linked/s.png"] {
        let sandbox = clone_with_golden(golden);
        harmless(&sandbox, "mkdir ../pictures && ln -s ../pictures linked && softshade test --update").passes();
        sandbox.write("clone/a.frag", GRADIENT.replace(", 0, 1)", ", 1, 1)"));
        harmless(&sandbox, "softshade test").exits(1);
        harmless(&sandbox, "test -f ../pictures/s.diff.png && softshade test --update && softshade test").passes();
        assert_eq!(harmless(&sandbox, "ls ../pictures").out.lines().count(), 1);
    }
}

#[test]
fn a_golden_from_elsewhere_is_renewed_where_it_is_plainly_a_golden() {
    for golden in ["gpu.png", "../goldens/gpu.png", "../gpu.golden.png"] {
        let sandbox = clone_with_golden(golden);
        harmless(&sandbox, &format!("mkdir ../goldens && cp ../photo.png {golden} && softshade test --update"))
            .passes();
        assert_eq!(sandbox.image(&format!("clone/{golden}")).width(), 2);
    }
}

#[test]
fn a_golden_that_is_a_link_stays_one() {
    let sandbox = clone_with_golden("s.png");
    harmless(&sandbox, "softshade test --update && mv s.png ../kept.png && ln -s ../kept.png s.png").passes();
    sandbox.write("clone/a.frag", "void main() { gl_FragColor = vec4(1, 0, 0, 1); }");
    harmless(&sandbox, "softshade test --update && test -L s.png").passes();
    assert_eq!(*sandbox.image("kept.png").to_rgba8(), [RED; 4]);
}

#[test]
fn files_beside_a_golden_in_another_folder_are_left_alone() {
    let sandbox = clone_with_golden("../s.png");
    let neighbours = ["s.actual.png", "s.diff.png"];
    neighbours.iter().for_each(|name| sandbox.write(name, "precious"));
    harmless(&sandbox, "softshade test").exits(1).says("cannot write `../s.actual.png`");
    harmless(&sandbox, "softshade test --update && softshade test").passes();
    assert_eq!(neighbours.map(|name| sandbox.read(name)), [b"precious"; 2]);
}

#[test]
fn a_link_leads_an_output_only_onto_an_earlier_one() {
    let sandbox = clone_with_golden("s.png");
    harmless(&sandbox, "softshade test --update && ln -s ../site report && ln -s ../notes.txt out").passes();
    for flag in ["--report report", "--junit out", "--coverage out", "--junit report/index.html"] {
        harmless(&sandbox, &format!("softshade test {flag}")).exits(2).says("not an earlier output");
    }
    harmless(&sandbox, "mkdir r && ln -s ../../notes.txt r/index.html && softshade test --report r").passes();
    assert!(sandbox.read("clone/r/index.html").starts_with(b"<!doctype html>"));

    let twice = "softshade test --report build --junit build/junit.xml --coverage build/lcov.info";
    harmless(&sandbox, &format!("mkdir ../scratch && ln -s ../scratch build && {twice} && {twice}")).passes();
}

#[test]
fn an_output_to_an_open_stream_keeps_the_rest_of_a_log() {
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT)]);
    sandbox.shell("softshade test --update a.frag --size 1x1 && ln -s /dev/stdout link").passes();
    for (command, text) in [
        ("test --junit /dev/stdout", "</testsuites>"),
        ("test --junit /dev/stderr", "</testsuites>"),
        ("test --junit /dev/fd/1", "</testsuites>"),
        ("test --junit link", "</testsuites>"),
        ("test --coverage /dev/stdout", "end_of_record"),
        ("render a.frag --size 1x1 -o /dev/stdout", "IEND"),
        ("diff a.golden.png a.golden.png -o /dev/stdout", "IEND"),
    ] {
        sandbox.shell(&format!("{{ echo earlier; softshade {command}; echo later; }} >log 2>&1")).passes();
        let log = String::from_utf8_lossy(&sandbox.read("log")).into_owned();
        assert!(log.starts_with("earlier\n") && log.contains(text) && log.ends_with("later\n"), "{command}: {log}");
    }
    sandbox.shell("echo earlier >log && softshade test --junit /dev/fd/3 3>>log").passes();
    assert!(sandbox.read("log").starts_with(b"earlier\n<?xml"));
}
