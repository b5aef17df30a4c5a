//! Every bit of a target counts, in goldens, in expected pixels and in `diff`.

use exr::prelude::{AttributeValue, FlatSamples, SpecificChannels, Text, WritableImage};
use softshade::Image;

use crate::sandbox::*;

/// A 2x2 scene of a format, whose upper right pixel is the macro `V` and whose others are zero.
fn scene(format: &str, vector: &str, rest: &str) -> String {
    format!(
        "softshade = 1\nsize = [2, 2]\nformat = '{format}'\ndraw = [{{ shaders = [{{ source = '''#version 460
        out {vector} o; void main() {{ o = {vector}(gl_FragCoord.xy == vec2(1.5) ? V : V - V); }}''' }}] }}]\n{rest}"
    )
}

/// A format, its vector type, and two neighbouring values that are one and the same float.
const NEIGHBOURS: [(&str, &str, i64, i64); 5] = [
    ("r32ui", "uvec4", 0xdead_be81, 0xdead_be82),
    ("rgba32ui", "uvec4", 0xffff_ffff, 0xffff_fffe),
    ("rg32ui", "uvec4", 1 << 24, (1 << 24) + 1),
    ("r32i", "ivec4", -2_000_000_001, -2_000_000_002),
    ("rgba32i", "ivec4", 0x7fff_ffff, 0x7fff_fffe),
];

fn define(vector: &str, value: i64) -> String {
    format!("-D V=({value}{})", if vector == "uvec4" { "u" } else { "" })
}

#[test]
fn a_golden_and_an_expected_pixel_see_the_last_bit_of_an_integer() {
    for (format, vector, value, neighbour) in NEIGHBOURS {
        let pixel = format!("[[expect]]\npixel = [1, 0]\ncolor = [{value}]");
        let sandbox =
            Sandbox::with(&[("a.toml", &scene(format, vector, "")), ("b.toml", &scene(format, vector, &pixel))]);
        sandbox.run(&format!("test --update {}", define(vector, value))).passes();
        assert_eq!(sandbox.run(&format!("test {}", define(vector, value))).passes().err, "");
        let failed = sandbox.run(&format!("test {}", define(vector, neighbour))).exits(1).says("2 failed");
        failed.says(&format!("at 1,0: expected ({value}, ")).says(&format!("of `image` is ({neighbour}, "));

        sandbox.run("diff a.golden.exr a.actual.exr").exits(1).says(&format!("got ({neighbour}, "));
        sandbox.run("diff a.golden.exr a.actual.exr --tolerance 1").passes();
        sandbox.run(&format!("render a.toml {} -o a.exr", define(vector, value))).passes();
        sandbox.run("diff a.golden.exr a.exr").passes().says("the same");
    }
}

#[test]
fn other_programs_find_the_values_of_integers_in_an_exr() {
    let red_channel = |format: &str, vector: &str, value: i64| {
        let sandbox = Sandbox::with(&[("a.toml", &scene(format, vector, ""))]);
        sandbox.run(&format!("render a.toml {} -o a.exr", define(vector, value))).passes();
        let file = exr::prelude::read_first_flat_layer_from_file(sandbox.path("a.exr")).unwrap();
        file.layer_data.channel_data.list.into_iter().find(|channel| channel.name == *"R").unwrap().sample_data
    };
    assert_eq!(red_channel("r32ui", "uvec4", 0xdead_be81), FlatSamples::U32(vec![0, 0xdead_be81, 0, 0]));
    assert_eq!(red_channel("r32i", "ivec4", -7), FlatSamples::F32(vec![0.0, -7.0, 0.0, 0.0]));
}

/// Writes what the first release wrote for [`scene`] with one channel: floats, and the version of the arithmetic.
fn write_rounded_golden(sandbox: &Sandbox, value: f32) {
    let pixel = |exr::math::Vec2(x, y)| (if (x, y) == (1, 0) { value } else { 0.0 }, 0f32, 0f32, 1f32);
    let mut file = exr::image::Image::from_channels((2, 2), SpecificChannels::rgba(pixel));
    file.layer_data.attributes.other.insert(Text::from("softshade-arithmetic"), AttributeValue::Text(Text::from("1")));
    file.write().to_file(sandbox.path("a.golden.exr")).unwrap();
}

#[test]
fn a_golden_that_holds_integers_as_floats_passes_until_it_is_renewed() {
    let sandbox = Sandbox::with(&[("a.toml", &scene("r32ui", "uvec4", ""))]);
    write_rounded_golden(&sandbox, 77.0);
    assert_eq!(sandbox.run("test -D V=77u").passes().err, "");
    sandbox.run("test -D V=78u").exits(1);

    write_rounded_golden(&sandbox, 0xdead_be81_u32 as f32);
    sandbox.run("test -D V=0xdeadbe81u").passes().says("misses small changes above 2^24");
    sandbox.run("render a.toml -D V=0xdeadbe81u -o a.exr").passes();
    sandbox.run("diff a.golden.exr a.exr").passes().says("above 2^24");
    sandbox.run("test -D V=0xdeadc081u").exits(1);
    sandbox.run("test --update -D V=0xdeadbe81u").passes().says("wrote a.golden.exr");
    sandbox.run("test -D V=0xdeadbe82u").exits(1);
}

#[test]
fn a_png_golden_warns_if_its_target_has_more_bits() {
    let expect = "[[expect]]\ngolden = 'a.png'";
    let depth =
        "softshade = 1\nsize = [2, 2]\ndraw = [{ shaders = ['a.frag'], depth = true }]\n[[expect]]\nof = 'depth'";
    let coarse = [
        scene("rgba16f", "vec4", expect),
        scene("r8ui", "uvec4", expect),
        scene("rgba8_snorm", "vec4", expect),
        format!("{depth}\ngolden = 'a.png'"),
    ];
    for text in coarse {
        let sandbox = Sandbox::with(&[("a.toml", &text), ("a.frag", GRADIENT)]);
        for command in ["test --update -D V=2", "test -D V=2"] {
            sandbox.run(command).passes().says("warning: `a.png` keeps only 8 bits").says("name `a.exr`");
        }
    }
    for text in [scene("rgba16", "vec4", expect), scene("rgb565", "vec4", expect), format!("{depth}\ngolden = 'a.exr'")]
    {
        let sandbox = Sandbox::with(&[("a.toml", &text), ("a.frag", GRADIENT)]);
        assert_eq!(sandbox.run("test --update -D V=2").passes().err, "");
    }
}

/// Gives the colour at a column and a row.
type Picture = fn(f32, f32) -> [f32; 3];

fn mean_flip(reference: Picture, test: Picture) -> f64 {
    let sandbox = Sandbox::with(&[]);
    for (name, picture) in [("a.exr", reference), ("b.exr", test)] {
        let colors = (0..32 * 24).map(|index| picture((index % 32) as f32, (index / 32) as f32));
        let pixels = colors.map(|[red, green, blue]| [red, green, blue, 1.0]).collect();
        Image::from_floats(32, 24, pixels).unwrap().save(sandbox.path(name)).unwrap();
    }
    sandbox.run("diff a.exr b.exr --flip 1 --json").passes().json()[0]["mean_flip"].as_f64().unwrap()
}

/// The expected values are those of NVIDIA's `flip-evaluator` 1.7, with its defaults for HDR images.
#[test]
fn floats_are_compared_by_hdr_flip() {
    let ramp: Picture = |x, y| [x * x / 8.0, y / 4.0, 0.25];
    let checks: Picture =
        |x, y| [if (x as u32 / 4 + y as u32 / 4).is_multiple_of(2) { 30.0 } else { 0.02 }, 0.5, x / 32.0];
    let cases: [(Picture, Picture, f64); 8] = [
        (|_, _| [2.0; 3], |_, _| [200.0; 3], 0.20446),
        (|_, _| [200.0; 3], |_, _| [2.0; 3], 0.96344),
        (ramp, |x, y| [x * x / 8.0, y / 5.0, 0.25], 0.30644),
        (ramp, checks, 0.94973),
        (checks, ramp, 0.95220),
        (|x, _| [5.0 * f32::from(x < 8.0), 0.0, 0.0], |x, _| [5.0 * f32::from(x < 8.0), 0.0, 0.001], 0.95785),
        (|x, y| [x / 32.0, y / 24.0, 0.5], |x, y| [x / 32.0, y / 24.0, 0.25], 0.39218),
        (|x, _| [x - 8.0, 1.0, 1.0], |x, _| [(x - 8.0).max(0.0), 1.0, 1.0], 0.28751),
    ];
    for (reference, test, expected) in cases {
        let mean = mean_flip(reference, test);
        assert!((mean - expected).abs() < 1e-4, "{mean} is not {expected}");
    }
}

#[test]
fn hdr_flip_sees_what_no_exposure_of_the_reference_shows() {
    assert!(mean_flip(|_, _| [0.0; 3], |_, _| [1e-3; 3]) > 0.9);
    assert_eq!(mean_flip(|_, _| [0.0; 3], |_, _| [f32::NAN, 0.0, 0.0]), 1.0);
    assert_eq!(mean_flip(|_, _| [f32::INFINITY; 3], |_, _| [1e30; 3]), 1.0);
}

#[test]
fn floats_that_leave_the_range_of_a_png_do_not_pass_for_its_white() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write_image("white.png", 1, &[[255; 4]]);
    for (value, status) in [(1.0, 0), (200.0, 1)] {
        Image::from_floats(1, 1, vec![[value; 4]]).unwrap().save(sandbox.path("b.exr")).unwrap();
        sandbox.run("diff white.png b.exr --flip 0.001").exits(status);
    }
}
