//! `check`, `diff` and the command as a whole.

use serde_json::json;

use crate::sandbox::*;

#[test]
fn the_status_tells_a_fault_from_an_unreadable_file() {
    let sandbox = Sandbox::with(&[("good.frag", GRADIENT), ("bad.frag", "void main() { x; }")]);
    assert_eq!(sandbox.run("check good.frag").passes().err, "");
    sandbox.run("check bad.frag good.frag").exits(1).says("bad.frag:1:15");
    sandbox.run("check gone.frag bad.frag").exits(2).says("gone.frag").says("bad.frag:1:15");
    sandbox.run("check good.frag --no-such-flag").exits(2);
}

#[test]
fn json_has_the_place_of_each_diagnostic() {
    let found = Sandbox::with(&[("a.frag", "\nvoid main() { oops; }")]).run("check a.frag --json").exits(1).json();
    let fields = ["severity", "file", "line", "column", "end_column"].map(|key| found[0][key].clone());
    assert_eq!(json!(fields), json!(["error", "a.frag", 2, 15, 19]));
}

#[test]
fn the_stage_comes_from_the_flag_the_name_or_the_text() {
    let text = "void main() { gl_Position = vec4(0); }";
    let sandbox = Sandbox::with(&[("a.VERT", text), ("a.vs.glsl", text), ("a.glsl", text), ("a.frag", text)]);
    sandbox.run("check a.VERT a.vs.glsl a.glsl").passes();
    sandbox.run("check a.frag").exits(1);
    sandbox.run("check a.frag --stage vert").passes();
}

#[test]
fn a_file_without_a_version_is_lenient_unless_held_to_one() {
    let sandbox =
        Sandbox::with(&[("a.frag", "void main() { float x = 1; }"), ("common.glsl", "float now() { return iTime; }")]);
    sandbox.run("check a.frag common.glsl").passes();
    sandbox.run("check a.frag --default-version 110").exits(1);
    sandbox.run("check common.glsl --default-version 110").exits(1);
}

#[test]
fn linking_finds_a_mismatch_and_reflection_gives_offsets() {
    let sandbox = Sandbox::with(&[
        (
            "a.vert",
            "#version 330\nlayout(std140) uniform B { float a; vec3 b[2]; }; out vec2 v; void main() { v = b[1].xy; }",
        ),
        ("a.frag", "#version 330\nin vec3 v; out vec4 o; void main() { o = v.xyzz; }"),
    ]);
    sandbox.run("check a.vert a.frag").passes();
    sandbox.run("check a.vert a.frag --link").exits(1).says("a.vert:2").says("a.frag:2");
    sandbox.run("check a.vert --reflect").passes().says("offset 16, array stride 16");
    let block = &sandbox.run("check a.vert --reflect --json").passes().json()[0]["blocks"][0];
    assert_eq!((&block["size"], &block["members"][1]["offset"]), (&json!(48), &json!(16)));
}

#[test]
fn colour_can_be_forced_and_forbidden() {
    let sandbox = Sandbox::with(&[("a.frag", "oops")]);
    let has_colour = |variables: &[&str]| {
        let mut command = sandbox.command(SOFTSHADE);
        command.args(["check", "a.frag"]).env_remove("NO_COLOR").envs(variables.iter().map(|name| (name, "1")));
        command.output().unwrap().stderr.contains(&0x1b)
    };
    assert_eq!([&[][..], &["CLICOLOR_FORCE"], &["CLICOLOR_FORCE", "NO_COLOR"]].map(has_colour), [false, true, false]);
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    let sandbox = Sandbox::with(&[]);
    for command in ["", "render", "check", "test", "eval", "diff", "disasm"] {
        sandbox.run(&format!("{command} --help")).passes().says("Example");
    }
    for shell in ["bash", "zsh", "fish"] {
        sandbox.run(&format!("completions {shell}")).passes().says("no-optimize");
    }
}

#[test]
fn diff_is_exact_unless_told_otherwise() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write_image("a.png", 3, &[[100; 4]; 3]);
    sandbox.write_image("b.png", 3, &[[100; 4], [100, 102, 100, 100], [100, 100, 100, 95]]);
    sandbox.write_image("small.png", 1, &[[100; 4]]);
    sandbox.run("diff a.png a.png").passes();
    sandbox.run("diff a.png b.png -o d.png").exits(1).says("2 of 3 pixels differ; the worst is at 2,0");
    assert_eq!(sandbox.image("d.png").to_rgba8()[1..], [[255, 102, 0, 255], [255, 255, 0, 255]]);
    sandbox.run("diff a.png b.png --tolerance 4").exits(1);
    sandbox.run("diff a.png b.png --tolerance 5").passes();
    sandbox.run("diff a.png b.png --tolerance 2 --outliers 1").passes();
    sandbox.run("diff a.png small.png").exits(1).says("expected 3x1, got 1x1");
    sandbox.run("diff a.png small.png -o d.png").exits(1).says("`d.png` is not written");
    sandbox.run("diff a.png gone.png").exits(2);
}

#[test]
fn flip_agrees_with_its_authors_implementation() {
    let sandbox = Sandbox::with(&[]);
    let stripes = |period: u32| -> Vec<[u8; 4]> {
        let pixel =
            |x: u32, y: u32| [(x * 8) as u8, if (x / period).is_multiple_of(2) { 200 } else { 40 }, (y * 8) as u8, 255];
        (0..32 * 32).map(|index| pixel(index % 32, index / 32)).collect()
    };
    sandbox.write_image("a.png", 32, &stripes(4));
    sandbox.write_image("b.png", 32, &stripes(5));
    let mean = sandbox.run("diff a.png b.png --flip 0.1 --json").exits(1).json()[0]["mean_flip"].as_f64().unwrap();
    // From NVIDIA's flip-evaluator, for these two images.
    assert!((mean - 0.710_709).abs() < 1e-4, "{mean}");
    sandbox.run("diff a.png b.png --flip 0.9").passes();
}

#[test]
fn an_input_that_cannot_be_used_is_refused() {
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT), ("a.shader_test", "[require]\n"), ("a.toml", "")]);
    sandbox.run("check a.shader_test").exits(2).says("is a script");
    sandbox.run("check a.toml --reflect").exits(2).says("`a.toml` is a scene");
    sandbox.run("render a.shader_test a.frag -o a.png").exits(2).says("`a.frag` cannot go with a script");
    sandbox.run("render a.frag a.obj b.obj -o a.png").exits(2).says("`b.obj` cannot go with another mesh");
}

#[test]
#[cfg(unix)]
fn names_and_source_lines_send_no_commands_to_a_terminal() {
    let sandbox = Sandbox::with(&[
        ("a.frag", "void main() { gl_FragColor = gl_FragCoord / 4.0; } // \x1b[2J"),
        ("\x1b[2J_test.glsl", "void test_it() { assert(false); }"),
    ]);
    for command in ["disasm a.frag", "test"] {
        let ran = sandbox.shell(&format!("unset NO_COLOR; CLICOLOR_FORCE=1 softshade {command}")).says("?[2J");
        assert!(!ran.out.contains("\x1b[2J"), "{:?}", ran.out);
    }
}
