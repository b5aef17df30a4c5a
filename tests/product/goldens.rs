//! `test`: finding tests, goldens, and the forms of its results.

use crate::sandbox::*;

const SCENE: &str = "softshade = 1\nsize = [4, 4]\n[[draw]]\nshaders = ['a.frag']\n";

#[test]
fn a_golden_is_made_checked_broken_and_renewed() {
    let sandbox = Sandbox::with(&[("my sky.frag", GRADIENT)]);
    sandbox.run("test").exits(1).says("found no tests");
    sandbox.run("test 'my sky.frag'").exits(1).says("is missing");
    sandbox.run("test --update 'my sky.frag' --size 4x4").passes().says("wrote my sky.golden.png");
    sandbox.run("test").passes().says("1 passed; 0 failed");

    sandbox.write("my sky.frag", GRADIENT.replace(", 0, 1)", ", gl_FragCoord.xy == vec2(1.5, 0.5), 1)"));
    let ran = sandbox.run("test").exits(1).says("expected (16, 0, 0, 255), got (16, 0, 255, 255)");
    ran.says("softshade trace 'my sky.frag' --pixel 1,3 --size 4x4");
    assert_eq!(sandbox.names(), ["my sky.actual.png", "my sky.diff.png", "my sky.frag", "my sky.golden.png"]);

    sandbox.run("test --update").passes();
    sandbox.run("test").passes();
    assert_eq!(sandbox.names(), ["my sky.frag", "my sky.golden.png"]);
}

#[test]
fn update_leaves_a_golden_that_passes_untouched() {
    let tolerant = format!("{SCENE}[[expect]]\ngolden = 'gpu.png'\ntolerance = 48");
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT), ("a.toml", &tolerant)]);
    sandbox.write_image("gpu.png", 4, &[BLACK; 16]);
    let before = sandbox.read("gpu.png");
    sandbox.run("test --update").passes();
    assert_eq!(sandbox.read("gpu.png"), before);
    sandbox.write("a.toml", tolerant.replace("48", "47"));
    sandbox.run("test").exits(1).says("7 of 16 pixels are outside the tolerance");
}

#[test]
fn a_float_image_gets_an_exr_golden_that_sees_one_bit() {
    let shader = |value: &str| format!("void main() {{ gl_FragColor = vec4({value}, 0.0 / 0.0, -0.0, 1.0 / 0.0); }}");
    let sandbox = Sandbox::with(&[("a.frag", &shader("1.0")), ("a.toml", &format!("format = 'rgba32f'\n{SCENE}"))]);
    sandbox.run("test --update").passes().says("a.golden.exr");
    sandbox.run("test").passes();
    sandbox.write("a.frag", shader("1.0000001"));
    sandbox.run("test").exits(1).says("got (1.0000001, NaN, -0.0, inf)");
}

#[test]
fn a_golden_of_other_arithmetic_is_explained() {
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT)]);
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 1, 1);
    encoder.add_text_chunk("softshade-arithmetic".into(), "0".into()).unwrap();
    encoder.write_header().unwrap().write_image_data(&[9]).unwrap();
    sandbox.write("a.golden.png", file);
    sandbox.run("test").exits(1).says("made by version 0 of the arithmetic");
    sandbox.run("test --update").passes();
    let stamp = format!("softshade-arithmetic\0{}", softshade::ARITHMETIC_VERSION);
    assert!(sandbox.read("a.golden.png").windows(stamp.len()).any(|bytes| bytes == stamp.as_bytes()));
}

fn mixed_folder() -> Sandbox {
    Sandbox::with(&[
        ("Cargo.toml", "[dependencies]\nsoftshade = \"0.1\""),
        ("a.frag", GRADIENT),
        ("b/broken.toml", "[[draw]]\nshaders = ['<&>.frag']"),
        ("b/c_test.glsl", "void test_one() { assert(true); } void test_two() { assert(1 < 0); }"),
        ("d.vert", "// [config]\n// expect_result: fail\n// glsl_version: 1.10\n// [end config]\noops"),
        ("e.shader_test", "[require]\nGL_NONE_such_extension\n"),
        ("target/f_test.glsl", "not searched"),
    ])
}

