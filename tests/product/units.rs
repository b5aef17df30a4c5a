//! `eval`, and unit tests in GLSL.

use serde_json::json;

use crate::sandbox::*;

#[test]
fn eval_prints_every_kind_of_value() {
    let sandbox = Sandbox::with(&[("s.glsl", "struct S { bool on; uvec2 at[1]; };")]);
    for (expression, ty, value, text) in [
        ("-7 / 2", "int", json!(-3), "-3"),
        ("mix(1.0, 3.0, 0.25)", "float", json!(1.5), "1.5"),
        ("vec2(0.1, 1.0 / 0.0)", "vec2", json!([0.1, "inf"]), "vec2(0.1, inf)"),
        ("mat2(1, 2, 3, 4)", "mat2", json!([[1.0, 2.0], [3.0, 4.0]]), "mat2(vec2(1.0, 2.0), vec2(3.0, 4.0))"),
        ("1.0lf / 3.0lf", "double", json!(1.0 / 3.0), "0.3333333333333333lf"),
        (
            "S(true, uvec2[](uvec2(1, 2)))",
            "S",
            json!({ "on": true, "at": [[1, 2]] }),
            "S(true, uvec2[1](uvec2(1u, 2u)))",
        ),
    ] {
        let command = format!("eval s.glsl -e '{expression}'");
        assert_eq!(sandbox.run(&command).passes().out.trim_end(), text);
        assert_eq!(sandbox.run(&format!("{command} --json")).json(), [json!({ "type": ty, "value": value })]);
    }
}

#[test]
fn eval_takes_whole_shaders_of_any_version_and_stage() {
    let twice = "float twice(float x) { return 2.0 * x; }";
    let sandbox = Sandbox::with(&[
        ("a.frag", &format!("#version 100\nprecision highp float; {twice} void main() {{ discard; }}")),
        ("b.vert", &format!("#version 330\nin vec4 a_position; {twice} void main() {{ gl_Position = a_position; }}")),
        ("c.comp", &format!("#version 430\nlayout(local_size_x = 2) in; {twice} void main() {{}}")),
        ("toy.glsl", "float now() { return iTime; } void mainImage(out vec4 o, vec2 p) { o = vec4(now()); }"),
    ]);
    for file in ["a.frag", "b.vert", "c.comp"] {
        assert_eq!(sandbox.run(&format!("eval {file} -e twice(4.0)")).passes().out, "8.0\n");
    }
    assert_eq!(sandbox.run("eval toy.glsl --time 2.5 -e now()").passes().out, "2.5\n");
}

#[test]
fn eval_points_into_the_expression() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run("eval -e '1.0 + sni(1.0)'").exits(1).says("<expression>:1:7").says("`sin`");
    sandbox.run("eval -e '1 +'").exits(1).says("<expression>:1:");
}

#[test]
fn a_failed_assertion_shows_its_line_and_values() {
    let tests = "#version 300 es
float square(float x) { return x * x; }
int checked(int x) { assert(x > 0); return x; }
void test_passes() { assert(square(3.0) == 9.0); assertNear(vec2(1.0), vec2(1.25), 0.25); }
void test_equal() { assert(square(3.0) == 8.0); assert(false); }
void test_loop() { for (int i = 0; i < 9; i++) assert(i < 3); }
void test_near() { assertNear(vec2(square(2.0), 1), vec2(4, 1.5), 0.1); }
void test_nan() { float zero = 0.0; assertNear(zero / zero, 0.0, 1e30); }
void test_and() { int a = 1, b = 2, c = 3; assert(a == 1 && b == 3 && c == 3); }
void test_nested() { assert(checked(1) == 2); }
void test_discard() { assert(true); discard; }";
    let results = Sandbox::with(&[("a_test.glsl", tests)]).run("test --json").exits(1).json();
    let gist = |it: &serde_json::Value| {
        it["message"].as_str().unwrap().lines().take(2).map(str::trim).collect::<Vec<_>>().join(" ")
    };
    let expected = [
        "",
        "error: assertion failed: `square(3.0)` is 9.0 --> a_test.glsl:5:21",
        "error: assertion failed: `i` is 3 --> a_test.glsl:6:48",
        "error: assertion failed: `vec2(square(2.0), 1)` is vec2(4.0, 1.0) --> a_test.glsl:7:20",
        "error: assertion failed: `zero / zero` is NaN --> a_test.glsl:8:37",
        "error: assertion failed: `a` is 1, `b` is 2 --> a_test.glsl:9:44",
        "error: assertion failed: `checked(1)` is 1 --> a_test.glsl:10:22",
        "error: the test ran into `discard`",
    ];
    assert_eq!(results.iter().map(gist).collect::<Vec<_>>(), expected);
}

