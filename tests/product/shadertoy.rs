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

fn shader(color: &str) -> String {
    format!("void mainImage(out vec4 o, vec2 p) {{ o = {color}; }}")
}

fn image_with(color: &str, inputs: Value) -> String {
    json!({ "renderpass": [pass("image", "Image", &shader(color), inputs, json!(37))] }).to_string()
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
    let guessed = |flags: &str| sandbox.run(&format!("render t --size 1x1 {flags} -o -")).passes().says("is guessed");
    let ran = guessed("--frames 0..3").says("Buffer A.iChannel1 reads Buffer B").says("Image.iChannel1 reads Buffer B");
    assert_eq!(ran.bytes, FRAMES.concat());
    assert!(!ran.err.contains("Buffer A.iChannel0"), "Buffer A does not read that channel");

    let ran = guessed("--frames 1 --texture 'Image.iChannel1=Buffer A'");
    assert_eq!((ran.bytes, ran.err.contains("Image.iChannel1")), (vec![3, 3, 51, 255], false));
    sandbox.write("t/Image.glsl", format!("// iChannel0: whatever looks nice\n// iChannel1: Buffer A\n{IMAGE}"));
    let ran = guessed("--frames 1").says("`whatever looks nice` is not a tab").says("Image.glsl:1:4");
    assert_eq!((ran.bytes, ran.err.contains("Image.iChannel1")), (vec![3, 3, 51, 255], false));
}

/// A folder whose Buffer A is black, whose Buffer B has a red and then a green pixel, and whose Image has a comment.
fn commented(comment: &str, color: &str) -> Sandbox {
    Sandbox::with(&[
        ("t/Buffer A.glsl", &shader("vec4(0)")),
        ("t/Buffer B.glsl", &shader("vec4(p.x < 1.0, p.x > 1.0, 0, 1)")),
        ("t/Image.glsl", &format!("{comment}\n{}", shader(color))),
    ])
}

#[test]
fn a_comment_gives_a_channel_its_sampler_state() {
    // s = 1.1 is in the red texel if the buffer repeats, and in the green one if it is clamped or mirrored.
    for (comment, expected) in [
        ("// iChannel0: Buffer B", GREEN),
        ("// iChannel0: Buffer B (nearest, repeat)", RED),
        ("/* iChannel0 = buffer_b, filter: Nearest, wrap: Repeat */", RED),
        ("// iChannel0 -> Buffer B [nearest mirror]", GREEN),
        ("// iChannel0 Buffer B repeat nearest", RED),
        ("// iChannel0: the state\n// iChannel0: Buffer B", GREEN),
    ] {
        assert_eq!(
            commented(comment, "texture(iChannel0, vec2(1.1))").render("t --size 2x1")[0],
            expected,
            "{comment}"
        );
    }
    let sandbox = commented("// iChannel0: Buffer B (mipmap)", "textureLod(iChannel0, vec2(0), 1.0) * 0.8");
    assert_eq!(sandbox.render("t --size 2x1")[0], [102, 102, 0, 255]);
}

#[test]
fn what_a_comment_says_in_vain_is_reported() {
    let run = |comment| commented(comment, "texture(iChannel0, vec2(0))").run("render t --size 1x1 -o -").passes();
    assert_eq!(run("// iChannel0: Buffer B (neerest)").says("`neerest` is not understood").bytes, RED);
    assert_eq!(run("// iChannel0: Buffer C").says("`Buffer C` is not a tab").says("reads Buffer A").bytes, BLACK);
    run("// iChannel0: none").says("`iChannel0` has no texture");
}

/// Writes `sky.png` and its five other faces. Each has its number in red, and a green top row.
fn write_cube(sandbox: &Sandbox, folder: &str) {
    for face in 0..6 {
        let suffix = if face == 0 { String::new() } else { format!("_{face}") };
        let [top, bottom] = [255, 0].map(|green| [face, green, 0, 255]);
        sandbox.write_image(&format!("{folder}sky{suffix}.png"), 2, &[top, top, bottom, bottom]);
    }
}

#[test]
fn a_comment_names_a_cube_map() {
    let sandbox = commented("// iChannel0: sky.png (cube, nearest)", "texture(iChannel0, vec3(0, 0.5, -1))");
    write_cube(&sandbox, "t/");
    assert_eq!(sandbox.render("t --size 1x1"), [[5, 255, 0, 255]]);
}

#[test]
fn a_flipped_cube_map_has_its_top_and_bottom_exchanged() {
    let directions = "texture(iChannel0, p.x < 1.0 ? vec3(0, 1, -0.5) : vec3(1, 0.5, 0))";
    for (vflip, expected) in [("false", [[2, 255, 0, 255], [0, 255, 0, 255]]), ("true", [[3, 0, 0, 255], BLACK])] {
        let sampler = json!({ "filter": "nearest", "vflip": vflip });
        let input = json!([{ "channel": 0, "ctype": "cubemap", "src": "/media/a/sky.png", "sampler": sampler }]);
        let sandbox = Sandbox::with(&[("a.json", &image_with(directions, input))]);
        write_cube(&sandbox, "");
        assert_eq!(sandbox.render("a.json --size 2x1"), expected);
    }
}