fn statuses(ran: &Ran) -> Vec<String> {
    ran.json().iter().map(|it| format!("{} {}", it["name"].as_str().unwrap(), it["status"].as_str().unwrap())).collect()
}

#[test]
fn every_kind_of_test_is_found_and_reported_in_order() {
    let expected = [
        "b/broken.toml error",
        "b/c_test.glsl::test_one pass",
        "b/c_test.glsl::test_two fail",
        "d.vert pass",
        "e.shader_test skip",
    ];
    assert_eq!(statuses(&mixed_folder().run("test . --json --threads 3").exits(1)), expected);
    mixed_folder().run("test no-such-folder").exits(2);
}

#[test]
fn shards_hold_each_test_once() {
    let sandbox = mixed_folder();
    let mut joined: Vec<_> =
        (1..=3).flat_map(|part| statuses(&sandbox.run(&format!("test --json --shard {part}/3")))).collect();
    joined.sort();
    assert_eq!(joined, statuses(&sandbox.run("test --json")));
    sandbox.run("test --shard 0/3").exits(2);
}

#[test]
fn junit_counts_and_escapes() {
    let sandbox = mixed_folder();
    sandbox.run("test --junit out/junit.xml").exits(1);
    let xml = String::from_utf8(sandbox.read("out/junit.xml")).unwrap();
    assert!(xml.contains(r#"tests="5" failures="1" errors="1""#) && xml.contains(r#"skipped="1""#), "{xml}");
    assert!(xml.contains(r#"<testcase classname="b/c_test.glsl" name="test_two""#), "{xml}");
    assert!(xml.contains("assert(1 &#60; 0)") && !xml.contains("1 < 0"), "{xml}");
}

#[test]
fn the_commands_of_a_failure_have_the_flags_of_the_run() {
    let sandbox = Sandbox::with(&[("a.frag", "void main() { gl_FragColor = vec4(LEVEL); }")]);
    sandbox.run("test --update a.frag --size 1x1 -D LEVEL=0").passes();
    let flags = "--define LEVEL=1 --precision mediump";
    sandbox
        .run(&format!("test {flags}"))
        .exits(1)
        .says(&format!("softshade trace a.frag {flags} --pixel 0,0 --size 1x1"))
        .says(&format!("softshade test --update a.frag {flags}"));
}

#[test]
fn a_failure_at_another_size_can_be_accepted_and_leaves_no_old_difference() {
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT), ("a.diff.png", "old")]);
    sandbox.write_image("a.golden.png", 1, &[BLACK]);
    sandbox.run("test --size 2x2").exits(1).says("softshade test --update a.frag --size 2x2\n");
    assert_eq!(sandbox.names(), ["a.actual.png", "a.frag", "a.golden.png"]);
}

#[test]
fn a_filter_that_leaves_no_tests_is_named() {
    let sandbox = mixed_folder();
    assert_eq!(statuses(&sandbox.run("test --json --filter d.v").passes()), ["d.vert pass"]);
    sandbox.run("test --filter sky").exits(1).says("no tests whose path holds `sky`");
}

#[test]
fn files_of_one_stem_never_share_a_golden() {
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT)]);
    sandbox.run("test --update a.frag --size 2x2").passes().says("wrote a.golden.png");
    let golden = sandbox.read("a.golden.png");
    sandbox.write("a.comp", "#version 430\nlayout(local_size_x = 1) in; void main() {}");
    for command in ["test", "test a.frag", "test --update a.comp"] {
        sandbox.run(command).exits(1).says("`a.golden.png` could be the golden of");
    }
    assert_eq!(sandbox.read("a.golden.png"), golden);

    std::fs::rename(sandbox.path("a.golden.png"), sandbox.path("a.frag.golden.png")).unwrap();
    assert_eq!(statuses(&sandbox.run("test --json").passes()), ["a.frag pass"]);
    sandbox.run("test --update a.comp --size 2x2").passes().says("wrote a.comp.golden.png");
    sandbox.write("a.toml", SCENE);
    sandbox.run("test --update").passes().says("wrote a.golden.png");
    assert_eq!(statuses(&sandbox.run("test --json").passes()), ["a.comp pass", "a.frag pass", "a.toml pass"]);
}
