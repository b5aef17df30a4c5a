//! Shadertoy projects.

use serde_json::{Value, json};

use crate::sandbox::*;

const COMMON: &str = "#define READ(channel) texelFetch(channel, ivec2(0), 0).x";

// A = B + 1 sees the last frame's B, and B = 2A + B sees this frame's A and its own last value. So from zero,
// (A, B) is (1, 2), then (3, 8), then (9, 26). In any other order, or with other feedback, it is not.
const BUFFER_A: &str = "void mainImage(out vec4 o, vec2 p) { o = vec4(READ(iChannel1) + 1.0, 0, 0, 0.2); }";
const BUFFER_B: &str = "void mainImage(out vec4 o, vec2 p) { o = vec4(2.0 * READ(iChannel0) + READ(iChannel1)); }";
const IMAGE: &str = "void mainImage(out vec4 o, vec2 p) {
    o = vec4(READ(iChannel0) / 255.0, READ(iChannel1) / 255.0, texelFetch(iChannel0, ivec2(0), 0).a, 0); }";
const FRAMES: [[u8; 4]; 3] = [[1, 2, 51, 255], [3, 8, 51, 255], [9, 26, 51, 255]];

fn pass(kind: &str, name: &str, code: &str, inputs: Value, output: Value) -> Value {
    json!({ "type": kind, "name": name, "code": code, "inputs": inputs, "outputs": [{ "id": output, "channel": 0 }] })
}

fn image_with(code: &str, inputs: Value) -> String {
    let code = format!("void mainImage(out vec4 o, vec2 p) {{ o = {code}; }}");
    json!({ "renderpass": [pass("image", "Image", &code, inputs, json!(37))] }).to_string()
}

/// The passes and the channels are out of order, as they may be in an export.
fn two_buffers(type_key: &str, [a, b]: [Value; 2]) -> Value {
    let input = |channel: u32, id: &Value| json!({ "channel": channel, "id": id, type_key: "buffer", "sampler": { "vflip": "true" } });
    let both = json!([input(1, &b), input(0, &a)]);
    json!({ "info": {}, "renderpass": [
        pass("image", "Image", IMAGE, both.clone(), json!("screen")),
        pass("buffer", "Buffer B", BUFFER_B, both, b.clone()),
        pass("buffer", "Buf A", BUFFER_A, json!([input(1, &b)]), a),
        pass("common", "Common", COMMON, json!([]), json!(null)),
    ]})
}

#[test]
fn buffers_run_in_order_and_feed_back_in_every_shape_of_export() {
    let (api, site) =
        (two_buffers("ctype", [json!(257), json!(258)]), two_buffers("type", [json!("4dX"), json!("XsX")]));
    for export in [json!({ "Shader": api }), site.clone(), json!([site])] {
        let sandbox = Sandbox::with(&[("a.json", &export.to_string())]);
        assert_eq!(sandbox.render("a.json --size 1x1 --frames 0..3"), FRAMES);
        assert_eq!(sandbox.render("a.json --size 1x1 --frames 2..3"), FRAMES[2..]);
    }
}

#[test]
fn a_folder_of_tabs_is_wired_by_default_by_comments_or_by_flags() {
    let marked = format!("\u{feff}{COMMON}");
    let tabs = [
        ("t/Common.glsl", &*marked),
        ("t/Buffer A.glsl", BUFFER_A),
        ("t/buffer_b.frag", BUFFER_B),
        ("t/Image.glsl", IMAGE),
    ];
    let sandbox = Sandbox::with(&tabs);
    assert_eq!(sandbox.render("t --size 1x1 --frames 0..3"), FRAMES);
    assert_eq!(sandbox.render("t --size 1x1 --frames 1 --texture 'Image.iChannel1=Buffer A'"), [[3, 3, 51, 255]]);
    sandbox.write("t/Image.glsl", format!("// iChannel0: whatever looks nice\n// iChannel1: Buffer A\n{IMAGE}"));
    assert_eq!(sandbox.render("t --size 1x1 --frames 1"), [[3, 3, 51, 255]]);
}

#[test]
fn the_cube_pass_is_read_back_in_the_direction_of_its_ray() {
    let cube = "void mainCubemap(out vec4 o, vec2 p, vec3 from, vec3 ray) { o = vec4(ray, 1); }";
    let image = "void mainImage(out vec4 o, vec2 p) {
        vec3 ray = normalize(vec3(0.3, 0.6, -0.2) + sign(p.x - 3.0) * 2.0 * mat3(1)[int(p.x) % 3]);
        o = vec4(0, distance(texture(iChannel2, ray).xyz, ray) < 0.002, iChannelResolution[2].x != 1024.0, 1); }";
    let export = json!({ "renderpass": [
        pass("image", "Image", image, json!([{ "channel": 2, "id": 41, "ctype": "cubemap" }]), json!(37)),
        pass("cubemap", "Cube A", cube, json!([]), json!(41)),
    ]});
    assert_eq!(Sandbox::with(&[("a.json", &export.to_string())]).render("a.json --size 6x1"), [GREEN; 6]);
}