#[test]
fn each_test_starts_afresh_and_a_file_without_tests_fails() {
    let tests = "int count; void test_a() { assert(++count == 1); } void test_b() { assert(++count == 1); }";
    let sandbox = Sandbox::with(&[
        ("a_test.glsl", tests),
        ("b_test.glsl", "void tset_a() {}"),
        ("c_test.glsl", "bool test_a() { return false; }"),
    ]);
    sandbox.run("test a_test.glsl").passes().says("2 passed");
    sandbox.run("test b_test.glsl").exits(1).says("has no tests");
    sandbox.run("test c_test.glsl").exits(1).says("must return `void`");
}

#[test]
fn eval_reads_files_of_several_versions_as_the_highest() {
    let sandbox = Sandbox::with(&[
        ("a.glsl", "#version 330 core\nfloat twice(float x) { return 2.0 * x; }"),
        ("b.glsl", "// A comment.\n#version 400\nfloat odd(float x) { return fma(twice(x), 1.0, 1.0); }"),
    ]);
    assert_eq!(sandbox.run("eval a.glsl b.glsl -e odd(3.0)").passes().out, "7.0\n");
}

#[test]
fn assert_near_takes_vector_tolerances_any_matrix_and_doubles() {
    let tests = "void test_near() { assertNear(vec2(1, 2), vec2(1, 3), vec2(0, 1)); assertNear(1, 1, 0); }
        void test_tolerances() { assertNear(vec2(1, 2), vec2(1, 3), vec2(1, 0)); }
        void test_matrix() { assertNear(mat3x2(0), mat3x2(0, 0, 0, 0, 0, 1), 0.5); }
        void test_doubles() { assertNear(dvec2(1), dvec2(1, 1.0lf + 1e-12lf), 1e-13); }";
    for version in ["", "#version 400\n"] {
        let ran = Sandbox::with(&[("a_test.glsl", &format!("{version}{tests}"))]).run("test --json").exits(1);
        assert_eq!(
            ran.json().iter().map(|it| it["status"].clone()).collect::<Vec<_>>(),
            ["pass", "fail", "fail", "fail"]
        );
    }
}

#[test]
fn eval_makes_up_no_value() {
    let text =
        "#version 430\nbuffer B { float rest[]; }; float half_of(float x) { if (x < 0.0) discard; return x / 2.0; }";
    let sandbox = Sandbox::with(&[("a.glsl", text)]);
    assert_eq!(sandbox.run("eval a.glsl -e half_of(1.0)").passes().out, "0.5\n");
    sandbox.run("eval a.glsl -e half_of(-1.0)").exits(1).says("runs into `discard`");
    sandbox.run("eval a.glsl -e rest").exits(1).says("has no value to show");
}

#[test]
fn a_name_is_not_taken_for_a_literal() {
    let tests = "void test_it() { float nan = 1.0; int int3 = 3; assert(nan == 2.0 || int3 == int(4)); }";
    Sandbox::with(&[("a_test.glsl", tests)]).run("test").exits(1).says("failed: `nan` is 1.0, `int3` is 3\n");
}

#[test]
fn a_double_that_is_not_finite_can_be_passed_back() {
    let functions = softshade::Functions::new("#version 400\ndvec2 same(dvec2 x) { return x; }");
    let value = functions.eval("dvec2(-1.0lf, 0.0lf) / 0.0lf").unwrap();
    assert_eq!(functions.call("same", &[value]).unwrap().to_string(), "dvec2(-inf, NaN)");
}

#[test]
fn each_of_many_tests_runs_its_own_function() {
    let tests: String =
        (0..150).map(|index| format!("void test_{index}() {{ assert({index} % 63 != 1); }}\n")).collect();
    let results = Sandbox::with(&[("a_test.glsl", &tests)]).run("test --json").exits(1).json();
    let failures = results.iter().filter(|result| result["status"] == "fail");
    let failed: Vec<_> = failures.map(|result| result["name"].as_str().unwrap()).collect();
    assert_eq!(failed, ["a_test.glsl::test_1", "a_test.glsl::test_64", "a_test.glsl::test_127"]);
    assert_eq!(results.len(), 150);
    assert!(results[127]["message"].as_str().unwrap().contains("a_test.glsl:128:"));
}

#[test]
fn an_assertion_within_an_operand_leaves_the_values_of_the_outer_one() {
    let tests = "int checked(int x); int twice(int x) { assert(checked(x) != 70); return 2 * x; }
void test_it() { int a = 5; assert(a == twice(3)); }
int checked(int x) { assert(x != 80); return x; }";
    Sandbox::with(&[("a_test.glsl", tests)]).run("test").exits(1).says("`a` is 5, `twice(3)` is 6");
}
