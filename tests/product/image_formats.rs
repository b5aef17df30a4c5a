//! Image and texture files of every layout that their formats allow.

use softshade::Image;
use softshade::glam::Vec4;

use crate::sandbox::*;

/// The contents of a file in `pictures/`, whose `README.md` says how it was made.
fn picture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/product/pictures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Reads an image from a file whose name does not tell its format. An error is given as its text.
fn decode(contents: impl AsRef<[u8]>) -> Result<Image, String> {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("image", contents);
    Image::load(sandbox.path("image")).map_err(|error| error.to_string())
}

fn pixels(contents: impl AsRef<[u8]>) -> Vec<[u8; 4]> {
    decode(contents).unwrap().to_rgba8().into_owned()
}

#[track_caller]
fn assert_refused(contents: impl AsRef<[u8]>, said: &str) {
    let error = decode(contents).unwrap_err();
    assert!(error.contains(said), "{error}");
    assert_eq!(error.contains("broken"), said.contains("broken"), "{error}");
}

/// Where the first segment with this marker starts.
fn find_marker(jpeg: &[u8], marker: u8) -> usize {
    jpeg.windows(2).position(|pair| pair == [0xff, marker]).unwrap()
}

#[test]
fn jpegs_of_any_sampling_are_as_libjpeg_decodes_them() {
    for name in ["420", "422", "440", "411", "fine-chroma", "mixed", "thirds", "rgb", "grey", "coarse-steps", "even"] {
        let found = pixels(picture(&format!("jpeg/{name}.jpg"))).concat();
        let expected = pixels(picture(&format!("jpeg/{name}.png"))).concat();
        let largest_error = found.iter().zip(&expected).map(|(found, &expected)| found.abs_diff(expected)).max();
        assert!(found.len() == expected.len() && largest_error <= Some(3), "{name}: {largest_error:?}");
    }
}

#[test]
fn a_jpegs_scans_and_coding_do_not_change_its_pixels() {
    let expected = pixels(picture("jpeg/420.jpg"));
    for name in ["three-scans", "two-scans-restart", "progressive", "arithmetic", "arithmetic-progressive"] {
        assert!(pixels(picture(&format!("jpeg/420-{name}.jpg"))) == expected, "{name}");
    }
}

/// The checksums are of what version 0.1.0 decoded.
#[test]
fn jpegs_keep_the_bits_that_goldens_were_made_with() {
    for (name, checksum) in [
        ("jpeg/420.jpg", 0xd6f6711e),
        ("jpeg/422.jpg", 0xbc1ac999),
        ("jpeg/440.jpg", 0x1b12dec8),
        ("jpeg/411.jpg", 0x685f6eda),
        ("jpeg/rgb.jpg", 0x5a073d3e),
        ("cmyk.jpg", 0xc9962cc5),
        ("grey.jpg", 0xd7db0387),
    ] {
        assert_eq!(crc32fast::hash(&pixels(picture(name)).concat()), checksum, "{name}");
    }
}

#[test]
fn a_webcams_frame_may_lack_huffman_tables_and_an_end_marker() {
    let whole = picture("jpeg/422.jpg");
    let headers = &whole[..find_marker(&whole, 0xc4)];
    let scan = &whole[find_marker(&whole, 0xda)..whole.len() - 2];
    for ending in [&b"\xff\xd9"[..], b"", b"\0\0\0\0", b"\xff\xff\xd9 junk"] {
        assert!(pixels([headers, scan, ending].concat()) == pixels(&whole));
    }
}

#[test]
fn a_jpeg_that_is_cut_short_is_an_error() {
    for name in ["420", "420-two-scans-restart", "420-progressive", "420-arithmetic"] {
        let whole = picture(&format!("jpeg/{name}.jpg"));
        (3..whole.len() - 2).step_by(23).for_each(|length| assert_refused(&whole[..length], "broken"));
    }
}

#[test]
fn no_damage_to_a_jpeg_trips_its_decoder() {
    for name in ["420-progressive", "420-arithmetic-progressive"] {
        let whole = picture(&format!("jpeg/{name}.jpg"));
        // The height and the width stay, since a large image would take long.
        let frame = find_marker(&whole, if name.contains("arithmetic") { 0xca } else { 0xc2 });
        for offset in frame + 9..whole.len() {
            let mut damaged = whole.clone();
            damaged[offset] ^= 1 << (offset % 8);
            let error = decode(damaged).err().unwrap_or_default();
            assert!(!error.contains("its decoder"), "{name}, byte {offset}");
        }
    }
}

