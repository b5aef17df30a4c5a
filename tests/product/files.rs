//! Files as people really have them.

use base64::Engine;
use serde_json::json;
use softshade::glam::Vec4;

use crate::sandbox::*;

const SHOW_NORMAL: &str = "varying vec3 v_normal; // café\nvoid main() { gl_FragColor = vec4(v_normal, 1); }\n";

#[test]
fn every_text_format_is_read_however_it_is_saved() {
    let texts = [
        ("dépôt 1/A.FRAG", "#include \"b é.glsl\"\n"),
        ("dépôt 1/b é.glsl", SHOW_NORMAL),
        ("dépôt 1/M.OBJ", "# é\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n"),
        ("dépôt 1/S.TOML", "softshade = 1 # é\nsize = [1, 1]\n[[draw]]\nshaders = ['A.FRAG']\nmesh = 'M.OBJ'\n"),
        (
            "dépôt 1/T.JSON",
            "{\"renderpass\": [\n{\"type\": \"image\", \"code\": \"void mainImage(out vec4 o, vec2 p) { o.b = 1.; } // é\"}]}\n",
        ),
        (
            "dépôt 1/U.SHADER_TEST",
            "# é\n[require]\nGLSL >= 1.10\n[fragment shader]\nvoid main() { gl_FragColor = vec4(0, 1, 0, 1); }\n\
            [test]\ndraw rect -1 -1 2 2\nprobe all rgba 0 1 0 1\n",
        ),
    ];
    let ways_to_save: [fn(&str) -> Vec<u8>; 7] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| text.replace('\n', "\r").into(),
        |text| text.trim_end().into(),
        |text| format!("{text}\0").into(),
    ];
    for save in ways_to_save {
        let sandbox = Sandbox::with(&[]);
        texts.iter().for_each(|(name, text)| sandbox.write(name, save(text)));
        assert_eq!([sandbox.render("'dépôt 1/S.TOML'"), sandbox.render("'dépôt 1/T.JSON' --size 1x1")], [[BLUE]; 2]);
        sandbox.run("test 'dépôt 1/U.SHADER_TEST'").passes();
    }
}

#[test]
fn text_pasted_from_a_web_page_is_accepted_with_a_warning() {
    let sandbox = Sandbox::with(&[("a.frag", "void\u{a0}main() { gl_FragColor = vec4(0, 2 \u{2212} 1, 0, 1); }")]);
    assert_eq!(sandbox.run("render a.frag --size 1x1 -o -").passes().says("a.frag:1:5").bytes, GREEN);
}

#[test]
fn a_broken_file_is_named() {
    let sandbox = Sandbox::with(&[
        ("a.frag", SHOW_NORMAL),
        ("a.obj", "v 0 0 0\nf 1 2 3"),
        ("a.glb", "glTF\x02\0\0\0\0\0\0\0"),
        ("b.png", "no"),
    ]);
    sandbox.write_image("whole.png", 1, &[RED]);
    sandbox.write("cut.png", &sandbox.read("whole.png")[..70]);
    sandbox.run("render a.frag --mesh a.obj -o o.png").exits(2).says("there is no position 2").says("a.obj:2:5");
    for (command, said) in [
        ("render a.frag --mesh a.glb -o o.png", "cannot read `a.glb`"),
        ("diff cut.png b.png", "`cut.png`: the image is broken"),
        ("diff b.png b.png", "`b.png`: it is not a PNG"),
        ("check whole.png", "not a text file"),
    ] {
        sandbox.run(command).exits(2).says(said);
    }
}

#[test]
fn grey_palette_and_deep_images_keep_their_values() {
    use png::{BitDepth, ColorType};
    let sandbox = Sandbox::with(&[]);
    for (color, depth, data, expected) in [
        (ColorType::Grayscale, BitDepth::Two, &[0b0100_0000][..], Vec4::new(1.0, 1.0, 1.0, 3.0) / 3.0),
        (ColorType::GrayscaleAlpha, BitDepth::Eight, &[255, 51], Vec4::new(1.0, 1.0, 1.0, 0.2)),
        (ColorType::Indexed, BitDepth::Eight, &[1], Vec4::new(0.0, 0.2, 1.0, 1.0)),
        (ColorType::Rgb, BitDepth::Sixteen, &[0, 1, 0, 0, 255, 255], Vec4::new(1.0 / 65535.0, 0.0, 1.0, 1.0)),
    ] {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, 1, 1);
        encoder.set_color(color);
        encoder.set_depth(depth);
        if color == ColorType::Indexed {
            encoder.set_palette(&[9, 9, 9, 0, 51, 255][..]);
        }
        encoder.write_header().unwrap().write_image_data(data).unwrap();
        // The contents decide, and not the name.
        sandbox.write("a.jpg", file);
        assert_eq!(sandbox.image("a.jpg").pixel(0, 0), Some(expected), "{color:?}");
    }
    // Mantissas of 128, 64 and 0 in 256, times 2 to the 130 - 128.
    sandbox.write("a.hdr", b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n\x80\x40\x00\x82");
    assert_eq!(sandbox.image("a.hdr").pixel(0, 0), Some(Vec4::new(2.0, 1.0, 0.0, 1.0)));
}

