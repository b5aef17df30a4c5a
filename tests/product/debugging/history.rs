//! Pixel history.

use serde_json::json;

use super::trace::fields;
use crate::sandbox::Sandbox;

/// Each instance covers the left half, at a depth of its own.
const LAYERS: &str = "#version 330
flat out int layer;
void main() {
    layer = gl_InstanceID;
    gl_Position = vec4(vec2[](vec2(0, -9), vec2(0, 9), vec2(-9, 0))[gl_VertexID], float[](0., .5, -.5, -.75)[layer], 1);
}";

const PAINT: &str = "#version 330
flat in int layer;
out vec4 color;
void main() { if (layer == 3) discard; color = layer == 0 ? vec4(1, 0, 0, 1) : vec4(0, 0, 1, 0.25); }";

const SCENE: &str = "softshade = 1\nsize = [4, 4]\nformat = 'rgba32f'
[[draw]]\nshaders = ['a.vert', 'a.frag']\ninstances = 4\ndepth = true\nblend = 'alpha'";

#[test]
fn each_fragment_says_why_it_lost_or_how_it_blended() {
    let sandbox = Sandbox::with(&[("a.vert", LAYERS), ("a.frag", PAINT), ("a.toml", SCENE)]);
    let ran = sandbox.run("trace a.toml --pixel 1,2 --json").passes();
    let fragments: Vec<_> = ran.json().into_iter().filter(|event| event["event"] == "fragment").collect();
    let summary = |fragment: &serde_json::Value| {
        json!([fragment["inputs"][0]["value"], fragment["samples"][0]["fate"], fragment["traced"]])
    };
    let expected = json!([[0, "passed", false], [1, "depth", false], [2, "passed", true], [3, "discarded", false]]);
    assert_eq!(fragments.iter().map(summary).collect::<serde_json::Value>(), expected);
    assert_eq!(fragments[1]["samples"][0]["depth"], 0.75);
    assert_eq!(fragments[2]["samples"][0]["colors"][0]["after"], json!([0.75, 0.0, 0.25, 1.0]));
    assert_eq!(fields(&ran, "input", &["value"]), json!([[2]]));

    let loser = sandbox.run("trace a.toml --pixel 1,2 --fragment 3").passes().says("a.frag:4    discard");
    assert!(!loser.out.contains("out color"));
    sandbox.run("trace a.toml --pixel 1,2 --fragment 4").exits(2).says("there is no fragment 4");
    sandbox.run("trace a.toml --pixel 2,2").passes().says("nothing covers pixel 2,2");
    sandbox.run("debug a.toml --pixel 2,2").exits(1).says("nothing covers pixel 2,2");
}

#[test]
fn a_sample_can_be_chosen() {
    let text = "#version 400\nout vec4 color; void main() { color = vec4(gl_SamplePosition, gl_SampleID, 1); }";
    let ran =
        Sandbox::with(&[("a.frag", text)]).run("trace a.frag --size 2x2 --samples 4 --pixel 1,0 --sample 2 --json");
    assert_eq!(fields(&ran.passes(), "output", &["value"]), json!([[[0.125, 0.625, 2.0, 1.0]]]));
}
