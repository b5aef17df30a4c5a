use softshade_frontend::types::Scalar;
use softshade_interp::{LANES, Row, SimdLevel};
use softshade_raster::format::Format;

use crate::format_model::{Field, Number, decode, fields};
use crate::harness::Random;

fn bits_of(value: f64, number: Number) -> u32 {
    match number {
        Number::Int | Number::Uint => value as i64 as u32,
        _ => (value as f32).to_bits(),
    }
}

fn joined(words: [u32; 4]) -> u128 {
    words.iter().rfold(0, |texel, &word| texel << 32 | u128::from(word))
}

#[test]
fn every_format_decodes_to_the_nearest_float() {
    let mut random = Random::new();
    for &format in Format::ALL {
        let fields = fields(format.name());
        for _ in 0..2000 {
            let stored = [(); 4].map(|()| random.word());
            let (expected, actual) = (decode(&fields, joined(stored)), format.decode_texel(stored));
            for component in 0..4 {
                let field = fields.iter().find(|field| field.components.contains(&component)).unwrap_or(&fields[0]);
                let matches = match expected[component] {
                    value if value.is_nan() => f32::from_bits(actual[component]).is_nan(),
                    value => actual[component] == bits_of(value, field.number),
                };
                assert!(matches, "{format} {stored:x?}: {expected:?} and {actual:x?}");
            }
        }
    }
}

fn srgb_code(linear: f64) -> f64 {
    255.0 * if linear < 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

/// Whether neither neighbour of the field's code is nearer to the value.
fn is_nearest(field: Field, stored: u128, value: f64) -> bool {
    let distance = |code: u64| {
        let code = code & ((1 << field.bits) - 1);
        let exponent = if field.number == Number::Shared { stored & 31 << 27 } else { 0 };
        (field.value(u128::from(code) << field.start | exponent) - value).abs()
    };
    let code = field.code(stored);
    match field.number {
        Number::Srgb => (srgb_code(value.clamp(0.0, 1.0)) - code as f64).abs() <= 0.500_01,
        // The product with the largest code is rounded to a float first.
        Number::Unorm | Number::Snorm => {
            [code.wrapping_sub(1), code + 1].iter().all(|&other| distance(code) <= distance(other) + 2e-7)
        }
        _ => [code.wrapping_sub(1), code + 1]
            .iter()
            .all(|&other| distance(other).is_nan() || distance(code) <= distance(other)),
    }
}

#[test]
fn every_format_encodes_to_the_nearest_value_that_it_has() {
    let mut random = Random::new();
    for &format in Format::ALL {
        let fields = fields(format.name());
        for _ in 0..2000 {
            let field = random.pick(&fields);
            let value = match field.number {
                Number::Int => f64::from(random.word() as i32 >> random.below(32)),
                Number::Uint => f64::from(random.word() >> random.below(32)),
                Number::Float | Number::Shared => {
                    f64::from(random.between(-0.2, 1.9) * 2f32.powi(random.below(42) as i32 - 26))
                }
                _ => f64::from(random.between(-1.2, 1.2)),
            };
            let mut texel = [0; 4];
            texel[field.components[0]] = bits_of(value, field.number);
            let stored = joined(format.encode_texel(texel));
            assert!(is_nearest(field, stored, value), "{format}: {value} became {}", field.value(stored));
            for other in fields.iter().filter(|other| other.start != field.start) {
                assert_eq!(other.code(stored), 0, "{format}: {value} reached another channel");
            }
        }
    }
}

#[test]
fn halves_agree_with_the_half_crate() {
    let mut random = Random::new();
    let halves = (0..=u16::MAX).map(half::f16::from_bits).filter(|half| half.is_finite());
    let ties = halves.flat_map(|half| [0, 0xfff, 0x1000, 0x1001].map(|more| half.to_f32().to_bits() + more));
    for bits in ties.chain((0..100_000).map(|_| random.word())).filter(|&bits| !f32::from_bits(bits).is_nan()) {
        let expected = half::f16::from_f32(f32::from_bits(bits));
        let stored = Format::R16f.encode_texel([bits, 0, 0, 0]);
        assert_eq!(stored[0], u32::from(expected.to_bits()), "{bits:x}");
        assert_eq!(Format::R16f.decode_texel(stored)[0], expected.to_f32().to_bits(), "{bits:x}");
    }
}

#[test]
fn values_that_a_format_cannot_hold() {
    let through =
        |format: Format, value: f32| f32::from_bits(format.decode_texel(format.encode_texel([value.to_bits(); 4]))[0]);
    for format in [Format::R8, Format::R8Snorm, Format::Srgb8, Format::Rgb9E5, Format::DepthComponent24] {
        assert_eq!(through(format, f32::NAN).to_bits(), 0, "{format}");
    }
    assert!(through(Format::R16f, f32::NAN).is_nan() && through(Format::R11fG11fB10f, -f32::NAN).is_nan());
    assert_eq!(through(Format::R16f, -1e9), f32::NEG_INFINITY);
    assert_eq!(through(Format::R11fG11fB10f, 1e9), 65024.0);
    assert_eq!(through(Format::R11fG11fB10f, f32::INFINITY), f32::INFINITY);
    assert_eq!(through(Format::R11fG11fB10f, f32::NEG_INFINITY), 0.0);
    assert_eq!(through(Format::Rgb9E5, f32::INFINITY), 65408.0);
    assert_eq!(through(Format::Rgb9E5, 0.999_9), 1.0);
    assert_eq!(through(Format::R32f, f32::from_bits(0xff80_1234)).to_bits(), 0xff80_1234);
}

#[test]
fn rows_convert_as_single_texels_do_at_every_simd_level() {
    let mut random = Random::new();
    let mut word = |lane: usize| if lane < LANES / 2 { random.word() } else { random.between(-1.2, 1.2).to_bits() };
    for &format in Format::ALL {
        let input = [(); 4].map(|()| Row(std::array::from_fn(&mut word)));
        for (name, level) in SimdLevel::available() {
            let (mut encoded, mut decoded) = ([Row::ZERO; 4], [Row::ZERO; 4]);
            format.encode(level, input.each_ref(), &mut encoded);
            format.decode(level, &input, &mut decoded);
            for lane in 0..LANES {
                let of = |rows: &[Row; 4]| rows.each_ref().map(|row| row.0[lane]);
                assert_eq!(of(&encoded), format.encode_texel(of(&input)), "{format} at {name:?}");
                assert_eq!(of(&decoded), format.decode_texel(of(&input)), "{format} at {name:?}");
            }
        }
    }
}

#[test]
fn names_sizes_and_write_masks() {
    assert_eq!(Format::from_name("GL_RGB10_A2UI"), Some(Format::Rgb10A2ui));
    assert_eq!(Format::from_name("r11f_g11f_b10f").map(Format::scalar), Some(Scalar::Float));
    assert_eq!(Format::from_name("rgba7"), None);
    assert_eq!(
        [Format::R8, Format::Rgb16f, Format::Rgb9E5].map(|format| (format.bytes(), format.words())),
        [(1, 1), (6, 2), (4, 1)]
    );
    assert_eq!(Format::Rgba16f.write_mask([false, true, true, false]), [0xffff_0000, 0xffff, 0, 0]);
    assert_eq!(Format::Alpha8.write_mask([false, false, false, true]), [0xff, 0, 0, 0]);
    assert_eq!(Format::Rgb565.bits(), [5, 6, 5, 0]);
}