#[test]
fn stock_grey_textures_have_one_channel_and_srgb_is_ignored() {
    for (id, file, expected) in [
        (json!("4sf3Rn"), "a.png", [128, 0, 0, 255]),
        (json!(17), "0c7bf5fe9462d5bffbd11126.png", [128, 0, 0, 255]),
        (json!("XdX3Rn"), "a.png", [128, 128, 128, 255]),
    ] {
        let input = json!([{ "channel": 0, "id": id, "ctype": "texture", "src": file, "sampler": { "srgb": "true" } }]);
        let sandbox = Sandbox::with(&[("a.json", &image_with("texture(iChannel0, p)", input))]);
        sandbox.write_image("mine.png", 1, &[[128; 4]]);
        assert_eq!(sandbox.render("a.json --size 1x1 --texture iChannel0=mine.png"), [expected]);
        sandbox.write_image(file, 1, &[[128; 4]]);
        assert_eq!(sandbox.render("a.json --size 1x1"), [expected]);
    }
}

#[test]
fn a_volume_is_read_from_the_sites_own_format() {
    let input = json!([{ "channel": 0, "ctype": "volume", "src": "/media/a/v.bin", "sampler": { "vflip": "true" } }]);
    let sandbox = Sandbox::with(&[("a.json", &image_with("texelFetch(iChannel0, ivec3(0, 0, 1), 0)", input))]);
    let header = [*b"BIN\0", [1, 0, 0, 0], [2, 0, 0, 0], [2, 0, 0, 0], [2, 0, 0, 0]].concat();
    sandbox.write("v.bin", [&header[..], &[1, 2, 3, 4, 5, 6, 7, 8]].concat());
    assert_eq!(sandbox.render("a.json --size 1x1"), [[5, 6, 0, 255]]);
    sandbox.write("v.bin", [&header[..], &[1, 2, 3, 4, 5]].concat());
    sandbox.run("render a.json -o a.png").exits(2).says("ends before its last slice");
}

#[test]
fn the_users_macros_do_not_reach_main() {
    let red = shader("vec4(1, 0, 0, 1)");
    let sandbox = Sandbox::with(&[]);
    for code in [
        format!("{red}\n#define xy yx\n#define xyz zyx\n#define vec4 oops\n#define gl_FragCoord p\n#define void int"),
        format!("#version 100\n{red}\n#define gl_FragColor oops\n#define mainImage(o, p) o = vec4(0)"),
        format!(
            "#define mainImage inner(out vec4, vec2); \\\n void mainImage(out vec4 o, vec2 p) {{ inner(o, p); o = o.grba; }} \\
            void inner\n{}",
            shader("vec4(0, 1, 0, 1)")
        ),
        "#define main() mainImage(out vec4 o, vec2 p)\n#define gl_FragColor o\nvoid main() { gl_FragColor = vec4(1, 0, 0, 0); }".into(),
        "#define ON vec2(1, 0)\n#define mainImage(o, p) o = vec4(ON, 0, 0)".into(),
        format!("void early(out vec4 o) {{ mainImage(o, vec2(0)); }}\n{red}"),
    ] {
        sandbox.write("a.glsl", &code);
        assert_eq!(sandbox.render("a.glsl --size 1x1"), [RED], "{code}");
        sandbox.write("t/Image.glsl", &code);
        assert_eq!(sandbox.render("t --size 1x1"), [RED], "{code}");
    }
}

#[test]
fn a_channels_structure_describes_it() {
    let color = "vec4(texture(iCh1.sampler, p).r, (iCh1.size.y + iCh2.size.x + iCh1.time) / 255.0, iCh1.loaded - iCh2.loaded, 1)";
    let sandbox = Sandbox::with(&[("a.glsl", &shader(color))]);
    sandbox.write_image("a.png", 1, &[[7, 0, 0, 255]; 3]);
    let ran = sandbox.run("render a.glsl --size 1x1 --time 10 --texture iChannel1=a.png -o -").passes();
    assert_eq!(ran.says("`iChannel2` has no texture").bytes, [7, 13, 255, 255]);
    sandbox
        .write("own.glsl", format!("struct S {{ float f; }}; S iCh0 = S(1.0);\n{}", shader("vec4(iCh0.f, 0, 0, 1)")));
    assert_eq!(sandbox.render("own.glsl --size 1x1"), [RED]);
}

#[test]
fn a_failed_assertion_colours_its_pixel() {
    let code = "void mainImage(out vec4 o, vec2 p) {
        int x = int(p.x); o = vec4(0);
        st_assert(x != 1 && x != 2, x); st_assert(x != 3, 7); st_assert(x == 4); }";
    let pixels = Sandbox::with(&[("a.glsl", code)]).render("a.glsl --size 5x1");
    assert_eq!(pixels, [RED, GREEN, BLUE, [255, 255, 0, 255], BLACK]);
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
