//! Lookups whose results are worked out by hand.

use softshade_frontend::types::Scalar;
use softshade_interp::{LANES, Lod, Row, TextureOperation, TextureRequest};
use softshade_raster::format::Format;
use softshade_raster::resources::{Bindings, TextureUnit};
use softshade_raster::texture::{
    CompareFunction, DepthMode, Filter, Sampler, Swizzle, Texture, TextureDescriptor, TextureKind, TextureView, Wrap,
};

use crate::harness::{Random, flat, floats, ints, look_up, look_up_in, request, splat, texture_of, type_of, unit_of};

const NEAREST: Sampler = Sampler::new(Filter::Nearest, None, Wrap::Repeat);
const LINEAR: Sampler = Sampler::new(Filter::Linear, Some(Filter::Linear), Wrap::ClampToEdge);
const BASE_LEVEL: TextureOperation<'_> = TextureOperation::Sample(Lod::Explicit(&Row::ZERO));
const ORIGIN: [Row; 4] = [Row::ZERO; 4];

fn bits(values: [f32; 4]) -> [u32; 4] {
    values.map(f32::to_bits)
}

fn filled(format: Format, texel: [u32; 4]) -> Texture {
    texture_of(flat(format, 2, 2), |_, _| texel)
}

fn strip(format: Format, values: &[u32]) -> Texture {
    texture_of(flat(format, values.len() as u32, 1), |_, [x, ..]| [values[x as usize]; 4])
}

fn red_at(texture: &Texture, sampler: Sampler, s: f32) -> u32 {
    let coordinates = [splat(s), splat(0.5), Row::ZERO, Row::ZERO];
    look_up(&unit_of(texture, sampler), &request(texture, BASE_LEVEL, &coordinates))[0][0]
}

#[test]
fn every_format_is_fetched_and_sampled_as_it_is_decoded() {
    let mut random = Random::new();
    for &format in Format::ALL.iter().filter(|format| !(format.has_depth() && format.has_stencil())) {
        let mut texture = Texture::new(flat(format, 16, 8)).unwrap();
        let bytes: Vec<u8> = (0..LANES * format.bytes()).map(|_| random.word() as u8).collect();
        texture.write_bytes(0, 0, &bytes).unwrap();
        let expected = texture.read(0, 0, 0).unwrap();

        let texels = [ints(|lane| lane as i32 % 16), ints(|lane| lane as i32 / 16), Row::ZERO, Row::ZERO];
        let fetch = request(&texture, TextureOperation::Fetch(&Row::ZERO), &texels);
        assert_eq!(look_up(&unit_of(&texture, LINEAR), &fetch), expected, "{format}");

        let centre = |axis: usize, size: f32| floats(|lane| (texels[axis].0[lane] as f32 + 0.5) / size);
        let centres = [centre(0, 16.0), centre(1, 8.0), Row::ZERO, Row::ZERO];
        let sample = request(&texture, BASE_LEVEL, &centres);
        assert_eq!(look_up(&unit_of(&texture, NEAREST), &sample), expected, "{format}");
        if format.scalar() == Scalar::Float {
            let canonical = |word| if f32::from_bits(word).is_nan() { 0x7fc0_0000 } else { word };
            let expected: Vec<_> = expected.iter().map(|texel| texel.map(canonical)).collect();
            assert_eq!(look_up(&unit_of(&texture, LINEAR), &sample), expected, "{format}");
        }
    }
}

#[test]
fn equal_texels_filter_to_exactly_their_value() {
    let mut random = Random::new();
    let coordinates = [(); 4].map(|()| floats(|_| random.between(0.0, 1.0)));
    for byte in 0..=255 {
        let texel = bits([byte as f32 / 255.0; 4]);
        for format in [Format::Rgba8, Format::Rgba32f] {
            let texture = texture_of(flat(format, 4, 4).with_mipmaps(), |_, _| texel);
            let unit = unit_of(&texture, Sampler { max_anisotropy: 8, ..LINEAR });
            let sample = request(&texture, TextureOperation::Sample(Lod::Implicit { bias: None }), &coordinates);
            assert_eq!(look_up(&unit, &sample), [texel; LANES]);
        }
    }
}

#[test]
fn weights_have_eight_bits_and_round_to_nearest() {
    let texture = strip(Format::R32f, &[0.0, 256.0].map(f32::to_bits));
    for (steps, expected) in [(0.4, 0.0), (0.6, 1.0), (100.5, 100.0), (101.5, 102.0), (255.6, 256.0)] {
        assert_eq!(f32::from_bits(red_at(&texture, LINEAR, 0.25 + steps / 512.0)), expected);
    }
}

