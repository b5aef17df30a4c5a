//! ETC1, ETC2 and EAC. The words are big-endian, so their literals read as the specification's tables do.

#![allow(clippy::unusual_byte_groupings, reason = "the digits are grouped by field")]

use softshade_compression::CompressedFormat::{self, *};

use crate::block::{channel, decode_block};

/// Indices that give each texel the number of its column.
const INDEX_IS_COLUMN: u32 = 0xFF00_F0F0;

const OPAQUE_BIT: u32 = 1 << 1;

/// Colours (29, 1, 2) and (29 - 4, 1 + 3, 2 + 0), tables 2 and 0, flipped.
const DIFFERENTIAL: u32 = 0b11101_100_00001_011_00010_000_010_000_1_1;
/// Colours (13, 1, 8) and (4, 12, 13), distance 5. Red overflows: 31 + 1.
const T_MODE: u32 = 0b111_11_0_01_0001_1000_0100_1100_1101_10_1_1;
/// Colours (13, 1, 8) and (4, 12, 13), distance 0b10 and then 1 for their order. Green overflows: 3 - 4.
const H_MODE: u32 = 0b0_1101_000_000_1_1_1_000_0100_1100_1101_1_1_0;

fn words(upper: u32, lower: u32) -> u128 {
    (u64::from(upper) << 32 | u64::from(lower)).swap_bytes().into()
}

fn decode_columns(format: CompressedFormat, colors: u32) -> Vec<Vec<i32>> {
    decode_block(format, words(colors, INDEX_IS_COLUMN))
}

#[test]
fn individual_subblocks_are_side_by_side() {
    // The left is (238, 51, 136) with +5 and +17. The right is (68, 255, 0) with -47 and -183.
    for format in [Etc1Rgb8, Rgb8Etc2, Srgb8Etc2] {
        let texels = decode_columns(format, 0b1110_0100_0011_1111_1000_0000_001_111_0_0);
        for row in texels.chunks(4) {
            assert_eq!(row, [[243, 56, 141], [255, 68, 153], [21, 208, 0], [0, 72, 0]]);
        }
    }
}

#[test]
fn flipped_differential_subblocks_are_stacked() {
    let texels = decode_columns(Rgb8Etc2, DIFFERENTIAL);
    // (239, 8, 16) with ±9 and ±29, then (206, 33, 16) with ±2 and ±8.
    assert_eq!(texels[4..8], [[248, 17, 25], [255, 37, 45], [230, 0, 7], [210, 0, 0]]);
    assert_eq!(texels[8..12], [[208, 35, 18], [214, 41, 24], [204, 31, 14], [198, 25, 8]]);
}

#[test]
fn t_and_h_modes_have_four_paint_colors() {
    // The base colours are (221, 17, 136) and (68, 204, 221), and the distance is 32.
    assert_eq!(
        decode_columns(Rgb8Etc2, T_MODE)[..4],
        [[221, 17, 136], [100, 236, 253], [68, 204, 221], [36, 172, 189]]
    );
    assert_eq!(decode_columns(Rgb8Etc2, H_MODE)[..4], [[253, 49, 168], [189, 0, 104], [100, 236, 253], [36, 172, 189]]);
}

#[test]
fn planar_mode_is_a_gradient_that_is_always_opaque() {
    // The origin is (0, 255, 0). Red rises to 255 along x. Green falls to 0 along y, and blue rises to 130.
    let upper = 0b0_000000_1_0_111111_0_000_00_1_000_11111_1_1;
    let lower = 0b1111111_000000_000000_0000000_100000;
    let texels = decode_block(Rgb8Etc2, words(upper, lower));
    assert_eq!(texels[..4], [[0, 255, 0], [64, 255, 0], [128, 255, 0], [191, 255, 0]]);
    assert_eq!(texels[15], [191, 64, 98]);
    assert_eq!(decode_block(Rgb8PunchthroughAlpha1Etc2, words(upper & !OPAQUE_BIT, lower))[15], [191, 64, 98, 255]);
}

#[test]
fn punch_through_makes_index_2_transparent_and_index_0_unmodified() {
    let first_row = |colors| decode_columns(Rgb8PunchthroughAlpha1Etc2, colors)[..4].to_vec();
    assert_eq!(first_row(DIFFERENTIAL), [[248, 17, 25, 255], [255, 37, 45, 255], [230, 0, 7, 255], [210, 0, 0, 255]]);
    assert_eq!(
        first_row(DIFFERENTIAL & !OPAQUE_BIT),
        [[239, 8, 16, 255], [255, 37, 45, 255], [0; 4], [210, 0, 0, 255]]
    );
    assert_eq!(first_row(T_MODE & !OPAQUE_BIT)[1..3], [[100, 236, 253, 255], [0; 4]]);
    assert_eq!(first_row(H_MODE & !OPAQUE_BIT)[1..3], [[189, 0, 104, 255], [0; 4]]);
}

/// An EAC block with table 13. The second row's first texel has the modifier -10, and the first row's second has 9.
/// All others have 0.
fn eac(base: u8, multiplier: u64) -> u128 {
    (u64::from(base) << 56 | multiplier << 52 | 13 << 48 | 0o4344_7444_4444_4444).swap_bytes().into()
}

/// The values in an [`eac`] block whose modifiers are 0, 9 and -10.
fn eac_values(format: CompressedFormat, block: u128, channel_index: usize) -> [i32; 3] {
    let values = channel(&decode_block(format, block), channel_index);
    [values[0], values[1], values[4]]
}

#[test]
fn eac_alpha_comes_before_the_color() {
    let color = words(T_MODE, INDEX_IS_COLUMN) << 64;
    assert_eq!(decode_block(Rgba8Etc2Eac, eac(103, 2) | color)[0], [221, 17, 136, 103]);
    assert_eq!(eac_values(Rgba8Etc2Eac, eac(103, 2) | color, 3), [103, 121, 83]);
    assert_eq!(eac_values(Rgba8Etc2Eac, eac(103, 0) | color, 3), [103; 3]);
    assert_eq!(eac_values(Rgba8Etc2Eac, eac(130, 15) | color, 3), [130, 255, 0]);
}

#[test]
fn eleven_bit_values_are_widened_by_replication() {
    // 828, 972 and 668. With a multiplier of zero, 828, 837 and 818.
    assert_eq!(eac_values(R11Eac, eac(103, 2), 0), [26508, 31119, 21386]);
    assert_eq!(eac_values(Rg11Eac, eac(103, 0) << 64, 1), [26508, 26797, 26188]);
    assert_eq!(eac_values(R11Eac, eac(130, 15), 0)[1..], [65535, 0]);
}

#[test]
fn signed_values_are_symmetric_about_zero() {
    // 480, 489 and 470, then -480, -471 and -490.
    assert_eq!(eac_values(SignedR11Eac, eac(60, 0), 0), [15375, 15663, 15054]);
    assert_eq!(eac_values(SignedRg11Eac, eac((-60_i8).cast_unsigned(), 0) << 64, 1), [-15375, -15086, -15695]);
    // A base of -128 counts as -127: -1016, -1007, and -1026 clamped to -1023.
    assert_eq!(eac_values(SignedR11Eac, eac(0x80, 0), 0), [-32543, -32255, -32767]);
}
