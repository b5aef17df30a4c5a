//! What comes back from encoding texels and decoding them again.

use softshade_compression::CompressedFormat::{self, *};
use softshade_compression::{decode, encode};

use crate::block::{decode_texels, texel_layout};
use crate::random::random_bytes;

/// Encodes and decodes an image of one row. Channels that the format lacks are left out.
fn round_trip(format: CompressedFormat, texels: &[[i32; 4]]) -> Vec<Vec<i32>> {
    let (channels, channel_bytes) = texel_layout(format);
    let values = texels.iter().flat_map(|texel| &texel[..channels]);
    let bytes: Vec<u8> = values.flat_map(|value| value.to_le_bytes().into_iter().take(channel_bytes)).collect();
    let size = [texels.len() as u32, 1];
    decode_texels(format, size, &encode(format, size, &bytes).expect("the format has an encoder"))
}

/// The greatest change that a round trip makes to any channel.
fn greatest_error(format: CompressedFormat, texels: &[[i32; 4]]) -> i32 {
    let decoded = round_trip(format, texels);
    let pairs = decoded.iter().zip(texels).flat_map(|(after, before)| after.iter().zip(before));
    pairs.map(|(after, before)| (after - before).abs()).fold(0, i32::max)
}

/// The greatest change that a round trip makes to blocks of one colour each.
fn greatest_solid_error(format: CompressedFormat, colors: impl Iterator<Item = [i32; 4]>) -> i32 {
    greatest_error(format, &colors.flat_map(|color| [color; 4]).collect::<Vec<_>>())
}

/// Colours in which each channel takes every 8-bit value.
fn eight_bit_colors() -> impl Iterator<Item = [i32; 4]> {
    (0..256).map(|value| [value, value * 7 % 256, 255 - value, value * 11 % 256])
}

#[test]
fn solid_s3tc_colors_are_within_one() {
    // Endpoints alone would be off by up to 4. DXT3's alpha has steps of 17.
    assert_eq!(greatest_solid_error(RgbS3tcDxt1, eight_bit_colors()), 1);
    assert_eq!(greatest_solid_error(RgbaS3tcDxt5, eight_bit_colors()), 1);
    assert_eq!(greatest_solid_error(RgbaS3tcDxt3, eight_bit_colors()), 8);
    assert_eq!(greatest_solid_error(RgbaS3tcDxt5, (0..256).map(|alpha| [255, 0, 255, alpha])), 0);
    // This red is halfway between two endpoints, and no third of the way between any.
    assert_eq!(round_trip(RgbS3tcDxt1, &[[4, 0, 0, 0]]), [[4, 0, 0]]);
}

#[test]
fn solid_rgtc_values_are_exact_in_eight_bits_and_close_in_sixteen() {
    assert_eq!(greatest_solid_error(RgRgtc2, (0..256).map(|value| [value * 257, 65535 - value * 257, 0, 0])), 0);
    let signed_values = (-127..=127).map(|value| (f64::from(value) / 127.0 * 32767.0).round() as i32);
    assert_eq!(greatest_solid_error(SignedRgRgtc2, signed_values.map(|value| [value, -value, 0, 0])), 0);

    // Half of a seventh of an endpoint's step is 18.4, and the palette is rounded.
    assert!(greatest_solid_error(RedRgtc1, (0..65536).step_by(13).map(|value| [value; 4])) <= 19);
    assert!(greatest_solid_error(SignedRedRgtc1, (-32768..32768).step_by(13).map(|value| [value; 4])) <= 19);
}

#[test]
fn solid_bptc_colors_are_exact() {
    assert_eq!(greatest_solid_error(RgbaBptcUnorm, eight_bit_colors()), 0);
    assert_eq!(greatest_solid_error(RgbBptcUnsignedFloat, (0..0x7C00).map(|half| [half, 0x7BFF - half, 0, 0])), 0);
    assert_eq!(greatest_solid_error(RgbBptcSignedFloat, (1..0x7C00).map(|half| [half, 0x8000 | half, 0, 0])), 0);
}