#[test]
fn coordinates_that_are_huge_or_no_numbers() {
    let texture = strip(Format::R32ui, &[10, 11, 12]);
    let border = Sampler { border: [99; 4], wrap: [Wrap::ClampToBorder; 3], ..NEAREST };
    let edge = Sampler { wrap: [Wrap::ClampToEdge; 3], ..NEAREST };
    let coordinates = [f32::NAN, f32::INFINITY, -1e30, -1e-30, 1_000_000.5];
    assert_eq!(coordinates.map(|s| red_at(&texture, NEAREST, s)), [10, 10, 10, 12, 11]);
    assert_eq!(coordinates.map(|s| red_at(&texture, edge, s)), [10, 12, 10, 10, 12]);
    assert_eq!(coordinates.map(|s| red_at(&texture, border, s)), [10, 99, 99, 99, 99]);
}

#[test]
fn infinities_survive_filtering_and_nans_are_canonical() {
    let texture = strip(Format::R32f, &[0x3f80_0000, f32::INFINITY.to_bits(), 0x3f80_0000, 0xffc1_2345]);
    let expected = [0x3f80_0000, f32::INFINITY.to_bits(), f32::INFINITY.to_bits(), 0x3f80_0000, 0x7fc0_0000];
    assert_eq!([0.125, 0.25, 0.5, 0.625, 0.75].map(|s| red_at(&texture, LINEAR, s)), expected);
}

#[test]
fn borders_are_clamped_to_the_format() {
    let sampler = Sampler { border: bits([-3.0, 0.3, 7.0, 0.5]), wrap: [Wrap::ClampToBorder; 3], ..LINEAR };
    let outside = [splat(-5.0); 4];
    for (format, expected) in [
        (Format::Rgb8, [0.0, 0.3, 1.0, 1.0]),
        (Format::Rgba8Snorm, [-1.0, 0.3, 1.0, 0.5]),
        (Format::Rgba16f, [-3.0, 0.3, 7.0, 0.5]),
        (Format::Luminance8Alpha8, [0.0, 0.0, 0.0, 0.5]),
    ] {
        let texture = filled(format, [0; 4]);
        assert_eq!(look_up(&unit_of(&texture, sampler), &request(&texture, BASE_LEVEL, &outside))[0], bits(expected));
    }
}

#[test]
fn swizzles_apply_to_samples_and_gathers() {
    let texture = filled(Format::Rgba8ui, [5, 6, 7, 8]);
    let swizzle = [Swizzle::Alpha, Swizzle::One, Swizzle::Alpha, Swizzle::Zero];
    let unit = TextureUnit { view: TextureView { swizzle, ..TextureView::default() }, ..unit_of(&texture, NEAREST) };
    assert_eq!(look_up(&unit, &request(&texture, BASE_LEVEL, &ORIGIN))[0], [8, 1, 8, 0]);
    let gather = |component| look_up(&unit, &request(&texture, TextureOperation::Gather(component), &ORIGIN))[0];
    assert_eq!([0, 1, 3].map(gather), [[8; 4], [1; 4], [0; 4]]);
}

#[test]
fn depth_modes_comparisons_and_stencil() {
    let texture = filled(Format::Depth24Stencil8, [1f32.to_bits(), 77, 0, 0]);
    let sampler = Sampler { compare: Some(CompareFunction::Equal), ..NEAREST };
    let unit = |view| TextureUnit { view, ..unit_of(&texture, sampler) };
    // The reference is clamped to 1 for a normalised depth.
    let reference = splat(2.0);
    let shadow = TextureRequest { reference: Some(&reference), ..request(&texture, BASE_LEVEL, &ORIGIN) };
    for (depth_mode, expected) in [
        (DepthMode::Red, [1.0, 0.0, 0.0, 1.0]),
        (DepthMode::Luminance, [1.0, 1.0, 1.0, 1.0]),
        (DepthMode::Intensity, [1.0; 4]),
        (DepthMode::Alpha, [0.0, 0.0, 0.0, 1.0]),
    ] {
        let unit = unit(TextureView { depth_mode, ..TextureView::default() });
        assert_eq!(look_up(&unit, &TextureRequest { legacy_shadow: true, ..shadow })[0], bits(expected));
        assert_eq!(look_up(&unit, &shadow)[0][0], 1f32.to_bits());
    }
    let stencil = unit(TextureView { reads_stencil: true, ..TextureView::default() });
    assert_eq!(look_up(&stencil, &request(&texture, BASE_LEVEL, &ORIGIN))[0], [77, 0, 0, 1]);
}