#[test]
fn a_valid_file_that_is_not_supported_is_not_called_broken() {
    let jpeg = picture("jpeg/420.jpg");
    let frame = find_marker(&jpeg, 0xc0);
    let with_byte = |offset: usize, byte: u8| [&jpeg[..offset], &[byte], &jpeg[offset + 1..]].concat();
    assert_refused(with_byte(frame + 1, 0xc3), "lossless JPEG, which is not supported");
    assert_refused(with_byte(frame + 4, 12), "12-bit JPEG, which is not supported");
    assert_refused(
        b"#?RADIANCE\nFORMAT=32-bit_rle_xyze\n\n-Y 1 +X 1\n\x80\x80\x80\x80",
        "xyze`, which is not supported",
    );
    assert_refused(b"II*\0\x08\0\0\0", "the TIFF format, which is not supported");
}

#[test]
fn an_exif_orientation_is_reported_and_not_applied() {
    let plain = picture("jpeg/420.jpg");
    let with_orientation = |orientation: u8| {
        let exif = b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0";
        [&plain[..2], exif, &[orientation, 0, 0, 0, 0, 0, 0], &plain[2..]].concat()
    };
    let sandbox = Sandbox::with(&[
        ("a.glsl", "void mainImage(out vec4 o, vec2 p) { o = texelFetch(iChannel0, ivec2(p), 0); }"),
        ("a.toml", "softshade = 1\nshadertoy = 'a.glsl'\ntextures.iChannel0 = { file = 'turned.jpg' }"),
    ]);
    sandbox.write("upright.jpg", with_orientation(1));
    sandbox.write("turned.jpg", with_orientation(6));
    let upright = sandbox.render("a.glsl upright.jpg --size 8x8").concat();
    for inputs in ["a.glsl turned.jpg", "a.toml"] {
        let ran = sandbox.run(&format!("render {inputs} --size 8x8 -o -")).passes();
        assert_eq!(ran.says("EXIF orientation of `turned.jpg` is ignored").says("90° clockwise").bytes, upright);
    }
}

#[test]
fn radiance_files_have_any_name_and_orientation() {
    // The picture is 1 2 3 over 4 5 6. An exponent of 136 makes a value equal to its mantissa.
    for (resolution, stored) in [
        ("-Y 2 +X 3", [1, 2, 3, 4, 5, 6]),
        ("-Y 2 -X 3", [3, 2, 1, 6, 5, 4]),
        ("+Y 2 +X 3", [4, 5, 6, 1, 2, 3]),
        ("+Y 2 -X 3", [6, 5, 4, 3, 2, 1]),
        ("+X 3 -Y 2", [1, 4, 2, 5, 3, 6]),
        ("+X 3 +Y 2", [4, 1, 5, 2, 6, 3]),
        ("-X 3 -Y 2", [3, 6, 2, 5, 1, 4]),
        ("-X 3 +Y 2", [6, 3, 5, 2, 4, 1]),
    ] {
        for header in ["#?RGBE\nFORMAT=32-bit_rle_rgbe\n", "#?AUTOPANO\r\n# comment\r\nEXPOSURE=2\r\n\r"] {
            let scanlines = stored.map(|red| [red, 128, 0, 136]).concat();
            let image = decode([format!("{header}\n{resolution}\n").as_bytes(), &scanlines].concat()).unwrap();
            let reds = [0, 1].map(|y| [0, 1, 2].map(|x| image.pixel(x, y).unwrap().x));
            assert_eq!(reds, [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]], "{resolution}");
        }
    }
}

/// An EXR file of one pixel, from the name and the channels of each part. The channels hold 1, 2, 3 and so on.
fn exr_file(parts: &[(&str, &str)]) -> Vec<u8> {
    use exr::prelude::*;
    let mut values = (1u8..).map(f32::from);
    let mut part = |&(name, channels): &(&str, &str)| {
        let channel = |(name, value): (&str, f32)| AnyChannel::new(name, FlatSamples::F32(vec![value]));
        let channels = AnyChannels::sort(channels.split(' ').zip(&mut values).map(channel).collect());
        let attributes = if name.is_empty() { LayerAttributes::default() } else { LayerAttributes::named(name) };
        Layer::new((1, 1), attributes, Encoding::UNCOMPRESSED, channels)
    };
    let parts: Vec<_> = parts.iter().map(&mut part).collect();
    let mut file = std::io::Cursor::new(Vec::new());
    let attributes = ImageAttributes::new(IntegerBounds::from_dimensions((1, 1)));
    Image::from_layers(attributes, parts).write().to_buffered(&mut file).unwrap();
    file.into_inner()
}