#[test]
fn bc6h_clamps_to_its_finite_range() {
    let infinities_and_nan = [0x7C00, 0xFC00, 0x7E00, 0];
    assert_eq!(round_trip(RgbBptcSignedFloat, &[infinities_and_nan]), [[0x7BFF, 0xFBFF, 0]]);
    assert_eq!(round_trip(RgbBptcUnsignedFloat, &[infinities_and_nan]), [[0x7BFF, 0, 0]]);
}

#[test]
fn two_saturated_colors_are_exact_in_either_order() {
    let [red, green] = [[255, 0, 0, 255], [0, 255, 0, 255]];
    for format in [RgbS3tcDxt1, RgbaS3tcDxt1, RgbaS3tcDxt3, RgbaS3tcDxt5, RgbaBptcUnorm] {
        assert_eq!(greatest_error(format, &[red, green, green, red, green, red, red, red]), 0, "{format:?}");
    }
    let [red, green] = [[0x3C00, 0, 0, 0], [0, 0x3C00, 0, 0]];
    assert_eq!(greatest_error(RgbBptcUnsignedFloat, &[red, green, green, red, green, red, red, red]), 0);
}

#[test]
fn dxt1_makes_less_than_half_alpha_transparent_black() {
    let texels = [[255, 0, 0, 127], [0, 0, 0, 128], [255, 255, 255, 255], [9, 9, 9, 0], [1, 2, 3, 4]];
    assert_eq!(round_trip(RgbaS3tcDxt1, &texels), [[0; 4], [0, 0, 0, 255], [255; 4], [0; 4], [0; 4]]);
}

#[test]
fn gradients_stay_close() {
    let eight_bit: Vec<_> = (0..64).map(|x| [4 * x, 255 - 3 * x, 100, 255 - x]).collect();
    // S3TC is off by half a step of a 5-bit endpoint, and BC7 by the bit that its endpoints lack.
    assert!(greatest_error(RgbS3tcDxt1, &eight_bit) <= 4);
    assert!(greatest_error(RgbaS3tcDxt5, &eight_bit) <= 4);
    assert!(greatest_error(RgbaBptcUnorm, &eight_bit) <= 1);

    let sixteen_bit: Vec<_> = (0..64).map(|x| [0x3000 + 50 * x, 0x4000 - 40 * x, 0x3C00, 0]).collect();
    // RGTC spans at most two steps of 257 with eight values. BC6H is off by half a step of a 10-bit endpoint.
    assert!(greatest_error(RgRgtc2, &sixteen_bit) <= 37);
    assert!(greatest_error(RgbBptcUnsignedFloat, &sixteen_bit) <= 16);
    let negative: Vec<_> = sixteen_bit.iter().map(|texel| texel.map(|half| half | 0x8000)).collect();
    assert!(greatest_error(RgbBptcSignedFloat, &negative) <= 31);
}

#[test]
fn random_blocks_of_dxt1_keep_their_alpha() {
    let size = [64, 64];
    let texels = decode(RgbaS3tcDxt1, size, &random_bytes(2, RgbaS3tcDxt1.image_bytes(64, 64))).unwrap();
    let again = decode(RgbaS3tcDxt1, size, &encode(RgbaS3tcDxt1, size, &texels).unwrap()).unwrap();
    assert!(texels.iter().skip(3).step_by(4).eq(again.iter().skip(3).step_by(4)));
}

#[test]
fn any_texels_encode_and_each_block_depends_on_its_own_alone() {
    for &format in CompressedFormat::ALL.iter().filter(|format| format.can_encode()) {
        let (channels, channel_bytes) = texel_layout(format);
        let texel_bytes = channels * channel_bytes;
        let texels = random_bytes(3, 61 * 62 * texel_bytes);
        let blocks = encode(format, [61, 62], &texels).unwrap();
        assert_eq!(blocks.len(), format.image_bytes(61, 62));

        // The last block has one column and two rows.
        let corner = [60, 61].map(|y| &texels[(y * 61 + 60) * texel_bytes..][..texel_bytes]).concat();
        assert!(blocks.ends_with(&encode(format, [1, 2], &corner).unwrap()), "{format:?}");
    }
}