/// `pictures/README.md` says how they were made.
#[test]
fn interlaced_progressive_grey_and_cmyk_images_are_read() {
    let load = |name: &str| {
        let image = softshade::Image::load(format!("{}/tests/product/pictures/{name}", env!("CARGO_MANIFEST_DIR")));
        image.unwrap().to_rgba8().into_owned()
    };
    let ramps: Vec<_> = (0..7).flat_map(|y| (0..13).map(move |x| [16 * x, 32 * y, 64, 255])).collect();
    assert_eq!(load("interlaced.png"), ramps);
    let grey = ramps.iter().map(|&[red, ..]| [red, red, red, 255]).collect();
    for (name, expected) in [("progressive.jpg", &ramps), ("cmyk.jpg", &ramps), ("grey.jpg", &grey)] {
        let found = load(name).concat();
        let expected = expected.concat();
        let is_near = found.iter().zip(&expected).all(|(found, &expected)| found.abs_diff(expected) <= 3);
        assert!(is_near && found.len() == expected.len(), "{name}: {found:?}");
    }
}

#[test]
fn a_grey_exr_is_read_through_its_display_window() {
    use exr::prelude::*;
    let sandbox = Sandbox::with(&[]);
    for name in ["Y", "Z"] {
        let channels = AnyChannels::sort(vec![AnyChannel::new(name, FlatSamples::F32(vec![2.5]))].into());
        let mut file = Image::from_channels((1, 1), channels);
        file.attributes.display_window = IntegerBounds::new((-1, 0), (2, 1));
        file.write().to_file(sandbox.path("a.exr")).unwrap();
        let pixels = [0, 1].map(|x| sandbox.image("a.exr").pixel(x, 0).unwrap().to_array());
        assert_eq!(pixels, [[0.0, 0.0, 0.0, 1.0], [2.5, 2.5, 2.5, 1.0]]);
    }
}

#[test]
fn a_ktx2_texture_brings_its_own_mipmaps() {
    // R8G8B8A8_UNORM, 2x1, one face, two levels; then the index, the levels' places and an empty descriptor.
    let header: [u32; 17] = [37, 1, 2, 1, 0, 0, 1, 2, 0, 128, 4, 0, 0, 0, 0, 0, 0];
    let levels: [u64; 6] = [136, 8, 8, 132, 4, 4];
    let header = header.map(u32::to_le_bytes).concat();
    let levels = levels.map(u64::to_le_bytes).concat();
    let file = [b"\xabKTX 20\xbb\r\n\x1a\n", &header[..], &levels, &[4, 0, 0, 0], &GREEN, &RED, &BLUE].concat();
    let shader = "void mainImage(out vec4 o, vec2 p) { o = textureLod(iChannel0, p / 2.0, floor(p.x / 2.0)); }";
    let sandbox = Sandbox::with(&[("a.glsl", shader)]);
    sandbox.write("a.ktx2", file);
    assert_eq!(sandbox.render("a.glsl a.ktx2 --size 3x1"), [RED, BLUE, GREEN]);

    // The first texel becomes a grey of 128, which is 0.216 once it is decoded from sRGB.
    let mut file = sandbox.read("a.ktx2");
    file[136..139].fill(128);
    sandbox.write("a.ktx2", file);
    sandbox
        .write("a.toml", "softshade = 1\nshadertoy = 'a.glsl'\ntextures.iChannel0 = { file = 'a.ktx2', srgb = true }");
    assert_eq!(sandbox.render("a.toml --size 1x1"), [[55, 55, 55, 255]]);
}

