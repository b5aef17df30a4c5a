//! `test --coverage`, `render --profile` and `--heatmap`.

use crate::sandbox::{Ran, Sandbox};

#[test]
fn coverage_counts_lines_and_branches_over_all_tests() {
    let library = "\
int sign3(int x) {
    if (x < 0)
        return -1;
    switch (x) {
    case 0: return 0;
    case 9: return 9;
    }
    return 1;
}
float unused(float x) { return x > 0.0 ? x : -x; }";
    let tests = "#version 330\n#include \"lib.glsl\"\nvoid test_zero() { assert(sign3(0) == 0); }\nvoid test_two() { assert(sign3(2) == 1); }";
    let scene = "#version 330\n#include \"lib.glsl\"\nout vec4 color; void main() { color = vec4(dFdx(sign3(5))); }";
    let sandbox = Sandbox::with(&[("lib.glsl", library), ("lib_test.glsl", tests), ("a.frag", scene)]);
    sandbox.run("test --update --size 3x1 a.frag lib_test.glsl --coverage lcov.info").passes();
    let text = String::from_utf8(sandbox.read("lcov.info")).unwrap();
    let record = text.split_once("lib.glsl\n").unwrap().1.split_once("end_of_record").unwrap().0;
    let expected = "FN:1,sign3 FNDA:5,sign3 FN:10,unused FNDA:0,unused FNF:2 FNH:1 \
        BRDA:2,0,0,0 BRDA:2,0,1,5 BRDA:4,0,0,1 BRDA:4,0,1,0 BRDA:4,0,2,4 BRDA:10,0,0,- BRDA:10,0,1,- BRF:7 BRH:3 \
        DA:2,5 DA:3,0 DA:4,5 DA:5,1 DA:6,0 DA:8,4 DA:10,0 LF:7 LH:4";
    assert_eq!(record.lines().collect::<Vec<_>>().join(" "), expected);
}

#[test]
fn the_profile_and_the_heatmap_count_the_same_instructions() {
    let text = "void main() {
    float x = gl_FragCoord.y;
    for (int i = 0; i < 10 * int(gl_FragCoord.x); i++)
        x = sin(x) * cos(x) + exp(x) / (x * x + 2.0) - sqrt(abs(x));
    gl_FragColor = vec4(x);
}";
    let sandbox = Sandbox::with(&[("a.frag", text)]);
    let lines =
        sandbox.run("render a.frag --size 4x2 --profile --json --heatmap heat.exr").passes().says("is 3,0").json();
    assert_eq!(lines[0]["line"], 4);
    let heat = sandbox.image("heat.exr");
    let row: Vec<u64> = (0..4).map(|x| heat.pixel(x, 1).unwrap().x as u64).collect();
    assert!(row[2] > row[1] && row[3] - row[2] == row[2] - row[1], "each column has ten more iterations: {row:?}");
    let own = lines.iter().filter(|cost| cost["file"] == "a.frag").map(|cost| cost["instructions"].as_u64().unwrap());
    assert_eq!(own.sum::<u64>(), 2 * row.iter().sum::<u64>());
}

#[test]
#[ignore = "needs lcov"]
fn genhtml_reads_the_coverage() {
    let tests = "float half_of(float x) { return x / 2.0; }\nvec2 half_of(vec2 x) { return x / 2.0; }
        void test_it() {\nif (half_of(1.0) > 1.0)\nassert(false);\n}";
    let sandbox = Sandbox::with(&[("a_test.glsl", tests)]);
    sandbox.run("test --coverage lcov.info").passes();
    let output = sandbox.command("genhtml").args(["--branch-coverage", "lcov.info", "-o", "html"]).output().unwrap();
    let ran = Ran::from(output).passes().says("(2 of 4 lines)").says("(2 of 3 functions)").says("(1 of 2 branches)");
    assert_eq!(ran.err, "");
}
