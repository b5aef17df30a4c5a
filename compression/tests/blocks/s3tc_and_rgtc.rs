//! S3TC and RGTC, whose values are the specification's real numbers, rounded.

use softshade_compression::CompressedFormat::*;

use crate::block::{channel, decode_block, pack};

/// (29, 60, 1), which is (238.5, 242.9, 8.2) in eight bits.
const YELLOW: u128 = 29 << 11 | 60 << 5 | 1;
/// (20, 2, 30), which is (164.5, 8.1, 246.8) in eight bits.
const VIOLET: u128 = 20 << 11 | 2 << 5 | 30;

/// A colour block whose first row has the indices 0 to 3, and whose other rows have index 0.
fn color_block(first: u128, second: u128) -> u128 {
    pack(&[(first, 16), (second, 16), (0b11_10_01_00, 32)])
}

/// An RGTC block whose first two rows have the indices 0 to 7.
fn channel_block(first: i32, second: i32) -> u128 {
    pack(&[((first as u8).into(), 8), ((second as u8).into(), 8), (0o7654_3210, 48)])
}

#[test]
fn descending_dxt1_endpoints_have_thirds_between_them() {
    let texels = decode_block(RgbS3tcDxt1, color_block(YELLOW, VIOLET));
    assert_eq!(texels[..5], [[239, 243, 8], [165, 8, 247], [214, 165, 88], [189, 86, 167], [239, 243, 8]]);
    assert_eq!(channel(&decode_block(RgbaS3tcDxt1, color_block(YELLOW, VIOLET)), 3), [255; 16]);
}

#[test]
fn other_dxt1_endpoints_have_a_midpoint_and_black() {
    let block = color_block(VIOLET, YELLOW);
    assert_eq!(decode_block(RgbS3tcDxt1, block)[2..4], [[202, 125, 128], [0, 0, 0]]);
    assert_eq!(decode_block(RgbaS3tcDxt1, block)[2..4], [[202, 125, 128, 255], [0, 0, 0, 0]]);
    assert_eq!(decode_block(RgbaS3tcDxt1, color_block(YELLOW, YELLOW))[3], [0, 0, 0, 0]);
}

#[test]
fn dxt3_has_four_colors_in_any_order_and_four_bits_of_alpha() {
    let texels = decode_block(RgbaS3tcDxt3, 0xFEDC_BA98_7654_3210 | color_block(VIOLET, YELLOW) << 64);
    assert_eq!(texels[2..4], [[189, 86, 167, 34], [214, 165, 88, 51]]);
    assert_eq!(channel(&texels, 3), (0..=255).step_by(17).collect::<Vec<_>>());
}

#[test]
fn dxt5_interpolates_alpha() {
    let decode = |alpha: u128| decode_block(RgbaS3tcDxt5, alpha | color_block(VIOLET, YELLOW) << 64);
    assert_eq!(channel(&decode(channel_block(200, 100)), 3)[..8], [200, 100, 186, 171, 157, 143, 129, 114]);
    assert_eq!(channel(&decode(channel_block(100, 200)), 3)[..8], [100, 200, 120, 140, 160, 180, 0, 255]);
    assert_eq!(decode(0)[3], [214, 165, 88, 0]);
}

#[test]
fn rgtc_keeps_the_steps_between_neighbouring_endpoints() {
    assert_eq!(channel(&decode_block(RedRgtc1, channel_block(1, 0)), 0)[..8], [257, 0, 220, 184, 147, 110, 73, 37]);
    let texels = decode_block(RgRgtc2, channel_block(0, 1) << 64);
    assert_eq!(channel(&texels, 1)[..8], [0, 257, 51, 103, 154, 206, 0, 65535]);
    assert_eq!(channel(&texels, 0), [0; 16]);
}

#[test]
fn signed_rgtc_takes_minus_128_as_minus_one() {
    let texels = decode_block(SignedRgRgtc2, channel_block(127, -128) | channel_block(-127, 0) << 64);
    assert_eq!(channel(&texels, 0)[..8], [32767, -32767, 23405, 14043, 4681, -4681, -14043, -23405]);
    assert_eq!(channel(&texels, 1)[..8], [-32767, 0, -26214, -19660, -13107, -6553, -32767, 32767]);
    assert_eq!(channel(&decode_block(SignedRedRgtc1, channel_block(-127, -128)), 0), [-32767; 16]);
}
