//! BC7 and BC6H.

use softshade_compression::CompressedFormat::*;

use crate::block::{channel, decode_block, pack};

/// The 4-bit indices 0 to 15, of which the first has no high bit.
const ASCENDING_INDICES: (u128, u32) = (0xFEDC_BA98_7654_3210 >> 1, 63);

#[test]
#[rustfmt::skip]
fn bc7_mode_6_has_sixteen_steps_and_a_p_bit_for_each_endpoint() {
    let texels = decode_block(RgbaBptcUnorm, pack(&[
        (1 << 6, 7),
        (0, 7), (127, 7), (32, 7), (0, 7), (5, 7), (5, 7), (127, 7), (127, 7),
        (0, 1), (1, 1),
        ASCENDING_INDICES,
    ]));
    assert_eq!(channel(&texels, 0), [0, 16, 36, 52, 68, 84, 104, 120, 135, 151, 171, 187, 203, 219, 239, 255]);
    assert_eq!(texels[0], [0, 64, 10, 254]);
    assert_eq!(texels[15], [255, 1, 11, 255]);
}

#[test]
#[rustfmt::skip]
fn bc7_mode_1_shares_p_bits_and_shortens_the_indices_of_anchors() {
    // In partition 17 the second subset is texels 1, 2, 3 and 7, and its anchor is texel 2. Every index bit is set.
    let texels = decode_block(RgbaBptcUnorm, pack(&[
        (0b10, 2), (17, 6),
        (0, 6), (63, 6), (0, 6), (63, 6), (0, 24), (0, 24),
        (0, 1), (1, 1),
        ((1 << 46) - 1, 46),
    ]));
    // Red runs from 0 to 253 in the first subset, and from 2 to 255 in the second. Anchors have 27/64 of that.
    assert_eq!(channel(&texels, 0)[..8], [107, 255, 109, 255, 253, 253, 253, 255]);
    assert_eq!(texels[7..9], [[255, 2, 2, 255], [253, 0, 0, 255]]);
}

#[test]
#[rustfmt::skip]
fn bc7_mode_2_has_three_subsets() {
    let texels = decode_block(RgbaBptcUnorm, pack(&[(0b100, 3), (0, 6), (1, 10), (2, 10), (31, 10)]));
    assert_eq!(channel(&texels, 0), [
        8, 8, 16, 16,
        8, 8, 16, 16,
        8, 255, 255, 16,
        255, 255, 255, 255,
    ]);
}

#[test]
#[rustfmt::skip]
fn bc7_mode_4_selects_indices_and_rotates_channels() {
    // Red and alpha run from 0 to 255. The second texel has the weight 21 in two bits, and 9 in three.
    let second_texel = |rotation, index_selection| decode_block(RgbaBptcUnorm, pack(&[
        (1 << 4, 5), (rotation, 2), (index_selection, 1),
        (0, 5), (31, 5), (0, 20), (0, 6), (63, 6),
        (1 << 1, 31), (1 << 2, 47),
    ])).remove(1);
    assert_eq!(second_texel(0, 0), [84, 0, 0, 36]);
    assert_eq!(second_texel(0, 1), [36, 0, 0, 84]);
    assert_eq!(second_texel(1, 0), [36, 0, 0, 84]);
    assert_eq!(second_texel(2, 0), [84, 36, 0, 0]);
    assert_eq!(second_texel(3, 0), [84, 0, 36, 0]);
}

#[test]
fn reserved_modes_are_black() {
    assert_eq!(decode_block(RgbaBptcUnorm, u128::MAX << 8), [[0; 4]; 16]);
    for mode in [19, 23, 27, 31] {
        assert_eq!(decode_block(RgbBptcSignedFloat, u128::MAX << 5 | mode), [[0; 3]; 16]);
    }
}

#[test]
fn bc6h_mode_3_spans_the_finite_half_floats() {
    let block = pack(&[(3, 5), (0, 10), (495, 10), (513, 10), (1023, 10), (495, 10), (511, 10), ASCENDING_INDICES]);

    // 495 widens to 31712, of which 31/64 is 1.0. Index 8 is 34/64 of the way to 65535, which is 34815.
    let unsigned = decode_block(RgbBptcUnsignedFloat, block);
    assert_eq!([unsigned[0][0], unsigned[8][0], unsigned[15][0]], [0, 16863, 0x7BFF]);
    assert_eq!(channel(&unsigned, 1), [0x3C00; 16]);

    // With signs, blue runs from -511 to 511, and red ends at -1, which widens to -96.
    let signed = decode_block(RgbBptcSignedFloat, block);
    assert_eq!(signed[0], [0, 0x7801, 0xFBFF]);
    assert_eq!(signed[15], [0x8000 | 93, 0x7801, 0x7BFF]);
}

#[test]
#[rustfmt::skip]
fn bc6h_mode_15_reverses_high_bits_and_wraps_differences() {
    // Red is 0x8000 with a difference of 0, green is 0x0400 + 7, and blue is 0 - 1.
    let block = pack(&[
        (15, 5), (0, 30),
        (0, 4), (0b000001, 6), (7, 4), (0b100000, 6), (0b1111, 4), (0, 6),
        ASCENDING_INDICES,
    ]);
    let unsigned = decode_block(RgbBptcUnsignedFloat, block);
    assert_eq!(unsigned[0], [0x3E00, 496, 0]);
    assert_eq!(unsigned[15], [0x3E00, 499, 0x7BFF]);
    let negative_infinity = 0xFC00;
    assert_eq!(decode_block(RgbBptcSignedFloat, block)[0], [negative_infinity, 992, 0]);
}

#[test]
fn bc6h_mode_0_has_two_subsets_and_scattered_bits() {
    // The first endpoint is 495 in each channel. The third differs by -16 in green, from bit 2, and by 1 in red.
    let block = pack(&[(0, 2), (1, 1), (0, 2), (495, 10), (495, 10), (495, 10)]) | 1 << 65;
    for row in decode_block(RgbBptcUnsignedFloat, block).chunks(4) {
        assert_eq!(row[..2], [[0x3C00; 3]; 2]);
        assert_eq!(row[2..], [[0x3C00 + 31, 0x3C00 - 16 * 31, 0x3C00]; 2]);
    }
}