#[test]
fn unbound_mismatched_and_incomplete_units_read_opaque_black() {
    let (color, integer) = (filled(Format::Rgba8, bits([1.0; 4])), filled(Format::Rgba8i, [9; 4]));
    let sample = request(&color, BASE_LEVEL, &ORIGIN);
    assert_eq!(look_up_in(&Bindings::default(), &sample)[0], bits([0.0, 0.0, 0.0, 1.0]));
    let as_cube = TextureRequest { ty: type_of(TextureKind::Cube, Scalar::Float), ..sample };
    assert_eq!(look_up(&unit_of(&color, LINEAR), &as_cube)[0], bits([0.0, 0.0, 0.0, 1.0]));
    assert_eq!(look_up(&unit_of(&integer, LINEAR), &request(&integer, BASE_LEVEL, &ORIGIN))[0], [0, 0, 0, 1]);
}

#[test]
fn a_separate_sampler_brings_its_own_state() {
    let texture = strip(Format::R32f, &[0.0, 1.0].map(f32::to_bits));
    let units = [(2, unit_of(&texture, NEAREST)), (5, TextureUnit { sampler: LINEAR, ..TextureUnit::default() })];
    let (bindings, middle) = (Bindings { textures: units.into(), ..Bindings::default() }, [splat(0.5); 4]);
    let red =
        |handle| look_up_in(&bindings, &TextureRequest { handle, ..request(&texture, BASE_LEVEL, &middle) })[0][0];
    assert_eq!([2, 2 | 6 << 16].map(red).map(f32::from_bits), [1.0, 0.5]);
}

#[test]
fn fetches_count_levels_from_the_base_and_read_zero_outside() {
    let descriptor = TextureDescriptor::new(TextureKind::D2Array, Format::Rgba32ui, [13, 8, 3]).with_mipmaps();
    let texture = texture_of(descriptor, |level, [x, y, layer]| [x, y, layer, level]);
    let unit =
        TextureUnit { view: TextureView { base_level: 1, ..TextureView::default() }, ..unit_of(&texture, NEAREST) };
    let mut random = Random::new();
    for _ in 0..20 {
        let coordinates = [8, 6, 5, 5].map(|range| ints(|_| random.below(range) as i32 - 1));
        let (level, offset) = (&coordinates[3], [1, -1, 1].map(|offset| ints(|_| offset)));
        let fetch = request(&texture, TextureOperation::Fetch(level), &coordinates);
        let texels = look_up(&unit, &TextureRequest { offset: Some(offset.each_ref()), ..fetch });
        for (lane, texel) in texels.into_iter().enumerate() {
            let [x, y, layer, level] = coordinates.each_ref().map(|row| row.ints()[lane]);
            let (width, height) = [(6, 4), (3, 2), (1, 1)].get(level as usize).copied().unwrap_or((0, 0));
            let exists = (0..width).contains(&(x + 1)) && (0..height).contains(&(y - 1)) && (0..3).contains(&layer);
            assert_eq!(texel.map(|word| word as i32), if exists { [x + 1, y - 1, layer, level + 1] } else { [0; 4] });
        }
    }
}

#[test]
fn each_sample_is_fetched_on_its_own() {
    let descriptor = TextureDescriptor::new(TextureKind::D2MultisampleArray, Format::R8ui, [2, 2, 2]);
    let mut texture = Texture::new(TextureDescriptor { samples: 4, ..descriptor }).unwrap();
    for sample in 0..4 {
        texture.set_texel(0, [1, 1, 1], sample, [sample + 20; 4]);
    }
    let (unit, ones, samples) = (unit_of(&texture, NEAREST), [ints(|_| 1); 4], ints(|lane| lane as i32));
    let texels = look_up(&unit, &request(&texture, TextureOperation::Fetch(&samples), &ones));
    assert_eq!([0, 1, 2, 3, 4].map(|lane| texels[lane][0]), [20, 21, 22, 23, 0]);
    assert_eq!(look_up(&unit, &request(&texture, TextureOperation::Samples, &ones))[0][0], 4);
}