#[test]
fn an_exr_gives_the_colour_of_its_main_layer() {
    let color = |parts: &[(&str, &str)]| decode(exr_file(parts)).unwrap().pixel(0, 0).unwrap();
    assert_eq!(color(&[("", "a.R a.G a.B a.A Z")]), Vec4::new(1.0, 2.0, 3.0, 4.0));
    assert_eq!(color(&[("", "a.R a.G a.B R G B")]), Vec4::new(4.0, 5.0, 6.0, 1.0));
    assert_eq!(color(&[("", "View.AO.R View.Combined.R View.Combined.B")]), Vec4::new(2.0, 0.0, 3.0, 1.0));
    assert_eq!(color(&[("", "N.X N.Y N.Z tint.red tint.green tint.blue")]), Vec4::new(4.0, 5.0, 6.0, 1.0));
    assert_eq!(color(&[("", "mask.Y mask.A")]), Vec4::new(1.0, 1.0, 1.0, 2.0));
    assert_eq!(color(&[("depth", "Z"), ("picture", "R G B")]), Vec4::new(2.0, 3.0, 4.0, 1.0));
    assert_refused(exr_file(&[("", "diffuse.R specular.R")]), "none is the main one: `diffuse`, `specular`");
    assert_refused(exr_file(&[("", "X Y Z")]), "neither RGB nor grey, which is not supported: `X`, `Y`, `Z`");
    assert_refused(exr_file(&[("", "Y RY BY")]), "neither RGB nor grey");
}

#[test]
fn tga_bmp_and_webp_are_read() {
    let ramps: Vec<_> = (0..7).flat_map(|y| (0..13).map(move |x| [16 * x, 32 * y, 64, 255])).collect();
    for name in ["run-length.tga", "palette.bmp", "lossless.webp"] {
        assert_eq!(pixels(picture(name)), ramps, "{name}");
    }
    // Two rows of two pixels, as blue, green, red and alpha. Bits 4 and 5 of the descriptor say which corner is first.
    let tga = |descriptor: u8| {
        let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 2, 0, 32, descriptor];
        [&header[..], &BLUE, &GREEN, &RED, &[0, 0, 0, 51]].concat()
    };
    assert_eq!(pixels(tga(0x28)), [RED, GREEN, BLUE, [0, 0, 0, 51]]);
    assert_eq!(pixels(tga(0x08)), [BLUE, [0, 0, 0, 51], RED, GREEN]);
    assert_eq!(pixels(tga(0x38)), [GREEN, RED, [0, 0, 0, 51], BLUE]);

    let sandbox =
        Sandbox::with(&[("a.glsl", "void mainImage(out vec4 o, vec2 p) { o = texture(iChannel0, p / 2.); }")]);
    sandbox.write("a.tga", tga(0x28));
    assert_eq!(sandbox.render("a.glsl a.tga --size 2x2"), [RED, GREEN, BLUE, BLACK]);
}

/// A KTX2 file of one texel, in the Vulkan format of this number.
fn ktx2_file(format: u32, texel: &[u8], swizzle: &str) -> Vec<u8> {
    // The header and one level's place take 104 bytes. An empty format descriptor and the one key follow.
    let header: [u32; 17] = [format, 1, 1, 1, 0, 0, 1, 1, 0, 104, 4, 108, 20, 0, 0, 0, 0];
    let level = [128, texel.len() as u64, texel.len() as u64];
    let header = [header.map(u32::to_le_bytes).concat(), level.map(u64::to_le_bytes).concat()].concat();
    let key = format!("\x10\0\0\0KTXswizzle\0{swizzle}\0");
    [b"\xabKTX 20\xbb\r\n\x1a\n", &header[..], &[4, 0, 0, 0], key.as_bytes(), texel].concat()
}

/// The texel of a KTX2 file, through a sampler whose type has this prefix.
fn fetch(file: Vec<u8>, prefix: &str) -> Vec4 {
    let shader = format!(
        "#version 330\nuniform {prefix}sampler2D t; out vec4 o; void main() {{ o = vec4(texelFetch(t, ivec2(0), 0)); }}"
    );
    let scene =
        "softshade = 1\nsize = [1, 1]\nformat = 'rgba32f'\ntextures.t = 'a.ktx2'\ndraw = [{ shaders = ['a.frag'] }]";
    let sandbox = Sandbox::with(&[("a.frag", &shader), ("a.toml", scene)]);
    sandbox.write("a.ktx2", file);
    sandbox.run("render a.toml -o a.exr").passes();
    sandbox.image("a.exr").pixel(0, 0).unwrap()
}