#[test]
fn the_keyboard_has_held_pressed_and_toggled_rows() {
    let rows = [0, 1, 2].map(|row| format!("texelFetch(iChannel3, ivec2(32, {row}), 0).x")).join(", ");
    let export = image_with(&format!("vec4({rows}, 1)"), json!([{ "channel": 3, "id": 33, "ctype": "keyboard" }]));
    let pixels = Sandbox::with(&[("a.json", &export)]).render("a.json --size 1x1 --frames 0..4 --key space@1..3");
    assert_eq!(pixels, [BLACK, [255; 4], [255, 0, 255, 255], BLUE]);
}

#[test]
fn missing_media_is_a_warning_until_it_is_supplied_or_lies_beside_the_export() {
    let sampler = json!({ "filter": "nearest", "wrap": "clamp", "vflip": "false", "srgb": "false" });
    let input = json!([{ "channel": 0, "id": 30, "ctype": "texture", "src": "/media/a/abc.png", "sampler": sampler }]);
    let sandbox = Sandbox::with(&[("a.json", &image_with("texture(iChannel0, vec2(0, -0.25))", input))]);
    sandbox.run("render a.json -o a.png").passes().says("/media/a/abc.png").says("--texture 'Image.iChannel0=FILE'");
    // Unflipped and clamped, the channel reads the top row.
    sandbox.write_image("mine.png", 1, &[RED, BLUE]);
    assert_eq!(sandbox.render("a.json --size 1x1 --texture Image.iChannel0=mine.png"), [RED]);
    sandbox.write("a.toml", "softshade = 1\nsize = [1, 1]\nshadertoy = 'a.json'\ntextures.iChannel0 = 'mine.png'");
    assert_eq!(sandbox.render("a.toml"), [RED]);
    sandbox.write_image("abc.png", 1, &[GREEN, BLUE]);
    assert_eq!(sandbox.render("a.json --size 1x1"), [GREEN]);
}

#[test]
fn sound_is_skipped_and_faults_name_their_tab() {
    let sound = pass("sound", "Sound", "not even GLSL", json!([]), json!(38));
    let with_image = |code| json!({ "renderpass": [sound, pass("image", "", code, json!([]), json!(37))] }).to_string();
    let sandbox = Sandbox::with(&[
        ("good.json", &with_image("void mainImage(out vec4 o, vec2 p) { o = vec4(1); }")),
        ("bad.json", &with_image("\r\nvoid mainImage(out vec4 o, vec2 p) { oops; }")),
        ("broken.json", "{\n  \"renderpass\": [,]\n}"),
        ("many.json", "[{}, {}]"),
    ]);
    sandbox.run("render good.json -o a.png").passes().says("the Sound pass is skipped");
    sandbox.run("render bad.json -o a.png").exits(1).says("bad.json[Image]:2:38");
    sandbox.run("render broken.json -o a.png").exits(1).says("broken.json:2:18");
    sandbox.run("render many.json -o a.png").exits(1).says("holds 2 shaders");
}

#[test]
fn a_scene_files_sampler_goes_over_that_of_an_export() {
    let input =
        json!([{ "channel": 0, "id": 30, "ctype": "texture", "sampler": { "filter": "nearest", "wrap": "clamp" } }]);
    let scene = "softshade = 1\nsize = [1, 1]\nshadertoy = 'a.json'
        textures.iChannel0 = { texels = [1, 0, 0, 1, 0, 0, 1, 1], sampler.wrap = 'repeat' }";
    let export = image_with("texture(iChannel0, vec2(1.4, 0))", input);
    assert_eq!(Sandbox::with(&[("a.json", &export), ("a.toml", scene)]).render("a.toml"), [RED]);
}

#[test]
fn a_comment_that_names_a_missing_image_gets_a_warning() {
    let code = "void mainImage(out vec4 o, vec2 p) { o = texture(iChannel0, p); }";
    let image = format!("// iChannel0: rock.jpg\n{code}");
    let sandbox = Sandbox::with(&[("t/Buffer A.glsl", code), ("t/Image.glsl", &image)]);
    sandbox.run("render t --size 1x1 -o a.png").passes().says("`rock.jpg` is not here");
}