#[test]
fn sizes_and_level_counts() {
    let levels = ints(|lane| lane as i32);
    for (kind, size, expected, count) in [
        (TextureKind::D1Array, [8, 1, 5], [[8, 5, 0], [4, 5, 0]], 4),
        (TextureKind::D3, [5, 2, 16], [[5, 2, 16], [2, 1, 8]], 5),
        (TextureKind::CubeArray, [4, 4, 18], [[4, 4, 3], [2, 2, 3]], 3),
        (TextureKind::D2Array, [1, 1, 2], [[1, 1, 2], [0, 0, 0]], 1),
    ] {
        let texture = Texture::new(TextureDescriptor::new(kind, Format::R8, size).with_mipmaps()).unwrap();
        let ask = |operation| look_up(&unit_of(&texture, LINEAR), &request(&texture, operation, &ORIGIN));
        let sizes = ask(TextureOperation::Size(&levels));
        assert_eq!([&sizes[0][..3], &sizes[1][..3]], expected);
        assert_eq!(ask(TextureOperation::QueryLevels)[0][0], count);
    }
}

#[test]
fn the_level_of_detail_is_within_a_step_and_exact_at_powers_of_two() {
    let texture = Texture::new(flat(Format::R8, 64, 64).with_mipmaps()).unwrap();
    for step in -600..2000 {
        let lambda = f64::from(step) / 200.0;
        let across = (lambda.exp2() / 64.0) as f32;
        let coordinates = [floats(|lane| (lane % 2) as f32 * across), Row::ZERO, Row::ZERO, Row::ZERO];
        let answer = look_up(&unit_of(&texture, LINEAR), &request(&texture, TextureOperation::QueryLod, &coordinates));
        let [accessed, computed, ..] = answer[0].map(|bits| f64::from(f32::from_bits(bits)));
        assert!(
            (computed - lambda).abs() <= if step % 200 == 0 { 0.0 } else { 1.0 / 512.0 + 1e-4 },
            "{lambda}: {computed}"
        );
        assert_eq!(accessed, computed.clamp(0.0, 6.0));
    }
}

/// An offset, even of zero, keeps a lookup from every shortcut.
#[test]
fn shortcuts_give_the_bits_of_the_general_way_in_large_textures() {
    let mut random = Random::new();
    for (format, width, height) in [(Format::Rgba8, 16384, 4), (Format::Rg8, 9, 11111), (Format::Rgb8, 64, 128)] {
        let texture = random.texture(flat(format, width, height));
        for _ in 0..400 {
            let wrap = random.pick(&[Wrap::Repeat, Wrap::MirroredRepeat, Wrap::ClampToEdge, Wrap::ClampToBorder]);
            let coordinates = [width, height, 1, 1].map(|size| {
                let (anywhere, texels) = (random.between(-2.0, 2.0), random.pick(&[0.5, 3.0, 7.0, 14.0]));
                let near_an_edge = anywhere.round() - random.between(0.0, 9.0) / size as f32;
                let start = random.pick(&[anywhere, near_an_edge]);
                floats(|_| start + random.between(0.0, texels) / size as f32)
            });
            let unit = unit_of(&texture, Sampler { wrap: [wrap; 3], ..LINEAR });
            let plain = request(&texture, BASE_LEVEL, &coordinates);
            assert_eq!(
                look_up(&unit, &plain),
                look_up(&unit, &TextureRequest { offset: Some([&Row::ZERO; 3]), ..plain })
            );
        }
    }
}

#[test]
fn the_shortcut_for_magnified_textures_ends_where_minification_starts() {
    let mut random = Random::new();
    let texture = random.texture(flat(Format::Rgba8, 300, 64).with_mipmaps());
    for step in 0..400 {
        let (texels, period) = (0.9 + step as f32 / 2000.0, random.pick(&[0.0, 0.0, 1.0]));
        let s = floats(|lane| 0.3 + (lane % 2) as f32 * texels * 0.6 / 300.0 + (lane / 2 % 2) as f32 * period);
        let coordinates = [s, floats(|lane| 0.6 + (lane % 2) as f32 * texels * 0.8 / 64.0), Row::ZERO, Row::ZERO];
        let unit = unit_of(&texture, Sampler { wrap: [Wrap::Repeat; 3], ..LINEAR });
        let plain = request(&texture, TextureOperation::Sample(Lod::Implicit { bias: None }), &coordinates);
        assert_eq!(look_up(&unit, &plain), look_up(&unit, &TextureRequest { offset: Some([&Row::ZERO; 3]), ..plain }));
    }
}