/// A byte of 128, decoded from sRGB.
const MID_GREY: f32 = 0.215_860_5;

#[test]
fn ktx2_channels_are_read_in_any_order_and_packing() {
    let short = |bits: u16| bits.to_le_bytes().to_vec();
    let word = |bits: u32| bits.to_le_bytes().to_vec();
    for (name, format, texel, prefix, expected) in [
        ("B8G8R8A8_UNORM", 44, vec![153, 102, 51, 204], "", [0.2, 0.4, 0.6, 0.8]),
        ("B8G8R8_SRGB", 36, vec![0, 255, 128], "", [MID_GREY, 1.0, 0.0, 1.0]),
        ("B8G8R8A8_SINT", 49, vec![1, 2, 0xfd, 4], "i", [-3.0, 2.0, 1.0, 4.0]),
        ("R8_SRGB", 15, vec![128], "", [MID_GREY, 0.0, 0.0, 1.0]),
        ("R8G8B8_UINT", 27, vec![1, 2, 3], "u", [1.0, 2.0, 3.0, 1.0]),
        ("R4G4_UNORM_PACK8", 1, vec![0x36], "", [0.2, 0.4, 0.0, 1.0]),
        ("R4G4B4A4_UNORM_PACK16", 2, short(0x369c), "", [0.2, 0.4, 0.6, 0.8]),
        ("B4G4R4A4_UNORM_PACK16", 3, short(0x963c), "", [0.2, 0.4, 0.6, 0.8]),
        ("R5G6B5_UNORM_PACK16", 4, short(31 << 11 | 21 << 5), "", [1.0, 1.0 / 3.0, 0.0, 1.0]),
        ("R5G5B5A1_UNORM_PACK16", 6, short(31 << 11 | 1 << 6), "", [1.0, 1.0 / 31.0, 0.0, 0.0]),
        ("A1R5G5B5_UNORM_PACK16", 8, short(1 << 15 | 31), "", [0.0, 0.0, 1.0, 1.0]),
        ("A2R10G10B10_UINT_PACK32", 62, word(2 << 30 | 1000 << 20 | 5 << 10 | 7), "u", [1000.0, 5.0, 7.0, 2.0]),
        ("A2B10G10R10_SNORM_PACK32", 65, word(3 << 30 | 511 << 10 | 512), "", [-1.0, 1.0, 0.0, -1.0]),
        ("R12X4_UNORM_PACK16", 1_000_156_017, short(819 << 4), "", [0.2, 0.0, 0.0, 1.0]),
        ("A8_UNORM", 1_000_470_001, vec![51], "", [0.0, 0.0, 0.0, 0.2]),
        ("D24_UNORM_S8_UINT", 129, word(0x3333_33ff), "", [0.2, 0.0, 0.0, 1.0]),
    ] {
        let found = fetch(ktx2_file(format, &texel, "rgba"), prefix);
        assert!(found.abs_diff_eq(expected.into(), 1e-6), "{name}: {found}");
    }
}

#[test]
fn a_ktx2_swizzle_is_applied() {
    for (name, format, texel, swizzle, prefix, expected) in [
        ("R8G8_UNORM", 16, &[51, 102][..], "rrrg", "", [0.2, 0.2, 0.2, 0.4]),
        ("R8_SRGB", 15, &[128], "rrr1", "", [MID_GREY, MID_GREY, MID_GREY, 1.0]),
        ("R8G8B8A8_SRGB", 43, &[128, 0, 0, 51], "a01r", "", [0.2, 0.0, 1.0, MID_GREY]),
        ("B8G8R8A8_UINT", 48, &[5, 6, 7, 8], "b1ar", "u", [5.0, 1.0, 8.0, 7.0]),
        ("R5G6B5_UNORM_PACK16", 4, &[31, 0], "bgr0", "", [1.0, 0.0, 0.0, 0.0]),
    ] {
        let found = fetch(ktx2_file(format, texel, swizzle), prefix);
        assert!(found.abs_diff_eq(expected.into(), 1e-6), "{name}: {found}");
    }
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT)]);
    sandbox.write("a.ktx2", ktx2_file(9, &[0], "xyzw"));
    sandbox.run("render a.frag a.ktx2 -o a.png").exits(2).says("its KTXswizzle is not four of");
}