#[test]
fn what_gltf_says_beside_its_geometry_is_passed_over() {
    let corners: [f32; 9] = [-1.0, -1.0, 0.0, 3.0, -1.0, 0.0, -1.0, 3.0, 0.0];
    let document = json!({
        "asset": { "version": "2.0" }, "buffers": [{ "byteLength": 36, "uri": "a.bin" }],
        "scenes": [{ "name": "empty" }, { "nodes": [0] }], "scene": 1,
        "nodes": [{ "mesh": 0, "camera": 0 }],
        "cameras": [{ "type": "perspective", "perspective": { "yfov": 1, "znear": 1 } }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "_CUSTOM": 0 } }] }],
        "animations": [{ "channels": [{ "sampler": 0, "target": { "path": "pointer" } }], "samplers": [] }],
        "bufferViews": [{ "buffer": 0, "byteLength": 36 }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [-1, -1, 0], "max": [3, 3, 0] },
        ],
    });
    let sandbox = Sandbox::with(&[
        ("a.gltf", &document.to_string()),
        ("a.vert", "attribute vec4 position; void main() { gl_Position = position; }"),
        ("a.frag", "void main() { gl_FragColor = vec4(0, 1, 0, 1); }"),
    ]);
    sandbox.write("a.bin", corners.map(f32::to_le_bytes).concat());
    assert_eq!(sandbox.render("a.vert a.frag --mesh a.gltf --size 1x1"), [GREEN]);
}

#[test]
fn gltf_is_read_in_each_container_with_its_nodes_transforms() {
    // One triangle, whose corners are then scaled by 2, turned a quarter about z, and moved by 10 along x.
    let corners: [f32; 9] = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
    let data = [&corners.map(f32::to_le_bytes).concat()[..], &[2, 0, 1, 0]].concat();
    let document = |buffer| {
        let quarter = [0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 10, 0, 0, 1];
        json!({
            "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "buffers": [buffer],
            "nodes": [{ "matrix": quarter, "children": [1] }, { "scale": [2, 2, 2], "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 1 }] }],
            "bufferViews": [{ "buffer": 0, "byteLength": 36 }, { "buffer": 0, "byteOffset": 36, "byteLength": 3 }],
            "accessors": [
                { "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 1] },
                { "bufferView": 1, "componentType": 5121, "count": 3, "type": "SCALAR" },
            ],
        })
        .to_string()
    };
    let embedded =
        format!("data:application/octet-stream;base64,{}", base64::engine::general_purpose::STANDARD.encode(&data));
    let sandbox = Sandbox::with(&[
        ("embedded.gltf", &document(json!({ "byteLength": 40, "uri": embedded }))),
        ("external.gltf", &document(json!({ "byteLength": 40, "uri": "my%20data.bin" }))),
    ]);
    sandbox.write("my data.bin", &data);
    let text = format!("{:1024}", document(json!({ "byteLength": 40 })));
    let word = |number: u32| number.to_le_bytes();
    let chunks = [&word(1024), b"JSON", text.as_bytes(), &word(40), b"BIN\0", &data].concat();
    sandbox.write("binary.glb", [b"glTF", &word(2)[..], &word(12 + chunks.len() as u32), &chunks].concat());

    for mesh in ["embedded.gltf", "external.gltf", "binary.glb"] {
        let scene = format!(
            r#"softshade = 1
            buffers.out.size = 36
            expect = [{{ of = "out", floats = [[10, 0, 2], [10, 2, 0], [8, 0, 0]] }}]
            [[draw]]
            mesh = "{mesh}"
            feedback = {{ varyings = ["p"], buffers = ["out"] }}
            shaders = [{{ stage = "vert", source = "in vec3 a_position; out vec3 p; void main() {{ p = a_position; }}" }}]"#
        );
        sandbox.write("a.toml", scene);
        sandbox.run("test a.toml").passes();
    }
}

#[test]
fn gltf_without_normals_has_flat_faces() {
    // A strip of two triangles, folded along the edge that they share: one faces z, and the other x.
    let corners: [f32; 12] = [-1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, -1.0];
    let document = json!({
        "asset": { "version": "2.0" }, "buffers": [{ "byteLength": 48, "uri": "a.bin" }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "mode": 5 }] }],
        "bufferViews": [{ "buffer": 0, "byteLength": 48 }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "min": [-1, 0, -1], "max": [0, 1, 0] },
        ],
    });
    let scene = r#"softshade = 1
        buffers.out.size = 72
        expect = [{ of = "out", floats = [[0, 0, 1], [0, 0, 1], [0, 0, 1], [1, 0, 0], [1, 0, 0], [1, 0, 0]] }]
        [[draw]]
        mesh = "a.gltf"
        feedback = { varyings = ["n"], buffers = ["out"] }
        shaders = [{ stage = "vert", source = "in vec3 a_normal; out vec3 n; void main() { n = a_normal + 0.0; }" }]"#;
    let sandbox = Sandbox::with(&[("a.gltf", &document.to_string()), ("a.toml", scene)]);
    sandbox.write("a.bin", corners.map(f32::to_le_bytes).concat());
    sandbox.run("test a.toml").passes();
}
